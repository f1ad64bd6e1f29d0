"""From the paths that the user gives to the files that are worth reading."""

import os
import re
import stat
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from promptlint import formats
from promptlint.errors import PromptlintError
from promptlint.formats.registry import NO_READER, PROMPTS, Reader, reader_for, usual_reader
from promptlint.source.limits import max_bytes
from promptlint.source.read import peek
from promptlint.spelling import closest
from promptlint.syntax import PROGRAM_SUFFIXES
from promptlint.system import as_on_disk, is_within
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.listing import files_under, is_vendored

_MAX_FILES_SEARCHED_HERE = 100
_MAX_BYTES_SEARCHED_HERE = 400_000
"""With more in files of one kind, it is quicker to have git search them for the signs."""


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
    related_to: frozenset[str] = frozenset()
    """The named files that it is read for. Only the findings that they cause in it count."""
    listed_as: str = ""
    """Its path from the root, if that is already known."""

    @property
    def repo_path(self) -> str:
        return self.listed_as or relative_path(self.path, self.root)

    def escapes(self) -> bool:
        """Whether a link or `..` leads from it to somewhere outside its root."""
        return not is_within(os.path.realpath(self.path), os.path.realpath(self.root))


def discover(
    paths: Sequence[str], config: Config, notify: Callable[[str], None] = lambda notice: None
) -> list[File]:
    """The candidates among and under `paths`, each once, in order of path.

    `notify` is told of what keeps a folder from being listed as git would list it.
    """
    finder = _Finder(config, notify)
    as_scan: dict[str, list[str]] = {}
    for path in paths:
        if os.path.isdir(path):
            finder.add_folder(path)
        elif is_gone(path):
            raise PromptlintError(f"{path} does not exist.{_path_hint(path)}")
        elif config.get("as-scan"):
            root = finder.root_of(os.path.dirname(os.path.abspath(path)))
            as_scan.setdefault(root, []).append(relative_path(path, root))
        else:
            finder.add_named(path)
    for root, names in as_scan.items():
        finder.add_wanted(root, names)
    return sorted(finder.found.values())


def wanted_files(root: str, names: list[str], config: Config) -> list[File]:
    """The given files that a scan would read. They are named from the root."""
    finder = _Finder(config, lambda notice: None)
    finder.add_wanted(root, names)
    return [file for file in finder.found.values() if not file.skip]


def virtual_file(path: str, config: Config) -> File:
    """A file whose content comes from elsewhere, such as standard input."""
    absolute = as_on_disk(os.path.abspath(path))
    skip = "`exclude` matches it" if config.excludes(absolute) else None
    return File(shown_path(absolute), _root_of(os.path.dirname(absolute)), skip)


def shown_path(absolute: str) -> str:
    """A path from the working folder, unless the two have nothing in common."""
    here = os.getcwd()
    if is_within(absolute, here) or is_within(absolute, git.working_root()):
        return relative_path(absolute, here)
    return absolute.replace(os.sep, "/")


