"""Finds the file that a new one used to be.

Git's own search would miss a move that is not yet staged, and it takes two short prompts for one
because their YAML is alike. This one goes by the prompts' names and words.
"""

import os
from collections import Counter
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from promptlint import formats
from promptlint.history.revision import Revision
from promptlint.workspace import git
from promptlint.workspace.loading import Loaded

_MAX_CANDIDATES = 1000
"""When more files than this are gone, one is traced only by its bytes or its file name."""
_MAX_FINALISTS = 5
_SIMILAR = 0.5


class _Likeness(NamedTuple):
    names: frozenset[str]
    phrases: frozenset[int]
    """Hashes of each two words in a row."""

    @classmethod
    def of(cls, loaded: Loaded) -> "_Likeness":
        texts = (text.value.split() for prompt in loaded.prompts for text in prompt.texts)
        phrases = (hash(pair) for words in texts for pair in pairwise(["", *words]))
        return cls(frozenset(p.name for p in loaded.prompts if p.name), frozenset(phrases))

    def score(self, other: "_Likeness") -> float:
        """The share of phrases in common. A name in common decides, and so does another name."""
        size = len(self.phrases) + len(other.phrases)
        share = 2 * len(self.phrases & other.phrases) / (size or 1)
        if self.names & other.names:
            return 1 + share
        return 0 if self.names and other.names else share


class Renames:
    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        config, root = revision.config, revision.root
        absent = [
            path
            for path in revision.files
            if path.lower().endswith(formats.SUFFIXES) or config.includes(f"{root}/{path}")
            if not os.path.lexists(f"{root}/{path}")
        ]
        sparse = git.left_out(root) if absent else set()
        self.gone = [path for path in absent if path not in sparse]
        """The base's candidates that are no longer in the work tree."""
        self._by_name: dict[str, list[str]] = {}
        self._by_content: dict[str, list[str]] = {}
        for path in self.gone:
            self._by_name.setdefault(os.path.basename(path), []).append(path)
            self._by_content.setdefault(revision.files[path], []).append(path)
        self._likenesses: dict[str, _Likeness] = {}

    def origin(self, loaded: Loaded) -> str | None:
        """The earlier path of a file that holds prompts and is not in the base."""
        if not self.gone:
            return None
        source = loaded.documents[0].source
        if copies := self._by_content.get(self._revision.id_of(source)):
            # Twins that moved together are each given their own origin.
            return copies.pop(0) if len(copies) > 1 else copies[0]
        new = _Likeness.of(loaded)
        duplicates = self._by_name.get(os.path.basename(source.path), [])
        if len(duplicates) == 1 and (found := self._best(new, duplicates)):
            return found
        votes: Counter[str] = Counter()
        for phrase in new.phrases:
            votes.update(self._index.get(phrase, ()))
        named = [path for name in new.names for path in self._index.get(name, ())]
        finalists = sorted(votes, key=lambda path: (-votes[path], path))[:_MAX_FINALISTS]
        return self._best(new, named + finalists)

    def _best(self, new: _Likeness, paths: list[str]) -> str | None:
        score, path = max(((new.score(self._likeness(p)), p) for p in paths), default=(0, ""))
        return path if score >= _SIMILAR else None

    def _likeness(self, path: str) -> _Likeness:
        known = self._likenesses.get(path)
        return known or _Likeness.of(self._revision.load(path))

    @cached_property
    def _index(self) -> dict[str | int, list[str]]:
        """The files that hold each name and phrase, leaving out those that are everywhere."""
        index: dict[str | int, list[str]] = {}
        for path in self.gone if len(self.gone) <= _MAX_CANDIDATES else ():
            names, phrases = self._likenesses[path] = self._likeness(path)
            for sign in names | phrases:
                index.setdefault(sign, []).append(path)
        return {sign: paths for sign, paths in index.items() if len(paths) <= _MAX_FINALISTS * 4}
