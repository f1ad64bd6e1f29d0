"""The calls that together make a request, and their arguments by name."""

import re
from collections.abc import Collection, Iterable
from functools import partial
from typing import NamedTuple

from promptlint.formats.code.libraries import ENUMERATIONS
from promptlint.formats.code.libraries.rows import Library
from promptlint.source.file import Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar, entries_of, is_null
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.values import Computed, Evaluator, Frame, Origin, Value

_MAX_STEPS = 50


class Link(NamedTuple):
    """One of the calls that together make a request."""

    call: Expr
    library: Library
    origin: Origin
    fields: Mapping
    """Its arguments by name."""
    frame: Frame | None = None


def function_run(call: Expr) -> Expr:
    """`to_thread(client.messages.create, ...)` and `partial(...)` pass their keywords on."""
    passed = positional(call.parts[1]) if call.parts[0].name in ("to_thread", "partial") else []
    return passed[0] if passed else call.parts[0]


def calls_behind(values: Evaluator, expr: Expr, frame: Frame | None) -> list[Value]:
    """The calls whose result an expression is or is taken from, in any branch, nearest first."""
    found, pending = [], [(expr, frame)]
    for expr, frame in pending:
        for value in values.resolve(expr, frame) if len(pending) < _MAX_STEPS else ():
            found += [value] if value.expr.kind == "call" else []
            if value.expr.kind in ("call", "member"):
                pending.append((value.expr.parts[0], value.frame))
    return found


def fields_of(values: Evaluator, call: Value, names: tuple[str, ...] = ()) -> Mapping:
    """A call's arguments by name. `names` are those of the first ones."""
    arguments, node = call.expr.parts[1], partial(values.node, frame=call.frame)
    given = positional(arguments)
    named = {name: node(value) for name, value in zip(names, given, strict=False)}
    fields: Node | None
    if arguments.module.dialect.is_python:
        fields = node(arguments)
    else:
        # An object in the place of the first arguments holds them by name.
        if isinstance(next(iter(named.values()), None), Mapping):
            named = {}
        is_spread = any(part.kind == "spread" for part in arguments.parts)
        fields = node(given[len(named)]) if len(given) > len(named) else None
        fields = fields or (None if is_spread else empty_mapping(arguments.span))
    if not isinstance(fields, Mapping):
        fields = empty_mapping(arguments.span)
        fields.open = True
    for (name, found), value in zip(named.items(), given, strict=False):
        source, start, _ = value.span
        fields.entries[name] = Entry(Scalar(source, start, start, name, "code"), found)
    name_constants(values, fields)
    return fields


def name_constants(values: Evaluator, root: Node) -> None:
    """Put words in the place of the members of a library's enumerations, such as `Type.ARRAY`."""
    for entries in map(entries_of, root.walk()):
        for name, (key, node) in entries.items():
            if not (isinstance(node, Computed) and node.expr.name.isupper()):
                continue
            if re.fullmatch(ENUMERATIONS, values.origin(node.expr, node.frame).path):
                entries[name] = Entry(key, Scalar(*node.span, node.expr.name, "code"))


def first_given(holders: Iterable[Node], paths: Collection[str]) -> Entry | None:
    """The first entry that is not null, where `a.b` is nested."""
    for holder in holders:
        for path in paths:
            *route, key = path.split(".")
            inner = holder.at(route)
            if inner and not is_null(inner.get(key)):
                return inner.entry(key)
    return None


def text_of(values: Evaluator, node: Node | None) -> str | None:
    """A string's text, in which each computed part reads `{name}`."""
    if isinstance(node, Computed):
        return values.text(node.expr, node.frame)
    return node.value if isinstance(node, Scalar) and node.is_text else None


def empty_mapping(span: Span) -> Mapping:
    node = Mapping(span.source, span.start, True)
    node.end = span.end
    return node
