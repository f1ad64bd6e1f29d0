"""From a file to its `Prompt`s: one reader per kind of file, and one module per format."""

from promptlint.formats.base import Hints, Reading
from promptlint.formats.registry import READERS, reader_for
from promptlint.source.file import Source

__all__ = ["SUFFIXES", "Hints", "Reading", "looks_like_prompt", "read"]

SUFFIXES = tuple(suffix for reader in READERS for suffix in reader.suffixes)
"""The files that are looked at without being asked for."""


def read(source: Source, hints: Hints) -> Reading:
    """Find the prompts in a file. Raises `SourceError` if it may hold some and does not parse."""
    return reader_for(hints).load().read_file(source, hints)


def looks_like_prompt(text: str, hints: Hints) -> bool:
    """Whether a file that cannot be read, decoded or parsed deserves a finding."""
    if hints.claim:
        return True
    guess = getattr(reader_for(hints).load(), "looks_like_prompt", None)
    return bool(guess and guess(text, hints))
