"""The entries of mappings and the items of lists, with what is spread or assigned into them."""

from typing import NamedTuple

from promptlint.syntax.code.expressions import (
    ANY_KEY,
    ITEM,
    REST,
    Expr,
    function_around,
    key_of,
    parameters,
    positional,
    symbol_of,
)
from promptlint.values.base import MAX_ALTERNATIVES, Evaluation, Frame, Value, at_most


class Slot(NamedTuple):
    """One entry of a mapping."""

    key: Expr
    """The key as it is written, or the member that is assigned to."""
    value: Expr
    frame: Frame | None
    is_sure: bool = True
    """False if other code may replace the value."""
    only_if: Expr | None = None
    """For an entry that is added only under a condition: the code that adds it."""
    is_default: bool = False
    """Whether it is spread in from a mapping that is only a default."""


class Entries(NamedTuple):
    slots: dict[str, Slot]
    open: bool
    """Whether it may have other keys too."""
    unsure: list[tuple[str, Slot]]
    """The entries that may not be there, and those whose key is computed, which is `ANY_KEY`."""


def layers(expr: Expr) -> list[Expr]:
    """The mappings that an expression copies into a new one, as `a | b` and `a.copy()` do."""
    if expr.operator == "|" and expr.module.dialect.is_python:
        return expr.parts
    if expr.kind != "call":
        return []
    callee, given = expr.parts[0], positional(expr.parts[1])
    if callee.name in ("deepcopy", "structuredClone") or callee.text == "copy.copy":
        return given[:1]
    if callee.name == "copy" and callee.kind == "member" and not expr.parts[1].parts:
        return callee.parts[:1]
    is_merge = callee.text == "Object.assign" and len(given) == len(expr.parts[1].parts)
    return given if is_merge and given and given[0].kind == "mapping" else []


def is_dict_call(arguments: Expr) -> bool:
    call = arguments.parent
    return call is not None and call.kind == "call" and call.parts[0].text == "dict"


def entries(values: Evaluation, value: Value) -> Entries | None:
    """The entries of a value when it is read; None if it is not known to be a mapping."""
    expr = value.expr
    if not (expr.kind in ("mapping", "arguments") or expr.route == ("**",) or layers(expr)):
        return None
    key = entries, expr, value.frame, value.reads
    return values.once(key, lambda: _changed(values, value), None)


def given_entries(values: Evaluation, arguments: Expr, frame: Frame | None) -> Entries:
    """The keywords of a call, with those that it spreads in."""
    parts = [part for part in arguments.parts if part.kind == "pair" or part.name == "**"]
    return _merged(values, parts, frame, last_wins=False)


def _written(values: Evaluation, value: Value) -> Entries | None:
    expr, frame = value.expr, value.frame
    if expr.kind == "mapping" or (expr.kind == "arguments" and is_dict_call(expr)):
        return _merged(values, expr.parts, frame)
    if expr.kind == "arguments":
        return given_entries(values, expr, frame)
    if expr.is_target:  # Python's `**kwargs`.
        if frame is None or frame.arguments is None:
            return None
        given = given_entries(values, frame.arguments, frame.caller)
        named = {parameter.name for parameter in parameters(frame.function)}
        return given._replace(slots={k: s for k, s in given.slots.items() if k not in named})
    is_known = any(entries(values, values.pick(layer, frame)) for layer in layers(expr))
    return _merged(values, layers(expr), frame) if is_known else None


def _merged(
    values: Evaluation, parts: list[Expr], frame: Frame | None, last_wins: bool = True
) -> Entries:
    """The entries that parts add up to. The last wins, unless Python refuses a repeated keyword."""
    slots: dict[str, Slot] = {}
    unsure: list[tuple[str, Slot]] = []
    is_open = False
    for part in parts:
        added = _added_by(values, part, frame)
        is_open |= added.open
        unsure += added.unsure
        is_blind = added.open and not any(slot.only_if for slot in added.slots.values())
        doubted = slots if is_blind and last_wins else [name for name, _ in added.unsure]
        slots.update({k: slots[k]._replace(is_sure=False) for k in doubted if k in slots})
        for name, slot in added.slots.items():
            if slot.only_if and name in slots:
                slots[name] = slots[name]._replace(is_sure=False)
                unsure.append((name, slot))
            else:
                slots[name] = slot
    return Entries(slots, is_open, unsure)


