"""The only way from one file to another. It records each read, absence and search.

The hook and the language server learn from that record which results a change can affect. Paths
are those of `Source.path`: from the working folder, with `/`.
"""

import os
import posixpath
import re
from collections.abc import Callable, Hashable, Mapping
from fnmatch import fnmatchcase
from typing import Any, TypeVar, cast

from promptlint.source.file import Source, SourceError

_T = TypeVar("_T")

Overlay = Mapping[str, Source | None]
"""By path, the text to use in place of a file's. None makes the file absent."""

ABSENT = "it is not there"
UNTRACKED = "git does not track it, so it is missing from the commit"
OUTSIDE = "it is outside the repository"

_MAX_PARSED_CHARACTERS = 6_000_000
"""How much text stays parsed. A tree takes about fifty times the memory of its text."""

_ParseKey = tuple[str, str, bytes, object]
_parsed: dict[_ParseKey, object] = {}
_parsed_characters = 0
_writes = 0


def forget_files() -> None:
    """Drop what every store remembers of the disk. Call this after writing a file."""
    global _writes
    _writes += 1


def has_word(text: str, word: str) -> bool:
    """Whether a text holds a word, and not just as a part of a longer name."""
    start = text.find(word)
    while start >= 0:
        before, after = text[start - 1 : start], text[start + len(word) : start + len(word) + 1]
        if not (_are_joined(before, word[:1]) or _are_joined(word[-1:], after)):
            return True
        start = text.find(word, start + 1)
    return False


def _are_joined(left: str, right: str) -> bool:
    return re.fullmatch(r"\w\w", left + right, re.ASCII) is not None


class Reads:
    """What a result depends on, besides the config."""

    __slots__ = ("globs", "paths", "words")

    def __init__(self) -> None:
        self.paths: set[str] = set()
        """The files and folders that were asked for, whether they are there or not."""
        self.globs: set[str] = set()
        """Patterns for the paths that were searched for. A `*` here also matches a `/`."""
        self.words: set[tuple[str, tuple[str, ...]]] = set()
        """The words that were searched for, each with the suffixes of the files searched."""

    def add(self, other: "Reads") -> None:
        self.paths |= other.paths
        self.globs |= other.globs
        self.words |= other.words

    def touched_by(self, path: str, source: Source | None = None) -> bool:
        """Whether a change to a file can change the result. `source` is the file's new text."""
        return (
            path in self.paths
            or any(fnmatchcase(f"/{path}", glob) for glob in self.globs)
            or any(_mentions(path, source, *search) for search in self.words)
        )


