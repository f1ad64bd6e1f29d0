"""Finds the file that a new one used to be.

Git's own search would miss a move that is not yet staged, and it takes two short prompts for one
because their YAML is alike. This one goes by the prompts' names and words.
"""

import os
from collections import Counter
from collections.abc import Container
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from promptlint.formats.base import Hints
from promptlint.formats.registry import PROMPTS, reader_for
from promptlint.history.revision import Commit
from promptlint.source.offsets import common_ends
from promptlint.workspace import git
from promptlint.workspace.discovery import is_gone
from promptlint.workspace.listing import is_vendored
from promptlint.workspace.loading import Loaded

_MAX_CANDIDATES = 1000
"""When more files than this are gone, one is traced only by its bytes or its file name."""
_MAX_FINALISTS = 5
_SIMILAR = 0.5


class _Signature(NamedTuple):
    names: frozenset[str]
    phrases: frozenset[int]
    """Hashes of each two words in a row."""

    @classmethod
    def of(cls, loaded: Loaded) -> "_Signature":
        texts = (text.value.split() for prompt in loaded.prompts for text in prompt.texts)
        phrases = (hash(pair) for words in texts for pair in pairwise(["", *words]))
        return cls(frozenset(p.name for p in loaded.prompts if p.name), frozenset(phrases))

    def score(self, other: "_Signature") -> float:
        """The share of phrases in common. A name in common decides, and so does another name."""
        size = len(self.phrases) + len(other.phrases)
        share = 2 * len(self.phrases & other.phrases) / (size or 1)
        if self.names & other.names:
            return 1 + share
        return 0 if self.names and other.names else share


class Renames:
    def __init__(self, commit: Commit) -> None:
        self._commit = commit
        config, root = commit.config, commit.root
        absent = [
            path
            for path in commit.files
            if is_gone(f"{root}/{path}")
            if _was_read(path, config.includes(f"{root}/{path}"))
        ]
        sparse = git.left_out(root) if absent else set()
        self.gone = [path for path in absent if path not in sparse]
        """The base's candidates that are no longer in the work tree."""
        self._by_name: dict[str, list[str]] = {}
        self._by_content: dict[str, list[str]] = {}
        for path in self.gone:
            self._by_name.setdefault(os.path.basename(path), []).append(path)
            self._by_content.setdefault(commit.files[path], []).append(path)
        self._signatures: dict[str, _Signature] = {}

    def origin(self, loaded: Loaded, taken: Container[str]) -> str | None:
        """The earlier path of a file that holds prompts and is not in the base.

        Among identical files it prefers one that is not `taken`, then the most similar path.
        """
        if not self.gone:
            return None
        source = loaded.documents[0].source
        if copies := self._by_content.get(self._commit.id_of(source)):
            return max(copies, key=lambda old: (old not in taken, _same_ending(old, source.path)))
        new = _Signature.of(loaded)
        same_name = self._by_name.get(os.path.basename(source.path), [])
        if len(same_name) == 1 and (found := self._best(new, same_name)):
            return found
        votes: Counter[str] = Counter()
        for phrase in new.phrases:
            votes.update(self._index.get(phrase, ()))
        named = [path for name in new.names for path in self._index.get(name, ())]
        finalists = sorted(votes, key=lambda path: (-votes[path], path))[:_MAX_FINALISTS]
        return self._best(new, named + finalists)

    def _best(self, new: _Signature, paths: list[str]) -> str | None:
        score, path = max(((new.score(self._signature(p)), p) for p in paths), default=(0, ""))
        return path if score >= _SIMILAR else None

    def _signature(self, path: str) -> _Signature:
        known = self._signatures.get(path)
        return known or _Signature.of(self._commit.load(path))

    @cached_property
    def _index(self) -> dict[str | int, list[str]]:
        """The files that hold each name and phrase, leaving out those that are everywhere."""
        index: dict[str | int, list[str]] = {}
        for path in self.gone if len(self.gone) <= _MAX_CANDIDATES else ():
            names, phrases = self._signatures[path] = self._signature(path)
            for term in names | phrases:
                index.setdefault(term, []).append(path)
        return {term: paths for term, paths in index.items() if len(paths) <= _MAX_FINALISTS * 4}


def _was_read(path: str, included: bool) -> bool:
    reader = reader_for(Hints(path, included, scanned=True))
    return reader is not None and (reader.kind == PROMPTS or not is_vendored(path))


def _same_ending(one: str, other: str) -> int:
    """How many names two paths have in common at their ends."""
    return common_ends(["", *one.split("/")], other.split("/"))[1]
