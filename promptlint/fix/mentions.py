"""Finds where a repository's text files still mention some models, in any spelling."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from promptlint.catalog.spellings import family_and_version
from promptlint.source.file import LINE_END, Source
from promptlint.workspace import git
from promptlint.workspace.discovery import shown_path
from promptlint.workspace.listing import is_vendored

# An id up to its date, also as the SDKs' constants spell it: `ClaudeOpus4_5`, `CLAUDE_3_HAIKU`.
_ID = (
    r"(?i)claude[-_]?(?P<name>mythos[-_]?preview|(?:[a-z]++[-_]?)?\d(?!\d)(?:[-_.]\d(?!\d))?"
    r"(?:[-_]?(?:opus|sonnet|haiku))?)"
)
# The options that start with `--no` undo what a user's git config may ask for.
_GREP = ("grep", "-lziIF", "--no-color", "--no-recurse-submodules", "-e", "claude")


class Mention(NamedTuple):
    path: str
    line: int
    name: str


def find_mentions(
    root: str, ids: Collection[str], changed: Mapping[str, Source]
) -> list[Mention] | None:
    """Search the files that git does not ignore; None if git cannot.

    `changed` has the new text of files that may not have been written.
    """
    paths = _candidates(root) if ids else []
    if paths is None:
        return None
    wanted = set(map(family_and_version, ids))
    by_real_path = {os.path.realpath(path): source for path, source in changed.items()}
    mentions = []
    for path in paths:
        source = by_real_path.get(os.path.realpath(path))
        lines = re.split(LINE_END, source.text) if source else _read_lines(path)
        for number, names in enumerate(map(_names_in, lines), 1):
            found = (written for written, model in names if model in wanted)
            if first := next(found, None):
                mentions.append(Mention(shown_path(path), number, first))
    return mentions


def _names_in(line: str) -> Iterator[tuple[str, tuple[str, tuple[int, ...]]]]:
    for match in re.finditer(_ID, line):
        yield match[0], family_and_version(f"claude-{match['name']}")


def _candidates(root: str) -> list[str] | None:
    """The absolute paths of the text files that say "claude"."""
    if git.repository_root(root) is None:
        searches = ["--no-index"]
    elif git.run_git(root, "rev-parse", "--git-dir"):
        # The second search alone would miss a tracked file that `.gitignore` matches.
        searches = ["--no-untracked", "--untracked"]
    else:
        return None
    output = b"".join(git.run_git(root, *_GREP, search) or b"" for search in searches)
    if not output and git.run_git(root, "--version") is None:  # Finding nothing is a failure too.
        return None
    names = set(os.fsdecode(output).split("\0")[:-1])
    if "--no-index" in searches:  # There is no `.gitignore` to leave out installed packages.
        names = {name for name in names if not is_vendored(name)}
    # A patch of ours quotes the lines that it removes.
    return sorted(os.path.join(root, name) for name in names if not name.endswith(".patch"))


def _read_lines(path: str) -> Iterable[str]:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            yield from file
    except OSError:  # It has gone since git read it.
        return
