"""Finds the files whose findings may depend on some named files.

A hook names only the staged files. What a lint reads is known exactly once it has run (see
`source/files.py`), so this search has only to find every file that is worth trying. It follows the
clues that one file leaves of another, and may find too many.
"""

import os
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple

from promptlint.formats import SUFFIXES
from promptlint.formats.registry import PROMPTS, READERS, usual_reader
from promptlint.syntax import PROGRAM_SUFFIXES, TYPESCRIPT_SUFFIXES
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.discovery import File, wanted_files
from promptlint.workspace.feeding import changes_a_redirect, keeps_the_libraries, may_feed
from promptlint.workspace.listing import is_vendored
from promptlint.workspace.repository import repository_at
from promptlint.workspace.words import utf8_of

_PYTHON = (".py", ".ipynb")
_READ_SUFFIXES = tuple(suffix for reader in READERS for suffix in reader.suffixes if suffix)
_ANY_FILE = ("",)
_REFERENCE = r"!include|\{%[-+]?\s*+(?:include|import|from|extends)\s|file://|template_path"
_REFERENCE_WORDS = ("!include", "{%", "file://", "template_path")
_NAME_KEY = r"""(?m)(?:^|[ {,"'])(?:name|id)["']? *: *["']?"""
_DOCUMENTATION = r"(?:^|/)(?:docs?/|(?:README|CHANGELOG|CONTRIBUTING|LICENSE)[^/]*$)"
_MAX_IMPORTS = 4
"""How many imports may lie between a changed module and a call that it feeds."""
_MAX_CHANGED = 2000
_MAX_CLUES = 300
"""With more to search for, it is quicker to try every file."""


class Clue(NamedTuple):
    """What a file holds if it may depend on some other file."""

    suffixes: tuple[str, ...]
    word: str
    """What git searches for. Every file holds the empty word."""
    pattern: str = ""
    """A closer test of the files that git finds."""
    leads_on: bool = True
    """Whether what depends on such a file may depend on the other file too."""
    folder: str = ""


class RelatedSearch:
    """Starts the search at once, so that git works while the named files are linted."""

    def __init__(self, paths: Sequence[str], config: Config) -> None:
        by_root: dict[str, list[str]] = {}
        root_of = cache(git.repository_root)
        if config.get("hook") and (root := root_of(os.getcwd())):
            by_root[root] = []  # A commit that only removes files names none.
        for path in map(os.path.abspath, paths):
            root = None if os.path.isdir(path) else root_of(os.path.dirname(path))
            if root and not config.excludes(path):
                by_root.setdefault(root, []).append(relative_path(path, root))
        self._searches = [_Search(root, named, config) for root, named in by_root.items()]

    def files(self, besides: Container[str]) -> list[File]:
        """The candidates, in order of path."""
        return sorted(
            f for each in self._searches for f in each.files(each.finish(besides), besides)
        )

    def among(self, read: Iterable[str], besides: Container[str]) -> list[File]:
        """The candidates among the files that the named ones have read.

        A template is judged by how its users fill it, and holds no clue to them.
        """
        files = []
        for search in self._searches:
            names = (relative_path(path, search.root) for path in read)
            files += search.files([name for name in names if _may_have_users(name)], besides)
        return sorted(files)


