"""Finds the descriptions in the schemas that a program gives a model, for tools or for its answer.

A web API describes its fields in the same way, so this starts from the place that takes a schema.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from promptlint.formats.base import Hints
from promptlint.formats.code.candidates import schema_offsets
from promptlint.formats.code.elsewhere import overrides_of, whole_value
from promptlint.formats.code.journeys import route_of
from promptlint.formats.code.loose import text_prompt
from promptlint.formats.code.sinks import SCHEMA_KEYS, call_taking, key_for
from promptlint.formats.code.texts import CodeText
from promptlint.prompt import Prompt
from promptlint.syntax.code.expressions import Expr, Module, keyword
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator, Value

_MAX_PARTS = 3000
_WEB_ROUTES = ("get", "post", "put", "patch", "delete", "api_route", "add_api_route")


def described_schemas(
    values: Evaluator, program: Module, hints: Hints, besides: Iterable[Prompt]
) -> list[Prompt]:
    """A prompt for each schema. `besides` are those that the program has shown so far."""
    held = {text.node.span for prompt in besides for text in prompt.texts}
    groups: dict[tuple[Module, str], list[CodeText]] = {}
    strings = (each for each in _parts(values, _schemas(program)) if _is_description(each))
    for string in sorted(strings, key=lambda each: each.start):
        if string.span not in held:
            text = CodeText(values, CodeString(string), "", string, ())
            text.may_be_filled = True
            groups.setdefault((string.module, route_of(string)), []).append(text)
            if string.module is not program:
                hints.references.attach(string.module)
    return [text_prompt(texts, route) for (_, route), texts in groups.items()]


def _schemas(program: Module) -> Iterator[Expr]:
    for offset in schema_offsets(program.code.text):
        schema = whole_value(program.at(offset))
        if schema.kind == "key" and schema.parent:  # As in `{ model, schema }`.
            schema = schema.parent.parts[1]
        call = call_taking(schema)
        is_code = schema.kind in ("name", "member", "call", "list", "mapping")
        if is_code and not (call and call.parts[0].name in _WEB_ROUTES):
            yield schema


def _parts(values: Evaluator, schemas: Iterable[Expr]) -> list[Expr]:
    """The expressions that some schemas are made of, in any module."""
    pending = [Value(schema) for schema in schemas]
    seen: dict[Expr, None] = {}
    for expr, frame, *_ in islice(pending, _MAX_PARTS):
        if expr in seen or expr.kind == "function":
            continue
        seen[expr] = None
        pending += (Value(part, frame) for part in expr.parts if not part.is_target)
        if expr.kind == "class":
            pending += map(Value, _annotated_names(expr))
        elif expr.kind in ("name", "member", "call"):
            pending += (*values.resolve(expr, frame), *map(Value, overrides_of(values, expr)))
    return list(seen)


def _annotated_names(model: Expr) -> Iterator[Expr]:
    """Where the names in the types of a class's fields are defined."""
    for name in re.findall(r"\w++", " ".join(model.scope.annotations.values())):
        symbol = model.module.root.scope.lookup(name)
        yield from symbol.targets[:1] if symbol else ()


def _is_description(string: Expr) -> bool:
    value = string.parent if string.parent and string.parent.kind == "group" else string
    if string.kind != "string" or not value.parent:
        return False
    call, entries = call_taking(value), value.parent.parent
    callee = call.parts[0].name if call else ""
    if key_for(value) != "description" or not entries:
        return callee == "describe"
    return callee == "Field" or any(keyword(entries, key) for key in ("type", *SCHEMA_KEYS))
