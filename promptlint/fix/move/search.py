"""Searches a repository's text files, as they are after fixes that may not have been written."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from promptlint.formats.compiled import find_header
from promptlint.source.file import LINE_END, Source
from promptlint.workspace import git
from promptlint.workspace.discovery import shown_path
from promptlint.workspace.listing import is_vendored

# The options that start with `--no` undo what a user's git config may ask for.
_GREP = ("grep", "-lziIE", "--no-color", "--no-recurse-submodules")
_MAX_CHARACTERS = 50_000_000


class SearchError(Exception):
    """git is missing, or refuses the repository."""


class TextFile(NamedTuple):
    path: str
    repo_path: str
    text: str

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(re.split(LINE_END, self.text), 1)


def files_with(
    pattern: str, roots: Iterable[str], changed: Mapping[str, Source]
) -> Iterator[TextFile]:
    """The files that match in any case, and that git does not ignore. Raises `SearchError`."""
    by_real_path = {os.path.realpath(path): source for path, source in changed.items()}
    for root in roots:
        for name in _grep(root, pattern):
            path = os.path.join(root, name)
            source = by_real_path.get(os.path.realpath(path))
            text = source.text if source else _read(path)
            if not find_header(Source(name, text)):  # A compiled module only repeats its files.
                yield TextFile(shown_path(path), name, text)


def _grep(root: str, pattern: str) -> list[str]:
    searches = ["--no-index"]
    if git.repository_root(root):
        # The second search alone would miss a tracked file that `.gitignore` matches.
        searches = ["--no-untracked", "--untracked"]
    commands = [git.Command(root, *_GREP, each, "-e", pattern) for each in searches]
    results = [command.finish() for command in commands]
    if any(code not in (0, 1) for code, _ in results):  # 1 means that nothing was found.
        raise SearchError
    names = {name for _, output in results for name in os.fsdecode(output).split("\0")[:-1]}
    if "--no-index" in searches:  # There is no `.gitignore` to leave out installed packages.
        names = {name for name in names if not is_vendored(name)}
    # A patch of ours quotes the lines that it removes.
    return sorted(name for name in names if not name.endswith(".patch"))


def _read(path: str) -> str:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read(_MAX_CHARACTERS)
    except OSError:  # It has gone since git read it.
        return ""
