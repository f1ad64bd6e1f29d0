"""Compiles the part of JSON Schema that our schemas use into a yes-or-no function."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

Check = Callable[[Any], bool]
Schema = dict[str, Any] | bool

_TYPES: dict[str, tuple[type, ...]] = {
    "string": (str,),
    "integer": (int,),
    "number": (int, float),
    "boolean": (bool,),
    "null": (type(None),),
    "array": (list,),
    "object": (dict,),
}
_NUMBERS = (int, float)
# For each keyword, the function that makes its check from its argument.
_ASSERTIONS: dict[str, Callable[[Any], Check]] = {
    "minimum": lambda bound: lambda value: type(value) not in _NUMBERS or value >= bound,
    "maximum": lambda bound: lambda value: type(value) not in _NUMBERS or value <= bound,
    "minLength": lambda bound: lambda value: type(value) is not str or len(value) >= bound,
    "maxLength": lambda bound: lambda value: type(value) is not str or len(value) <= bound,
    "minItems": lambda bound: lambda value: type(value) is not list or len(value) >= bound,
    "maxItems": lambda bound: lambda value: type(value) is not list or len(value) <= bound,
    "pattern": lambda regex: lambda value: type(value) is not str or bool(re.search(regex, value)),
    "required": lambda keys: _required(frozenset(keys)),
}
# Annotations, and keywords that are compiled as part of another.
_PASSIVE = frozenset(
    {"$schema", "$id", "$defs", "$comment", "title", "description", "default", "examples"}
    | {"then", "else", "minContains", "maxContains"}
)


def compile_schema(root: dict[str, Any]) -> Check:
    """Raises `KeyError` for a keyword that it does not know, so that none is ever skipped."""
    return _Compiler(root).compile(root)


class _Compiler:
    def __init__(self, root: dict[str, Any]) -> None:
        self.definition = cache(lambda name: self.compile(root["$defs"][name]))
        self.applicators: dict[str, Callable[[dict[str, Any]], Check]] = {
            "type": lambda schema: _type(schema["type"]),
            "enum": lambda schema: _one_of(schema["enum"]),
            "const": lambda schema: _one_of([schema["const"]]),
            "$ref": self.reference,
            "properties": self.properties,
            "additionalProperties": self.additional_properties,
            "items": self.items,
            "prefixItems": self.prefix_items,
            "contains": self.contains,
            "allOf": lambda schema: _all(list(map(self.compile, schema["allOf"]))),
            "anyOf": lambda schema: _any(list(map(self.compile, schema["anyOf"]))),
            "not": lambda schema: self.condition({"if": schema["not"], "then": False}),
            "if": self.condition,
        }

    def compile(self, schema: Schema) -> Check:
        if isinstance(schema, bool):
            return lambda value: schema
        return _all(
            [
                _ASSERTIONS[keyword](schema[keyword])
                if keyword in _ASSERTIONS
                else self.applicators[keyword](schema)
                for keyword in schema
                if keyword not in _PASSIVE
            ]
        )

    def reference(self, schema: dict[str, Any]) -> Check:
        name = schema["$ref"].removeprefix("#/$defs/")
        return lambda value: self.definition(name)(value)

    def properties(self, schema: dict[str, Any]) -> Check:
        checks = {key: self.compile(inner) for key, inner in schema["properties"].items()}

        def check(value: Any) -> bool:
            if type(value) is dict:
                for key, inner in value.items():
                    if key in checks and not checks[key](inner):
                        return False
            return True

        return check

    def additional_properties(self, schema: dict[str, Any]) -> Check:
        known = schema.get("properties", {})
        check = self.compile(schema["additionalProperties"])
        return lambda value: (
            type(value) is not dict or all(check(value[key]) for key in value if key not in known)
        )

    def items(self, schema: dict[str, Any]) -> Check:
        skip, check = len(schema.get("prefixItems", ())), self.compile(schema["items"])
        return lambda value: type(value) is not list or all(map(check, value[skip:]))

    def prefix_items(self, schema: dict[str, Any]) -> Check:
        checks = list(map(self.compile, schema["prefixItems"]))
        return lambda value: (
            type(value) is not list
            or all(check(item) for check, item in zip(checks, value, strict=False))
        )

    def contains(self, schema: dict[str, Any]) -> Check:
        check = self.compile(schema["contains"])
        fewest, most = schema.get("minContains", 1), schema.get("maxContains", float("inf"))
        return lambda value: type(value) is not list or fewest <= sum(map(check, value)) <= most

    def condition(self, schema: dict[str, Any]) -> Check:
        test, then, otherwise = (self.compile(schema.get(k, True)) for k in ("if", "then", "else"))
        return lambda value: then(value) if test(value) else otherwise(value)


def _required(keys: frozenset[str]) -> Check:
    return lambda value: type(value) is not dict or value.keys() >= keys


def _type(names: str | list[str]) -> Check:
    names = [names] if isinstance(names, str) else names
    types = frozenset(kind for name in names for kind in _TYPES[name])
    whole = "integer" in names
    return lambda value: (
        type(value) in types or (whole and type(value) is float and value.is_integer())
    )


def _one_of(choices: list[Any]) -> Check:
    # To Python, though not to JSON, True equals 1.
    return lambda value: any(
        value == choice and (type(value) is bool) == (type(choice) is bool) for choice in choices
    )


def _any(checks: list[Check]) -> Check:
    return lambda value: any(check(value) for check in checks)


def _all(checks: list[Check]) -> Check:
    if not checks:
        return lambda value: True
    if len(checks) == 1:
        return checks[0]

    def check(value: Any) -> bool:
        for each in checks:  # noqa: SIM110, as `all` with a generator takes twice as long
            if not each(value):
                return False
        return True

    return check
