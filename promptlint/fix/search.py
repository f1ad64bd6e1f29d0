"""Searches a repository's text files, as they are after fixes that may not have been written."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from promptlint.source.file import LINE_END, Source
from promptlint.workspace import git
from promptlint.workspace.discovery import shown_path
from promptlint.workspace.listing import is_vendored

# The options that start with `--no` undo what a user's git config may ask for.
_GREP = ("grep", "-lziIE", "--no-color", "--no-recurse-submodules")


class SearchError(Exception):
    """git is missing, or refuses the repository."""


class TextFile(NamedTuple):
    path: str
    repo_path: str
    lines: Iterable[str]


def files_with(
    pattern: str, roots: Iterable[str], changed: Mapping[str, Source]
) -> Iterator[TextFile]:
    """The files that match in any case, and that git does not ignore. Raises `SearchError`."""
    by_real_path = {os.path.realpath(path): source for path, source in changed.items()}
    for root in roots:
        for name in _grep(root, pattern):
            path = os.path.join(root, name)
            source = by_real_path.get(os.path.realpath(path))
            lines = re.split(LINE_END, source.text) if source else _read_lines(path)
            yield TextFile(shown_path(path), name, lines)


def _grep(root: str, pattern: str) -> list[str]:
    if git.repository_root(root) is None:
        searches = ["--no-index"]
    elif git.run_git(root, "rev-parse", "--git-dir"):
        # The second search alone would miss a tracked file that `.gitignore` matches.
        searches = ["--no-untracked", "--untracked"]
    else:
        raise SearchError
    output = b"".join(git.run_git(root, *_GREP, each, "-e", pattern) or b"" for each in searches)
    if not output and git.run_git(root, "--version") is None:  # Finding nothing is a failure too.
        raise SearchError
    names = set(os.fsdecode(output).split("\0")[:-1])
    if "--no-index" in searches:  # There is no `.gitignore` to leave out installed packages.
        names = {name for name in names if not is_vendored(name)}
    # A patch of ours quotes the lines that it removes.
    return sorted(name for name in names if not name.endswith(".patch"))


def _read_lines(path: str) -> Iterator[str]:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            yield from file
    except OSError:  # It has gone since git read it.
        return
