"""Finds the host of a model in a file of data, from the keys around its id."""

from functools import cache, cached_property

from promptlint.catalog.hosts import RESELLERS
from promptlint.catalog.vendors import ANTHROPIC, vendor_called, vendors
from promptlint.formats.calls import RUN_TIME
from promptlint.formats.generic.candidates import Container
from promptlint.formats.names import words
from promptlint.source.tree import Entry, Mapping, Scalar, entries_of

# By a word in their names.
_HOSTS = {**{name: name for name in RESELLERS}, "aws": "bedrock", "gcp": "vertex"}
_PROVIDER_WORDS = frozenset({"provider", "platform", "backend", "engine", "vendor"})
_GENERAL_WORDS = frozenset({"ai", "llm", "model", "default", "api", "base", "url", "type"})
_LAST_WORDS = _PROVIDER_WORDS | {"url", "base", "type"}


class Providers:
    def __init__(self, mappings: list[Container]) -> None:
        self._mappings = mappings
        self._stated = cache(_stated)

    def of(self, container: Container, model: str) -> str:
        """The nearest provider that is stated; empty if none is."""
        # Without a version, `claude-fast` is the team's or a gateway's own name for a model.
        if model and not any(map(str.isdigit, model)):
            return RUN_TIME
        for outer in container.ancestors():
            if provider := self._stated(outer, outer is container):
                return provider
        return "" if "/" in model else self._file_wide

    @cached_property
    def _file_wide(self) -> str:
        """A host that another part of the file names, unless one also names Anthropic."""
        stated = {self._stated(container, False) for container in self._mappings}
        return "" if "anthropic" in stated else min(stated & set(_HOSTS.values()), default="")


class SettingProviders:
    """For one document. It looks through each mapping once, however many models are in it."""

    def __init__(self) -> None:
        self._providers = Providers([])
        self._candidates = cache(_provider_entries)

    def of(self, container: Container, name: str, model: str) -> str:
        """In a flat list of settings, `OPENAI_BASE_URL` says nothing about `ANTHROPIC_MODEL`."""
        own = set(words(name))
        vendor = next(filter(None, map(vendor_called, words(name))), None)
        related = Mapping(container.node.source, 0, flow=False)
        for key, entry in self._candidates(container):
            parts = set(words(key)[:-1])
            if vendor in map(vendor_called, parts) if vendor else parts <= own | _GENERAL_WORDS:
                related.entries[key] = entry
        return self._providers.of(Container(related, container.parent, container.name), model)


def _provider_entries(container: Container) -> list[tuple[str, Entry]]:
    entries = entries_of(container.node).items()
    return [(key, entry) for key, entry in entries if not _LAST_WORDS.isdisjoint(words(key)[-1:])]


def _stated(container: Container, beside: bool) -> str:
    """Further from the model, `backend` and `base_url` may be about anything."""
    stated = ""
    for name, (_, node) in entries_of(container.node).items():
        parts, value = words(name), node.get("name") or node.get("type") or node
        if not isinstance(value, Scalar) or value.kind != "str" or not value.value:
            continue
        written = value.value.lower()
        if parts[-2:] in (("base", "url"), ("api", "base")):
            if beside and "anthropic.com" not in written:
                return _host(written) or RUN_TIME
        elif parts == ("api", "type") or not _PROVIDER_WORDS.isdisjoint(parts[-1:]):
            if beside or parts[-1] == "provider":
                direct = any(word in written for word in vendors()[ANTHROPIC].words)
                stated = stated or _host(written) or ("anthropic" if direct else written)
            stated = stated or _host(written)
    return stated or _HOSTS.get("".join(words(container.name)[:1]), "")


def _host(written: str) -> str:
    return next((host for word, host in _HOSTS.items() if word in written), "")
