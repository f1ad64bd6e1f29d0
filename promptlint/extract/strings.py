"""Reads a string as a draft: a constant, an f-string, a template or joined literals."""

import ast
import re
import warnings
from collections.abc import Iterator

from promptlint.codegen.parts import Reference
from promptlint.extract import effects
from promptlint.extract.draft import Argument, Computed, Draft, LeftError, Site
from promptlint.extract.naming import variable_name
from promptlint.source.cuts import Cut, spliced
from promptlint.syntax.code.expressions import Expr, Quoted
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strings import CodeString
from promptlint.values.modules import Modules

_PRAGMA = r"(?:noqa|type:|pylint|pyright|fmt:|nosec|ruff:|eslint|prettier|@ts-|biome|promptlint)"
_SENDS_CODE = ("evaluate", "evaluateHandle", "$eval", "$$eval", "executeScript", "addInitScript")


def whole_text(string: Expr) -> Expr:
    """The string, or the call that joins it with other lines, as in `"\\n".join([...])`."""
    lines = without_brackets(string).parent
    if lines is None or lines.kind != "list" or lines.parent is None:
        return string
    call = lines.parent.parent
    return call if call and _joined_lines(call) else string


def is_one_of_joined_lines(string: Expr) -> bool:
    lines = without_brackets(string).parent
    outer = lines.parent if lines and lines.kind == "list" and len(lines.parts) > 2 else None
    outer = outer.parent.parts[0] if outer and outer.parent and outer.kind == "arguments" else outer
    return outer is not None and outer.name in ("join", "filter") and "\n" not in string.text


def read_string(whole: Expr, modules: Modules) -> Draft:
    """Raises `LeftError`."""
    _refuse_place(whole)
    pieces = list(_all_pieces(whole))
    values = [piece for piece in pieces if isinstance(piece, Computed)]
    with_effects = [n for n, value in enumerate(values) if _has_effects(value, modules)]
    last_effect = max(with_effects, default=-1)
    parts: list[str | Reference] = []
    arguments: dict[str, Argument] = {}
    known: dict[tuple[str, ...], str] = {}
    number = 0
    for piece in pieces:
        if isinstance(piece, str):
            parts.append(piece)
            continue
        key = piece.code, piece.conversion, piece.origin
        if number in with_effects:
            known.clear()
        if key not in known or not effects.is_repeatable(piece.expr):
            before = parts[-1] if parts and isinstance(parts[-1], str) else ""
            known[key] = name = variable_name(piece.expr, before, arguments.__contains__)
            arguments[name] = Argument(name, piece, "early" if number < last_effect else None)
        parts.append(Reference(known[key]))
        number += 1
    site = Site(without_brackets(whole), list(arguments.values()))
    return Draft(whole, parts, [site], lost_comments(site))


def _all_pieces(whole: Expr) -> Iterator[str | Computed]:
    if whole.kind == "string":
        yield from _pieces(whole)
        return
    separator, *lines = _joined_lines(whole) or []
    for number, line in enumerate(lines):
        yield from _pieces(separator) if number else ()
        yield from _pieces(line) if line.kind == "string" else [Computed(line, line.end, "operand")]


def without_brackets(expr: Expr) -> Expr:
    """An expression with the parentheses that a call in its place would not need."""
    outer = expr.parent
    is_bracket = outer and outer.kind == "group" and outer.text[0] + outer.text[-1] == "()"
    if outer and is_bracket and outer.parent and outer.parent.kind != "other":
        return without_brackets(outer)
    return expr


def _refuse_place(whole: Expr) -> None:
    """Raise `LeftError` where the language wants a literal, and a call cannot stand."""
    outer, code = whole.parent, whole.module.code.text
    assert isinstance(whole.module, Program)
    for error in whole.module.errors:
        if error.start < whole.end:
            raise LeftError(f"the code at line {error.line} does not parse")
    if outer is None or outer.operator == "statement":
        raise LeftError("it is a docstring, or a statement of its own")
    if outer.kind == "call" and outer.parts[1] is whole:
        raise LeftError(f"the tag `{outer.parts[0].text}` gets its pieces, and not its text")
    if outer.kind == "pair" and outer.parts[0] is whole:
        raise LeftError("it is a key")
    if whole.module.dialect.is_python:
        return
    if any(isinstance(piece, Quoted) and piece.prefix for piece in whole.pieces):
        raise LeftError("it is an attribute of an element. Put it in braces first")
    if re.match(r"[\s)]*+as\s", code[whole.end : whole.end + 20]):
        raise LeftError("its type is the literal itself, which a function's result is not")
    for function in (each for each in whole.ancestors() if each.kind == "function"):
        call = next((each for each in function.ancestors() if each.kind == "call"), None)
        if call and call.parts[0].name in _SENDS_CODE:
            raise LeftError(
                f"`{call.parts[0].name}` may run its function in a page, with no imports"
            )
    if any(re.match(r"(?:const |declare )*enum ", each.text[:30]) for each in whole.ancestors()):
        raise LeftError("a member of an enum has to be a literal")


def lost_comments(site: Site) -> list[str]:
    """The comments in the code that a call replaces, but not those in its arguments."""
    module, kept = site.expr.module, [argument.value for argument in site.arguments]
    if not re.search("#|//|/\\*", site.expr.text):
        return []
    return comment_lines(
        comment.text
        for comment in module.syntax.comments(module)
        if site.expr.start <= comment.start < site.expr.end
        if not any(value.expr.start <= comment.start < value.end for value in kept)
    )


