"""Finds the host of a model from the settings and the names that stand around its id."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from promptlint.catalog.hosts import GATEWAY, RESELLERS, host_of_provider, host_of_url
from promptlint.catalog.vendor import Vendor
from promptlint.catalog.vendors import ANTHROPIC, vendor_called, vendor_of
from promptlint.formats.calls import RUN_TIME
from promptlint.formats.ids import is_id
from promptlint.formats.names import words
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, items_of

if TYPE_CHECKING:  # That package imports this module.
    from promptlint.formats.generic.candidates import Container

# Words in a name that show a host wherever they stand, even joined to others.
_IN_NAMES = {
    **{name: name for name in ("bedrock", "vertex", "openrouter", "databricks")},
    **{name: name for name in ("azure", "ollama", "groq")},
    **dict.fromkeys(("lmstudio", "localai", "vllm", "togetherai", "deepinfra"), GATEWAY),
    **dict.fromkeys(("openaicompatible", "openailike", "fireworks", "cerebras"), GATEWAY),
    "aoai": "azure",
}
# Programs use these words for things of their own, as in `SalesCopilot` and `open_cursor`. They
# count only as the first word of a setting or of a section.
_FIRST_WORDS = {
    **{name: name for name in ("copilot", "cursor")},
    "aws": "bedrock",
    "gcp": "vertex",
    "together": GATEWAY,
}
_PROVIDER_WORDS = frozenset({"provider", "platform", "backend", "engine", "vendor"})
_GENERAL_WORDS = frozenset({"ai", "llm", "model", "default", "api", "base", "url", "type", "chat"})
# What a setting says, by the last words of its key.
_MEANINGS = {
    "url": r"(?:base ?url|api base|api url|base path|api endpoint)",
    "endpoint": r"(?:azure )?(?:endpoint|url)",
    "provider": rf"(?:api type|{'|'.join(sorted(_PROVIDER_WORDS))})",
    "deployment": r"deployment(?: name| id)?",
    "project": r"(?:(?:cloud|gcp) )?project(?: id)?",
    "location": r"(?:(?:cloud|gcp) )?(?:location|region)",
    "key": r"api key",
}
# Any service has an `endpoint`. This one is a server's that speaks OpenAI's API.
_COMPATIBLE_URL = r"https?://.*(?:/v1|/chat/completions|/inference)/?"
# The settings of a model's client may stand in a mapping of their own, whose key ends in these.
_CLIENT_WORDS = frozenset(
    {"config", "configuration", "connection", "client", "options", "params", "kwargs", "args"}
)
_ABOUT_CLIENT = _CLIENT_WORDS | _GENERAL_WORDS
_MEANING = "(?P<about>.*?) ?\\b(?:" + "|".join(f"(?P<{k}>{v})" for k, v in _MEANINGS.items()) + ")"


class Setting(NamedTuple):
    meaning: str
    """One of `_MEANINGS`, or `id` for another model's id."""
    about: frozenset[str]
    """The other words of its key, which say what it is for."""
    value: str
    """Empty if it is not known."""
    is_plain: bool = False
    """Whether its key ends in `provider`, which says more than `backend` or `engine` does."""


class Level(NamedTuple):
    """A mapping, a class or a call around an id."""

    name: str
    settings: Sequence[Setting] = ()
    is_section: bool = False
    """Whether its name is a key, and not that of a function or a variable."""


def settings_in(entries: Iterable[tuple[str, str]]) -> list[Setting]:
    """The keys and values that may show a model's host."""
    found = []
    for key, value in entries:
        parts = words(key)
        if "@" in value and is_id(value):
            found.append(Setting("id", frozenset(), value))
        elif (match := re.fullmatch(_MEANING, " ".join(parts))) and not is_id(value):
            about = frozenset(match["about"].split())
            meaning = match.lastgroup or ""
            if meaning == "endpoint":
                is_known = host_of_url(value) in ("azure", "openrouter")
                meaning = "url" if is_known or re.fullmatch(_COMPATIBLE_URL, value) else ""
            if meaning:
                found.append(Setting(meaning, about, value, parts[-1] == "provider"))
    return found


def may_show_host(key: str) -> bool:
    """Whether the value under a key is worth working out."""
    return re.fullmatch(_MEANING, " ".join(words(key))) is not None


def configures_client(key: str) -> bool:
    """Whether a mapping beside a model holds more settings for it, as `clientOptions` does."""
    parts = words(key)
    return bool(parts) and parts[-1] in _CLIENT_WORDS and _ABOUT_CLIENT.issuperset(parts)


def host_in(name: str, is_key: bool = True) -> str:
    """The host that a name such as `OPEN_ROUTER_MODEL` or `ChatBedrock` speaks of, if any."""
    parts = words(name)
    spelt = "".join(parts)
    named = next((host for word, host in _IN_NAMES.items() if word in spelt), "")
    return named or (_FIRST_WORDS.get(parts[0], "") if parts and is_key else "")


