"""One reader per format, each from a tree to `Prompt`s, and the choice among them."""

from promptlint.formats import messages
from promptlint.formats.base import Hints, Reading
from promptlint.source.file import Source
from promptlint.source.parse import parse_yaml

__all__ = ["FORMATS", "SUFFIXES", "Hints", "Reading", "looks_like_prompt", "read"]

# In the order in which they are tried.
_READERS = (messages.READER,)
FORMATS = tuple(reader.name for reader in _READERS)
SUFFIXES = (".yaml", ".yml", ".prompty", ".prompt")
"""The files that are looked at without being asked for."""


def read(source: Source, hints: Hints) -> Reading:
    """Find the prompts in a file. Raises `SourceError` if it may hold some and does not parse."""
    document = parse_yaml(source)
    prompts, reason = [], "nothing in it looks like a prompt"
    for root in document.roots:
        for reader in _READERS:
            why = "the config names its format" if hints.format == reader.name else None
            if why or (hints.format is None and (why := reader.recognise(root, hints))):
                prompts += reader.read(root, hints)
                reason = why
                break
    return Reading(document, prompts, reason)


def looks_like_prompt(text: str, hints: Hints) -> bool:
    """Whether a file that cannot be read, decoded or parsed deserves a finding."""
    return hints.included or messages.has_own_suffix(hints.path)
