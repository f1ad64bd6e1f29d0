"""Follows a name to the value that it has, within one file and only while that is certain."""

import re
from typing import Literal, NamedTuple

from promptlint.syntax.code.expressions import (
    Expr,
    Quoted,
    Symbol,
    class_of,
    keyword,
    positional,
    symbol_of,
)
from promptlint.values.changes import ANY_KEY, NONE, Changes, Mutations

_MAX_STEPS = 100
_COLLECTIONS = ("mapping", "list", "arguments")
# Calls that give one of their arguments, if nothing overrides it: its position, by the callee.
_DEFAULT_ARGUMENT = {"getenv": 1, "get": 1, "getattr": 2, "Field": 0, "field": 0}
# Besides `dict`, these are the typed dictionaries of the SDK and of pydantic-ai.
_MAKES_A_MAPPING = r"dict|[A-Z]\w+Param|MessageCreateParams\w*|(?:Anthropic)?ModelSettings"
_SAME_AS_ARGUMENT = {"cast": 1, "freeze": 0, "MappingProxyType": 0}


Certainty = Literal["certain", "default", "one-of", "unknown"]


class Value(NamedTuple):
    """Where following an expression ended."""

    expr: Expr
    """A literal if the value is known. Otherwise the code that computes it, such as a call."""
    variables: tuple[Symbol, ...] = ()
    """Those that it was reached through."""
    changes: Changes = NONE
    """What the program may change in it, if it is a mapping or a list."""

    @property
    def certainty(self) -> Certainty:
        return "certain" if self.expr.kind in ("string", "constant", *_COLLECTIONS) else "unknown"


class Origin(NamedTuple):
    """What an expression is, through imports and variables."""

    path: str
    """Such as `anthropic.Anthropic().messages.create`. It starts with `?` if that is unknown."""
    calls: tuple[Expr, ...] = ()
    """The call that each `()` in the path stands for."""


