"""What a language refuses or reads another way, and what tree-sitter parses all the same."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Iterator

from promptlint.source.file import declared_encoding
from promptlint.syntax.code.expressions import Expr, key_of
from promptlint.syntax.code.program import Program

COMMENT = r"(?:\#|//)[^\r\n]*+|/\*[\s\S]*?\*/"


def new_fault(old: Program, new: Program) -> str | None:
    """What is wrong with an edited program that was not wrong before the edit."""
    if added := Counter(_faults(new)) - Counter(_faults(old)):
        return next(iter(added))
    # The program may be written for a newer Python than this one, which then cannot judge it.
    if new.dialect.is_python and (error := _python_error(new)) and not _python_error(old):
        return error
    return None


def _faults(program: Program) -> Iterator[str]:
    yield from ("a syntax error" for _ in program.errors)
    source = program.source
    declared = declared_encoding(source.path, source.text[:1000].encode(errors="replace"))
    if declared and not declared.startswith(source.encoding):  # ASCII was read as UTF-8.
        fault = "a character outside ASCII, which the file's `coding` line would garble"
        yield from (fault for char in source.text if not char.isascii())
    for expr in program.expressions:
        if expr.kind in ("arguments", "mapping", "list"):
            yield from ("a comma with no value before it" for _ in range(_stray_commas(expr)))
            yield from _faults_of_keys(expr)


def _stray_commas(collection: Expr) -> int:
    """A count of the commas that follow no item: holes in a JavaScript array, else errors."""
    text, parts = collection.module.code.text, collection.parts
    starts = [collection.start, *(part.end for part in parts)]
    ends = [*(part.start for part in parts), collection.end]
    gaps = (re.sub(COMMENT, "", text[start:end]) for start, end in zip(starts, ends, strict=True))
    return sum(max(gap.count(",") - (number > 0), 0) for number, gap in enumerate(gaps))


def _faults_of_keys(collection: Expr) -> Iterator[str]:
    seen, is_past_keyword = set[str](), False
    for part in collection.parts:
        if key := key_of(part):
            if key in seen:
                yield f"`{key}` twice"
            seen.add(key)
        if part.kind == "pair" or (part.kind == "spread" and part.name == "**"):
            is_past_keyword = collection.kind == "arguments"
        elif is_past_keyword and part.kind != "spread":
            yield "a positional argument after a keyword"


def _python_error(program: Program) -> str | None:
    """Compiling runs nothing. A notebook may have `await` outside a function."""
    with warnings.catch_warnings(action="ignore"):
        try:
            flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
            compile(program.code.text, "<edited>", "exec", flags, dont_inherit=True)
        except SyntaxError as error:
            return error.msg
        except (ValueError, RecursionError, MemoryError):
            return "code that Python cannot compile"
    return None
