"""Finds the files that hold a word, quickly enough to be asked for hundreds of words."""

import os
import re
from collections.abc import Iterable

from promptlint.source.file import WIDE_MARKS, SourceError, decode
from promptlint.source.files import has_word
from promptlint.source.read import peek

_SEARCHES_BEFORE_AN_INDEX = 24
"""Splitting texts into words takes about as long as this many searches through them."""
_SPACES_BETWEEN_WORDS = re.sub(rb"\W", b" ", bytes(range(256)))


class WordSearch:
    def __init__(self, root: str, names: Iterable[str]) -> None:
        top = os.path.join(root, "")
        self._contents = {name: utf8_of(top + name) for name in names}
        self._searches = 0
        self._index: dict[bytes, list[str]] = {}

    def find(self, word: str) -> list[str]:
        """The names of the files that hold `word`, and not just as a part of a longer name."""
        wanted, contents = word.encode(errors="replace"), self._contents
        holders = (name for name in self._candidates(wanted) if wanted in contents[name])
        return [name for name in holders if has_word(contents[name].decode(errors="replace"), word)]

    def _candidates(self, wanted: bytes) -> list[str]:
        self._searches += 1
        parts = _words(wanted)
        if self._searches <= _SEARCHES_BEFORE_AN_INDEX or not parts:
            return list(self._contents)
        if not self._index:
            for name, content in self._contents.items():
                for word in _words(content):
                    self._index.setdefault(word, []).append(name)
        return min((self._index.get(part, []) for part in parts), key=len)


def utf8_of(path: str) -> bytes:
    """A file's content, in UTF-8 if it has another byte order mark; empty if it cannot be read."""
    data = peek(path) or b""
    try:
        return decode(path, data).text.encode() if data.startswith(WIDE_MARKS) else data
    except SourceError:
        return b""


def _words(content: bytes) -> set[bytes]:
    return set(content.translate(_SPACES_BETWEEN_WORDS).split())