class _Search:
    """The search in one repository. Names are from its root."""

    def __init__(self, root: str, named: list[str], config: Config) -> None:
        self.root, self._named, self._config = root, named, config
        self._repository = repository_at(root, config)
        self._repository.named_files.update(map(self._repository.shown, named))
        self._for_hook = config.get("as-scan", False)
        self._changes = git.StagedChanges(root) if self._for_hook else None
        self._staged: dict[str, str] = {}
        self._unnamed: list[str] = []
        """The removed files and the changed links, of which pre-commit names none."""
        self._cut_off: set[str] = set()
        """The files that refer through one of those, as through a submodule or a linked folder."""
        self._referring = git.Grep(root, _REFERENCE_WORDS, SUFFIXES, not self._for_hook)
        self._has_references = False
        self._text = cache(lambda name: utf8_of(f"{root}/{name}").decode(errors="replace"))

    def files(self, names: Iterable[str], besides: Container[str]) -> list[File]:
        shown = self._repository.shown
        related_to = frozenset(map(shown, (*self._named, *self._unnamed)))
        others = [name for name in names if shown(name) not in besides]
        wanted = wanted_files(self.root, others, self._config) if others else []
        whole = set(map(shown, self._cut_off))  # No earlier text shows what a folder's loss causes.
        files = (f if f.path in whole else f._replace(related_to=related_to) for f in wanted)
        return [file for file in files if file.path not in besides]

    def finish(self, taken: Container[str]) -> set[str]:
        """`taken` has the paths of the named files that are worth reading themselves."""
        referring = [n for n in self._referring.names() if re.search(_REFERENCE, self._text(n))]
        self._has_references = bool(referring)
        if self._changes:
            self._staged = self._changes.states()
            if referring:
                self._staged |= dict.fromkeys(git.unstaged_removals(self.root), git.DELETED)
            self._unnamed = [n for n, s in self._staged.items() if s in (git.DELETED, git.LINK)]
            ends = {f"{name.rpartition('/')[2]}/" for name in self._unnamed}
            self._cut_off = {n for n in referring if not ends.isdisjoint(_folders(self._text(n)))}
        found = {name for name in referring if re.search(r"file://\S*\*", self._text(name))}
        changed = {*self._named, *self._unnamed}
        if len(changed) > _MAX_CHANGED:
            return set(self._repository.own_files(vendored=True))
        followed, searched = set(changed), set[Clue]()
        clues = {clue for name in changed for clue in self._first_clues(name, taken)}
        for steps in count(1):
            clues -= searched
            searched |= clues
            if not clues or len(searched) > _MAX_CLUES:
                break
            holders = list(self._holders(clues))
            found.update(name for name, _ in holders)
            new = {name for name, clue in holders if clue.leads_on} - followed
            followed |= new
            clues = {clue for name in new for clue in self._clues(name, steps < _MAX_IMPORTS)}
            clues.update(clue for name in new for clue in _governed_by(name))
        if clues:
            return set(self._repository.own_files(vendored=True))
        return found if changed else set()

    def _first_clues(self, name: str, taken: Container[str]) -> Iterator[Clue]:
        path, state = self._repository.shown(name), self._staged.get(name)
        is_edited = state in (git.MODIFIED, git.DELETED) and not name.endswith(".md")
        committed = self._repository.committed(path) if is_edited else None
        before = committed.text if committed else None
        if before is not None and changes_a_redirect(self._text(name), before):
            yield Clue(_ANY_FILE, "", leads_on=False)
        if governed := _governed_by(name):
            if before and keeps_the_libraries(name, self._text(name), before):
                return
            yield from governed
        is_module = name.lower().endswith(PROGRAM_SUFFIXES)
        is_spared = self._for_hook and is_module and path not in taken
        yield from self._clues(name, not is_spared or may_feed(name, self._text(name), before))
        if state == git.DELETED:  # A skill links to the files in its folder.
            yield Clue((".md",), name.rpartition("/")[2], leads_on=False)
        elif name.lower().endswith((*SUFFIXES, ".json")) and "version" in self._text(name):
            yield from _namesake_clues(self._text(name), SUFFIXES)
        elif name.endswith(".md") and "agents/" in name:
            yield from _namesake_clues(self._text(name), (".md",))

    def _clues(self, name: str, with_importers: bool) -> Iterator[Clue]:
        """What the files that use a file hold."""
        last = name.rpartition("/")[2]
        if self._has_references:
            for alias in (name, *self._links.get(name, ())):
                yield Clue(_ANY_FILE, alias.rpartition("/")[2], _REFERENCE)
        if name.lower().endswith(PROGRAM_SUFFIXES):
            if with_importers and not is_vendored(name):
                yield from _import_clues(name)
        elif name.lower().endswith(_READ_SUFFIXES) and not re.search(_DOCUMENTATION, name):
            stem = last.partition(".")[0] or last
            # A loader may add the folder and the suffix to a name that it is given.
            yield Clue(PROGRAM_SUFFIXES, last)
            for word in (stem + end for end in "\"'`:"):
                escaped = re.escape(word)
                yield Clue(PROGRAM_SUFFIXES, word, rf"""{escaped}(?<=["'`/.]{escaped})""")

    def _holders(self, clues: set[Clue]) -> Iterator[tuple[str, Clue]]:
        by_kind: dict[tuple[str, ...], list[Clue]] = {}
        for clue in clues:
            if clue.word:
                by_kind.setdefault(clue.suffixes, []).append(clue)
            else:
                names = self._repository.own_files()
                yield from ((name, clue) for name in names if name.lower().endswith(clue.suffixes))
        greps = [
            (git.Grep(self.root, {clue.word for clue in group}, suffixes, self._untracked), group)
            for suffixes, group in by_kind.items()
        ]
        for grep, group in greps:
            for name in grep.names():
                for clue in group:
                    holds = name.startswith(clue.folder) and clue.word in self._text(name)
                    if holds and re.search(clue.pattern, self._text(name)):
                        yield name, clue

    @cached_property
    def _untracked(self) -> bool:
        """Whether to search the files that git does not track, which are no part of a commit."""
        unstaged = [name for name in self._named if name not in self._staged]
        return not self._for_hook or not git.tracks_all(self.root, unstaged)

    @cached_property
    def _links(self) -> dict[str, list[str]]:
        """By the name of a file, the symbolic links that lead to it."""
        links: dict[str, list[str]] = {}
        top = os.path.realpath(self.root)
        for link in git.links(self.root):
            with suppress(OSError):
                target = relative_path(os.path.realpath(os.path.join(top, link)), top)
                links.setdefault(target, []).append(link)
        return links