def comment_lines(comments: Iterator[str]) -> list[str]:
    """The words of some comments, line by line, without those that are meant for a tool."""
    lines = (line for comment in comments for line in comment.removesuffix("*/").splitlines())
    words = (re.sub(r"^\s*+(?:#++|/[/*]++|\*)", "", line).strip() for line in lines)
    return [line for line in words if line and line.isprintable() and not re.match(_PRAGMA, line)]


def _joined_lines(call: Expr) -> list[Expr] | None:
    """The separator and then the lines, if a call joins texts with a literal."""
    if call.kind != "call" or call.parts[0].name != "join" or len(call.parts[1].parts) != 1:
        return None
    sides = [*call.parts[0].parts[:1], call.parts[1].parts[0]]
    separator, lines = sides if call.module.dialect.is_python else sides[::-1]
    is_written = separator.kind == "string" and not separator.parts and lines.kind == "list"
    if not is_written or re.search(r"[\[,]\s*+,", _between(lines)):
        return None
    items = [line.bare if line.bare.kind == "string" else line for line in lines.parts]
    # JavaScript joins `undefined`, which `stringify` may give, as an empty text.
    is_text = (
        effects.is_text(each)
        and not effects.may_be_undefined(each)
        and "stringify" not in each.text
        for each in items
        if each.kind != "string"
    )
    return [separator, *items] if all(is_text) else None


def _between(expr: Expr) -> str:
    """An expression's own code, with `_` for each of its parts."""
    cuts = (Cut(part.start, part.end, "_") for part in expr.parts)
    return spliced(expr.module.code.text, cuts, expr.start, expr.end)


def _pieces(expr: Expr) -> Iterator[str | Computed]:
    string, code = CodeString(expr), expr.module.code.text
    # The operands before the first literal are added to each other, and may be numbers.
    first = next(n for n, piece in enumerate(expr.pieces) if isinstance(piece, Quoted))
    if first and isinstance(leading := expr.pieces[0], Expr):
        yield _operand(leading, expr.pieces[first - 1].end)
    literal = None
    for start, end, piece in string.ranges[first:]:
        if isinstance(piece, Quoted):
            literal, text = piece, string.value[start:end]
            _confirm(text, piece, code[piece.start : piece.end], expr.module.dialect.is_python)
            yield text
        elif literal and piece.start < literal.literal_end:
            yield _field(piece)
        elif piece.bare.kind == "string" and piece.text.startswith("("):
            yield from _pieces(piece.bare)
        else:
            yield _operand(piece, piece.end)


def _confirm(text: str, piece: Quoted, written: str, is_python: bool) -> None:
    """Have Python itself read its literals. Of JavaScript's escapes, refuse the odd ones."""
    if is_python:
        # The last character keeps a quote or a backslash away from the closing quote.
        literal = f"{piece.prefix}{piece.quote}{written}!{piece.quote}"
        try:
            with warnings.catch_warnings(action="ignore"):
                node = ast.parse(literal, mode="eval").body
        except (SyntaxError, ValueError):
            raise LeftError("Python does not accept this literal") from None
        nodes = node.values if isinstance(node, ast.JoinedStr) else [node]
        is_same = [getattr(each, "value", None) for each in nodes] == [f"{text}!"]
    else:
        escapes = re.findall(r"(?s)\\(0\d|.)", written)
        is_odd = any(re.fullmatch("0\\d|[1-9\u2028\u2029]", escape) for escape in escapes)
        is_same = not is_odd and text.count("\ufffd") == written.count("\ufffd")
    if not is_same:
        raise LeftError("it has an escape that a prompt file cannot hold, or whose value is unsure")


def _field(hole: Expr) -> Computed:
    if not hole.parts:
        raise LeftError("one of its fields is empty")
    value = hole.parts[0]
    if not hole.module.dialect.is_python:
        return Computed(value, value.end, "field")
    if value.kind == "assignment":  # In `{x:=5}`, the parser takes the format for an assignment.
        value = value.parts[0]
    conversion = hole.module.code.text[value.end : hole.end - 1]
    return Computed(value, value.end, "field", conversion if conversion.strip() else "")


def is_sequence(expr: Expr) -> bool:
    """Whether an expression needs parentheses as an argument, as `a, b` and `yield a` do."""
    own = _between(expr) if expr.kind == "other" else ""
    return expr.operator == "yield" or (own.startswith("_") and "," in own)


def _operand(expr: Expr, end: int) -> Computed:
    if expr.module.dialect.is_python and _is_instance(expr.bare):
        raise LeftError(f"`{expr.text[:40]}` is added to it, and that sum may not be a string")
    return Computed(expr, end, "operand")


def _is_instance(expr: Expr) -> bool:
    """Whether a class makes the value. Such a class may have its own meaning for `+`."""
    symbol = expr.scope.lookup(expr.name) if expr.kind == "name" else None
    values = [target.assigned for target in symbol.targets] if symbol else [expr]
    for value in values:
        callee = value.bare.parts[0] if value and value.bare.kind == "call" else None
        if callee and (callee.name.startswith("from_") or re.match("[A-Z][a-z]", callee.name)):
            return True
    return False


def _has_effects(value: Computed, modules: Modules) -> bool:
    siblings = value.expr.parent.parts if value.expr.parent else [value.expr]
    operands = (each for each in siblings if value.expr.start <= each.start < value.end)
    return "(" in value.conversion or any(effects.may_have_effects(e, modules) for e in operands)
