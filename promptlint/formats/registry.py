"""The readers: which files each one takes, and the bytes that it looks for before parsing."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from promptlint.formats.base import Hints, Reading
from promptlint.formats.names import suffix_of
from promptlint.source.file import Source


class ReaderModule(Protocol):
    def read_file(self, source: Source, hints: Hints) -> Reading:
        """Parse a file and find its prompts. Raises `SourceError` if it does not parse."""


class Reader(NamedTuple):
    module: str
    """The `ReaderModule` in this package, which is imported when a file first needs it.

    It may also define `looks_like_prompt(text, hints)`, which says whether a file that cannot be
    read, and that nothing claims as a prompt file, deserves a finding.
    """
    kind: str
    """What the config calls these files, to turn them off."""
    suffixes: tuple[str, ...]
    """The endings of the paths that it takes, in lower case."""
    place: Callable[[str], bool] | None = None
    """A further test of the path, which is from the repository's root."""
    signs: tuple[bytes, ...] = ()
    """Words in lower case. A file that holds none of them is not decoded or parsed."""

    def load(self) -> ReaderModule:
        return _import(self.module)


_YAML = Reader("yaml_files", "prompts", (".yaml", ".yml"))
_PROMPTY = Reader("prompty", "prompts", (".prompty",))
_DOTPROMPT = Reader("dotprompt", "prompts", (".prompt",))
_PLAIN = Reader("plain", "prompts", ())

READERS = (_YAML, _PROMPTY, _DOTPROMPT)
"""Those that a scan uses without being asked. The first that takes a path has it."""


def reader_for(hints: Hints) -> Reader:
    """The reader of a file that discovery has chosen."""
    suffix = suffix_of(hints.path)
    if hints.claim:
        for reader in (_PROMPTY, _DOTPROMPT):
            if hints.format == reader.module or (not hints.format and suffix in reader.suffixes):
                return reader
        if hints.format in (None, "generic") and suffix not in (*_YAML.suffixes, ".json"):
            return _PLAIN
    return _YAML


@cache
def _import(name: str) -> ReaderModule:
    return cast(ReaderModule, import_module(f"{__package__}.{name}"))
