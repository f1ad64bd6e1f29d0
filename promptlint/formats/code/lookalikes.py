"""Tells the places in a program that only describe or record a model from those that use it."""

import re

from promptlint.formats.model_ids import SETTING_WORDS, is_for_reference, names_fallbacks
from promptlint.formats.names import words
from promptlint.syntax.code.expressions import Expr, key_of
from promptlint.values.changes import LOGGING

# A function with one of these words in its name records the use of a model, or prices it.
_RECORDING = frozenset(
    {"log", "track", "capture", "record", "emit", "telemetry", "metrics", "usage", "mock", "fake"}
    | {"cost", "costs", "price", "pricing", "assert", "expect"}
)
# The methods by which OpenTelemetry, Sentry and Prometheus tag what they record.
_TAGGING = r"set_?(?:attributes?|tags?|data|extra|context)|add_?(?:event|breadcrumb)|labels"
# One with any of these asks about a model, or files it somewhere.
_ASKING = frozenset(
    {"is", "has", "supports", "includes", "starts", "ends", "startswith", "endswith", "match"}
    | {"validate", "normalize", "parse", "register", "estimate", "calculate", "replace", "find"}
    | {"info", "tokens", "token", "push", "append", "add", "define", "card", "entry", "spec"}
)
# A mapping with one of these words in a key describes a model, or a call that is over.
_DESCRIBING = frozenset(
    {"price", "pricing", "cost", "label", "display", "window", "usage", "latency", "timestamp"}
    | {"duration", "score", "reason", "supports", "capabilities"}
)
_REQUEST_KEYS = ("messages", "temperature", "system", "prompt")
_MAX_KEYS = 50


def asks_about(function: str) -> bool:
    """Whether a function's name says that it sends nothing to the model that it is given."""
    return _records(function) or not _ASKING.isdisjoint(words(function))


def is_live(expr: Expr) -> bool:
    """False for a name or an entry in a catalogue, a record of a call, or a log."""
    # A provider's row has a label too, but its `defaultModel` is called.
    is_default = "default" in words(key_of(expr))
    if expr.parent and expr.parent.kind == "mapping" and _describes(expr.parent) and not is_default:
        return False
    for outer in expr.ancestors():
        if outer.kind in ("function", "class", "call"):
            name = outer.parts[0].name if outer.kind == "call" else outer.name
            return outer.kind == "function" or not _records(name)
        name = holder_name(outer) if outer.kind in ("mapping", "list") else ""
        is_menu = outer.kind == "list" and "models" in words(name) and not names_fallbacks(name)
        if is_menu or is_for_reference(name):
            return False
    return True


def holder_name(value: Expr) -> str:
    """The variable or the key that a value is given to."""
    holder = next((outer for outer in value.ancestors() if outer.kind != "group"), None)
    is_named = holder is not None and holder.kind in ("assignment", "default", "pair")
    return holder.parts[0].name if holder and is_named else ""


def _describes(mapping: Expr) -> bool:
    keys = [key_of(part) for part in mapping.parts[:_MAX_KEYS]]
    is_request = any(key in _REQUEST_KEYS for key in keys)
    facts = (parts for parts in map(words, keys) if SETTING_WORDS.isdisjoint(parts[:1]))
    return not is_request and any(map(_DESCRIBING.intersection, facts))


def _records(name: str) -> bool:
    """Such as `logger.info`, `track_usage`, or the class `ChatResponse`."""
    parts = words(name)
    if name[:1].isupper():
        return bool(parts) and (is_for_reference(parts[-1]) or "mock" in parts)
    is_tag = re.fullmatch(_TAGGING, name.lower()) is not None
    return is_tag or name in LOGGING or not _RECORDING.isdisjoint(parts)
