"""Tells the uses of an id that send nothing: a tokenizer's, a price's, a comparison and a log.

A tokenizer keeps working for a retired id, and may raise for a new one, so its id must stay.
"""

import re
from collections.abc import Iterator

from promptlint.catalog.vendors import mentions_id
from promptlint.formats.ids import is_id
from promptlint.formats.ids.classifier import TOKENIZERS, Holder, keeps_records, measures
from promptlint.syntax.code.expressions import Expr, call_of
from promptlint.values import Evaluator, Uses

_COMPARISONS = frozenset({"==", "===", "!=", "!==", "in", "not in", "is", "is not", "not", "!"})
_TESTING_METHODS = r"(?i)starts_?with|ends_?with|includes"


def tokenizer_calls(values: Evaluator) -> Iterator[tuple[Expr, list[Expr]]]:
    """Each call of a tokenizer in a program, with the strings of the ids that it may be given."""
    for call in values.program.calls():
        if _is_tokenizer(values, call):
            given = (part.parts[1] if part.kind == "pair" else part for part in call.parts[1].parts)
            found = (value for argument in given for value in values.alternatives(argument))
            yield call, [value.expr for value in found if is_id(value.string or "")]


def is_never_sent(values: Evaluator, uses: Uses) -> bool:
    """Whether an id only picks a tokenizer or a price, or is compared, besides being logged."""
    ends = [use.expr for use in uses.places]
    counted = [
        end
        for end in ends
        if _is_tokenizer(values, taken_by(end)) or (uses.complete and _is_measured(end))
    ]
    compared = [end for end in ends if _is_compared(end)]
    others = [end for end in ends if end not in counted and end not in compared]
    if counted:  # A function that counts tokens also looks its model up, and names it in errors.
        return all(_is_logged(end) or _is_looked_up(end) for end in others)
    # Code that compares a model with ids of its own chooses which of them to send.
    chooses = any(end.parent and mentions_id(end.parent.text[:500]) for end in compared)
    return bool(compared) and not chooses and uses.complete and all(map(_is_logged, others))


def taken_by(end: Expr) -> Expr | None:
    """The call that has an expression as an argument."""
    outer = end.parent.parent if end.parent and end.parent.kind == "pair" else end.parent
    return outer.parent if outer and outer.kind == "arguments" else None


def _callee(end: Expr) -> str:
    call = taken_by(end)
    return call.parts[0].name if call else ""


def _is_tokenizer(values: Evaluator, call: Expr | None) -> bool:
    """Whether a call is a tokenizer's, by the function's name or by the package that it is from."""
    if call is None or re.search(TOKENIZERS, call.parts[0].name):
        return call is not None
    if not any(re.search(TOKENIZERS, each.name) for each in call.module.imports):
        return False
    origin = values.origin(call.parts[0])
    is_imported = not origin.calls and not origin.path.startswith("?")
    return is_imported and re.search(TOKENIZERS, origin.path) is not None


def _is_measured(end: Expr) -> bool:
    """Whether a use is an argument of a function such as `estimate_cost`, or stands in one."""
    function = end.scope.function.owner
    return measures(_callee(end)) or (function is not None and measures(function.name))


def _is_compared(end: Expr) -> bool:
    outer = end.parent
    if outer is None:
        return False
    is_tested = (
        outer.kind == "member" and call_of(outer) and re.fullmatch(_TESTING_METHODS, outer.name)
    )
    return bool(is_tested) or end.decides is outer or outer.operator in _COMPARISONS


def _is_logged(end: Expr) -> bool:
    callee = _callee(end)
    return callee.endswith(("Error", "Exception")) or keeps_records(
        Holder("call", callee), "program"
    )


def _is_looked_up(end: Expr) -> bool:
    outer = end.parent
    return _callee(end) == "get" or bool(
        outer and outer.kind == "member" and end in outer.parts[1:]
    )
