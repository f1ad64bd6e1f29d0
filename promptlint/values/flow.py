"""Follows a value forward, from where it is written to the places that use it."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from promptlint.syntax.code.expressions import (
    ANY_KEY,
    ITEM,
    REST,
    Expr,
    Symbol,
    call_of,
    function_around,
    key_of,
    parameters,
    positional,
    symbol_of,
)
from promptlint.values import classes, containers, references, standard, variables
from promptlint.values.base import Evaluation
from promptlint.values.modules import commonjs_name
from promptlint.values.strings import Step, operation

ADDING = ("append", "push", "unshift", "insert", "add", "appendleft")
MERGING = ("extend", "update")
# The methods of a mapping or a list: what they put before the rest of the route to an entry.
_GIVING: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("get", "pop", "setdefault", "at", "shift", "find"), ()),
    **dict.fromkeys(("values", "slice", "concat"), (ANY_KEY,)),
    "items": (ANY_KEY, ANY_KEY),
}
# The methods that give no entry away.
_KEEPING = (*ADDING, *MERGING, "keys", "index", "count", "includes", "indexOf", "clear", "remove")
_MAX_PLACES = 500
_MAX_ROUTE = 12


class Use(NamedTuple):
    """An expression that holds the value."""

    expr: Expr
    steps: tuple[Step, ...] = ()
    """What has been done to the value so far, if it is a string."""
    route: tuple[str, ...] = ()
    """The keys that lead to the value, if the expression is a mapping or a list around it."""
    is_end: bool = False
    """Whether the value cannot be followed further. The parent says what is done with it."""
    is_lost: bool = False
    """Whether it may also go on to places that are not seen."""
    calls: tuple[Expr, ...] = ()
    """The calls through whose arguments it came, and to which a `return` takes it back."""

    def at(self, expr: Expr, *route: str) -> "Use":
        """The use at another expression, which has these further keys around the value."""
        route = (*route, *self.route)[:_MAX_ROUTE]
        return Use(expr, self.steps, route, self.is_end, self.is_lost, self.calls)

    def taken(self, expr: Expr, *keys: str) -> "list[Use]":
        """The use at an expression that takes these keys, if they lead to the value."""
        route = self.route
        for key in (key for key in keys if key != REST):
            if not route or not (ANY_KEY in (key, route[0]) or key == route[0]):
                return []
            route = route[1:]
        return [self._replace(expr=expr, route=route)]


class Uses(NamedTuple):
    places: list[Use]
    complete: bool
    """Whether the value is known to go nowhere else."""


def carrier(use: Use) -> Use | None:
    """The expression just around this one, if it still holds the value."""
    inner, outer = use.expr, use.expr.parent
    if outer is None or inner.decides is outer:
        return None
    around = outer.parent or outer
    if outer.kind in ("group", "fallback", "choice") or _is_result_of_and(inner, outer):
        return use.at(outer)
    if outer.kind == "pair" and inner is outer.parts[1] and around.kind == "mapping":
        return use.at(around, key_of(outer))
    if outer.kind == "list":
        return use.at(outer, ANY_KEY)
    if outer.kind == "spread" and use.route and around.kind in ("mapping", "list"):
        return use.at(around)
    if outer.kind in ("string", "sum"):
        return use._replace(expr=outer, steps=(*use.steps, Step("part", outer)))
    for each in (outer, around):
        if (done := operation(each)) and done[1] is inner:
            return use._replace(expr=each, steps=(*use.steps, Step(done[0], each)), route=())
        is_text = each.kind == "call" and each.parts[0].text in ("str", "String", "String.raw")
        if (
            inner in containers.layers(each)
            if use.route
            else is_text and inner is not each.parts[0]
        ):
            return use.at(each)
    return None


def _is_result_of_and(inner: Expr, outer: Expr) -> bool:
    return outer.operator in ("&&", "and") and inner is outer.parts[-1]


class Flow:
    """One walk, which yields every expression that holds a value, nearest first."""

    def __init__(
        self,
        values: Evaluation,
        importers: bool = True,
        enters: Callable[[Use], bool] | None = None,
    ) -> None:
        self._values = values
        self._enters = enters
        self._importers = importers
        self._is_lost = False

    def walk(self, start: Expr) -> Iterator[Use]:
        first = Use(start)
        pending, seen = deque([first]), {(start, first.route)}
        while pending:
            use = pending.popleft()
            if len(seen) > _MAX_PLACES or not self._values.step():
                yield use._replace(is_end=True, is_lost=True)
                return
            self._is_lost = False
            carried = carrier(use)
            onward = [carried] if carried else self._onward(use)
            yield Use(use.expr, use.steps, use.route, onward is None, self._is_lost, use.calls)
            for each in onward or ():
                if (each.expr, each.route) not in seen:
                    seen.add((each.expr, each.route))
                    pending.append(each)

    def _onward(self, use: Use) -> list[Use] | None:
        """The next places; none if the value is dropped here, and None if it is used here."""
        inner, outer = use.expr, use.expr.parent
        if outer is None or inner.decides is outer:
            return None
        if outer.kind == "extension":
            joined = use._replace(steps=(*use.steps, Step("part", outer)))
            return self._stored(joined, outer.parts[0])
        if outer.kind in ("assignment", "default"):
            is_inner = outer.parent is not None and outer.parent.kind in ("assignment", "group")
            stored = self._stored(use, outer.parts[0])
            return [*(stored or ()), use.at(outer)] if is_inner else stored
        if outer.kind == "unpacking" or outer.operator == "for":
            return self._unpacked(use, outer) if use.route else None
        if outer.kind == "member" and inner is outer.parts[0] and use.route:
            return self._taken(use, outer)
        if outer.kind in ("return", "function"):
            return self._returned(use)
        if outer.kind == "export":
            return self._exported(use, outer.name)
        arguments = outer.parent if outer.kind in ("pair", "spread") else outer
        if arguments and arguments.kind == "arguments" and arguments.parent:
            return self._passed(use, arguments.parent) if arguments.parent.kind == "call" else None
        return None

    def _stored(self, use: Use, target: Expr) -> list[Use] | None:
        """Where a value is read after it has been given to a target."""
        if (name := commonjs_name(target)) is not None:
            return self._exported(use, name)
        if symbol := symbol_of(target):
            return [use.at(read) for read in self._reads(symbol, target)] or None
        return self._put_into(use, target.parts[0], target.name) if target.parts else None

    def _put_into(self, use: Use, holder: Expr, *route: str) -> list[Use] | None:
        """Where a value is read after it has been put into a mapping, a list or an object."""
        while holder.kind == "member" and not symbol_of(holder):
            holder, route = holder.parts[0], (holder.name, *route)
        symbol = symbol_of(holder)
        # A parameter or an import has other names too, by which the value may be read.
        made = (target.assigned for target in symbol.targets) if symbol else [None]
        self._is_lost |= any(each is None or each.kind in ("name", "import") for each in made)
        places = self._reads(symbol, None) if symbol else []
        return [use.at(read, *route) for read in places if read is not holder] or None

    def _reads(self, symbol: Symbol, target: Expr | None) -> list[Expr]:
        """The places that may get a variable's value from a target. `+=` is one of them."""
        found = references.reads(self._values, symbol) if self._importers else None
        self._is_lost |= found is None and symbol.scope.kind in ("module", "class")
        updates = [t for t in symbol.targets if variables.is_update(t) and t is not target]
        places = [*(symbol.reads if found is None else found), *updates]
        if target is None or len(symbol.targets) == 1 or symbol.scope.kind == "class":
            return places

        def reached() -> list[Expr]:
            home = target.module
            return [
                p for p in places if p.module is not home or target in self._reaching(symbol, p)
            ]

        return self._values.once((Flow, symbol, target, found is None), reached, places)

    def _reaching(self, symbol: Symbol, place: Expr) -> set[Expr]:
        """The targets whose value a place may get. A long run of `+=` asks this many times."""

        def find() -> set[Expr]:
            return set(variables.reaching(self._values, symbol, place)[0])

        found = self._values.once((Flow, symbol, place), find, None)
        return set(symbol.targets) if found is None else found

    def _unpacked(self, use: Use, binder: Expr) -> list[Use]:
        targets = (part.parts[0] if part.kind == "default" else part for part in binder.parts)
        taken = ((t, u) for t in targets if t.is_target for u in use.taken(t, *t.route or [ITEM]))
        return [each for target, inner in taken for each in self._stored(inner, target) or ()]

    def _taken(self, use: Use, member: Expr) -> list[Use] | None:
        call = call_of(member)
        if call is None:
            return [] if member.name == "length" else use.taken(member, member.name)
        if member.name not in _GIVING:
            return [] if member.name in _KEEPING else use.taken(member, member.name) or None
        given = positional(call.parts[1])
        is_named = given and given[0].kind == "string" and not given[0].parts
        key = given[0].name if is_named and not _GIVING[member.name] else ANY_KEY
        return [each.at(call, *_GIVING[member.name]) for each in use.taken(call, key)]

    def _returned(self, use: Use) -> list[Use] | None:
        function = function_around(use.expr)
        if use.calls:
            return [use._replace(expr=use.calls[-1], calls=use.calls[:-1])]
        if function is None:
            return None
        holders = self._holders(function)
        if classes.is_property(function):
            return [use.at(holder) for holder in holders] or None
        calls = list(filter(None, map(call_of, holders)))
        self._is_lost |= len(calls) < len(holders)
        return [use.at(call) for call in calls] or None

    def _holders(self, function: Expr) -> list[Expr]:
        """The expressions at which a function is called or handed on."""

        def find() -> tuple[list[Expr], bool]:
            name, inner = function.parts[0], Flow(self._values, self._importers)
            symbol = symbol_of(name) if name.is_target and not name.route else None
            starts = inner._reads(symbol, name) if symbol else []
            if not symbol or (function.parent and function.parent.kind == "export"):
                starts = [*starts, function]
            is_lost = inner._is_lost
            if classes.is_property(function):
                return starts, is_lost
            uses = [use for start in starts for use in inner.walk(start)]
            ends = [use.expr for use in uses if use.is_end and not _is_unused(use.expr)]
            return ends, is_lost or any(use.is_lost for use in uses)

        holders, is_lost = self._values.once((Flow, function, self._importers), find, None) or (
            [],
            True,
        )
        self._is_lost |= is_lost
        return holders

    def calls_of(self, function: Expr) -> tuple[list[Expr], bool]:
        """The calls of a function, or of a class and its subclasses, and whether those are all."""
        self._is_lost = False
        callees, holders = [function], []
        for callee in callees:
            for holder in self._holders(callee):
                heir = next((e for e in holder.ancestors() if e.kind == "class"), None)
                if heir is None or holder not in classes.bases(heir):
                    holders.append(holder)
                elif heir not in callees:
                    callees.append(heir)
        calls = list(filter(None, map(call_of, holders)))
        return calls, not self._is_lost and len(calls) == len(holders)

    def _exported(self, use: Use, name: str) -> list[Use] | None:
        """`name` is empty for the value of `module.exports`."""
        values, module = self._values, use.expr.module
        found = None
        if self._importers:
            is_whole = name == ""
            find = references.whole_importers
            found = find(values, module) if is_whole else references.importers(values, module, name)
        self._is_lost |= found is None
        if name:
            return [use.at(each) for each in found or ()] or None
        taken = (use.taken(e, *(k for k in e.route[1:] if k != "default")) for e in found or ())
        return [each for uses in taken for each in uses] if found else None

    def _passed(self, use: Use, call: Expr) -> list[Use] | None:
        """Where an argument goes: into a mapping or a list, or to a function's parameter."""
        values, callee, entry = self._values, call.parts[0], use.expr.parent
        assert entry
        keyword = (key_of(entry),) if entry.kind == "pair" else ()
        if entry.kind == "spread" and not use.route:
            return None
        if callee.kind == "member" and callee.name in (*ADDING, *MERGING):
            route = keyword or ((ANY_KEY,) if callee.name in ADDING else ())
            if self._enters or values.callee(callee).expr.kind != "function":
                return self._put_into(use, callee.parts[0], *route) if route or use.route else None
        if self._enters and not self._enters(use):
            return None
        if standard.may_give_back(values, call, use.expr):
            return [use.at(call)]
        if standard.is_record(values, call):
            return [use.at(call, *keyword)] if keyword or use.route else None
        called = values.callee(callee)
        function, skipped = called.expr, 0
        if function.kind == "class":
            if not (starter := classes.constructor(values, function)):
                return self._into_field(use, call, function, *keyword) if keyword else None
            function, skipped = starter, int(call.module.dialect.is_python)
        elif function.kind == "function":
            skipped = variables.passed_for_self(function, called.receiver)
        else:
            return None
        return self._to_parameters(
            use._replace(calls=(*use.calls[-_MAX_ROUTE:], call)), function, skipped
        )

    def _into_field(self, use: Use, call: Expr, definition: Expr, name: str) -> list[Use]:
        """A dataclass keeps each keyword as an attribute."""
        reads = (
            references.attribute_reads(self._values, definition, name) if self._importers else None
        )
        self._is_lost |= reads is None
        inside = [
            use.at(read)
            for read in reads or ()
            if read.parts and read.parts[0].name in classes.SELF
        ]
        return [use.at(call, name), *inside]

    def _to_parameters(self, use: Use, function: Expr, skipped: int) -> list[Use] | None:
        entry, targets = use.expr.parent, parameters(function)
        assert entry
        if entry.kind == "pair":
            use = use.at(use.expr, key_of(entry))
        if entry.kind == "pair" or entry.name == "**":
            named = [(t, u) for t in targets if "*" not in t.route[0] for u in use.taken(t, t.name)]
            given = named or [(target, use) for target in targets if target.route == ("**",)]
        elif use.expr in (listed := positional(entry)):
            place = str(listed.index(use.expr) + skipped)
            chosen = [target for target in targets if target.route[0] == place]
            given = [(t, u) for t in chosen for u in use.taken(t, *t.route[1:])]
            if not chosen or (not use.route and not given):
                return None
        else:
            return None
        return [
            each for target, inner in given for each in self._stored(inner, target) or ()
        ] or None


def _is_unused(expr: Expr) -> bool:
    """Whether an end of the flow is a variable or an export that nothing reads."""
    return expr.parent is not None and expr.parent.kind in ("assignment", "export")


def place_of(expr: Expr) -> Expr:
    """The call that an expression is an argument of, or else the expression."""
    for outer in (expr, *expr.ancestors()):
        if outer.kind == "arguments" and outer.parent:
            return outer.parent
        if outer is not expr and outer.kind not in ("group", "pair", "spread"):
            break
    return expr


def is_logged(expr: Expr) -> bool:
    call = place_of(expr)
    pattern = r"p?print|log|debug|info|warn(?:ing)?|error"
    return call is not expr and re.fullmatch(pattern, call.parts[0].name) is not None
