"""From the paths that the user gives to the files that are worth reading."""

import os
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from promptlint import formats
from promptlint.errors import PromptlintError
from promptlint.formats import Hints
from promptlint.formats.registry import reader_for
from promptlint.spelling import closest
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path

# Outside a repository there is no `.gitignore` to say that these hold nothing of the user's.
_FOREIGN_FOLDERS = frozenset({".git", ".hg", ".svn", ".tox", "node_modules", "site-packages"})


class File(NamedTuple):
    path: str
    """As it is shown and opened: from the working folder, with `/`."""
    root: str
    """The top of its repository or, outside one, of the folder in question. It is absolute.
    Nothing beyond it is read or written on this file's account."""
    skip: str | None = None
    """Why it is not to be read."""
    scanned: bool = False
    """Whether a scan came upon it, and nobody named it."""

    @property
    def repo_path(self) -> str:
        return relative_path(self.path, self.root)

    def escapes(self) -> bool:
        """Whether a link or `..` leads from it to somewhere outside its root."""
        return not _within(os.path.realpath(self.path), os.path.realpath(self.root))


def discover(paths: Sequence[str], config: Config) -> list[File]:
    """The candidates among and under `paths`, each once, in order of path."""
    finder = _Finder(config)
    for path in paths:
        if os.path.isdir(path):
            finder.add_folder(path)
        elif os.path.lexists(path):
            finder.add_named(path)
        else:
            raise PromptlintError(f"{path} does not exist.{_path_hint(path)}")
    return finder.files()


def virtual_file(path: str, config: Config) -> File:
    """A file whose content comes from elsewhere, such as standard input."""
    absolute = os.path.abspath(path)
    skip = "`exclude` matches it" if config.excludes(path) else None
    return File(shown_path(absolute), _root_of(os.path.dirname(absolute)), skip)


def shown_path(absolute: str) -> str:
    """From the working folder, unless the two have nothing in common."""
    here = os.getcwd()
    if _within(absolute, here) or _within(absolute, git.repository_root(here) or here):
        return relative_path(absolute, here)
    return absolute.replace(os.sep, "/")


class _Finder:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.found: dict[str, File] = {}
        self.real = cache(os.path.realpath)
        self.root_of = cache(_root_of)
        self.shown = cache(shown_path)

    def files(self) -> list[File]:
        return sorted(self.found.values())

    def add_named(self, path: str) -> None:
        absolute = os.path.abspath(path)
        self.add(absolute, self.root_of(os.path.dirname(absolute)), named=True)

    def add_folder(self, path: str) -> None:
        folder = os.path.abspath(path)
        root = self.root_of(folder)
        for absolute in _files_under(folder):
            self.add(absolute, root, named=False)

    def add(self, absolute: str, root: str, named: bool) -> None:
        # A patch quotes a prompt's faults, and a broad `include` would take it for one.
        included = self.config.includes(absolute) and not absolute.endswith(".patch")
        wanted = reader_for(Hints(relative_path(absolute, root), included, scanned=not named))
        if not wanted and not named:
            return
        folder, name = os.path.split(absolute)
        shown = f"{self.shown(folder).rstrip('/')}/{name}".removeprefix("./")
        real = os.path.join(self.real(folder), name)
        is_link = not os.path.isfile(absolute) or os.path.islink(absolute)
        if is_link:
            if not named and (os.path.isdir(absolute) or not os.path.lexists(absolute)):
                return  # A submodule, or a tracked file that has been deleted.
            real = os.path.realpath(absolute)
        skip = None
        if self.config.excludes(absolute):
            skip = "`exclude` matches it"
        elif not wanted:
            skip = formats.NO_READER
        elif not _within(real, self.real(root)):
            skip = "it is a link to somewhere outside the repository"
        # A file is read once, by its own name rather than by a link's.
        key = absolute if skip else real
        if key not in self.found or not is_link:
            self.found[key] = File(shown, root, skip, not named)


def _files_under(folder: str) -> Iterator[str]:
    root = git.repository_root(folder)
    listed = git.list_files(root, relative_path(folder, root)) if root else None
    # A folder that git ignores lists nothing, yet the user who names it means its files.
    if root and (listed or (listed is not None and folder == root)):
        yield from (os.path.join(root, name.replace("/", os.sep)) for name in listed)
        return
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name not in _FOREIGN_FOLDERS]
        yield from (os.path.join(parent, name) for name in names)


def _root_of(folder: str) -> str:
    here = os.getcwd()
    return git.repository_root(folder) or (here if _within(folder, here) else folder)


def _within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


def _path_hint(path: str) -> str:
    folder, name = os.path.split(path.rstrip("/"))
    try:
        guess = closest(name, os.listdir(folder or "."))
    except (OSError, ValueError):
        guess = None
    return f" Did you mean {os.path.join(folder, guess)}?" if guess else " Check the path."
