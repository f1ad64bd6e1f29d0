"""Finds a model's provider from the keys around it. Some have their own retirement dates."""

from functools import cache, cached_property

from promptlint.catalog.hosts import RESELLERS
from promptlint.formats.calls import RUN_TIME
from promptlint.formats.generic.candidates import Container
from promptlint.formats.names import words
from promptlint.source.tree import Scalar, entries_of

# By a word in their names.
_HOSTS = {**{name: name for name in RESELLERS}, "aws": "bedrock", "gcp": "vertex"}
PROVIDER_WORDS = frozenset({"provider", "platform", "backend", "engine", "vendor"})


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
        elif parts == ("api", "type") or not PROVIDER_WORDS.isdisjoint(parts[-1:]):
            if beside or parts[-1] == "provider":
                direct = "anthropic" in written or "claude" in written
                stated = stated or _host(written) or ("anthropic" if direct else written)
            stated = stated or _host(written)
    return stated or _HOSTS.get("".join(words(container.name)[:1]), "")


def _host(written: str) -> str:
    return next((host for word, host in _HOSTS.items() if word in written), "")
