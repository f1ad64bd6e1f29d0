"""Works out which way a simple condition goes, for the values that a call gives a function."""

from typing import NamedTuple

from promptlint.source.tree import Certainty
from promptlint.syntax.code.expressions import Expr
from promptlint.values import containers
from promptlint.values.base import Evaluation, Frame, weaker

_FORKS = ("match", "switch", "for", "while", "do")


class Outcome(NamedTuple):
    holds: bool
    choice: Certainty
    """`default` if it rests on a value that may be replaced."""


def outcome(values: Evaluation, condition: Expr, frame: Frame | None) -> Outcome | None:
    """The result of comparing a string with another, or of looking it up in a mapping."""
    test = condition.bare
    if len(test.parts) != 2 or test.operator not in ("==", "===", "!=", "!==", "in", "not in"):
        return None
    left, right = (values.pick(part, frame) for part in test.parts)
    if left.string is None:
        return None
    if test.operator.endswith("in"):
        table = containers.entries(values, right)
        if table is None or (table.open and left.string not in table.slots):
            return None
        holds = left.string in table.slots
    elif right.string is None:
        return None
    else:
        holds = left.string == right.string
    return Outcome(
        holds != test.operator.startswith(("!", "not")), weaker(left.choice, right.choice)
    )


def is_reached(values: Evaluation, place: Expr, frame: Frame) -> Outcome | None:
    """Whether the `if` statements around a place in a function lead to it; None if unknown."""
    choice: Certainty = "certain"
    inner = place
    for outer in place.ancestors():
        if outer is frame.function:
            break
        if outer.operator in _FORKS or (outer.operator == "try" and inner is not outer.parts[0]):
            return None
        clauses = [outer, *(part for part in outer.parts if part.operator == "elif")]
        for clause in clauses if outer.operator == "if" else ():
            if (found := outcome(values, clause.parts[0], frame)) is None:
                return None
            choice = weaker(choice, found.choice)
            is_within = clause.parts[1].contains(place)
            if found.holds != is_within:
                return Outcome(False, choice)
            if is_within:
                break
        inner = outer
    return Outcome(True, choice)


def taken(values: Evaluation, results: list[Expr], frame: Frame) -> tuple[Expr, Certainty] | None:
    """The first of a function's results that a call reaches, if that is known."""
    choice: Certainty = "certain"
    for result in results:
        if (found := is_reached(values, result, frame)) is None:
            return None
        choice = weaker(choice, found.choice)
        if found.holds:
            return result, choice
    return None