class Store:
    """Where files come from, for one run. This one is empty; the workspace has a repository's."""

    root = "."

    def __init__(self) -> None:
        self._memory: dict[Hashable, Any] = {}
        self._writes = _writes

    def once(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """Compute a fact about the files once, until one of them is written."""
        memory = self.memory
        if key not in memory:
            memory[key] = compute()
        return cast(_T, memory[key])

    @property
    def memory(self) -> dict[Hashable, Any]:
        if self._writes != _writes:
            self._memory, self._writes = {}, _writes
        return self._memory

    def normal(self, path: str) -> str:
        """The one way to write a path, without following links."""
        return posixpath.normpath(path)

    def real(self, path: str) -> str | None:
        """Where links lead from a path; None if that is outside the repository."""
        return path

    def refusal(self, path: str, origin: str | None) -> str | None:
        """A clause that says why the file `origin` must not quote or rely on another."""
        return None

    def is_left_behind(self, path: str, origin: str | None) -> bool:
        """Whether a file is on the disk, but will be missing from the commit that has `origin`."""
        return False

    def kind(self, path: str) -> str | None:
        """`file` or `folder`, or None if the path is neither."""
        return None

    def read(self, path: str) -> Source | SourceError | None:
        """A file's text or its fault; None if it is absent."""
        return None

    def glob(self, folder: str, pattern: str) -> list[str]:
        return []

    def named(self, name: str) -> list[str]:
        """The project's files with this last name, in any folder."""
        return []

    def mentioning(self, word: str, suffixes: tuple[str, ...]) -> list[str]:
        return []


class Files:
    """One lint's view of the files: a store's, with an overlay on top."""

    def __init__(
        self, store: Store | None = None, overlay: Overlay | None = None, origin: str | None = None
    ) -> None:
        """`origin` is the path of the file that is being linted."""
        self._origin = origin
        self.store = store or Store()
        self.overlay = overlay or {}
        self.root = self.store.root
        """The top of the repository."""
        self.reads = Reads()
        self._held: dict[_ParseKey, object] = {}
        self._remembered: dict[Hashable, tuple[Any, Reads]] = {}

    def join(self, folder: str, *parts: str) -> str:
        return self.store.normal(posixpath.join(folder, *parts) or ".")

    def beside(self, path: str, reference: str) -> str:
        """The path that a reference in the file `path` names."""
        return self.join(posixpath.dirname(path), reference)

    def folders_above(self, path: str) -> list[str]:
        """The folders that hold a file, from its own up to the root."""
        own = self.beside(path, ".")

        def climb() -> list[str]:
            folders, steps = [own], os.path.relpath(own, self.root).split(os.sep)
            for _ in () if steps[0] in (".", "..") else steps:
                folders.append(self.join(folders[-1], ".."))
            return folders

        return list(self.store.once(("above", own), climb))

    def open(self, path: str) -> Source | SourceError | str:
        """A file's text, or its fault, or a clause that says why it is not read."""
        real = self._record(path)
        if real is None:
            return OUTSIDE
        for name in (path, real):
            if name in self.overlay:
                return self.overlay[name] or ABSENT
        if self.store.is_left_behind(path, self._origin):
            return UNTRACKED
        return self.store.refusal(path, self._origin) or self.store.read(path) or ABSENT

    def read(self, path: str, *, even_ignored: bool = False) -> Source | None:
        """A file's text, if it can be had. With `even_ignored`, never quote the text."""
        if not self.is_file(path):
            return None
        is_stored = even_ignored and path not in self.overlay
        content = self.store.read(path) if is_stored else self.open(path)
        return content if isinstance(content, Source) else None

    def is_file(self, path: str) -> bool:
        return self._kind(path) == "file"

    def is_folder(self, path: str) -> bool:
        return self._kind(path) == "folder"

    def exists(self, path: str) -> bool | None:
        """None where that is not known: outside the repository, and for what git ignores."""
        if self._kind(path):
            return True
        # A file that git ignores is made by a build, or kept only on some machines.
        if self.store.real(path) is None or self.store.refusal(path, self._origin):
            return None
        # A sparse checkout may keep it off the disk.
        return self.open(path) not in (ABSENT, UNTRACKED)

    def glob(self, folder: str, pattern: str) -> list[str]:
        """The names that match a glob, from `folder` and in order."""
        fixed = re.split(r"[*?\[]", pattern)[0]
        if ".." in pattern[len(fixed) :] or self.store.real(self.join(folder, fixed)) is None:
            return []
        start = pattern[: fixed.rfind("/") + 1]
        top, rest = self.join(folder, start), pattern[len(start) :]
        prefix = "" if top == "." else f"{top}/"
        self.reads.globs.add(f"/{_escape(prefix)}{rest.replace('**/', '*')}")
        found = {prefix + name for name in self.store.glob(top, rest)}
        found |= {p for p in self.overlay if p.startswith(prefix) and _fits(p[len(prefix) :], rest)}
        return [start + path[len(prefix) :] for path in self._present(found)]

    def ending_in(self, ending: str) -> list[str]:
        """The project's files whose paths end in these folders and this name."""
        self.reads.globs.add(f"*/{_escape(ending)}")
        paths = {*self.store.named(ending.rpartition("/")[2]), *self.overlay}
        is_match = (p for p in paths if f"/{self._from_root(p)}".endswith(f"/{ending}"))
        return self._present(set(is_match))

    def mentioning(self, word: str, suffixes: tuple[str, ...]) -> list[str]:
        """The project's files with one of these suffixes that hold a word, in order of path."""
        self.reads.words.add((word, suffixes))
        found = {p for p in self.store.mentioning(word, suffixes) if p not in self.overlay}
        found |= {p for p, text in self.overlay.items() if _mentions(p, text, word, suffixes)}
        self.reads.paths |= found
        return self._present(found)

    def parse(self, source: Source, parser: Callable[[Source], _T]) -> _T:
        """`parser(source)`, which is run once for a text. Raises `SourceError` as it does.

        Every lint in the process shares the result, so it must hold nothing of another file.
        """
        key = source.path, source.text, source.bom, parser
        if key not in self._held:
            self._held[key] = _parse_once(key, source, parser)
        if isinstance(result := self._held[key], SourceError):
            raise result
        return cast(_T, result)

    def parsed(self, path: str, parser: Callable[[Source], _T]) -> _T | None:
        """A file as `parse` gives it; None if it cannot be read or parsed."""
        try:
            return self.parse(source, parser) if (source := self.read(path)) else None
        except SourceError:
            return None

    def remember(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """`compute()`, which reads files through this view, run once for all the run's lints."""
        entry = self._remembered.get(key)
        if entry is None:
            entry = self.store.memory.get((Files, key))
            if entry is None or self._is_overlaid(entry[1]):
                entry = self._recorded(compute)
                if not self._is_overlaid(entry[1]):
                    self.store.memory[Files, key] = entry
            self._remembered[key] = entry
        self.reads.add(entry[1])
        return cast(_T, entry[0])

    def _recorded(self, compute: Callable[[], _T]) -> tuple[_T, Reads]:
        outer, self.reads = self.reads, Reads()
        try:
            return compute(), self.reads
        finally:
            outer.add(self.reads)
            self.reads = outer

    def _is_overlaid(self, reads: Reads) -> bool:
        return any(reads.touched_by(path, source) for path, source in self.overlay.items())

    def _record(self, path: str) -> str | None:
        """Note that a path was asked for, and return where it leads."""
        real = self.store.real(path)
        if real is not None:
            self.reads.paths.update((path, real))
        return real

    def _kind(self, path: str) -> str | None:
        real = self._record(path)
        if real is None:
            return None
        for name in (path, real):
            if name in self.overlay and self.store.kind(path) != "folder":
                return "file" if self.overlay[name] else None
        prefix = "" if path == "." else f"{path}/"
        holds_one = any(text and name.startswith(prefix) for name, text in self.overlay.items())
        kind = "folder" if holds_one else self.store.kind(path)
        return None if kind == "file" and self.store.is_left_behind(path, self._origin) else kind

    def _present(self, paths: set[str]) -> list[str]:
        kept = (path for path in paths if self.overlay.get(path, True))
        return sorted(path for path in kept if not self.store.is_left_behind(path, self._origin))

    def _from_root(self, path: str) -> str:
        return path if self.root == "." else os.path.relpath(path, self.root).replace(os.sep, "/")


def _parse_once(key: _ParseKey, source: Source, parser: Callable[[Source], object]) -> object:
    """The tree or the `SourceError`. The trees that were used least lately make room."""
    global _parsed_characters
    result = _parsed.pop(key, None)
    if result is None:
        try:
            result = parser(source)
        except SourceError as error:
            result = error
        _parsed_characters += len(source.text)
        while _parsed and _parsed_characters > _MAX_PARSED_CHARACTERS:
            oldest = next(iter(_parsed))
            _parsed.pop(oldest, None)
            _parsed_characters -= len(oldest[1])
    _parsed[key] = result
    return result


def _mentions(path: str, source: Source | None, word: str, suffixes: tuple[str, ...]) -> bool:
    return source is not None and path.lower().endswith(suffixes) and has_word(source.text, word)


def _fits(name: str, pattern: str) -> bool:
    """Whether a path matches a glob, in which only `**` matches a `/`."""
    if "**" in pattern:
        return fnmatchcase(name, pattern.replace("**/", "*"))
    return name.count("/") == pattern.count("/") and fnmatchcase(name, pattern)


def _escape(path: str) -> str:
    return re.sub(r"[*?\[]", r"[\g<0>]", path)
