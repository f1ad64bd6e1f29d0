"""Finds who serves the model that a setting names."""

from promptlint.formats.generic.candidates import Container
from promptlint.formats.generic.providers import Providers
from promptlint.formats.names import words
from promptlint.source.tree import Mapping, entries_of

_ANTHROPIC = frozenset({"anthropic", "claude"})
_GENERAL_WORDS = frozenset({"ai", "llm", "model", "default", "api", "base", "url", "type"})


def provider_of(container: Container, name: str, model: str) -> str:
    """In a flat list of settings, `OPENAI_BASE_URL` says nothing about `ANTHROPIC_MODEL`."""
    own = set(words(name))
    related = Mapping(container.node.source, 0, flow=False)
    for key, entry in entries_of(container.node).items():
        parts = set(words(key)[:-1])
        if parts & _ANTHROPIC if own & _ANTHROPIC else parts <= own | _GENERAL_WORDS:
            related.entries[key] = entry
    return Providers([]).of(Container(related, container.parent, container.name), model)
