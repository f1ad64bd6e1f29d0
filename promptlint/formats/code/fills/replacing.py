"""Fills by `replace`: a call that looks for one placeholder, or a loop over a mapping of values."""

from promptlint.formats.code.fills.gathering import Gathered, sought_by
from promptlint.formats.code.sinks import destination
from promptlint.syntax.code.expressions import ITEM, Expr, positional, symbol_of
from promptlint.values import Evaluator, Frame, Value
from promptlint.values.flow import is_logged


def replaced(
    values: Evaluator, gathered: Gathered, call: Expr, frame: Frame | None
) -> tuple[tuple[str, str], dict[str, Expr]] | None:
    """Gather a call's templates. Gives how its placeholders open and close, and its own names."""
    callee, given = call.parts[0], positional(call.parts[1])
    is_method = len(given) > 1 and callee.kind == "member"
    sought = sought_by(values, given[0], frame) if is_method else None
    looped = _looped_over(sought.key) if sought and sought.key else None
    if sought is None or (sought.key and looped is None):
        return None
    if looped:
        gathered.own_step = call
        keys = gathered.add_values(looped, frame)
    else:
        keys = {sought.name: sought.written}
        gathered.given.add(sought.name)
    gathered.add_texts(callee.parts[0], Value(call, frame))
    _note_later_steps(values, gathered, call, frame)
    return (sought.opening, sought.closing), keys


def _looped_over(key: Expr) -> Expr | None:
    """The mapping in `for key, value in mapping.items()` or `of Object.entries(mapping)`."""
    symbol = symbol_of(key)
    target = symbol.targets[0] if symbol and len(symbol.targets) == 1 else None
    if target is None or target.parent is None or target.route != (ITEM, "0"):
        return None
    looped = next((part for part in target.parent.parts if not part.is_target), None)
    if looped is None or looped.kind != "call":
        return None
    callee, given = looped.parts[0], positional(looped.parts[1])
    if callee.text == "Object.entries":
        return given[0] if given else None
    return callee.parts[0] if callee.kind == "member" and callee.name == "items" else None


def _note_later_steps(
    values: Evaluator, gathered: Gathered, call: Expr, frame: Frame | None
) -> None:
    """What `replace` leaves may still be filled, unless the text then goes only to a model."""
    is_sent = False
    for use in values.flow(call, importers=False):
        for step in use.steps:
            if step.expr is not call and step.kind in ("replace", "format"):
                gathered.is_open = True
                gathered.is_whole &= gathered.leaves_the_rest(step._replace(frame=frame))
        goal = destination(use.expr, near_models=True)
        is_sent |= goal is not None and goal.kind == "model"
        gathered.is_open |= goal is not None and goal.kind == "template"
        is_done = is_logged(use.expr) or (goal and goal.kind == "model") or (is_sent and use.route)
        gathered.is_open |= use.is_end and not is_done and gathered.own_step is None
