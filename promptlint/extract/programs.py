"""Edits a program: the calls in place of its prompts, what goes with them, and the import."""

import ast
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from promptlint.codegen.functions import words_of
from promptlint.codegen.module import writer_for
from promptlint.extract import fills
from promptlint.extract.calls import call_cut, is_converted
from promptlint.extract.draft import Draft, LeftError, Site
from promptlint.extract.imports import Link
from promptlint.extract.prompt_files import NewPromptFile
from promptlint.fix.changes import FileChange
from promptlint.fix.patches import PatchError, whole_patch_of
from promptlint.formats.code import parse_program
from promptlint.formats.compiled import Header
from promptlint.redact.passwords import mask_file
from promptlint.source.cuts import Cut, spliced
from promptlint.source.file import Source
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.syntax.code.program import Program
from promptlint.workspace.discovery import File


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


def program_change(program: Module, root: str, link: Link | None, moved: list[Moved]) -> FileChange:
    """Raises `LeftError`. Inner calls are written first, since they stand in outer ones."""
    source = program.source
    calls: list[Cut] = []

    def code_of(start: int, end: int) -> str:
        inner = [cut for cut in calls if start <= cut.start and cut.end <= end]
        calls[:] = [cut for cut in calls if cut not in inner]
        return spliced(source.text, sorted(inner), start, end)

    for each, site in sorted(sites_in(program, moved), key=lambda s: -s[1].expr.level):
        assert link
        function = writer_for(link.path, Header(())).name_of(words_of(each.name))
        cut = call_cut(site, f"{link.name}.{function}", each.file.language, code_of)
        calls.append(cut)
    removals = [cut for each in moved for owner, cut in each.draft.removals if owner is program]
    cuts = [*calls, *fills.removal_cuts(program, removals)]
    cuts = _in_order(cuts, link.statement if link else None)
    change = FileChange(
        File(source.path, root), source, source.with_text(spliced(source.text, cuts))
    )
    _verify(program, change)
    return change


def sites_in(program: Module, moved: list[Moved]) -> Iterator[tuple[Moved, Site]]:
    return ((e, site) for e in moved for site in e.draft.sites if site.expr.module is program)


def refuse_field(string: Expr, earlier: list[Moved]) -> None:
    """Before Python 3.12, a call in an f-string's field could not span lines or hold its quotes."""
    for hole in string.ancestors() if string.module.dialect.is_python else ():
        if hole.kind == "group" and hole.text.startswith("{"):
            is_free = any(
                argument.value.expr.parent is hole
                and not is_converted(argument, each.file.language)
                for each, site in sites_in(string.module, earlier)
                for argument in site.arguments
            )
            if not is_free:
                raise LeftError("it stands in a field of an f-string. Give it a variable first")


def refuse_credential(string: Expr) -> None:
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
