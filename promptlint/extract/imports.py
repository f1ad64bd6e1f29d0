"""What Python's and JavaScript's ways of importing a compiled module have in common."""

import posixpath
import re
from typing import NamedTuple

from promptlint.extract.draft import LeftError
from promptlint.source.cuts import Cut
from promptlint.source.files import Files
from promptlint.syntax import MODULE_SUFFIXES
from promptlint.syntax.code.expressions import Expr, Module

_LISTING = (
    r"\b(?:listdir|iterdir|scandir|walk|r?glob|iter_modules|walk_packages|readdir)(?:Sync)?\("
)
_OWN_FOLDER = r"\(__path__|\(__dirname\)|dirname\(__file__\)\)|__file__\)\.parent\.(?:glob|iter)"
_IMPORTING = (
    r"""\b(?:import_module|load_extension|__import__|spec_from)|\b(?:require|import)\((?!["'])"""
)
_FILE_HEADER = (
    r"(?is)#!|#.*coding[:=]|///|// *@"
    r"|.*(?:copyright|licen[sc]e|eslint-disable\s|@flow|\w\.(?:py|[cm]?[jt]sx?)\b)"
)


class Link(NamedTuple):
    """How a program reaches its compiled module."""

    path: str
    name: str
    """What the program calls the module."""
    statement: Cut | None
    """The import to add; None if the program has it already."""
    commonjs: bool = False


def free_name(program: Module, *names: str) -> str:
    """The first of some names that the program has no use for, or else the last with a number."""
    choices = (*names, *(f"{names[-1]}{number}" for number in range(2, 1000)))
    return next(n for n in choices if not any(e.kind == "name" for e in program.named(n)))


def texts_with(files: Files, word: str, suffixes: tuple[str, ...] = MODULE_SUFFIXES) -> list[str]:
    """The text of each file that holds a word."""
    return [source.text for source in map(files.read, files.mentioning(word, suffixes)) if source]


def code_that_lists(files: Files, folder: str) -> list[str]:
    """The programs that may go through all of a folder's files, and so would meet a new one."""
    name = posixpath.basename(folder)
    named = rf"""["'/]{re.escape(name)}["'/]|\b{re.escape(name)}\.__path__"""
    codes = [code for code in texts_with(files, name) if re.search(named, code)]
    for index in ("__init__.py", "index.js", "index.ts"):
        source = files.read(files.join(folder, index))
        codes += [source.text] if source and re.search(_OWN_FOLDER, source.text) else []
    return [code for code in codes if re.search(_LISTING, code)]


def is_loaded_whole(files: Files, folder: str) -> bool:
    """Whether some program may import every file in a folder, as its plug-ins."""
    return files.remember(
        (is_loaded_whole, folder),
        lambda: any(re.search(_IMPORTING, code) for code in code_that_lists(files, folder)),
    )


def imports_in(statement: Expr) -> list[Expr]:
    """What a statement of the top level imports, unless it does so only under a condition."""
    if statement.operator in ("if", "try") or statement.kind in ("function", "class"):
        return []
    module = statement.module
    found = (each for each in (*module.imports, *module.stars) if statement.contains(each))
    return [each for each in found if each.scope is module.root.scope]


def is_lone_string(statement: Expr) -> bool:
    """Whether a statement is a docstring, or a directive such as `"use strict"`."""
    return statement.operator == "statement" and [p.kind for p in statement.parts] == ["string"]


def bound_name(imported: Expr) -> str | None:
    """The name that an import sets, if nothing else in the file sets a name like it."""
    name = imported.parent.parts[0].name if imported.parent else ""
    targets = [e for e in imported.module.named(name) if e.is_target and e.kind == "name"]
    return name if len(targets) == 1 else None


def below(statement: Expr, lines: list[str]) -> Cut:
    """The insertion of some lines after a statement."""
    source = statement.module.source
    end = source.line_bounds(statement.end)[1]
    if not re.fullmatch(r"[\s;]*+(?:(?:#|//).*)?", source.text[statement.end : end]):
        raise LeftError(f"line {statement.span.line} has several statements, where its import goes")
    return Cut(end, end, "".join(source.newline + line for line in lines))


def at_the_top(program: Module, lines: list[str]) -> Cut:
    """The insertion of some lines before the first statement, and before any comment about it."""
    source = program.source
    first = next(each for each in program.root.parts if not each.text.startswith("#!"))
    start = first.start
    for comment in reversed([c for c in program.syntax.comments(program) if c.end <= start]):
        is_attached = source.text.count("\n", comment.end, start) <= 1
        is_header = re.match(_FILE_HEADER, comment.text) or (
            imports_in(first) and not comment.start
        )
        if is_header or not is_attached:
            break
        start = comment.start
    return Cut(start, start, "".join(line + source.newline for line in lines), rank=-1)
