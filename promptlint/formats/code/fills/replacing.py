"""Fills by `replace`: a call that looks for one placeholder, or a loop over a mapping of values."""

import re

from promptlint.formats.code.fills.gathering import MARKER, Gathered
from promptlint.formats.code.sinks import destination
from promptlint.syntax.code.expressions import ITEM, Expr, positional, symbol_of
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator, Frame, Value
from promptlint.values.flow import is_logged


def replaced(
    values: Evaluator, gathered: Gathered, call: Expr, frame: Frame | None
) -> tuple[tuple[str, str], dict[str, Expr]] | None:
    """Gather a call's templates. Gives how its placeholders open and close, and its own names."""
    callee, given = call.parts[0], positional(call.parts[1])
    sought = values.pick(given[0], frame) if len(given) > 1 and callee.kind == "member" else None
    if sought is None or sought.expr.kind != "string":
        return None
    string = CodeString(sought.expr)
    holes = [(a, b, piece) for a, b, piece in string.ranges if isinstance(piece, Expr)]
    written = string.value
    if len(holes) == 1:
        written = f"{written[: holes[0][0]]}name{written[holes[0][1] :]}"
    marker = re.fullmatch(MARKER, written)
    looped = _looped_over(holes[0][2].bare) if len(holes) == 1 else None
    if marker is None or (holes and looped is None):
        return None
    if looped:
        gathered.own_step = call
        keys = gathered.add_values(looped, frame)
    else:
        keys = {marker[2]: sought.expr}
        gathered.given.add(marker[2])
    gathered.add_texts(callee.parts[0], Value(call, frame))
    _note_later_steps(values, gathered, call, frame)
    return (marker[1], marker[3]), keys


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