class Follower:
    def __init__(self) -> None:
        self._mutations = Mutations()
        self._steps = 0
        self._tests: dict[Symbol, set[Expr]] = {}

    def follow(self, expr: Expr) -> Value:
        self._steps = 0
        return self._follow(Value(expr))

    def alternatives(self, expr: Expr) -> list[Value]:
        """Each value that an expression may have."""
        found: list[Value] = []
        pending = [expr]
        for _ in range(_MAX_STEPS):
            if not pending:
                break
            value = self.follow(pending.pop())
            if value.expr.kind == "choice":
                pending += value.expr.parts[1::-1]
            else:
                found.append(value)
        return found

    def _follow(self, start: Value) -> Value:
        found = start
        while self._steps < _MAX_STEPS:
            self._steps += 1
            step = self._step(found._replace(expr=found.expr.bare))
            if step is None:
                break
            found = step
        expr = found.expr.bare
        # An empty value behind a name is there to be replaced or filled.
        is_stand_in = expr is not start.expr.bare and _is_empty(expr)
        if is_stand_in or _may_differ(expr, found.changes):
            return Value(start.expr.bare)
        return found._replace(expr=expr)

    def _step(self, found: Value) -> Value | None:
        expr = found.expr
        if symbol := symbol_of(expr):
            return self._variable(found, symbol)
        if expr.kind == "member" and expr.name:
            return self._member(found)
        if expr.kind == "fallback":
            first = self._follow(found._replace(expr=expr.parts[0]))
            is_set = first.expr.kind in ("string", "constant", *_COLLECTIONS)
            return first if is_set and not _is_empty(first.expr) else _to(found, expr.parts[1])
        if expr.kind == "call":
            return _to(found, self._result(expr))
        return None

    def _variable(self, found: Value, symbol: Symbol) -> Value | None:
        if len(symbol.targets) != 1:
            return None
        target, use = symbol.targets[0], found.expr
        value, branch = target.assigned, target.branch
        if value is None or (branch and not branch.contains(use)) or self._is_tested(symbol, use):
            return None
        changes = found.changes.joined(self._mutations.of(symbol))
        return Value(value, (*found.variables, symbol), changes)

    def _is_tested(self, symbol: Symbol, use: Expr) -> bool:
        """Whether a condition on the variable decides if this use is reached."""
        if symbol not in self._tests:
            self._tests[symbol] = {read.decides for read in symbol.reads if read.decides}
        tests = self._tests[symbol]
        return bool(tests) and any(o in tests and o is not use.decides for o in use.ancestors())

    def _member(self, found: Value) -> Value | None:
        name, owner = found.expr.name, self._follow(Value(found.expr.parts[0], found.variables))
        value = None
        if owner.expr.kind == "string" and name == "value":  # A member of an enumeration.
            return owner
        if owner.expr.kind == "call" and not owner.expr.parts[1].parts:
            attributes = class_of(owner.expr.parts[0])
            symbol = attributes.attribute(name) if attributes else None
            if symbol and name not in owner.changes.replaced:
                return self._variable(found, symbol)
        elif owner.expr.kind in ("mapping", "arguments"):
            value = keyword(owner.expr, name)
        elif owner.expr.kind == "list" and name.isdecimal():
            value = dict(enumerate(positional(owner.expr))).get(int(name[:9]))
        if value is None or owner.changes.spoil(
            name, value.bare.kind not in ("string", "constant")
        ):
            return None
        return Value(value, owner.variables, found.changes)

    def _result(self, call: Expr) -> Expr | None:
        callee, arguments = call.parts
        values = positional(arguments)
        if (
            re.fullmatch(_MAKES_A_MAPPING, callee.name)
            and arguments.kind == "arguments"
            and not values
        ):
            return arguments
        if callee.name == "get" and callee.parts:
            table = self._follow(Value(callee.parts[0])).expr
            if table.kind == "mapping":  # The key may well be there.
                return None
        position = _DEFAULT_ARGUMENT.get(callee.name, _SAME_AS_ARGUMENT.get(callee.name))
        if position is None:
            return None
        return values[position] if position < len(values) else keyword(arguments, "default")

    def origin(self, expr: Expr) -> Origin:
        """What a callee or another expression is, in terms of the modules that the file imports."""
        self._steps = 0
        return self._origin(expr)

    def _origin(self, expr: Expr) -> Origin:
        self._steps += 1
        expr = expr.bare
        if self._steps > _MAX_STEPS:
            return Origin("?")
        if expr.kind == "import":
            return Origin(expr.name)
        if symbol := symbol_of(expr):
            # A client is often set in several places, or is `None` until it is first needed.
            values = [target.assigned for target in symbol.targets[:_MAX_STEPS]]
            origins = [self._origin(v) for v in values if v and v.bare.kind != "constant"]
            if len({origin.path for origin in origins}) == 1:
                return origins[0] if len(origins) == 1 else Origin(origins[0].path)
        elif expr.kind == "member":
            path, calls = self._origin(expr.parts[0])
            return Origin(f"{path}.{expr.name}", calls)
        elif expr.kind == "call":
            path, calls = self._origin(expr.parts[0])
            return Origin(f"{path}()", (*calls, expr))
        elif expr.kind == "fallback":
            return self._origin(expr.parts[1])
        return Origin(f"?.{expr.name}" if expr.name else "?")


def _to(found: Value, expr: Expr | None) -> Value | None:
    return found._replace(expr=expr) if expr else None


def _may_differ(expr: Expr, changes: Changes) -> bool:
    """A mapping is known key by key, and a list only as a whole."""
    if expr.kind in ("list", "sum"):
        is_flat = all(part.kind in ("string", "constant") for part in expr.parts)
        return bool(changes.replaced or (changes.entered and not is_flat))
    return expr.kind in _COLLECTIONS and ANY_KEY in changes.replaced


def _is_empty(expr: Expr) -> bool:
    if expr.kind == "string":
        return all(isinstance(piece, Quoted) and piece.start == piece.end for piece in expr.pieces)
    if expr.kind == "constant":
        return expr.value is None
    return expr.kind in _COLLECTIONS and not expr.parts
