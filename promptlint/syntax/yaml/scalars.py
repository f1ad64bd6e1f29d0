"""What YAML reads an unquoted scalar as."""

import math
import re
from typing import Any

import yaml
from yaml.constructor import SafeConstructor
from yaml.resolver import Resolver

from promptlint.source.tree import Kind

STANDARD_TAG = "tag:yaml.org,2002:"
KINDS: dict[str, Kind] = {
    f"{STANDARD_TAG}str": "str",
    f"{STANDARD_TAG}int": "int",
    f"{STANDARD_TAG}float": "float",
    f"{STANDARD_TAG}bool": "bool",
    f"{STANDARD_TAG}null": "null",
    f"{STANDARD_TAG}timestamp": "timestamp",
}
_RESOLVERS: dict[str, list[tuple[re.Pattern[str], Kind]]] = {
    first: [(pattern, KINDS[tag]) for tag, pattern in resolvers if tag in KINDS]
    for first, resolvers in Resolver.yaml_implicit_resolvers.items()
}
TYPED_STARTS = frozenset(_RESOLVERS)
"""The characters that a number, a boolean, a date or a null can start with."""
# YAML 1.1 reads `1e-3` as text, but JSON and YAML 1.2 write numbers that way. Without
# the sign, as in `12e45`, it is likelier to be an id.
_EXPONENT = r"[-+]?[0-9]++(?:\.[0-9]*+)?[eE][-+][0-9]{1,3}"
# Base-60 numbers take quadratic time to build, and Python refuses longer decimals.
_MAX_DIGITS = 4300
_CONSTRUCTOR = SafeConstructor()


def plain_kind(value: str) -> Kind:
    """The type that a scalar gets when it is written without quotes."""
    for pattern, kind in _RESOLVERS.get(value[:1], ()):
        if pattern.match(value):
            return kind
    exponent = value[-1].isdigit() and "e" in value.lower() and re.fullmatch(_EXPONENT, value)
    return "float" if exponent else "str"


def construct(value: str, kind: Kind) -> Any:
    """The Python value, with dates left as text. Raises `ValueError` where a loader would fail."""
    if kind == "str":
        return value
    if len(value) > _MAX_DIGITS:
        raise ValueError(value)
    if kind == "int" and value.isdecimal() and value[0] != "0":
        return int(value)
    tag = STANDARD_TAG + kind
    try:
        built = SafeConstructor.yaml_constructors[tag](_CONSTRUCTOR, yaml.ScalarNode(tag, value))
    except (KeyError, IndexError, AttributeError, OverflowError) as error:
        raise ValueError(value) from error
    # JSON has neither dates nor infinities, and NaN would not equal itself.
    not_json = kind == "timestamp" or (kind == "float" and not math.isfinite(built))
    return value if not_json else built
