"""Plans the move of some programs' prompts as one change, and says which prompts it leaves."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

from promptlint.compile import existing_module, module_change
from promptlint.errors import PromptlintError
from promptlint.extract import fills, python_imports, script_imports
from promptlint.extract.choice import choose, requests_for
from promptlint.extract.draft import Draft, Left, LeftError
from promptlint.extract.imports import Link, code_that_lists
from promptlint.extract.naming import compact, prompt_names
from promptlint.extract.programs import (
    Moved,
    program_change,
    refuse_credential,
    refuse_field,
    sites_in,
)
from promptlint.extract.prompt_files import prompt_file
from promptlint.extract.strings import read_string
from promptlint.fix.changes import FileChange
from promptlint.fix.patches import quotes_a_credential
from promptlint.formats.base import DATA_SUFFIXES
from promptlint.formats.compiled import Header
from promptlint.formats.names import suffix_of
from promptlint.lint.linter import Linter
from promptlint.source.files import ABSENT, Files
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.values.modules import Modules
from promptlint.workspace.discovery import File
from promptlint.workspace.repository import repository_at


class Extraction(NamedTuple):
    changes: list[FileChange]
    moved: list[Moved]
    left: list[Left]


def extract(
    linter: Linter,
    places: Sequence[str],
    folder: str | None,
    module: str | None,
    notify: Callable[[str], None],
) -> Extraction:
    """`folder` is for the prompt files, and `module` the one module for all of the programs."""
    requests = requests_for(linter, places, notify)
    if not requests:
        return Extraction([], [], [])
    if module:
        existing_module(File(module, requests[0].file.root))
    planner = _Planner(linter, requests[0].file.root, folder, module)
    strings, left = choose(linter, planner.files, requests, notify)
    return planner.run(strings, left)


class _LeftLateError(Exception):
    """Some prompts turn out, as the files are written, not to be movable."""

    def __init__(self, failed: list[Moved], reason: str) -> None:
        self.failed, self.reason = failed, reason


class _Planner:
    def __init__(self, linter: Linter, root: str, folder: str | None, module: str | None) -> None:
        self._linter, self._root, self._module = linter, root, module
        self.files = Files(repository_at(root, linter.config))
        self._folder = folder or _default_folder(self.files)

    def run(self, strings: Sequence[Expr], left: list[Left]) -> Extraction:
        """`strings` are in programs that `self.files` has parsed, outer ones first."""
        if strings:
            self._refuse_place(self._path_of("NAME"), "--to")
        drafts: list[Draft] = []
        for string in strings:
            with _leaving(string, left):
                drafts.append(read_string(string, self._modules(string.module)))
        in_use = _names_in_use(self.files) if drafts else set()
        names = prompt_names(
            [draft.string for draft in drafts],
            [draft.literal for draft in drafts],
            lambda name: compact(name) in in_use or bool(self.files.exists(self._path_of(name))),
        )
        moved: list[Moved] = []
        for name, draft in zip(names, drafts, strict=True):
            with _leaving(draft.string, left):
                moved.append(self._move(name, draft, moved))
        while True:
            try:
                return Extraction(self._changes(moved), moved, left)
            except _LeftLateError as error:
                left += (Left(each.draft.string.span, error.reason) for each in error.failed)
                moved = [each for each in moved if each not in error.failed]

    def _modules(self, program: Module) -> Modules:
        return Modules(program, self.files)

    def _move(self, name: str, plain: Draft, earlier: list[Moved]) -> Moved:
        refuse_field(plain.string, earlier)
        refuse_credential(plain.string)
        file = File(self._path_of(name), self._root)
        if self.files.exists(file.path) is None:
            raise LeftError(f"git would ignore its file, {file.path}")
        if filled := fills.with_fills(plain, self._modules(plain.string.module)):
            with suppress(LeftError):
                return Moved(name, filled, prompt_file(self._linter, file, name, filled))
        return Moved(name, plain, prompt_file(self._linter, file, name, plain))

    def _path_of(self, name: str) -> str:
        return self.files.join(self._folder, f"{name}.prompt.yaml")

    def _changes(self, moved: list[Moved]) -> list[FileChange]:
        changes = list(map(_creation, moved))
        _refuse_credentials(moved, _creation)
        links: dict[str, Link] = {}
        sources: dict[str, dict[str, Moved]] = {}
        programs = {program.source.path: program for each in moved for program in each.edited}
        # The outermost program has the first choice of a name for its module.
        for _, program in sorted(programs.items(), key=lambda p: (p[0].count("/"), p[0])):
            own = [each for each in moved if program in each.programs]
            try:
                link = self._link(program, own, links) if own else None
                changes.append(program_change(program, self._root, link, moved))
            except LeftError as error:
                failed = [each for each in moved if program in each.edited]
                raise _LeftLateError(failed, str(error)) from None
            if link:
                links.setdefault(link.path, link)
                sources.setdefault(link.path, {}).update((each.name, each) for each in own)
        for path, link in links.items():
            changes.append(self._module_change(link, *sources[path].values()))
            if quotes_a_credential(changes[-1]):
                _refuse_credentials(sources[path].values(), partial(self._module_change, link))
        return sorted(changes, key=lambda change: change.file.path)

    def _refuse_place(self, path: str, flag: str) -> None:
        """Raise `PromptlintError` unless a file can be there, and be committed."""
        above = (each for each in self.files.folders_above(path) if self.files.is_file(each))
        reason = next((f"{each} is no folder" for each in above), self.files.open(path))
        if isinstance(reason, str) and reason != ABSENT:
            raise PromptlintError(f"{path} cannot be made: {reason}. Name a place with `{flag}`.")

    def _link(self, program: Module, own: list[Moved], links: dict[str, Link]) -> Link:
        is_python = program.dialect.is_python
        if self._module and (suffix_of(self._module) == ".py") != is_python:
            raise LeftError(f"{self._module} is not in its program's language. Name another module")
        first_use = min(site.expr.start for _, site in sites_in(program, own))
        find = python_imports.link if is_python else script_imports.link
        link = find(program, self._modules(program), first_use, self._module, links)
        if link.commonjs != links.get(link.path, link).commonjs:
            raise LeftError(f"other programs need {link.path} in the other module system")
        return link

    def _module_change(self, link: Link, *new: Moved) -> FileChange:
        file = File(link.path, self._root)
        self._refuse_place(file.path, "--module")
        old, header = existing_module(file)
        if old and header:
            for finding in self._linter.lint(file).findings:
                if finding.rule == "stale-module":
                    raise PromptlintError(f"{file.path}: {finding.message}. {finding.help}")
        header = header or Header((), commonjs=link.commonjs)
        paths = (self.files.beside(file.path, name) for name in header.sources)
        kept = [self._linter.lint(File(path, self._root)) for path in paths]
        return module_change(file, old, header, [*kept, *(each.file.linted for each in new)])


def _creation(moved: Moved) -> FileChange:
    return FileChange.creating(moved.file.linted.loaded.file, moved.file.text)


def _refuse_credentials(moved: Iterable[Moved], write: Callable[[Moved], FileChange]) -> None:
    """A line of a prompt may look like a password's setting only in the new file's syntax."""
    if failed := [each for each in moved if quotes_a_credential(write(each))]:
        raise _LeftLateError(failed, "a patch would have to quote what looks like a credential")


@contextmanager
def _leaving(string: Expr, left: list[Left]) -> Iterator[None]:
    try:
        yield
    except LeftError as error:
        left.append(Left(string.span, str(error)))


def _default_folder(files: Files) -> str:
    """`prompts`, unless git ignores that folder, or a program reads all that is in it."""
    usual = files.join(files.root, "prompts")
    is_ignored = files.exists(files.join(usual, "NAME.prompt.yaml")) is None
    is_listed = files.is_folder(usual) and code_that_lists(files, usual)
    return files.join(files.root, "prompt_files") if is_ignored or is_listed else usual


def _names_in_use(files: Files) -> set[str]:
    """The names that the repository's prompt files have, or give their functions."""
    names = set()
    for path in files.glob(files.root, "**/*.prompt.y*ml"):
        names.add(path.rpartition("/")[2].partition(".")[0])
    for path in files.mentioning("name", DATA_SUFFIXES[:2]):
        source = files.read(path)
        if source and re.search(r"(?m)^(?:version|messages|text):", source.text):
            names.update(re.findall(r"(?m)^name: *+(.*)", source.text))
    return set(map(compact, names))
