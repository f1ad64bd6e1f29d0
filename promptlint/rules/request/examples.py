"""Compares a tool's `input_examples` with its schema.

Only types, choices and keys are compared. A full validator would run the file's own patterns and
follow its references.
"""

from collections.abc import Iterator

from promptlint.rules.base import Problem
from promptlint.rules.fields import head
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, is_open, items_of
from promptlint.spelling import either, quote

_SCALAR_TYPES = {"float": "number", "bool": "boolean", "null": "null"}
_HELP = "Correct the example or the `input_schema`: the API refuses an example that does not fit."


def mismatches(example: Node, schema: Node) -> Iterator[Problem]:
    if example.dynamic or is_open(schema):
        return
    allowed = _values(schema.get("type"))
    if allowed and not any(kind in allowed for kind in _types(example)):
        message = f"This example value is not of type {either(map(str, allowed))}"
        yield Problem(head(example), message, _HELP)
    elif isinstance(example, Mapping):
        yield from _key_mismatches(example, schema)
    elif isinstance(example, Scalar):
        choices = _values(schema.get("enum"))
        if choices and example.data() not in choices and "{" not in example.value:
            yield Problem(example.site, f"{quote(example.value)} is not in the `enum`", _HELP)
    elif (items := schema.get("items")) and not schema.get("prefixItems"):
        for item in items_of(example):
            yield from mismatches(item, items)


def _key_mismatches(example: Mapping, schema: Node) -> Iterator[Problem]:
    for name in () if example.open else _values(schema.get("required")):
        if isinstance(name, str) and name not in example.entries:
            yield Problem(head(example), f"This example lacks the required {quote(name)}", _HELP)
    properties, extra = schema.get("properties"), schema.get("additionalProperties")
    closed = extra and extra.data() is False and not schema.get("patternProperties")
    for name, (key, value) in example.entries.items():
        if entry := entries_of(properties).get(name):
            yield from mismatches(value, entry.value)
        elif closed and not is_open(properties):
            yield Problem(key.site, f"The tool's schema has no property {quote(name)}", _HELP)


def _values(node: Node | None) -> list[object]:
    """A keyword's one value or list of them; none if any is unknown until run time."""
    if node is None or any(map(is_open, node.walk())):
        return []
    return [item.data() for item in ([node] if isinstance(node, Scalar) else items_of(node))]


def _types(node: Node) -> tuple[str, ...]:
    """The JSON Schema types that a value has."""
    if not isinstance(node, Scalar):
        return ("object",) if isinstance(node, Mapping) else ("array",)
    if node.kind == "int" or (node.kind == "float" and node.typed.is_integer()):
        return ("integer", "number")
    return (_SCALAR_TYPES.get(node.kind, "string"),)
