"""Works out whether a program keeps a call's model from the call, or expects it to be refused.

This searches the repository for callers, so it is asked only about a call that has an error.
"""

import re

from promptlint.formats.ids import is_test_or_record
from promptlint.source.file import Span
from promptlint.syntax.code.expressions import Expr, class_of, function_around, key_of
from promptlint.values import Evaluator, Frame, Value
from promptlint.values.conditions import Guards, handlers
from promptlint.values.flow import Flow

# The handlers that catch a refusal: of any error, or of one that the libraries raise for a 400.
_CATCHES = r"catch\b|except\s*:|except[^:]*(?:BadRequest|API(?:Status)?Error|\bException\b)"
_MODEL = r"\bmodel\b(?:\s*[=:]\s*([^\s,)}]+))?"
_MAX_CALLERS = 50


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
        return [
            values.pick(model, each).string or "" for each in _runs(values, model, usual)
        ] or None


def _runs(values: Evaluator, model: Expr, usual: Value) -> list[Frame]:
    """A frame for each call of the function around the code, or each instance of its class."""
    function = function_around(model)
    if function is None:
        return []
    owners = (class_of(read.parts[0]) for read in usual.reads if read.kind == "member")
    owner = next((each.owner for each in owners if each and each is model.scope.instance), None)
    calls, are_all = Flow(values).calls_of(owner or function)
    calls = [each for each in calls if not is_test_or_record(each.module.source.path)]
    if not are_all or len(calls) > _MAX_CALLERS:
        return []
    if owner:
        return [Frame(function, None, None, None, Value(each)) for each in calls]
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