def _folders(text: str) -> list[str]:
    """The folders that a text's references pass through, each with its `/`."""
    paths = re.findall(rf"""(?:{_REFERENCE})[\s"':]*+(\S++)""", text)
    return [folder for path in paths for folder in re.findall(r"[^/]++/", path)]


def _governed_by(name: str) -> list[Clue]:
    """The files that a lock file or the like concerns, although they do not mention it."""
    return [Clue(each.suffixes, "", leads_on=False) for each in READERS if each.may_consult(name)]


def _namesake_clues(text: str, suffixes: tuple[str, ...]) -> Iterator[Clue]:
    """What the files hold whose prompts have the same names as those in a text."""
    for word in re.findall(rf"{_NAME_KEY}([\w.-]+)", text):
        yield Clue(suffixes, word, rf"{_NAME_KEY}{re.escape(word)}(?![\w.-])", leads_on=False)


def _import_clues(name: str) -> Iterator[Clue]:
    """What the programs that import a module hold."""
    folder, _, last = name.rpartition("/")
    stem = last.rpartition(".")[0]
    is_package = stem in ("__init__", "index")
    word = folder.rpartition("/")[2] if is_package else stem
    inside, escaped = f"{folder}/".lstrip("/"), re.escape(word)
    if name.endswith(".py"):
        if word.isidentifier():
            pattern = rf"(?:\b(?:from|import) [^\n]{{0,200}}|import \([^)]{{0,2000}})\b{escaped}\b"
            yield Clue(_PYTHON, word, pattern)
        if is_package:
            yield Clue(_PYTHON, ". import", folder=inside)
    elif not name.endswith(".ipynb"):
        # A `tsconfig.json` may give the module another name.
        kinds = (*TYPESCRIPT_SUFFIXES, "sconfig.json", "sconfig.base.json")
        if word:
            yield Clue(kinds, word, rf"""[/@#~"']{escaped}/?(?:index)?(?:\.[cm]?[jt]sx?)?["']""")
        if is_package:
            yield Clue(kinds, ".", r"""["'][./]++(?:index[\w.]*+)?["']""", folder=inside)


def _may_have_users(name: str) -> bool:
    """Whether a file that another has read is a module or a text with findings of its own."""
    reader = usual_reader(name)
    if reader is None or reader.kind == PROMPTS or name.startswith("../"):
        return False
    return not _governed_by(name)