def host_around(written: str, name: str | None, levels: Iterable[Level]) -> str:
    """The nearest host that is shown for an id under `name`; empty if none is.

    In a flat list of settings, `OPENAI_BASE_URL` says nothing about `ANTHROPIC_MODEL`, nor
    `git_provider` about any model. With no name, only a key of another vendor is passed over.
    """
    vendor = vendor_of(written)
    own = set(words(name or ""))
    is_open = vendor is not None and vendor.name != ANTHROPIC  # Others answer to its ids.
    if host := host_in(name or ""):
        return host
    if is_open and not own.isdisjoint(("deployment", "local", "github")):
        return "azure" if "deployment" in own else GATEWAY
    for depth, level in enumerate(levels):
        related = [s for s in level.settings if _is_related(s, vendor, own if name else None)]
        host = _stated(related, beside=depth == 0)
        if depth == 0 and vendor and host in ("", vendor.name):
            host = _implied(related, vendor) or host
        if host := host or host_in(level.name, level.is_section):
            return host
    return ""


def _is_related(setting: Setting, vendor: Vendor | None, own: set[str] | None) -> bool:
    named = {vendor_called(word) for word in setting.about} - {None}
    if vendor and named - {vendor}:
        return False
    if own is None:
        return True
    # A setting that is named for its vendor is one of several, whichever provider is chosen.
    is_one_of_several = vendor is not None and vendor in map(vendor_called, own)
    if is_one_of_several and not named and setting.meaning in ("url", "provider"):
        return False
    return all(
        word in own or word in _GENERAL_WORDS or vendor_called(word) for word in setting.about
    )


def _stated(settings: list[Setting], beside: bool) -> str:
    """Further from the model, `backend` and `base_url` may be about anything."""
    stated = ""
    for setting in settings:
        value = setting.value.lower()
        is_about_models = beside or any(map(vendor_called, setting.about))
        if setting.meaning == "url" and value and is_about_models:
            return host_of_url(value)
        if setting.meaning == "provider" and value and not stated:
            called = next(filter(None, map(vendor_called, words(value))), None)
            host = host_in(value) or host_of_provider(value) or (called.home if called else value)
            stated = host if beside or setting.is_plain or host in RESELLERS else ""
    return stated


def _implied(settings: list[Setting], vendor: Vendor) -> str:
    """The host that needs these settings: only Vertex has a project, and Azure a deployment."""
    meanings = {setting.meaning for setting in settings}
    has_project = meanings >= {"project", "location"} and "key" not in meanings
    has_sibling = any(s.meaning == "id" and vendor_of(s.value) is vendor for s in settings)
    if "vertex" in vendor.other_hosts:
        return "vertex" if has_project or has_sibling else ""
    return "azure" if "deployment" in meanings else ""


class Providers:
    """The hosts in one document. It looks through each mapping once, however many ids it has."""

    def __init__(self, mappings: Sequence["Container"] = ()) -> None:
        """A host that one of `mappings` states holds for an id that has none nearer."""
        self._mappings = mappings
        self._level = cache(_level)

    def of(self, container: "Container", model: str, name: str | None = None) -> str:
        # Without a version, `claude-fast` is the team's or a gateway's own name for a model.
        if model and not any(map(str.isdigit, model)) and not is_id(model):
            return RUN_TIME
        levels = [self._level(outer) for outer in container.ancestors()]
        if len(levels) > 1 and not levels[0].settings and _is_variable_or_list(container):
            levels[:2] = [levels[1]._replace(name=f"{levels[1].name} {levels[0].name}".strip())]
        return host_around(model, name, levels) or ("" if "/" in model else self._file_wide)

    @cached_property
    def _file_wide(self) -> str:
        """A reseller that another part of the file names, unless one also names Anthropic."""
        levels = map(self._level, self._mappings)
        stated = {_stated(list(each.settings), False) or host_in(each.name) for each in levels}
        return "" if ANTHROPIC in stated else min(stated & set(RESELLERS), default="")


def _is_variable_or_list(container: "Container") -> bool:
    """Whether the id's neighbours are one level up, as in a list of `{name: MODEL, value: id}`."""
    node = container.node
    return not isinstance(node, Mapping) or node.entries.keys() == {"name", "value"}


def _level(container: "Container") -> Level:
    node = container.node
    inner = (value for key, (_, value) in entries_of(node).items() if configures_client(key))
    entries = [
        (key, _text(value))
        for mapping in (node, *inner)
        for key, (_, value) in entries_of(mapping).items()
    ]
    for item in items_of(node):  # Compose writes `- KEY=value`, and Kubernetes a mapping.
        key, _, value = _text(item).partition("=")
        entries.append((key, value if isinstance(item, Scalar) else item.string("value") or ""))
    is_arm_template = host_of_url(node.string("$schema") or "") == "azure"
    name = "azure" if is_arm_template else container.name
    return Level(name, settings_in(entries), is_section=True)


def _text(node: Node) -> str:
    """A value's text. Of `${NAME:-default}` that is the default, and of `${NAME}` nothing."""
    value = node.get("name") or node.get("type") or node
    if not isinstance(value, Scalar) or value.kind != "str":
        return ""
    return re.sub(r"\$\{\w++:?[-=]([^{}]*+)\}", r"\1", value.value[:500])
