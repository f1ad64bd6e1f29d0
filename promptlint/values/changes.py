"""Works out what a program may change in a mapping or a list after it has written it."""

import re

from promptlint.syntax.code.expressions import Expr, call_of, key_of, positional, symbol_of
from promptlint.values import standard
from promptlint.values.base import Changes, Evaluation
from promptlint.values.flow import Flow, Use, is_logged, place_of

ANYTHING = Changes({}, anything=True)

# The functions that send their arguments somewhere, and wait for an answer.
SENDING = (
    r"a?(?:create|stream|parse|invoke|generate|complet|chat|count|converse|kickoff|send|run"
    r"|post|fetch|[Rr]equest|query|tool_?[Rr]unner|to_thread)\w*"
)
# These only read their arguments too. Any other function that cannot be seen might change them.
_READING = (
    rf"{SENDING}|len|str|repr|isinstance|isArray|bool|any|all|sorted|list|tuple|set|dict|deepcopy"
    r"|structuredClone|dumps?|stringify|keys|join|choice|format\w*|render\w*"
)
_READING_METHODS = frozenset(
    {"get", "keys", "values", "items", "copy", "index", "count", "includes", "indexOf", "slice"}
    | {"concat", "join", "at", "find", "findIndex", "some", "every", "map", "filter", "forEach"}
)
_HARMLESS_AROUND = ("spread", "member", "return", "function", "assignment", "default", "export")


def changes_of(values: Evaluation, collection: Expr) -> Changes:
    starts = [collection]
    if _is_constant(collection):
        return Changes({})
    if collection.is_target:  # Python's `**kwargs`.
        symbol = symbol_of(collection)
        starts = symbol.reads if symbol else []
    elif collection.kind == "arguments":
        call = place_of(collection)
        starts = [call] if call.kind == "call" and standard.is_record(values, call) else []
    keys: dict[str, list[Expr]] = {}
    for use in (use for start in starts for use in Flow(values).walk(start)):
        is_in_place = use.expr.contains(collection) and not use.is_lost
        places = [] if is_in_place else _changes_at(values, use)
        if places is None or (places and collection.kind == "list"):
            return ANYTHING
        for name, place in places:
            keys.setdefault(name, []).append(place)
    return Changes(keys)


def _is_constant(collection: Expr) -> bool:
    """Whether TypeScript's `as const` covers it."""
    for outer in collection.ancestors():
        if outer.kind not in ("group", "pair", "mapping", "list"):
            break
        if outer.kind == "group" and outer.module.code.text.endswith(" as const", 0, outer.end):
            return True
    return False


def _changes_at(values: Evaluation, use: Use) -> list[tuple[str, Expr]] | None:
    """The keys that one use sets or deletes, each with its place; None if it may change any."""
    inner, outer = use.expr, use.expr.parent
    is_itself = not use.route and not use.steps
    if use.is_lost or (is_itself and inner.is_target and outer and outer.operator.endswith("=")):
        return None
    if outer is None or not use.is_end or inner.decides is outer or not (is_itself or use.route):
        return []
    if outer.kind == "member" and inner is outer.parts[0]:
        if call := call_of(outer):
            return _changes_by_method(call) if is_itself else None
        return ([(outer.name, outer)] if outer.name else None) if outer.is_target else []
    call = place_of(inner)
    if call is inner or outer.kind == "spread":
        is_harmless = outer.kind in (*_HARMLESS_AROUND, "unpacking") or outer.operator not in (
            "",
            "yield",
        )
        return [] if is_harmless else None
    if call.kind == "call" and call.parts[0].text == "Object.assign":
        first, *others = call.parts[1].parts
        return _pairs_in(others) if inner is first and is_itself else []
    return [] if call.kind == "call" and (is_logged(inner) or only_reads(values, call)) else None


def _changes_by_method(call: Expr) -> list[tuple[str, Expr]] | None:
    name, given = call.parts[0].name, positional(call.parts[1])
    if name in ("pop", "setdefault") and given and given[0].kind == "string" and given[0].name:
        return [(given[0].name, call)]
    if name == "update":
        return _pairs_in(call.parts[1].parts)
    return [] if name in _READING_METHODS else None


def _pairs_in(arguments: list[Expr]) -> list[tuple[str, Expr]] | None:
    pairs = [
        pair for each in arguments for pair in (each.parts if each.kind == "mapping" else [each])
    ]
    return [(key_of(pair), pair) for pair in pairs] if all(map(key_of, pairs)) else None


def only_reads(values: Evaluation, call: Expr) -> bool:
    """A library's class, and a method of its object, are taken to leave their arguments alone."""
    callee = call.parts[0]
    if re.fullmatch(_READING, callee.name):
        return True
    if values.callee(callee).expr.kind == "function":
        return False
    path = values.origin(callee).path
    return not path.startswith("?") and ("()" in path or callee.name[:1].isupper())