class _Finder:
    def __init__(self, config: Config, notify: Callable[[str], None]) -> None:
        self.config = config
        self.notify = notify
        self.found: dict[str, File] = {}
        self.excluded_kinds = config.get("exclude-kinds", ())
        self.has_includes = bool(config.get("include"))
        self.explains = config.get("verbose", False)
        """Whether a file that is passed over is listed, with the reason."""
        self.real = cache(os.path.realpath)
        self.root_of = cache(_root_of)
        self.prefixes = cache(_prefixes)

    def add_named(self, path: str) -> None:
        absolute = os.path.abspath(path)
        root = self.root_of(os.path.dirname(absolute))
        name = relative_path(absolute, root)
        reader = reader_for(formats.Hints(name, self.is_included(absolute)))
        self.add(absolute, root, name, None if reader else NO_READER, scanned=False)

    def add_folder(self, path: str) -> None:
        folder = os.path.abspath(path)
        root = self.root_of(folder)
        self.add_wanted(root, files_under(folder, root, self.notify), folder)

    def add_wanted(self, root: str, names: list[str], folder: str = "") -> None:
        """Add those of some files that a scan of `folder` reads. They are named from the root."""
        top = os.path.join(root, "")
        by_reader: dict[int, tuple[Reader, list[str]]] = {}
        for name in names:
            included = self.has_includes and self.is_included(top + name)
            reader = usual_reader(name)
            if included or not (reader and name.endswith(PROGRAM_SUFFIXES)):
                reader = reader_for(formats.Hints(name, included, scanned=True))
            if reader:
                by_reader.setdefault(id(reader), (reader, []))[1].append(name)
        for reader, taken in by_reader.values():
            is_many = reader.signs and _is_much([top + name for name in taken])
            plain = _without_signs(root, folder or root, reader) if is_many else set()
            for name in taken:
                if name in plain and reader.needs_signs(name):
                    skip: str | None = reader.without_signs
                else:
                    skip = self.why_skip(top + name, name, reader, folder)
                if skip is None or self.explains:
                    self.add(top + name.replace("/", os.sep), root, name, skip, scanned=True)

    def why_skip(self, absolute: str, name: str, reader: Reader, folder: str) -> str | None:
        if reader.kind in self.excluded_kinds:
            return f"`exclude-kinds` has `{reader.kind}`"
        if reader.kind != PROMPTS and not self.is_included(absolute):
            # A vendored folder that the user names is scanned all the same.
            inner = absolute[len(folder) :].replace(os.sep, "/") if folder else name
            if is_vendored(inner) and not _is_compiled(absolute, inner):
                return "it is in a folder of other people's code, or of a build's output"
        if reader.needs_signs(name) and (data := peek(absolute)) is not None:
            is_whole = len(data) <= max_bytes(name)
            if is_whole and not reader.may_hold_prompts(data, name):
                return reader.without_signs
        return None

    def is_included(self, absolute: str) -> bool:
        # A patch quotes a prompt's faults, and a broad `include` would take it for one.
        return self.config.includes(absolute) and not absolute.endswith(".patch")

    def add(
        self, absolute: str, root: str, listed_as: str, skip: str | None, scanned: bool
    ) -> None:
        mode = _mode_of(absolute)
        # A submodule is listed as a file, and so is a tracked file that has been deleted.
        if scanned and not stat.S_ISREG(mode) and (os.path.isdir(absolute) or is_gone(absolute)):
            return
        name = absolute.rpartition(os.sep)[2]
        shown_folder, real_folder = self.prefixes(absolute.removesuffix(name))
        is_link = stat.S_ISLNK(mode)
        real = os.path.realpath(absolute) if is_link else real_folder + name
        if self.config.excludes(absolute):
            skip = "`exclude` matches it"
        elif not skip and not is_within(real, self.real(root)):
            skip = "it is a link to somewhere outside the repository"
        # A file is read once, by its own name rather than by a link's.
        key = absolute if skip else real
        earlier = self.found.get(key)
        if earlier is None or not (is_link or (skip and scanned)):
            scanned = scanned and (not earlier or earlier.scanned)
            self.found[key] = File(shown_folder + name, root, skip, scanned, listed_as=listed_as)


def _prefixes(folder: str) -> tuple[str, str]:
    """What stands before the name of a file in a folder: as it is shown, and without links."""
    shown = shown_path(os.path.dirname(folder)).rstrip("/") + "/"
    return shown.removeprefix("./"), os.path.join(os.path.realpath(folder), "")


def _mode_of(path: str) -> int:
    try:
        return os.lstat(path).st_mode
    except OSError:
        return 0


def _is_much(paths: list[str]) -> bool:
    if len(paths) > _MAX_FILES_SEARCHED_HERE:
        return True
    with suppress(OSError):
        return sum(map(os.path.getsize, paths)) > _MAX_BYTES_SEARCHED_HERE
    return False


def _is_compiled(absolute: str, name: str) -> bool:
    """Whether a file in a `generated` folder is a module that `promptlint compile` wrote."""
    elsewhere = re.sub(r"(?<![^/])(?:__)?generated(?:__)?/", "", name)
    return not is_vendored(elsewhere) and b"Generated by promptlint" in (peek(absolute) or b"")


def _without_signs(root: str, folder: str, reader: Reader) -> set[str]:
    """Some of the files that certainly hold none of a reader's signs, by name from the root."""
    under = re.sub(r"[*?\[\\]", r"\\\g<0>", relative_path(folder, root) + "/").removeprefix("./")
    globs = [f":(top){under}*{suffix}" for suffix in reader.suffixes if suffix]
    return git.files_without(root, reader.signs, globs) if globs else set()


def is_gone(path: str) -> bool:
    """Whether a file is known to be absent. In a folder that cannot be read, it is not known."""
    try:
        os.lstat(path)
    except PermissionError:
        return False
    except (OSError, ValueError):
        return True
    return False


def _root_of(folder: str) -> str:
    here = os.getcwd()
    return git.repository_root(folder) or (here if is_within(folder, here) else folder)


def _path_hint(path: str) -> str:
    folder, name = os.path.split(path.rstrip("/"))
    try:
        guess = closest(name, os.listdir(folder or "."))
    except (OSError, ValueError):
        guess = None
    return f" Did you mean {os.path.join(folder, guess)}?" if guess else " Check the path."
