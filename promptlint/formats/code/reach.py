"""Works out which models reach a call, and whether the program expects it to be refused.

This searches the repository for callers, so it is asked only in a move, or about a faulty call.
"""

import re

from promptlint.formats.ids import is_test_or_record
from promptlint.source.file import Span
from promptlint.syntax.code.expressions import Expr, class_of, function_around, key_of
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator, Frame, Piece, Value
from promptlint.values.conditions import Guards, handlers, identity
from promptlint.values.flow import Flow

# The handlers that catch a refusal: of any error, or of one that the libraries raise for a 400.
_CATCHES = r"catch\b|except\s*:|except[^:]*(?:BadRequest|API(?:Status)?Error|\bException\b)"
_MODEL = r"\bmodel\b(?:\s*[=:]\s*([^\s,)}]+))?"
_MAX_CALLERS = 50
_DEPTH = 3
"""Through how many functions an id is followed back."""


def models_sent(values: Evaluator, call: Expr, model: Expr, fault: Span) -> list[str] | None:
    """The ids that a faulty value is really sent with, where an empty one is not known.

    `model` is the code that gives the call its model. None if nothing speaks against that one.
    """
    with values.thoroughly():
        usual = values.pick(model)
        tested = Guards(values, call, importers=True)
        if usual.expr in tested.before or _is_retried_without(call, fault):
            return []
        if usual.choice != "default":
            return None
        runs = _runs(values, model, usual)
        return [values.pick(model, each).string or "" for each in runs] or None


def ids_passed(values: Evaluator, call: Expr, model: Computed) -> list[CodeString]:
    """The strings that a computed model may be, if every caller is seen to pass one."""
    with values.thoroughly():
        guards, usual = Guards(values, call), values.pick(model.expr, model.frame)
        if identity(usual) in guards.around | guards.before:
            return []
        found = {value.expr: value for value in _strings(values, model.expr, model.frame, _DEPTH)}
    return [values.string(Piece(v.at_most("one-of"), (), model.expr)) for v in found.values()]


def _strings(values: Evaluator, expr: Expr, frame: Frame | None, depth: int) -> list[Value]:
    if written := [value for value in values.resolve(expr, frame) if value.string]:
        return written
    usual = values.pick(expr, frame)
    runs = _runs(values, usual.expr, usual) if depth and usual.frame is None else []
    by_run = [_strings(values, usual.expr, run, depth - 1) for run in runs]
    return [value for each in by_run for value in each] if all(by_run) else []


def _runs(values: Evaluator, model: Expr, usual: Value) -> list[Frame]:
    """A frame for each call of the function around the code, or each instance of its class."""
    function = function_around(model)
    if function is None:
        return []
    owners = (class_of(read.parts[0]) for read in usual.reads if read.kind == "member")
    owner = next((each.owner for each in owners if each and each is model.scope.instance), None)
    is_constructor = function.name in ("__init__", "constructor") and model.scope.instance
    owner = model.scope.instance.owner if is_constructor and model.scope.instance else owner
    calls, are_all = Flow(values).calls_of(owner or function)
    calls = [each for each in calls if not is_test_or_record(each.module.source.path)]
    if not are_all or len(calls) > _MAX_CALLERS:
        return []
    if owner:
        given = (each.parts[1] if is_constructor else None for each in calls)
        return [Frame(function, a, None, None, Value(c)) for a, c in zip(given, calls, strict=True)]
    return list(filter(None, map(values.enter, calls)))


def _is_retried_without(call: Expr, fault: Span) -> bool:
    """Whether a handler makes the same call for the same model, without the faulty argument."""
    arguments = call.parts[1].parts
    entries = (e for each in arguments for e in (each.parts if each.kind == "mapping" else [each]))
    name = next((key_of(each) for each in entries if fault.starts_in(each.span)), "")
    for handler in handlers(call) if name else ():
        for again in call.module.calls(re.escape(call.parts[0].name)):
            is_same = again.parts[0].text == call.parts[0].text and handler.contains(again)
            is_same = is_same and re.findall(_MODEL, again.text) == re.findall(_MODEL, call.text)
            if is_same and name not in again.text and re.match(_CATCHES, handler.text):
                return True
    return False
