"""Finds the values that the conditions on the way to a place depend on.

Code that tests a value may already keep it from the place, so nothing is sure about it there.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple

from promptlint.syntax.code.expressions import Expr, function_around
from promptlint.values import variables
from promptlint.values.base import COLLECTIONS, LITERALS, Evaluation, Frame, Value
from promptlint.values.changes import SENDING
from promptlint.values.flow import Flow

Test = Literal["truth", "null", "other"]
"""What a condition asks of a value: `if value`, `if value is None`, or anything else."""

_LOGIC = ("not", "!", "and", "or", "&&", "||")
_EQUALITY = ("is", "is not", "==", "!=", "===", "!==")
_MAX_EXITS = 50
_MAX_EXPRESSIONS = 300
_MAX_CALLERS = 10


class _Tested(NamedTuple):
    expr: Expr
    frame: Frame | None
    test: Test


def _condition(expr: Expr, frame: Frame | None) -> _Tested:
    is_subject = expr.decides is not None and expr.decides.operator in ("match", "switch")
    return _Tested(expr, frame, "other" if is_subject else "truth")


def identity(value: Value) -> Expr | str:
    """Equal for two uses of one value. Members that are not known are told apart by their code."""
    return value.expr.text if value.expr.kind == "member" else value.expr


def conditions_around(place: Expr) -> Iterator[Expr]:
    """The conditions of the statements and expressions that decide whether a place is reached."""
    inner = place
    for outer in place.ancestors():
        if inner.decides is not outer:
            for part in outer.parts if outer.kind != "block" else ():
                clause = part.parts[:1] if part.operator == "elif" else [part]
                yield from (each for each in clause if each.decides is outer)
            if outer.operator in ("and", "&&", "or", "||") and inner is not outer.parts[0]:
                yield outer.parts[0]
        inner = outer


def conditions_before(place: Expr) -> Iterator[Expr]:
    """The conditions under which the code before a place returns, raises or skips it."""
    function = place.scope.function
    while True:
        earlier = [each for each in function.exits if each.end <= place.start]
        for leaving in sorted(earlier, key=lambda each: each.start)[-_MAX_EXITS:]:
            yield from leaving.parts[:1] if leaving.operator in ("assert", "statement") else ()
            yield from conditions_around(leaving) if leaving.operator != "yield" else ()
        if function.parent is None:
            return
        function = function.parent.function


def handlers(expr: Expr) -> Iterator[Expr]:
    """The clauses that catch what an expression raises."""
    inner = expr
    for outer in expr.ancestors():
        if outer.kind == "function":
            return
        if outer.operator == "try" and inner is outer.parts[0]:
            yield from (part for part in outer.parts[1:] if not part.text.startswith("finally"))
        inner = outer


class Guards:
    """The values that are tested on the way to a place.

    A test that stands before every call of the function around the place counts too. Only with
    `importers` are calls searched for in other files.
    """

    def __init__(
        self, values: Evaluation, place: Expr, levels: int = 2, importers: bool = False
    ) -> None:
        self._values, self._place, self._levels, self._importers = values, place, levels, importers

    @cached_property
    def around(self) -> set[Expr | str]:
        return tested_by(self._values, conditions_around(self._place))

    @cached_property
    def before(self) -> set[Expr | str]:
        values, function = self._values, function_around(self._place)
        found = tested_by(values, conditions_before(self._place))
        calls = _calls_of(values, function, self._importers) if function and self._levels else []
        shared: set[Expr | str] | None = None
        for call in calls:
            outer = Guards(values, call, self._levels - 1, self._importers)
            tested = outer.around | outer.before
            if not (shared := tested if shared is None else shared & tested):
                break
        return found | (shared or set())


def _calls_of(values: Evaluation, function: Expr, importers: bool = False) -> list[Expr]:
    calls = Flow(values, importers).calls_of(function)[0]
    return calls if len(calls) <= _MAX_CALLERS else []


def tested_by(values: Evaluation, conditions: Iterable[Expr]) -> set[Expr | str]:
    """The `identity` of each value that conditions depend on, also through flags and helpers."""
    found: set[Expr | str] = set()
    pending = [_condition(condition, None) for condition in dict.fromkeys(conditions)]
    seen, places = set(pending), set[tuple[Expr, Frame | None]]()
    for each in pending:
        if len(seen) > _MAX_EXPRESSIONS + len(found):
            break
        for value in values.resolve(each.expr, each.frame):
            if not _is_settled(value, each.test):
                found.add(identity(value))
            new = [more for more in _inputs(values, value, each, places) if more not in seen]
            seen.update(new)
            pending += new
    return found


def _is_settled(value: Value, test: Test) -> bool:
    """Whether a test asks only if a value is there, which this one is."""
    if test == "other" or value.expr.kind not in LITERALS or value.is_empty:
        return False
    return test == "null" or value.number not in (0, 1)


def _inputs(
    values: Evaluation, value: Value, tested: _Tested, places: set[tuple[Expr, Frame | None]]
) -> Iterator[_Tested]:
    """What a value is computed from, and what decides that the expression has this value.

    `places` are those whose conditions were given earlier, and new ones are added to it.
    """
    expr, frame = value.expr, value.frame
    if expr.operator in _LOGIC:
        yield from (_Tested(part, frame, "truth") for part in expr.parts)
    elif expr.operator in _EQUALITY and any(
        p.text in ("None", "null", "undefined") for p in expr.parts
    ):
        yield from (_Tested(part, frame, "null") for part in expr.parts)
    elif expr.kind == "call" and _is_opaque(expr, tested.test):
        return
    elif expr.kind not in ("function", "class", "block", *COLLECTIONS) or expr.kind == "arguments":
        yield from (_Tested(part, frame, "other") for part in expr.parts)
    for place in (expr, *value.reads[1:]) if expr is not tested.expr.bare else ():
        if (place, frame) not in places:
            places.add((place, frame))
            deciding = (*conditions_around(place), *(conditions_before(place) if frame else ()))
            yield from (_condition(condition, frame) for condition in deciding)
    for read in value.reads[1:]:  # The key by which a table gave the value is among them.
        if all(other.expr is not expr for other in values.resolve(read)):
            yield _Tested(read, frame, "other" if frame is None else tested.test)
    call = tested.expr.bare
    if call.kind == "call" and call is not expr and not _is_opaque(call, tested.test):
        yield _Tested(call.parts[1], tested.frame, "other")
    yield from _arguments(values, value, tested.test)


def _is_opaque(call: Expr, test: Test) -> bool:
    """Whether a call sends a request, or makes an object that is only tested for being there."""
    name = call.parts[0].name
    return (name[:1].isupper() and test != "other") or re.fullmatch(SENDING, name) is not None


def _arguments(values: Evaluation, value: Value, test: Test) -> Iterator[_Tested]:
    """What the file's own calls give a parameter, as a flag that a caller computes."""
    holder = value.expr.parent
    target = holder.parts[0] if holder and holder.kind == "default" else value.expr
    function = function_around(target) if target.is_target and target.route else None
    if function and value.frame is None and target.scope is function.scope:
        for call in _calls_of(values, function):
            frame = Frame(
                function, call.parts[1], None, None, values.callee(call.parts[0]).receiver
            )
            is_parameter = target.route[0].isdecimal() or not target.route[0]
            for given in (is_parameter and variables.argument(values, target, frame)) or ():
                yield _Tested(given.reads[0] if given.reads else given.expr, None, test)
