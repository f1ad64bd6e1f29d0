"""Takes a string apart: the literals that it is made of, and what is done to each on the way."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values.following import Follower

StepKind = Literal["strip", "dedent", "format", "replace", "join", "part"]

TRIMMING = ("strip", "lstrip", "rstrip", "trim", "trimStart", "trimEnd")
_OPERATIONS: dict[str, StepKind] = {
    **dict.fromkeys(TRIMMING, "strip"),
    "dedent": "dedent",
    "cleandoc": "dedent",
    "format": "format",
    "replace": "replace",
    "replaceAll": "replace",
    "join": "join",
}
_MAX_EXPRESSIONS = 200
"""How many expressions are looked at for one string."""


class Step(NamedTuple):
    """One thing that is done to a string. `part` puts other text around it, or may do so."""

    kind: StepKind
    expr: Expr
    """The call, or for a part the expression that holds it."""


class Piece(NamedTuple):
    string: Expr
    steps: tuple[Step, ...]
    """In the order in which they are done."""
    site: Expr
    """The expression that leads to the string, such as the name of its variable."""


def operation(call: Expr) -> tuple[Step, Expr] | None:
    """What a call does to a string or a list of them, and the expression that it does it to."""
    callee = call.parts[0]
    kind = _OPERATIONS.get(callee.name)
    if kind == "dedent" or (kind == "join" and call.module.dialect.is_python):
        subjects = positional(call.parts[1])
    else:
        subjects = callee.parts if callee.kind == "member" else []
    return (Step(kind, call), subjects[0]) if kind and subjects else None


def pieces(values: Follower, whole: Expr) -> Iterator[Piece]:
    pending: list[tuple[Expr, tuple[Step, ...]]] = [(whole, ())]
    seen: set[Expr] = set()
    while pending and len(seen) < _MAX_EXPRESSIONS:
        site, steps = pending.pop()
        expr = values.follow(site).expr
        if expr in seen:
            continue
        seen.add(expr)
        if expr.kind == "call" and (done := operation(expr)):
            pending.append((done[1], (done[0], *steps)))
        elif expr.kind in ("string", "sum", "choice", "list"):
            parts = expr.parts[:2] if expr.kind == "choice" else expr.parts
            pending += ((part, (Step("part", expr), *steps)) for part in reversed(parts))
        if expr.kind == "string":
            yield Piece(expr, steps, site)


def text(values: Follower, expr: Expr) -> str | None:
    found = values.follow(expr).expr
    if found.kind != "string":
        return None
    string, parts = CodeString(found), []
    for start, end, piece in string.ranges:
        inner = values.follow(piece).expr if isinstance(piece, Expr) else None
        is_known = inner is not None and inner.kind == "string" and not inner.parts
        parts.append(CodeString(inner).value if inner and is_known else string.value[start:end])
    return "".join(parts)
