"""Finds the files that may depend on some named files, or clash with them.

A hook names only the staged files. This search is by names alone, so it can find too much: the
linter then reads each candidate, and keeps only the findings that the named files cause.
"""

import os
import re
from collections.abc import Iterator, Sequence

from promptlint.formats import SUFFIXES
from promptlint.source.read import peek
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.discovery import File, shown_path
from promptlint.workspace.listing import is_vendored

_REFERENCE = r"!include |\{%[-+]? *(include|import|from|extends) |file://"
_CALLER = r"(import|from) .*promptlint"
_NAME_KEY = r"""(?:^|[ {,"'])(?:name|id)["']? *: *["']?([\w.-]+)"""
_PROMPT_GLOBS = tuple(f"*{suffix}" for suffix in SUFFIXES)
_MAX_NAMES = 200
"""With more, it is quicker to read every file that has a version."""


def related_files(paths: Sequence[str], config: Config) -> Iterator[File]:
    """The candidates for the files among `paths`, which may be among them too."""
    by_root: dict[str, list[str]] = {}
    for path in map(os.path.abspath, paths):
        root = None if os.path.isdir(path) else git.repository_root(os.path.dirname(path))
        if root and not config.excludes(path):
            by_root.setdefault(root, []).append(path)
    for root, named in by_root.items():
        related_to = frozenset(map(shown_path, named))
        # A file that git does not track is no part of the commit that a hook checks.
        for name in _search(root, named, untracked=not config.get("as-scan")):
            path = os.path.join(root, name)
            file = File(shown_path(path), root, scanned=True, related_to=related_to)
            if not (config.excludes(path) or file.escapes()):
                yield file


def _search(root: str, named: list[str], untracked: bool) -> set[str]:
    prompt_files = [path for path in named if path.lower().endswith((*SUFFIXES, ".json"))]
    names = {name for path in prompt_files for name in _prompt_names(path)}
    lines = git.grep(root, [_REFERENCE, *_name_patterns(names)], _PROMPT_GLOBS, untracked)
    referring = {path for path in lines if any(re.search(_REFERENCE, x) for x in lines[path])}
    found = {path for path in lines if not all(re.search(_REFERENCE, x) for x in lines[path])}
    affected = {relative_path(path, root) for path in named}
    if referring:  # Only now is it worth searching every file, for includes of includes.
        affected = _users(affected, git.grep(root, [_REFERENCE], (), untracked))
        found |= affected & referring
    if prompt_files or affected & referring:
        wanted = {os.fsencode(os.path.basename(path)) for path in affected}
        for path in git.grep(root, [_CALLER], ["*.py", "*.ipynb"], untracked):
            code = b"" if is_vendored(path) else peek(os.path.join(root, path)) or b""
            if any(name in code for name in wanted):
                found.add(path)
    return found


def _prompt_names(path: str) -> list[str]:
    """The first word of each name in a file that has a version."""
    text = (peek(path) or b"").decode("utf-8", "replace")
    return re.findall(_NAME_KEY, text, re.MULTILINE) if "version" in text else []


def _name_patterns(names: set[str]) -> list[str]:
    if len(names) > _MAX_NAMES:
        return [r"""version["']? *:"""]
    alternatives = "|".join(sorted(names)).replace(".", r"\.")
    return [rf"""(name|id)["']? *: *["']?({alternatives})([^[:alnum:]_.-]|$)"""] if names else []


def _users(paths: set[str], references: git.Lines) -> set[str]:
    """The paths, with the files whose references mention them, directly or through others."""
    reached, new = set(paths), paths
    while new:
        names = {os.path.basename(path) for path in new}
        new = {
            path
            for path, lines in references.items()
            if path not in reached and any("*" in x or name in x for x in lines for name in names)
        }
        reached |= new
    return reached
