"""Searches a repository's text files, as they are after fixes that may not have been written."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from promptlint.formats.compiled import find_header
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.ids.classifier import TOKENIZERS
from promptlint.source.file import LINE_END, Source
from promptlint.source.files import Files
from promptlint.syntax import PROGRAM_SUFFIXES, by_suffix
from promptlint.workspace import git
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import shown_path
from promptlint.workspace.listing import is_vendored
from promptlint.workspace.repository import repository_at

if TYPE_CHECKING:
    from promptlint.syntax.code.expressions import Expr
    from promptlint.values import Evaluator

_PROSE = r"\.(?:mdx?|rst|txt|adoc|svg|po|tex)$|(?:^|/)(?:i18n|locales?|translations)/"
_RECORDS = (".csv", ".tsv", ".jsonl", ".log", ".lock", ".map", ".min.js", ".snap")
# The options that start with `--no` undo what a user's git config may ask for.
_GREP = ("grep", "-lziIE", "--no-color", "--no-recurse-submodules")
_MAX_CHARACTERS = 50_000_000


class SearchError(Exception):
    """git is missing, or refuses the repository."""


class TextFile:
    """A file that a search has found."""

    def __init__(self, source: Source, repo_path: str, files: Files) -> None:
        self.source, self.path, self.text = source, source.path, source.text
        self._files = files
        self.is_prose = re.search(_PROSE, repo_path.lower()) is not None
        is_test = is_test_or_record(repo_path, self.text, files)
        self.is_record = is_test or repo_path.lower().endswith(_RECORDS)

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(re.split(LINE_END, self.text), 1)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(LINE_END, self.text))]

    @cached_property
    def values(self) -> "Evaluator | None":
        """An evaluator of the file's code, if it is in a language that promptlint reads."""
        syntax = by_suffix(self.path.lower())
        if not (syntax and self.path.lower().endswith(PROGRAM_SUFFIXES)):
            return None
        from promptlint.syntax.code.program import Program
        from promptlint.values import Evaluator

        program = self._files.parsed(self.path, syntax.parse)
        return Evaluator(program, self._files) if isinstance(program, Program) else None

    @cached_property
    def tokenizers(self) -> "list[tuple[Expr, list[Expr]]]":
        """Each call of a tokenizer, with the strings of the ids that it may be given."""
        if not (re.search(TOKENIZERS, self.text) and self.values):
            return []
        from promptlint.formats.ids.tokenizers import tokenizer_calls

        return list(tokenizer_calls(self.values))

    def expression_at(self, offset: int) -> "Expr | None":
        is_code = not self.path.lower().endswith(".ipynb")  # Its offsets are not the code's.
        return self.values.program.at(offset) if is_code and self.values else None


def files_with(
    pattern: str, roots: Iterable[str], changed: Mapping[str, Source], config: Config
) -> Iterator[TextFile]:
    """The files that match in any case, and that git does not ignore. Raises `SearchError`."""
    by_real_path = {os.path.realpath(path): source for path, source in changed.items()}
    for root in roots:
        files = Files(repository_at(root, config), changed)
        for name in _grep(root, pattern):
            path = os.path.join(root, name)
            source = by_real_path.get(os.path.realpath(path))
            source = Source(shown_path(path), source.text if source else _read(path))
            if not find_header(source):  # A compiled module only repeats its files.
                yield TextFile(source, name, files)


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