def _added_by(values: Evaluation, part: Expr, frame: Frame | None) -> Entries:
    if part.kind == "pair":
        slot = Slot(part.parts[0], part.parts[1], frame)
        name = key_of(part) or values.key(slot.key, frame)
        return Entries({name: slot}, False, []) if name else Entries({}, True, [(ANY_KEY, slot)])
    if part.kind == "function":  # A method of an object.
        return Entries({part.name: Slot(part, part, frame)}, False, [])
    source = (part.parts[0] if part.kind == "spread" else part).bare
    if optional := _optional(source):
        added = entries(values, values.pick(optional, frame)) or Entries({}, True, [])
        slots = {name: slot._replace(only_if=optional) for name, slot in added.slots.items()}
        return Entries(slots, True, added.unsure)
    found = values.pick(source, frame)
    inner = entries(values, found)
    if inner is None or found.choice == "certain":
        return inner or Entries({}, True, [])
    slots = {name: slot._replace(is_default=True) for name, slot in inner.slots.items()}
    return Entries(slots, True, inner.unsure)


def _optional(source: Expr) -> Expr | None:
    """The mapping in `flag && {...}` or `{...} if flag else {}`."""
    if source.operator == "&&" and len(source.parts) == 2:
        return source.parts[1]
    sides = source.parts[:2] if source.kind == "choice" else []
    filled = [side for side in sides if not Value(side.bare).is_empty]
    return filled[0] if len(filled) == 1 else None


def _changed(values: Evaluation, value: Value) -> Entries | None:
    written = _written(values, value)
    if written is None:
        return written
    changes = values.changes(value.expr)
    if changes.anything:
        return Entries({}, True, [*written.slots.items(), *written.unsure])
    slots, unsure, is_open = dict(written.slots), list(written.unsure), written.open
    for name, places in changes.keys.items():
        assigned = list(filter(None, (_assigned(place, value.frame) for place in places)))
        only = assigned[0] if len(places) == len(assigned) == 1 else None
        read = _read_after(places[0], value) if only else None
        branch = places[0].branch
        if only and read and (branch is None or branch.contains(read)):
            slots[name] = only
            continue
        is_open = True
        if only and read and name not in slots:
            slots[name] = only._replace(only_if=places[0])
        else:  # It may even be deleted.
            unsure += ((name, slot) for slot in (slots.pop(name, None), *assigned) if slot)
    return Entries(slots, is_open, unsure)


def _assigned(place: Expr, frame: Frame | None) -> Slot | None:
    if place.kind == "pair":
        return Slot(place.parts[0], place.parts[1], frame)
    is_plain = place.parent is not None and not place.parent.operator.startswith(("?", "|"))
    return Slot(place, place.assigned, frame) if place.assigned and is_plain else None


def _read_after(place: Expr, value: Value) -> Expr | None:
    """The read of a mapping's variable that this change to it is known to come before."""
    call = place.parent.parent if place.kind == "pair" and place.parent else None
    call = call.parent if call and call.kind == "arguments" else call
    owner = (call.parts[0] if call else place).parts[0].bare
    if call and owner.text == "Object":
        owner = call.parts[1].parts[0]
    symbol, function = symbol_of(owner), function_around(place)
    for read in value.reads:
        if symbol and read.module is not place.module and symbol.scope.kind == "module":
            if function is None and place.module is value.expr.module:
                return read
        elif symbol and symbol_of(read) is symbol:
            reader = function_around(read)
            if place.end <= read.start if reader is function else function is None:
                return read
    return None


def part_of(values: Evaluation, owner: Value, key: str) -> list[Value] | None:
    """What a mapping or a list holds under a key; None if it is neither, or lacks the key."""
    found = entries(values, owner) if key not in (ITEM, REST) else None
    if found:
        slot = found.slots.get(key)
        others = [s for name, s in found.unsure if name in (key, ANY_KEY)]
        if slot and slot.is_sure and not slot.only_if:
            return at_most(
                values.resolve(slot.value, slot.frame), "default" if slot.is_default else "certain"
            )
        rows = [*found.slots.values(), *(s for _, s in found.unsure)] if key == ANY_KEY else others
        return _rows(values, [(s.value, s.frame) for s in (slot, *rows) if s]) or None
    if owner.expr.kind != "list":
        return None
    items = owner.expr.parts
    if key.lstrip("-").isdecimal() and len(key) < 9:
        fixed = positional(owner.expr)
        is_whole = len(fixed) == len(items)
        if not (-len(fixed) if is_whole else 0) <= int(key) < len(fixed):
            return None
        is_changed = values.changes(owner.expr).anything
        return at_most(
            values.resolve(fixed[int(key)], owner.frame), "one-of" if is_changed else "certain"
        )
    rows_of_list = [(item, owner.frame) for item in items if item.kind != "spread"]
    return _rows(values, rows_of_list) or None if key in (ITEM, ANY_KEY) else None


def _rows(values: Evaluation, rows: list[tuple[Expr, Frame | None]]) -> list[Value]:
    found = (value for row in rows[:MAX_ALTERNATIVES] for value in values.resolve(*row))
    return at_most(found, "one-of")
