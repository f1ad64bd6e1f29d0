"""What the callers of a function pass to it, where that function sends a moved request."""

from collections.abc import Iterator

from promptlint.formats.ids import is_id, is_test_or_record
from promptlint.rules import Request
from promptlint.syntax.code.expressions import Expr, function_around, key_of, parameters
from promptlint.values import CodeMapping, Evaluator
from promptlint.values.flow import Flow

_MAX_CALLERS = 100


def passed_ids(request: Request) -> Iterator[str]:
    """The ids that are given to the function, or to its class when an instance is made."""
    if found := _sender(request):
        values, function = found
        owner = function.scope.instance and function.scope.instance.owner
        for argument in (a for each in (function, owner) if each for a in _arguments(values, each)):
            entries = argument.parts if argument.kind == "mapping" else [argument]
            for given in (each.parts[1] if each.kind == "pair" else each for each in entries):
                strings = (value.string or "" for value in values.alternatives(given))
                yield from filter(is_id, strings)


def forwarded_keywords(request: Request) -> Iterator[Expr]:
    """The arguments that the function takes in its `**kwargs`, if the call may be given those."""
    if request.call.open and (found := _sender(request)):
        values, function = found
        if any("**" in each.route for each in parameters(function)):
            own = {"", *(each.name for each in parameters(function))}
            yield from (each for each in _arguments(values, function) if key_of(each) not in own)


def _sender(request: Request) -> tuple[Evaluator, Expr] | None:
    node, call = request.prompt.node, request.prompt.node.sent_at
    if not (call and isinstance(node, CodeMapping) and isinstance(node.values, Evaluator)):
        return None
    is_notebook = call.source.path.lower().endswith(".ipynb")  # Its offsets are not the code's.
    function = None if is_notebook else function_around(node.values.program.at(call.start))
    return (node.values, function) if function else None


def _arguments(values: Evaluator, callee: Expr) -> Iterator[Expr]:
    with values.thoroughly():
        calls, _ = Flow(values).calls_of(callee)
    for call in calls[:_MAX_CALLERS]:
        yield from () if is_test_or_record(call.span.source.path) else call.parts[1].parts
