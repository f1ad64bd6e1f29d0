"""Follows a value forward, from where it is written to the places that use it."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.syntax.code.expressions import Expr, key_of, symbol_of
from promptlint.values.changes import ANY_KEY
from promptlint.values.strings import Step, operation

_MAX_PLACES = 500


class Use(NamedTuple):
    """An expression that holds the value."""

    expr: Expr
    steps: tuple[Step, ...] = ()
    """What has been done to the value so far, if it is a string."""
    route: tuple[str, ...] = ()
    """The keys that lead to the value, if the expression is a mapping or a list around it."""
    is_end: bool = False
    """Whether the value cannot be followed further. The parent says what is done with it."""


class Uses(NamedTuple):
    places: list[Use]
    complete: bool
    """Whether the value is known to go nowhere else."""


def carrier(use: Use) -> Use | None:
    """The expression just around this one, if it still holds the value."""
    inner, outer = use.expr, use.expr.parent
    if outer is None or inner.decides is outer:
        return None
    around = outer.parent
    if outer.kind in ("group", "fallback", "choice"):
        return use._replace(expr=outer)
    if outer.kind == "pair" and inner is outer.parts[1] and around and around.kind == "mapping":
        return Use(around, use.steps, (key_of(outer), *use.route))
    if outer.kind == "list":
        return Use(outer, use.steps, (ANY_KEY, *use.route))
    if outer.kind == "spread" and use.route and around and around.kind in ("mapping", "list"):
        return use._replace(expr=around)
    if outer.kind in ("string", "sum"):
        return Use(outer, (*use.steps, Step("part", outer)), use.route)
    done = operation(around) if around and around.kind == "call" else None
    if around and done and done[1] is inner:
        return Use(around, (*use.steps, done[0]))
    is_taken = outer.kind == "member" and inner is outer.parts[0] and use.route
    if is_taken and (use.route[0] in (outer.name, ANY_KEY) or not outer.name):
        return Use(outer, use.steps, use.route[1:])
    return None


def flow(start: Expr) -> Iterator[Use]:
    """Every expression that holds the value, nearest first."""
    pending, seen = deque([Use(start)]), {start}
    while pending and len(seen) < _MAX_PLACES:
        use = pending.popleft()
        carried = carrier(use)
        onward = [carried] if carried else [use._replace(expr=e) for e in _readers(use.expr)]
        yield use._replace(is_end=not onward)
        pending += (each for each in onward if each.expr not in seen)
        seen.update(each.expr for each in onward)


def _readers(value: Expr) -> list[Expr]:
    """The reads of the variable that gets a value, or the calls of the function that returns it."""
    outer = value.parent
    if outer and outer.kind in ("assignment", "default") and value is outer.parts[1]:
        symbol = symbol_of(outer.parts[0])
        return symbol.reads if symbol else []
    function = (
        value.scope.function.owner if outer and outer.kind in ("return", "function") else None
    )
    if function is None:
        return []
    names = value.module.named(function.name) if function.name else _readers(function)
    calls = (name.parent for name in names if name.parent and name.parent.parts[0] is name)
    return [call for call in calls if call.kind == "call"]
