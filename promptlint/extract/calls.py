"""Writes the call that takes a prompt's place. Each value's code and conversion stay there."""

import re
from collections.abc import Callable

from promptlint.extract import effects
from promptlint.extract.draft import Argument, Computed, LeftError, Site
from promptlint.extract.strings import is_sequence
from promptlint.source.cuts import Cut
from promptlint.syntax.code.expressions import Quoted

_WIDTH = 88
_WIDTH_IN_BRACKETS = 120

CodeOf = Callable[[int, int], str]
"""A stretch of the program, with the calls in place of any prompts within it."""


def is_converted(argument: Argument, language: str) -> bool:
    """Whether the call must turn a value into text, since the module would do it in another way.

    Raises `LeftError` if that has to happen, and would come too early.
    """
    value = argument.value
    expr, is_python = value.expr, value.expr.module.dialect.is_python
    if value.conversion:
        needed = True
    elif is_python and value.origin == "operand":
        # `+` takes the characters of a subclass of `str`, such as an enum, and not its `__str__`.
        needed = value.end > expr.end or not effects.is_primitive(expr)
    elif not is_python:
        is_alike = effects.is_primitive if language in ("simple", "dollar") else effects.is_text
        needed = value.end > expr.end or not is_alike(expr) or effects.may_be_undefined(expr)
    elif language == "format":
        needed = argument.timing == "early" and not effects.is_primitive(expr)
    else:
        needed = not effects.is_text(expr, or_number=True)
    if needed and argument.timing == "late" and not effects.is_primitive(expr):
        raise LeftError(f"a later argument may change `{argument.name}` before it is filled in")
    return needed


def call_cut(site: Site, callee: str, language: str, code_of: CodeOf) -> Cut:
    module, start, end = site.expr.module, site.expr.start, site.expr.end
    is_python, source = module.dialect.is_python, module.source
    step, newline = _indentation(source.text, is_python), source.newline
    arguments = []
    for argument in site.arguments:
        value = argument.value
        code = code_of(value.expr.start, value.end)
        if value.expr.span.line == site.expr.span.line and not _has_long_string(value):
            code = re.sub(r"\n(?![\r\n])", f"\n{step}", code)  # It moves to a line of its own.
        code = f"({code})" if is_sequence(value.expr) else code
        if is_converted(argument, language):
            code = _as_text(value, code)
        name = argument.name
        is_short = code == name and not is_python
        arguments.append(code if is_short else f"{name}{'=' if is_python else ': '}{code}")
    line = source.text[source.line_bounds(start)[0] : start]
    callee = f" {callee}" if line[-1:].isalnum() else callee  # As in `return"text"`.
    listed = ", ".join(arguments)
    listed = listed if is_python or not listed else f"{{ {listed} }}"
    after = source.text[end : source.line_bounds(end)[1]]
    call, above = f"{callee}({listed})", source.text[max(0, start - 200) : start]
    # A long string may have stood below its key or variable, where the call need not.
    opener = re.search(r"""(?m)^[ \t\w."']++ ?[:=](\r?\n[ \t]*+)\Z""", above)
    is_below = opener and site.expr.parent and site.expr.parent.start < start - len(opener[1])
    if (
        opener
        and is_below
        and len(f"{opener[0].rstrip()} {call}{after}") <= _WIDTH
        and "\n" not in call
    ):
        return Cut(start - len(opener[1]), end, f" {call}")
    # Inside brackets that open and close on its line, a call over several lines is hard to read.
    width = _WIDTH_IN_BRACKETS if line.strip() and re.match(r" ?[)\]}]", after) else _WIDTH
    if not listed or (len(line + call + after) <= width and "\n" not in call):
        return Cut(start, end, call)
    margin = line[: len(line) - len(line.lstrip())]
    lines = "".join(f"{newline}{margin}{step}{argument}," for argument in arguments)
    opening, closing = ("(", ")") if is_python else ("({", "})")
    return Cut(start, end, f"{callee}{opening}{lines}{newline}{margin}{closing}")


def _has_long_string(value: Computed) -> bool:
    """Whether a line break in a value's code may be a part of some text."""
    inner = (each for each in effects.descendants(value.expr) if each.kind == "string")
    return value.end > value.expr.end or any("\n" in each.text for each in inner)


def _as_text(value: Computed, code: str) -> str:
    """Code that turns a value into text exactly as its string did."""
    if value.origin == "operand":  # `+` has its own way, such as an object's `valueOf`.
        is_tight = value.end == value.expr.end and value.expr.kind != "other"
        return f'"" + {code}' if is_tight else f'"" + ({code})'
    if value.expr.module.dialect.is_python:
        return _python_text(value, code)
    return f"`${{{code}}}`" if value.expr.scope.lookup("String") else f"String({code})"


def _python_text(value: Computed, code: str) -> str:
    """The value as an f-string would write it."""
    if value.origin == "argument":
        if re.search(r"""["\\\n\r#{}:!=]""", code) or re.search(r"""["\\\n\r]""", value.conversion):
            return f"{'{' + value.conversion + '}'!r}.format({code})"
        return f'f"{{{code}{value.conversion}}}"'
    # The field stays as it was written, so that every Python that read it still does.
    hole = next(outer for outer in value.expr.ancestors() if outer.kind == "group")
    assert hole.parent
    literal = next(p for p in hole.parent.pieces if isinstance(p, Quoted) and p.end == hole.start)
    field = hole.text
    quotes = [quote for quote in "\"'" if quote not in field and not re.search(r"[\r\n]", field)]
    quote = quotes[0] if quotes else literal.quote
    return f"{literal.prefix if chr(92) in field else 'f'}{quote}{field}{quote}"


def _indentation(code: str, is_python: bool) -> str:
    """One level, as the first block of a program has it."""
    first = re.search(r"(?m)^\w.*[:{]\r?\n([ \t]++)\S", code)
    return first[1] if first and len(first[1]) <= 4 else " " * (4 if is_python else 2)
