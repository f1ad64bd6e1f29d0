"""Plans the move of some programs' prompts as one change, and says which prompts it leaves."""

import ast
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from typing import NamedTuple

from promptlint.compile.functions import words_of
from promptlint.compile.module import writer_for
from promptlint.compiling import existing_module, module_change
from promptlint.errors import PromptlintError
from promptlint.extract import fills, python_imports, script_imports
from promptlint.extract.calls import call_code, is_converted
from promptlint.extract.choice import choose, requests_for
from promptlint.extract.draft import Draft, Left, LeftError, Site
from promptlint.extract.imports import Link
from promptlint.extract.naming import compact, prompt_names
from promptlint.extract.prompt_files import NewPromptFile, prompt_file
from promptlint.extract.strings import read_string
from promptlint.fix.changes import FileChange
from promptlint.fix.patches import PatchError, whole_patch_of
from promptlint.formats.base import DATA_SUFFIXES
from promptlint.formats.code import parse_program
from promptlint.formats.compiled import Header
from promptlint.formats.names import suffix_of
from promptlint.lint.linter import Linted, Linter
from promptlint.redact.passwords import mask_file
from promptlint.source.cuts import Cut, spliced
from promptlint.source.file import Source
from promptlint.source.files import ABSENT, Files
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.syntax.code.program import Program
from promptlint.values.modules import Modules
from promptlint.workspace.discovery import File
from promptlint.workspace.repository import repository_at


class Moved(NamedTuple):
    name: str
    draft: Draft
    file: NewPromptFile

    @property
    def programs(self) -> list[Module]:
        return list(dict.fromkeys(site.expr.module for site in self.draft.sites))

    @property
    def edited(self) -> set[Module]:
        return {*self.programs, *(module for module, _ in self.draft.removals)}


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
    strings, left = choose(linter, planner.files, requests)
    return planner.run(strings, left)


class _ProgramError(Exception):
    """None of the prompts that touch this program can move."""

    def __init__(self, program: Module, reason: str) -> None:
        self.program, self.reason = program, reason


class _Planner:
    def __init__(self, linter: Linter, root: str, folder: str | None, module: str | None) -> None:
        self._linter, self._root, self._module = linter, root, module
        self.files = Files(repository_at(root, linter.config))
        self._folder = folder or self.files.join(self.files.root, "prompts")

    def run(self, strings: Sequence[Expr], left: list[Left]) -> Extraction:
        """`strings` are in programs that `self.files` has parsed, outer ones first."""
        if strings:
            self._refuse_place(self._path_of("NAME"), "--to")
        drafts: list[Draft] = []
        for string in strings:
            with _leaving(string, left):
                drafts.append(read_string(string, cache(partial(self._has_getter, string.module))))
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
            except _ProgramError as error:
                failed = [each for each in moved if error.program in each.edited]
                left += (Left(each.draft.string.span, error.reason) for each in failed)
                moved = [each for each in moved if each not in failed]

    def _modules(self, program: Module) -> Modules:
        return Modules(program, self.files)

    def _move(self, name: str, plain: Draft, earlier: list[Moved]) -> Moved:
        _refuse_field(plain.string, earlier)
        _refuse_credential(plain.string)
        file = File(self._path_of(name), self._root)
        if self.files.exists(file.path) is None:
            raise LeftError(f"git would ignore its file, {file.path}")
        if filled := fills.with_fills(plain, self._modules(plain.string.module)):
            with suppress(LeftError):
                return Moved(name, filled, prompt_file(self._linter, file, name, filled))
        return Moved(name, plain, prompt_file(self._linter, file, name, plain))

    def _has_getter(self, program: Module, name: str) -> bool:
        word = re.escape(name)
        getter = rf"property\s++def {word}\b|\bget\s++{word}\s*+\(|\b{word}\s*+=\s*+property\("
        texts = (code for _, code in self._modules(program).mentioning(name, program))
        hook = r"__getattr|__getitem__|\bProxy\(|defineProperty"
        return bool(re.search(f"{getter}|{hook}", program.code.text)) or any(
            re.search(getter, code) for code in texts
        )

    def _path_of(self, name: str) -> str:
        return self.files.join(self._folder, f"{name}.prompt.yaml")

    def _changes(self, moved: list[Moved]) -> list[FileChange]:
        changes = [
            FileChange.creating(each.file.linted.loaded.file, each.file.text) for each in moved
        ]
        links: dict[str, Link] = {}
        sources: dict[str, dict[str, Linted]] = {}
        for program in sorted({m for each in moved for m in each.edited}, key=_path):
            own = [each for each in moved if program in each.programs]
            try:
                link = self._link(program, own, links) if own else None
                changes.append(self._program_change(program, link, moved))
            except LeftError as error:
                raise _ProgramError(program, str(error)) from None
            if link:
                links.setdefault(link.path, link)
                sources.setdefault(link.path, {}).update((e.name, e.file.linted) for e in own)
        changes += (self._module_change(links[path], sources[path]) for path in links)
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
        first_use = min(site.expr.start for _, site in _sites(program, own))
        find = python_imports.link if is_python else script_imports.link
        link = find(program, self._modules(program), first_use, self._module, links)
        if link.commonjs != links.get(link.path, link).commonjs:
            raise LeftError(f"other programs need {link.path} in the other module system")
        return link

    def _program_change(self, program: Module, link: Link | None, moved: list[Moved]) -> FileChange:
        source = program.source
        calls: list[Cut] = []

        def code_of(start: int, end: int) -> str:
            inner = [cut for cut in calls if start <= cut.start and cut.end <= end]
            calls[:] = [cut for cut in calls if cut not in inner]
            return spliced(source.text, sorted(inner), start, end)

        for each, site in sorted(_sites(program, moved), key=lambda s: -s[1].expr.level):
            assert link
            function = writer_for(link.path, Header(())).name_of(words_of(each.name))
            code = call_code(site, f"{link.name}.{function}", each.file.language, code_of)
            calls.append(Cut(site.expr.start, site.expr.end, code))
        removals = [cut for each in moved for owner, cut in each.draft.removals if owner is program]
        cuts = [*calls, *fills.removal_cuts(program, removals)]
        cuts = _in_order(cuts, link.statement if link else None)
        change = FileChange(
            File(source.path, self._root), source, source.with_text(spliced(source.text, cuts))
        )
        _verify(program, change)
        return change

    def _module_change(self, link: Link, new: dict[str, Linted]) -> FileChange:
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
        return module_change(file, old, header, [*kept, *new.values()])


