"""What Python's and JavaScript's ways of importing a compiled module have in common."""

import re
from typing import NamedTuple

from promptlint.extract.draft import LeftError
from promptlint.source.cuts import Cut
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.values.modules import Modules

_LOADING = (
    r"\b(?:listdir|iterdir|scandir|r?glob|iter_modules|walk_packages|readdir|readdirSync)\(",
    r"""\b(?:import_module|load_extension|__import__|spec_from)|\b(?:require|import)\((?!["'])""",
)
_FILE_HEADER = r"(?is)#!|#.*coding[:=]|///|// *@|.*(?:copyright|licen[sc]e|eslint-disable\s|@flow)"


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


def is_loaded_whole(folder: str, program: Module, modules: Modules) -> bool:
    """Whether some program may import every file in a folder of this name, as its plug-ins."""
    named = rf"""["'/]{re.escape(folder)}["'/]|\b{re.escape(folder)}\.__path__"""
    codes = (code for _, code in modules.mentioning(folder, program)) if folder else ()
    return any(all(re.search(sign, code) for sign in (named, *_LOADING)) for code in codes)


def imports_in(statement: Expr) -> list[Expr]:
    """What a statement of the top level imports, unless it does so only under a condition."""
    if statement.operator in ("if", "try") or statement.kind in ("function", "class"):
        return []
    module = statement.module
    found = (each for each in (*module.imports, *module.stars) if statement.contains(each))
    return [each for each in found if each.scope is module.root.scope]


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
