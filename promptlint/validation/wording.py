"""Puts the errors of `jsonschema` into plain sentences."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from promptlint.spelling import closest, either, near_miss, quote
from promptlint.validation.fast import Violation

_MAX_ERRORS = 2000
_TYPE_NAMES = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a mapping",
}
_BOUNDS = {
    "minimum": "be at least {}",
    "maximum": "be at most {}",
    "minLength": "be at least {} character(s) long",
    "maxLength": "be at most {} characters long",
    "minItems": "have at least {} item(s)",
    "maxItems": "have at most {} items",
    "maxContains": "have at most {} item(s) of one kind",
}


def describe_errors(schema: dict[str, Any], data: Any) -> list[Violation]:
    found: dict[object, Violation] = {}
    for error in islice(Draft202012Validator(schema).iter_errors(data), _MAX_ERRORS):
        for violation in _describe(error):
            found.setdefault((violation.route, violation.key), violation)
    return list(found.values())


def _describe(error: ValidationError) -> Iterator[Violation]:
    route = tuple(error.absolute_path)
    keyword = str(error.validator)
    value: Any = error.instance
    argument: Any = error.validator_value
    schema = error.schema if isinstance(error.schema, dict) else {}
    subject = _name(route)
    if keyword == "required":
        for key in argument:
            if key not in value:
                message = f"{subject} has no `{key}`"
                yield Violation(route, keyword, message, f"Add `{key}`.", key)
    elif keyword == "additionalProperties":
        known = schema.get("properties", {})
        for key in value:
            if key not in known:
                guess = closest(key, known)
                help = f"Did you mean `{guess}`?" if guess else f"Use {either(known)}."
                where = f" in {subject}" if route else ""
                yield Violation(
                    route, keyword, f"Unknown key {quote(key)}{where}", help, key, guess
                )
    elif keyword in ("enum", "const"):
        choices = [str(c) for c in (argument if keyword == "enum" else [argument]) if c is not None]
        guess = near_miss(value, choices) if isinstance(value, str) else None
        message = f"{subject} must be {either(choices)}, not {_show(value)}"
        help = f"Did you mean `{guess}`?" if guess else "Correct the value."
        yield Violation(route, keyword, message, help, None, guess)
    else:
        message = f"{subject} must {_demand(keyword, argument, schema)}, not {_show(value)}"
        examples = schema.get("examples")
        help = f"Write it like {either(map(str, examples))}." if examples else "Correct the value."
        types = _types(argument) if keyword == "type" else ()
        yield Violation(route, keyword, message, help, expected=types)


def _types(argument: str | list[str]) -> tuple[str, ...]:
    return (argument,) if isinstance(argument, str) else tuple(argument)


def _demand(keyword: str, argument: Any, schema: dict[str, Any]) -> str:
    if keyword == "type":
        return "be " + " or ".join(_TYPE_NAMES[name] for name in _types(argument) if name != "null")
    if keyword in _BOUNDS:
        return _BOUNDS[keyword].format(argument)
    # A schema with a pattern or a combination says in its title what it wants.
    return f"be {schema.get('title', 'of the documented form')}"


def _name(route: tuple[str | int, ...]) -> str:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in route)
    return quote(path.lstrip("."), 80) if route else "The top level"


def _show(value: Any) -> str:
    if isinstance(value, str):
        return f"the text {quote(value)}" if value.strip() else "empty"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return quote(str(value)).strip("`")
    if isinstance(value, list):
        return f"a list of {len(value)}" if value else "an empty list"
    return {dict: "a mapping", type(None): "empty"}.get(type(value), f"a {type(value).__name__}")
