"""Finds who serves the model that a setting names."""

from functools import cache

from promptlint.formats.generic.candidates import Container
from promptlint.formats.generic.providers import PROVIDER_WORDS, Providers
from promptlint.formats.names import words
from promptlint.source.tree import Entry, Mapping, entries_of

_ANTHROPIC = frozenset({"anthropic", "claude"})
_GENERAL_WORDS = frozenset({"ai", "llm", "model", "default", "api", "base", "url", "type"})
_LAST_WORDS = PROVIDER_WORDS | {"url", "base", "type"}


class SettingProviders:
    """For one document. It looks through each mapping once, however many models are in it."""

    def __init__(self) -> None:
        self._providers = Providers([])
        self._candidates = cache(_provider_entries)

    def of(self, container: Container, name: str, model: str) -> str:
        """In a flat list of settings, `OPENAI_BASE_URL` says nothing about `ANTHROPIC_MODEL`."""
        own = set(words(name))
        related = Mapping(container.node.source, 0, flow=False)
        for key, entry in self._candidates(container):
            parts = set(words(key)[:-1])
            if parts & _ANTHROPIC if own & _ANTHROPIC else parts <= own | _GENERAL_WORDS:
                related.entries[key] = entry
        return self._providers.of(Container(related, container.parent, container.name), model)


def _provider_entries(container: Container) -> list[tuple[str, Entry]]:
    entries = entries_of(container.node).items()
    return [(key, entry) for key, entry in entries if not _LAST_WORDS.isdisjoint(words(key)[-1:])]