@contextmanager
def _leaving(string: Expr, left: list[Left]) -> Iterator[None]:
    try:
        yield
    except LeftError as error:
        left.append(Left(string.span, str(error)))


def _path(program: Module) -> str:
    return program.source.path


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


def _sites(program: Module, moved: list[Moved]) -> Iterator[tuple[Moved, Site]]:
    return ((e, site) for e in moved for site in e.draft.sites if site.expr.module is program)


def _refuse_field(string: Expr, earlier: list[Moved]) -> None:
    """Before Python 3.12, a call in an f-string's field could not span lines or hold its quotes."""
    for hole in string.ancestors() if string.module.dialect.is_python else ():
        if hole.kind == "group" and hole.text.startswith("{"):
            is_free = any(
                argument.value.expr.parent is hole
                and not is_converted(argument, each.file.language)
                for each, site in _sites(string.module, earlier)
                for argument in site.arguments
            )
            if not is_free:
                raise LeftError("it stands in a field of an f-string. Give it a variable first")


def _refuse_credential(string: Expr) -> None:
    source, start, end = string.span
    lines, masked = source.text.split("\n"), _masked_lines(source)
    for number in range(source.text.count("\n", 0, start), source.text.count("\n", 0, end) + 1):
        if lines[number] != masked[number]:
            raise LeftError(f"a patch would have to quote the credential on line {number + 1}")


@lru_cache(maxsize=1)
def _masked_lines(source: Source) -> list[str]:
    return mask_file(source.text, source.path).split("\n")


def _in_order(cuts: list[Cut], insertion: Cut | None) -> list[Cut]:
    """Removals may share the empty lines between them, and take in the place of the import."""
    result: list[Cut] = []
    for cut in sorted([*cuts, *([insertion] if insertion else [])]):
        done = result[-1].end if result else 0
        if cut.start < done and cut.text and cut is not insertion:
            raise LeftError("two of its program's edits would change the same code")
        text = cut.text
        if cut.start < done and cut is insertion and text[0] in "\r\n":
            text = text.lstrip("\r\n") + text[: text.index("\n") + 1]  # Its line's end is gone.
        result.append(Cut(max(cut.start, done), max(cut.end, done), text))
    return result


def _verify(program: Module, change: FileChange) -> None:
    """Raise `LeftError` unless the program parses as well as it did, and a patch can hold it."""
    assert isinstance(program, Program)
    is_broken = len(parse_program(change.new, change.file.path).errors) > len(program.errors)
    if program.dialect.is_python:
        old = change.old.text
        declared = re.match(r"(?:.*\n)??[ \t]*+#.*coding[:=][ \t]*+(?!(?i:utf-?8))\w", old)
        if declared and not old.isascii():
            raise LeftError("its program declares another encoding than UTF-8")
        is_broken = is_broken or (_parses(old) and not _parses(change.new.text))
    if is_broken:
        raise LeftError("its program would no longer parse")
    try:
        whole_patch_of([change])
    except PatchError as error:
        raise LeftError(str(error).partition(": ")[2].rstrip(".")) from None


def _parses(code: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True
