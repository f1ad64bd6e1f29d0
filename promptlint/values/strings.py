"""Takes a string apart: the literals that it is made of, and what is done to each on the way."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values.base import Evaluation, Frame, Value, key_text
from promptlint.values.standard import TRIMMING

__all__ = ["TRIMMING", "Piece", "Step", "operation", "pieces", "text"]

StepKind = Literal["strip", "dedent", "format", "replace", "join", "part"]

_OPERATIONS: dict[str, StepKind] = {
    **dict.fromkeys(TRIMMING, "strip"),
    **dict.fromkeys(("dedent", "cleandoc", "outdent", "stripIndent", "stripIndents"), "dedent"),
    **dict.fromkeys(("format", "format_map"), "format"),
    **dict.fromkeys(("replace", "replaceAll"), "replace"),
    "join": "join",
}
_MAX_EXPRESSIONS = 200
"""How many expressions are looked at for one string."""


class Step(NamedTuple):
    """One thing that is done to a string. `part` puts other text around it, or may do so."""

    kind: StepKind
    expr: Expr
    """The call or the `%`. For a part, the expression that holds it or that chooses it."""
    frame: Frame | None = None


class Piece(NamedTuple):
    value: Value
    steps: tuple[Step, ...]
    """In the order in which they are done."""
    site: Expr
    """The expression that leads to the string, such as the name of its variable."""

    @property
    def string(self) -> Expr:
        return self.value.expr


def operation(expr: Expr) -> tuple[StepKind, Expr] | None:
    """What an expression does to a string or a list of them, and the part that it does it to."""
    if expr.operator == "%" and expr.module.dialect.is_python and expr.parts:
        return "format", expr.parts[0]
    kind = _OPERATIONS.get(expr.parts[0].name) if expr.kind == "call" else None
    if kind is None:
        return None
    callee, arguments = expr.parts
    if kind == "dedent" or (kind == "join" and expr.module.dialect.is_python):
        subjects = [arguments] if arguments.kind == "string" else positional(arguments)
    else:
        subjects = callee.parts if callee.kind == "member" else []
    return (kind, subjects[0]) if len(subjects) == 1 else None


def sources(values: Evaluation, whole: Expr, frame: Frame | None = None) -> Iterator[Piece]:
    """The strings that a value is made of, and the code that computes its other parts."""
    pending: list[tuple[Expr, Value, tuple[Step, ...]]] = [(whole, Value(whole, frame), ())]
    seen: set[Expr] = set()
    while pending and len(seen) < _MAX_EXPRESSIONS:
        site, holder, outer = pending.pop()
        inner: list[tuple[Expr, Value, tuple[Step, ...]]] = []
        for value in values.resolve(site, holder.frame):
            expr, steps = value.expr, outer
            if expr in seen or (value.is_empty and expr is not site.bare):
                continue
            seen.add(expr)
            if value.choice == "one-of":
                steps = (Step("part", value.fork or site, holder.frame), *steps)
            value = value.at_most(holder.choice)._replace(reads=holder.reads + value.reads)
            if done := operation(expr):
                inner.append((done[1], value, (Step(done[0], expr, value.frame), *steps)))
            elif expr.kind in ("string", "sum", "list", "extension"):
                around = (Step("part", expr, value.frame), *steps)
                inner += ((part, value, around) for part in expr.parts)
            if not done and expr.kind not in ("sum", "list", "extension"):
                yield Piece(value, steps, site)
        pending += reversed(inner)


def pieces(values: Evaluation, whole: Expr, frame: Frame | None = None) -> Iterator[Piece]:
    return (piece for piece in sources(values, whole, frame) if piece.string.kind == "string")


def text(values: Evaluation, expr: Expr, frame: Frame | None = None) -> str | None:
    found = values.pick(expr, frame)
    if found.expr.kind == "sum":
        operands = [values.pick(part, found.frame).string for part in found.expr.parts]
        return None if None in operands else "".join(filter(None, operands))
    if found.expr.kind != "string":
        return None
    string, parts = CodeString(found.expr), []
    for start, end, piece in string.ranges:
        inner = key_text(values.pick(piece, found.frame)) if isinstance(piece, Expr) else None
        parts.append(inner if inner and inner not in ("None", "null") else string.value[start:end])
    return "".join(parts)
