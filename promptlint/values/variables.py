"""The values of variables: which assignments reach a use, and what a call gives a parameter."""

import re

from promptlint.source.tree import Certainty
from promptlint.syntax.code.expressions import Expr, Symbol, function_around, positional
from promptlint.values import classes, containers
from promptlint.values.base import MAX_ALTERNATIVES, Evaluation, Frame, Value, at_most

_LOOPS = ("for", "while", "do", "comprehension")
_IS_MISSING = (
    r"\(?\s*(?:(?:not\s|!)\s*(?P<a>[\w.]+)"
    r"|(?P<b>[\w.]+)\s*(?:is|===?)\s*(?:None|null|undefined))\s*\)?"
)


def reaching(values: Evaluation, symbol: Symbol, use: Expr) -> tuple[list[Expr], bool]:
    """The targets whose value a use may get, and whether one of them is sure to have been set."""
    targets = [t for t in symbol.targets[: MAX_ALTERNATIVES + 1] if not _is_declaration(t)]
    if len(targets) == 1 or len(symbol.targets) > MAX_ALTERNATIVES:
        return targets, len(targets) == 1 and is_always_before(targets[0], use)
    return values.once((reaching, symbol, use), lambda: _reaching(targets, use), (targets, False))


def _reaching(targets: list[Expr], use: Expr) -> tuple[list[Expr], bool]:
    function = function_around(use)
    near = [t for t in targets if t.module is use.module and function_around(t) is function]
    far = [target for target in targets if target not in near]
    if not near:  # A function runs once the top level of the file is done.
        near = [target for target in targets if function_around(target) is None]
        far, earlier = [target for target in targets if target not in near], near
    else:
        earlier = [target for target in near if _set_at(target) <= use.start]
    last = next((t for t in reversed(earlier) if is_always_before(t, use)), None)
    loops = [outer for outer in use.ancestors() if outer.operator in _LOOPS]
    loop = next((each for each in reversed(loops) if not (last and each.contains(last))), None)
    later = [t for t in near if t not in earlier and loop and loop.contains(t)]
    found = [*earlier[earlier.index(last) if last else 0 :], *later, *far]
    return found or targets, last is not None


def is_always_before(target: Expr, use: Expr) -> bool:
    """Whether no branch keeps a target from being set on the way to a use."""
    is_optional = target.parent is not None and target.parent.operator in ("??=", "||=")
    return not is_optional and (target.branch is None or target.branch.contains(use))


def _set_at(target: Expr) -> int:
    binder = target.parent
    is_assigned = binder and binder.kind in ("assignment", "extension", "unpacking")
    return binder.end if binder and is_assigned else target.start


def is_update(target: Expr) -> bool:
    """Whether a target is read too, as with `+=`."""
    operator = target.parent.operator if target.parent else ""
    return operator.endswith("=") and operator not in ("??=", "||=")


def _is_declaration(target: Expr) -> bool:
    return target.parent is not None and target.parent.operator == "declaration"


def fills_a_gap(target: Expr) -> bool:
    """Whether a variable is set here only if it has no value yet, as after `if name is None:`."""
    if target.parent and target.parent.operator in ("??=", "||="):
        return True
    statement = target.branch.parent if target.branch else None
    if statement is None or statement.operator != "if" or statement.parts[1] is not target.branch:
        return False
    match = re.fullmatch(_IS_MISSING, statement.parts[0].text[:200])
    return match is not None and (match["a"] or match["b"]) == target.text


def or_else(first: list[Value], second: list[Value], keeps_zero: bool = True) -> list[Value]:
    """The values of `first or second`. If the first is not known, the second is the default."""
    given = [v for v in first if not v.is_empty and (keeps_zero or v.number != 0)]
    known = [value for value in given if value.certainty != "unknown"]
    if any(value.choice != "one-of" for value in known):
        return given
    is_absent = not given and all(value.choice == "certain" for value in first)
    second = after_reading(second, first)
    return [*known, *at_most(second, "certain" if is_absent else "default")]


def after_reading(found: list[Value], deciding: list[Value]) -> list[Value]:
    """Values that note the variables which were read to choose them."""
    reads = deciding[0].reads if deciding else ()
    return [value._replace(reads=reads + value.reads) for value in found]


def argument(values: Evaluation, parameter: Expr, frame: Frame) -> list[Value] | None:
    """What a call gives a parameter. Empty if it gives nothing, and None if that is not known."""
    arguments, position = frame.arguments, parameter.route[0]
    if arguments is None or arguments.kind != "arguments" or position in ("*", "**"):
        return None
    number = int(position) - passed_for_self(frame.function, frame.receiver) if position else -1
    if 0 <= number < len(given := positional(arguments)):
        return values.resolve(given[number], frame.caller)
    if position and any(p.kind == "spread" and p.name != "**" for p in arguments.parts):
        return None
    keywords = containers.given_entries(values, arguments, frame.caller)
    if slot := keywords.slots.get(parameter.name):
        is_sure = slot.is_sure and not slot.only_if
        choice: Certainty = "one-of" if not is_sure else "default" if slot.is_default else "certain"
        return at_most(values.resolve(slot.value, slot.frame), choice)
    return None if keywords.open else []


def passed_for_self(function: Expr, receiver: Value | None) -> int:
    """1 if Python passes a method its first argument, and otherwise 0."""
    if receiver is None or not function.module.dialect.is_python:
        return 0
    marks = classes.decorators(function)
    is_bound = "classmethod" in marks or receiver.expr.kind != "class"
    return int(is_bound and "staticmethod" not in marks)


def cache_entry(read: Expr) -> Expr | None:
    """The value that the same function stores where it reads `cache[key]`."""
    owner, function = read.parts[0], function_around(read)
    if len(read.parts) != 2 or function is None or "cache" not in owner.name.lower():
        return None
    members = (each.parent for each in read.module.named(owner.name, function))
    stored = [
        each.assigned for each in members if each and each.is_target and each.text == read.text
    ]
    return stored[0] if len(stored) == 1 else None
