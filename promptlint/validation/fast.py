"""Compiles the part of JSON Schema that our schemas use into a yes-or-no function.

A `Violation` says why the answer was no.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple


class Violation(NamedTuple):
    """One way in which data breaks a schema."""

    route: tuple[str | int, ...]
    """The keys and indexes that lead to the value at fault."""
    keyword: str
    """The schema keyword that it breaks."""
    message: str
    help: str
    key: str | None = None
    """The key that is missing from, or not allowed in, the mapping at `route`."""
    guess: str | None = None
    """The key or choice that was probably meant."""
    expected: tuple[str, ...] = ()
    """The JSON types that would do, when the value has another."""


class _Unknown:
    """The type of `UNKNOWN`."""


UNKNOWN = _Unknown()
"""Stands for a value that is known only at run time. It passes every check."""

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
# The keywords that say nothing of other types. Their checks are never called with those.
_ONLY_FOR = {
    **dict.fromkeys(("minimum", "maximum"), (int, float)),
    **dict.fromkeys(("minLength", "maxLength", "pattern"), (str,)),
    **dict.fromkeys(("minItems", "maxItems", "items", "prefixItems", "contains"), (list,)),
    **dict.fromkeys(("required", "properties", "additionalProperties"), (dict,)),
}
# For each keyword, the function that makes its check from its argument.
_ASSERTIONS: dict[str, Callable[[Any], Check]] = {
    "minimum": lambda bound: lambda value: value >= bound,
    "maximum": lambda bound: lambda value: value <= bound,
    "minLength": lambda bound: lambda value: len(value) >= bound,
    "maxLength": lambda bound: lambda value: len(value) <= bound,
    "minItems": lambda bound: lambda value: len(value) >= bound,
    "maxItems": lambda bound: lambda value: len(value) <= bound,
    "pattern": lambda regex: lambda value: bool(re.search(regex, value)),
    "required": lambda keys: frozenset(keys).issubset,
}
# Annotations, and keywords that are compiled as part of another, or of the whole schema.
_PASSIVE = frozenset(
    {"$schema", "$id", "$defs", "$comment", "title", "description", "default", "examples"}
    | {"type", "then", "else", "minContains", "maxContains"}
)


def compile_schema(root: dict[str, Any]) -> Check:
    """Raises `KeyError` for a keyword that it does not know, so that none is ever skipped."""
    return _Compiler(root).compile(root)


class _Compiler:
    def __init__(self, root: dict[str, Any]) -> None:
        self.definition = cache(lambda name: self.compile(root["$defs"][name]))
        self.applicators: dict[str, Callable[[dict[str, Any]], Check]] = {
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
        checks = {key: self.keyword(key, schema) for key in schema if key not in _PASSIVE}
        by_type: dict[type, list[Check]] = {}

        def check(value: Any) -> bool:
            kind = type(value)
            if kind not in by_type:
                by_type[kind] = _checks_for(kind, schema.get("type"), checks)
            for each in by_type[kind]:  # noqa: SIM110, as `all` takes twice as long
                if not each(value):
                    return False
            return True

        return check

    def keyword(self, name: str, schema: dict[str, Any]) -> Check:
        if name in _ASSERTIONS:
            return _ASSERTIONS[name](schema[name])
        return self.applicators[name](schema)

    def reference(self, schema: dict[str, Any]) -> Check:
        name = schema["$ref"].removeprefix("#/$defs/")
        return lambda value: self.definition(name)(value)

    def properties(self, schema: dict[str, Any]) -> Check:
        checks = {key: self.compile(inner) for key, inner in schema["properties"].items()}

        def check(value: Any) -> bool:
            for key, inner in value.items():
                if key in checks and not checks[key](inner):
                    return False
            return True

        return check

    def additional_properties(self, schema: dict[str, Any]) -> Check:
        known = schema.get("properties", {})
        check = self.compile(schema["additionalProperties"])
        return lambda value: all(check(value[key]) for key in value if key not in known)

    def items(self, schema: dict[str, Any]) -> Check:
        skip, check = len(schema.get("prefixItems", ())), self.compile(schema["items"])
        return lambda value: all(map(check, value[skip:]))

    def prefix_items(self, schema: dict[str, Any]) -> Check:
        checks = list(map(self.compile, schema["prefixItems"]))
        return lambda value: all(check(item) for check, item in zip(checks, value, strict=False))

    def contains(self, schema: dict[str, Any]) -> Check:
        check = self.compile(schema["contains"])
        fewest, most = schema.get("minContains", 1), schema.get("maxContains", float("inf"))
        return lambda value: fewest <= sum(map(check, value)) <= most

    def condition(self, schema: dict[str, Any]) -> Check:
        test, then, otherwise = (self.compile(schema.get(k, True)) for k in ("if", "then", "else"))
        return lambda value: then(value) if test(value) else otherwise(value)


def _checks_for(kind: type, names: str | list[str] | None, checks: dict[str, Check]) -> list[Check]:
    """What a value of one Python type must pass, given the schema's `type` and other keywords."""
    if kind is _Unknown:
        return []
    needed = [check for key, check in checks.items() if kind in _ONLY_FOR.get(key, [kind])]
    names = [names] if isinstance(names, str) else names
    if names is None or any(kind in _TYPES[name] for name in names):
        return needed
    if kind is float and "integer" in names:
        return [float.is_integer, *needed]
    return [lambda value: False]


def _one_of(choices: list[Any]) -> Check:
    # To Python, though not to JSON, True equals 1.
    return lambda value: any(
        value == choice and (type(value) is bool) == (type(choice) is bool) for choice in choices
    )


def _any(checks: list[Check]) -> Check:
    return lambda value: any(check(value) for check in checks)


def _all(checks: list[Check]) -> Check:
    return lambda value: all(check(value) for check in checks)
