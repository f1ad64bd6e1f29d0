"""Validation against the JSON Schemas that ship with promptlint.

`jsonschema` costs more to import than a whole run may take, so a small validator of our own
accepts the good inputs, and the library is loaded only to explain the bad ones.
"""

import os
from functools import cache
from typing import Any

from promptlint.validation.fast import UNKNOWN, Check, Violation, compile_schema

__all__ = ["UNKNOWN", "Violation", "accepts", "accepts_property", "explain", "load_schema"]

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


@cache
def load_schema(name: str) -> dict[str, Any]:
    import json

    # A wheel holds the schemas inside the package; a checkout, beside it.
    folder = os.path.join(_PACKAGE, "schemas")
    if not os.path.isdir(folder):
        folder = os.path.join(os.path.dirname(_PACKAGE), "schemas")
    with open(os.path.join(folder, f"{name}.schema.json"), encoding="utf-8") as file:
        schema: dict[str, Any] = json.load(file)
    return schema


def accepts(name: str, data: Any) -> bool:
    return _compiled(name)(data)


def accepts_property(name: str, key: str, value: Any) -> bool:
    """Whether one top-level key of a schema may have this value."""
    return _compiled(name, key)(value)


def explain(name: str, data: Any) -> list[Violation]:
    """Everything that is wrong with `data`, one plain sentence for each place."""
    if accepts(name, data):
        return []
    from promptlint.validation.wording import describe_errors

    return describe_errors(load_schema(name), data)


@cache
def _compiled(name: str, key: str | None = None) -> Check:
    schema = load_schema(name)
    if key:
        schema = {**schema["properties"][key], "$defs": schema["$defs"]}
    return compile_schema(schema)
