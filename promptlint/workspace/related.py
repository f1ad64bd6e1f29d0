"""Finds the files that may depend on some named files, or clash with them.

A hook names only the staged files. This search is by names alone, so it can find too much: the
linter then reads each candidate, and keeps only the findings that the named files cause.
"""

import os
import re
from collections.abc import Container, Sequence
from functools import cache

from promptlint.formats import SUFFIXES
from promptlint.source.read import peek
from promptlint.workspace import git
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.discovery import File, shown_path
from promptlint.workspace.listing import is_vendored

_REFERENCE = r"!include|\{%[-+]? *(include|import|from|extends) |file://"
# A glob, or a path that stands on the next line.
_ANY_FILE = r"\*|!include[\s>|+-]*+$"
_CALLER = "promptlint"
_NAME_KEY = r"""(?:^|[ {,"'])(?:name|id)["']? *: *["']?([\w.-]+)"""
_PROMPT_GLOBS = [f"*{suffix}" for suffix in SUFFIXES]
_PROGRAM_GLOBS = ["*.py", "*.ipynb"]
_MAX_NAMES = 200
"""With more, it is quicker to read every file that has a version."""


class RelatedSearch:
    """Starts the search at once, so that git works while the named files are linted."""

    def __init__(self, paths: Sequence[str], config: Config) -> None:
        by_root: dict[str, list[str]] = {}
        root_of = cache(git.repository_root)
        for path in map(os.path.abspath, paths):
            root = None if os.path.isdir(path) else root_of(os.path.dirname(path))
            if root and not config.excludes(path):
                by_root.setdefault(root, []).append(path)
        self._config = config
        for_hook = config.get("as-scan", False)
        self._searches = [_Search(root, named, for_hook) for root, named in by_root.items()]

    def files(self, besides: Container[str]) -> list[File]:
        """The candidates, in order of path."""
        files = []
        for search in self._searches:
            found = search.finish()
            related_to = frozenset(map(shown_path, search.named))
            for name in found:
                path = shown_path(os.path.join(search.root, name))
                file = File(path, search.root, scanned=True, related_to=related_to)
                if not (path in besides or self._config.excludes(path) or file.escapes()):
                    files.append(file)
        return sorted(files)


class _Search:
    def __init__(self, root: str, named: list[str], for_hook: bool) -> None:
        self.root, self.named, self._for_hook = root, named, for_hook
        prompt_files = [path for path in named if path.lower().endswith((*SUFFIXES, ".json"))]
        names = {name for path in prompt_files for name in _prompt_names(path)}
        self._in_prompts = self._grep([_REFERENCE, *_name_patterns(names)], _PROMPT_GLOBS)
        self._in_programs = self._grep([_CALLER], _PROGRAM_GLOBS) if prompt_files else None

    def finish(self) -> set[str]:
        lines = self._in_prompts.lines()
        referring = {path for path in lines if any(re.search(_REFERENCE, x) for x in lines[path])}
        found = {path for path in lines if not all(re.search(_REFERENCE, x) for x in lines[path])}
        if referring and self._for_hook:  # A hook is not told of the files that a commit removes.
            self.named += (os.path.join(self.root, path) for path in git.deleted_files(self.root))
        affected = {relative_path(path, self.root) for path in self.named}
        if referring:  # Only now is it worth searching every file, for includes of includes.
            affected = _users(affected, self._grep([_REFERENCE], []).lines())
            found |= affected & referring
        programs = self._in_programs
        if programs is None and affected & referring:
            programs = self._grep([_CALLER], _PROGRAM_GLOBS)
        wanted = {os.fsencode(os.path.basename(path)) for path in affected}
        for path in programs.lines() if programs else ():
            code = b"" if is_vendored(path) else peek(os.path.join(self.root, path)) or b""
            if any(name in code for name in wanted):
                found.add(path)
        return found

    def _grep(self, patterns: list[str], globs: list[str]) -> git.Grep:
        # A file that git does not track is no part of the commit that a hook checks.
        return git.Grep(self.root, patterns, globs, untracked=not self._for_hook)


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
            if path not in reached and any(_may_name(line, names) for line in lines)
        }
        reached |= new
    return reached


def _may_name(line: str, names: set[str]) -> bool:
    return any(name in line for name in names) or re.search(_ANY_FILE, line) is not None
