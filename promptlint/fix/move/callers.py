"""What callers and settings give to the code that sends a moved request."""

import os
import re
from collections.abc import Iterator

from promptlint.formats.ids import is_id, is_test_or_record
from promptlint.formats.ids.environment import SETTING_SUFFIXES
from promptlint.rules import Request
from promptlint.source.files import Files
from promptlint.source.tree import Node
from promptlint.syntax import PROGRAM_SUFFIXES
from promptlint.syntax.code.expressions import Expr, function_around, key_of, parameters
from promptlint.syntax.code.strings import CodeString
from promptlint.values import CodeMapping, Evaluator
from promptlint.values.flow import Flow

_MAX_CALLERS = 100
# What stands before a default, as in `getenv("KEY", `, `cfg.get("key", ` and `env.KEY ?? `.
_KEY_BEFORE = r"""(?:\(\s*+["']([\w.]++)["'](?:,|\) or)|env\.(\w++) *+(?:\?\?|\|\|))\s*+$"""


def passed_ids(request: Request) -> Iterator[str]:
    """The models that are given to the function, or to its class when an instance is made."""
    if found := _sender(request):
        values, function = found
        owner = function.scope.instance and function.scope.instance.owner
        for argument in (a for each in (function, owner) if each for a in _arguments(values, each)):
            entries = argument.parts if argument.kind == "mapping" else [argument]
            for entry in entries:
                given = values.alternatives(entry.parts[1] if entry.kind == "pair" else entry)
                strings = filter(None, (value.string for value in given))
                yield from (each for each in strings if key_of(entry) == "model" or is_id(each))


def is_default(node: Node) -> bool:
    """Whether an id is the default of a variable, a key, a parameter or a class's field."""
    expr = node.expr if isinstance(node, CodeString) else None
    is_fallback = expr and expr.parent and expr.parent.kind in ("fallback", "default")
    return bool(is_fallback or (expr and expr.scope.kind == "class") or _key_before(node))


def _key_before(default: Node) -> str:
    before = re.search(
        _KEY_BEFORE, default.source.text[max(default.start - 200, 0) : default.start]
    )
    return before[1] or before[2] if before else ""


def set_ids(default: Node, files: Files) -> Iterator[tuple[str, str]]:
    """Each file of settings that sets the key which a default stands in for, with its value."""
    key = _key_before(default)
    setting = rf"""(?m)^[ \t"'-]*+{re.escape(key)}["']? *+[:=] *+["']?([\w./:-]++)"""
    for path in files.mentioning(key, SETTING_SUFFIXES) if key else ():
        # Many files have a `model`, so that key counts only in one that the code names.
        is_read = key.lower() != "model" or os.path.basename(path) in default.source.text
        is_setting = not (path.endswith(PROGRAM_SUFFIXES) or is_test_or_record(path))
        if is_read and is_setting and (source := files.read(path)):
            yield from ((path, each) for each in re.findall(setting, source.text))


def forwarded_keywords(request: Request) -> Iterator[Expr]:
    """The arguments that the function takes in its `**kwargs`, if the call may be given those."""
    if request.call.open and (found := _sender(request)):
        values, function = found
        if any("**" in each.route for each in parameters(function)):
            own = {"", *(each.name for each in parameters(function))}
            yield from (each for each in _arguments(values, function) if key_of(each) not in own)


def _sender(request: Request) -> tuple[Evaluator, Expr] | None:
    node = request.call.maker or request.prompt.node
    call = node.sent_at
    if not (call and isinstance(node, CodeMapping) and isinstance(node.values, Evaluator)):
        return None
    values, path = node.values, call.source.path
    module = next((m for m in values.other_modules if m.source.path == path), values.program)
    is_notebook = path.lower().endswith(".ipynb")  # Its offsets are not the code's.
    function = None if is_notebook else function_around(module.at(call.start))
    return (values, function) if function else None


def _arguments(values: Evaluator, callee: Expr) -> Iterator[Expr]:
    with values.thoroughly():
        calls, _ = Flow(values).calls_of(callee)
    for call in calls[:_MAX_CALLERS]:
        yield from () if is_test_or_record(call.span.source.path) else call.parts[1].parts
