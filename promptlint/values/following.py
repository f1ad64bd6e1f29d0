"""Follows an expression back to the values that it may have, and a callee to its library."""

import re

from promptlint.syntax.code.expressions import (
    ITEM,
    Expr,
    Module,
    Symbol,
    function_around,
    positional,
)
from promptlint.values import classes, containers, references, standard, variables
from promptlint.values.base import (
    MAX_ALTERNATIVES,
    Evaluation,
    Frame,
    Origin,
    Value,
    at_most,
    frame_of,
)
from promptlint.values.modules import whole_export
from promptlint.values.variables import or_else

# The decorators that leave the result of a function as it is.
_PLAIN_DECORATOR = r"(?i)cache|property$|^(?:static|class)method$|override$|computed_field"
_IS_GIVEN = r"(?:\s*+(?:is not|!==?)\s*+(?:None|null|undefined))?"
_MAX_FRAMES = 8


class Follower(Evaluation):
    def resolve(self, expr: Expr, frame: Frame | None = None) -> list[Value]:
        expr = expr.bare
        itself = [Value(expr, frame)]
        if expr.kind not in (
            "name",
            "member",
            "call",
            "import",
            "fallback",
            "choice",
            "assignment",
        ):
            return itself
        return self.once(
            (expr, frame), lambda: _joined(expr, self._step(expr, frame)) or itself, itself
        )

    def _step(self, expr: Expr, frame: Frame | None) -> list[Value] | None:
        if expr.kind == "call":
            return self._result(expr, frame)
        if expr.kind == "assignment":
            return self.resolve(expr.parts[1], frame)
        if expr.kind == "fallback":
            first, second = (self.resolve(part, frame) for part in expr.parts)
            return or_else(first, second, keeps_zero=expr.operator == "??")
        if expr.kind == "choice":
            one, other, condition = expr.parts
            first, second = self.resolve(one, frame), self.resolve(other, frame)
            is_fallback = len(one.text) < 200 and condition.text.startswith(one.text)
            if is_fallback and re.fullmatch(_IS_GIVEN, condition.text[len(one.text) :]):
                return or_else(first, second)
            return at_most([*first, *second], "one-of")
        if expr.is_target and expr.parent and expr.parent.kind != "extension":
            return self._set_by(expr, frame)
        found = self._named(expr, frame)
        return found and [value._replace(reads=(expr, *value.reads)) for value in found]

    def _named(self, expr: Expr, frame: Frame | None) -> list[Value] | None:
        """The values of a name, a member or an import."""
        if expr.kind == "name" and expr.name in classes.SELF and expr.scope.instance:
            while frame and not frame.receiver:
                frame = frame.closure
            return [frame.receiver] if frame and frame.receiver else None
        meaning = self.modules.meaning(expr)
        if isinstance(meaning, Symbol):
            return self._variable(meaning, expr, frame)
        if isinstance(meaning, Module):
            whole = None if meaning.dialect.is_python else whole_export(meaning)
            return self.resolve(whole) if whole else [Value(meaning.root)]
        if meaning:
            return self.resolve(meaning)
        if expr.kind == "import":
            return self._commonjs(expr)
        return self._member(expr, frame) if expr.kind == "member" else None

    def _commonjs(self, imported: Expr) -> list[Value] | None:
        """What an import takes from the value of `module.exports = value`."""
        module = self.modules.imported(imported.module, imported.route[0])
        whole = module and not module.dialect.is_python and whole_export(module)
        if not whole:
            return None
        found = [value._replace(reads=(imported, *value.reads)) for value in self.resolve(whole)]
        return (
            found
            if imported.route[1] == "default"
            else self._parts(found, imported.route[1], imported)
        )

    def _variable(self, symbol: Symbol, use: Expr, frame: Frame | None) -> list[Value] | None:
        targets, is_set = variables.reaching(self, symbol, use)
        found = self._set_by_any(targets, is_set, frame)
        if self.is_thorough and any(value.certainty != "unknown" for value in found):
            key = references.outside_targets, symbol
            outside = self.once(key, lambda: references.outside_targets(self, symbol), None)
            return self._or_set_by(found, outside or [])
        return found

    def _set_by_any(self, targets: list[Expr], is_set: bool, frame: Frame | None) -> list[Value]:
        """The values of a variable that any of these targets may have set last."""
        gaps = list(filter(variables.fills_a_gap, targets))
        usual = [target for target in targets if target not in gaps]
        found = [value for target in usual for value in self._set_by(target, frame)]
        if len(usual) > 1 or not is_set:
            found = at_most(found, "one-of")
        if len(gaps) == 1 and not any(
            v.choice == "certain" == v.certainty and not v.is_empty for v in found
        ):
            return or_else(found, self._set_by(gaps[0], frame))
        return self._or_set_by(found, gaps)

    def _or_set_by(self, found: list[Value], targets: list[Expr]) -> list[Value]:
        others = [v for target in targets[:MAX_ALTERNATIVES] for v in self._set_by(target, None)]
        return at_most([*found, *others], "one-of") if others else found

    def _set_by(self, target: Expr, frame: Frame | None) -> list[Value]:
        """The values that one target gets."""
        binder, default = target.parent, None
        if binder and binder.kind == "default":
            default = binder.parts[1]
            binder = binder.parent
        assert binder
        if binder.kind in ("function", "class") and not target.route:
            return [Value(binder, frame_of(function_around(binder), frame))]
        frame = frame_of(function_around(target), frame)
        if binder.kind == "assignment":
            return self.resolve(binder.parts[1], frame)
        if binder.kind == "extension":
            return [Value(binder, frame)]
        unknown, keys = [Value(target, frame)], target.route
        given: list[Value] | None = None
        if binder.kind == "function":
            given, keys = variables.argument(self, target, frame) if frame else None, keys[1:]
        elif binder.kind == "unpacking":
            given = self.resolve(binder.parts[-1], frame)
        elif keys[:1] == (ITEM,):
            looped = (
                part for part in binder.parts if not part.is_target and part.kind != "default"
            )
            given = next((self.resolve(part, frame) for part in looped), None)
        for key in keys:
            given = given and self._parts(given, key, target)
        if default is None or (frame and frame.arguments is None):
            return given or unknown
        fallback = self.resolve(default, frame)
        if given is None or (keys and given):
            return or_else(given or unknown, fallback)
        return given or fallback

    def _member(self, expr: Expr, frame: Frame | None) -> list[Value] | None:
        owners = self.resolve(expr.parts[0], frame)
        if expr.name or len(expr.parts) != 2:
            return self._parts(owners, expr.name, expr) if expr.name else None
        rows = (at_most(standard.rows_for(self, o, expr.parts[1], frame), o.choice) for o in owners)
        return [row for each in rows for row in each]

    def _parts(self, owners: list[Value], name: str, use: Expr) -> list[Value] | None:
        """What each of some values holds under a name. `use` stands for what is not known."""
        found: list[Value] = []
        is_known = False
        for owner in owners:
            if owner.expr.kind == "string" and name == "value":  # A member of an enumeration.
                parts: list[Value] | None = [owner]
            else:
                parts = containers.part_of(self, owner, name) or self._attribute(owner, name, use)
            is_known |= bool(parts)
            if parts or not owner.is_empty:
                found += at_most(parts or [Value(use)], owner.choice)
        return found if is_known else None

    def _attribute(self, owner: Value, name: str, use: Expr) -> list[Value] | None:
        definition = classes.class_of_value(self, owner)
        if definition is None or not name.lstrip("#$").isidentifier():
            return None
        lineage = classes.lineage(self, definition)
        receiver = Value(owner.expr, owner.frame)
        is_made = (
            owner.expr.kind == "call"
            and self.callee(owner.expr.parts[0], owner.frame).expr is definition
        )
        symbol = classes.own_attribute(self, definition, name)
        targets = symbol.targets if symbol else []
        if targets and (method := targets[0].parent) and method.kind == "function":
            found = [Value(method, receiver=receiver)]
            if classes.is_property(method):
                return self._returned(Frame(method, None, None, None, receiver))
            return found
        found = self._attribute_values(targets, definition, receiver if is_made else None, use)
        is_field = any(target.kind == "name" for target in targets) or any(
            name in each.scope.annotations for each in lineage
        )
        if is_field and definition.module.dialect.is_python and owner.expr.kind != "class":
            found = self._field(found, definition, receiver if is_made else None, name)
        if self.is_thorough and any(value.certainty != "unknown" for value in found):
            key = classes.outside_targets, definition, name, is_made
            exact = is_made or owner.expr.kind == "class"
            outside = self.once(
                key, lambda: classes.outside_targets(self, definition, name, exact), None
            )
            return self._or_set_by(found, outside or [])
        return found

    def _attribute_values(
        self, targets: list[Expr], definition: Expr, instance: Value | None, use: Expr
    ) -> list[Value]:
        """The values that a class and its methods give an attribute."""
        frame = None
        inside = list(filter(None, map(function_around, targets)))
        starters = [each for each in inside if each.name in ("__init__", "constructor")]
        if starters and instance:
            is_called = starters[0] is classes.constructor(self, definition)
            arguments = instance.expr.parts[1] if is_called else None
            frame = Frame(starters[0], arguments, instance.frame, None, instance)
        targets = targets[:MAX_ALTERNATIVES]
        is_set = any(target.branch is None or target.branch.contains(use) for target in targets)
        return self._set_by_any(targets, is_set, frame)

    def _field(
        self, default: list[Value], definition: Expr, instance: Value | None, name: str
    ) -> list[Value]:
        """A field of a dataclass or a settings class, which the maker of an instance may give."""
        if instance and not classes.constructor(self, definition):
            arguments = instance.expr.parts[1]
            if given := positional(arguments):
                is_alone = len(classes.lineage(self, definition)) == 1
                named = dict(zip(classes.fields(definition), given, strict=False))
                if name in named or not is_alone:
                    return self.resolve(named[name], instance.frame) if is_alone else []
            if passed := containers.part_of(self, Value(arguments, instance.frame), name):
                return passed
        return at_most(default, "default")

    def _result(self, call: Expr, frame: Frame | None) -> list[Value] | None:
        if entered := self.enter(call, frame):
            return self._returned(entered)
        given = positional(call.parts[1])
        if call.parts[0].text == "getattr" and len(given) > 1:
            name = self.key(given[1], frame)
            found = name and self._parts(self.resolve(given[0], frame), name, call)
            default = self.resolve(given[2], frame) if len(given) > 2 else None
            return or_else(found or [Value(call)], default) if default else found or None
        return standard.result(self, call, frame)

    def enter(self, call: Expr, frame: Frame | None = None) -> Frame | None:
        """The frame that a call runs in, if it calls a function of the repository."""
        callee = self.callee(call.parts[0], frame)
        function, outer, depth = callee.expr, frame, 0
        while outer and outer.function is not function and depth < _MAX_FRAMES:
            outer, depth = outer.caller, depth + 1
        if function.kind != "function" or outer:  # It calls itself, or lies too deep.
            return None
        return Frame(function, call.parts[1], frame, callee.frame, callee.receiver)

    def _returned(self, frame: Frame) -> list[Value] | None:
        function = frame.function
        if not all(re.search(_PLAIN_DECORATOR, mark) for mark in classes.decorators(function)):
            return None
        results = returns(function)
        found = [value for result in results for value in self.resolve(result, frame)]
        is_alone = len(results) == 1 and not any(
            outer.operator in ("if", "match", "switch", "for", "while")
            for outer in results[0].ancestors()
            if function.contains(outer)
        )
        return found if is_alone else at_most(found, "one-of")

    def origin(self, expr: Expr, frame: Frame | None = None) -> Origin:
        expr = expr.bare
        with self.thoroughly(False):
            return self.once((Origin, expr, frame), lambda: self._origin(expr, frame), Origin("?"))

    def _origin(self, expr: Expr, frame: Frame | None) -> Origin:
        # A client is often set in several places, or is `None` until it is first needed.
        found = [value for value in self.resolve(expr, frame) if value.expr.kind != "constant"]
        origins = [self._origin_of(value) for value in found]
        given = [
            o
            for o, v in zip(origins, found, strict=True)
            if o.path[0] != "?" or not v.expr.is_target
        ]
        if len({origin.path for origin in given}) == 1:
            return given[0] if len(given) == 1 else Origin(given[0].path)
        return Origin(f"?.{expr.name}" if expr.name else "?")

    def _origin_of(self, value: Value) -> Origin:
        expr = value.expr
        found = Origin(f"?.{expr.name}" if expr.name and expr.kind != "string" else "?")
        if expr.kind == "import":
            return Origin(expr.name)
        if expr.kind == "member":
            path, calls = self.origin(expr.parts[0], value.frame)
            found = Origin(f"{path}.{expr.name}", calls)
        elif (
            call := expr
            if expr.kind == "call"
            else expr.parent
            if expr.kind == "arguments"
            else None
        ):
            path, calls = self.origin(call.parts[0], value.frame)
            found = Origin(f"{path}()", (*calls, call) if path.count("()") == len(calls) else ())
        if found.path[0] == "?" and (stated := classes.stated_type(self, expr, value.frame)):
            path = ".".join([self.origin(stated[0]).path, *stated[1]])
            return found if path.startswith(("?", "typing.")) else Origin(f"{path}()")
        return found


def returns(function: Expr) -> list[Expr]:
    """The expressions whose value a function gives back. A generator has none."""
    body = function.parts[-1]
    if body.kind != "block":
        return [] if body.is_target else [body]
    exits = function.scope.exits if body.parts else []
    if any(each.operator == "yield" for each in exits):
        return []
    found = [each.parts[0] for each in exits if each.kind == "return"]
    return sorted(found, key=lambda each: each.start)[:MAX_ALTERNATIVES]


def _joined(expr: Expr, found: list[Value] | None) -> list[Value]:
    """Each value once. Where there are several, they note the expression that chooses."""
    if not found or (len(found) == 1 and found[0].choice != "one-of"):
        return found or []
    unique: dict[tuple[Expr, Frame | None], Value] = {}
    for value in sorted(found, key=lambda each: each.choice == "one-of")[:MAX_ALTERNATIVES]:
        unique.setdefault((value.expr, value.frame), value)
    first = found[0].fork
    is_passed_on = (
        first is not None
        and expr.kind in ("name", "import")
        and all(v.fork is first for v in found)
    )
    return [value._replace(fork=first if is_passed_on else expr) for value in unique.values()]
