"""Decides whether a model's id is a setting, which gets called, or a record, which does not.

A reader describes what stands around an id: the name that it is bound to, and each `Holder`
further out. An id is a setting if its name says "model" and none of its holders `keeps_records`.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from promptlint.catalog.vendors import vendor_called, vendors
from promptlint.formats.names import words

MIN_MODELS_IN_A_TABLE = 6

TOKENIZERS = (
    r"(?i)encoding_?(?:name_?)?for_?model|tiktoken|tokeni[sz]er|token_?(?:counter|text_?splitter)"
)
"""Finds the name of a function or a class that splits text into a model's tokens."""

_MODEL_WORDS = frozenset({"model", "llm", "engine", "embedding", "embeddings", "embedder"})
_NEVER_CALLED = frozenset(
    {"price", "prices", "pricing", "cost", "costs", "limits", "enum", "aliases", "mapping", "map"}
    | {"deprecated", "retired", "legacy", "previous", "old", "supported", "available", "allowed"}
    | {"tested", "compatible", "excluded", "blocked", "generated", "created", "results"}
    | {"tokenizer", "tiktoken", "label", "schema"}
)
# Beside a prompt, a model under one of these is not the one that the prompt runs on.
_NOT_FOR_A_PROMPT = _NEVER_CALLED.union(
    {"embedding", "embeddings", "embed", "benchmarks", "properties", "compatibility"},
    {"url", "path", "file", "source"},
)
# Where a name is all that there is to go by, these are reason enough for doubt.
_FOR_REFERENCE = _NEVER_CALLED.union(
    {"obsolete", "removed", "renamed", "unsupported", "known", "expected", "actual", "used"},
    {"last", "encoding", "prefix", "pattern", "display", "family", "placeholder", "hint", "help"},
    {"example", "examples", "sample", "mock", "fake", "dummy", "result", "response", "usage"},
    {"stats", "history", "migration", "migrations", "catalog", "registry", "choices", "invalid"},
)
# The models in a list with one of these in its name are all called, or tried in turn.
_IN_TURN = frozenset({"default", "defaults", "chain", "priority", "order", "cascade", "try"})
# A key that starts with one of these is a limit or a switch, as `max_cost` is, and no record.
_SWITCHES = frozenset({"max", "min", "track", "show", "include", "enable", "log", "save"})
# A key that ends in one of these, or is one of the pairs, belongs to the record of a run.
_RECORD_ENDINGS = frozenset(
    {"timestamp", "date", "created", "at", "usage", "latency", "duration", "elapsed", "cost"}
    | {"price", "pricing", "usd", "score", "accuracy", "results", "response", "label"}
)
_RECORD_KEYS = frozenset(
    {("input", "tokens"), ("output", "tokens"), ("total", "tokens"), ("prompt", "tokens")}
    | {("stop", "reason"), ("finish", "reason"), ("context", "window"), ("display", "name")}
    | {("session", "id"), ("run", "id"), ("request", "id")}
)
# A program's mappings are small, so there one of these anywhere in a key is enough.
_DESCRIBING = frozenset(
    {"price", "pricing", "cost", "label", "display", "window", "usage", "latency", "timestamp"}
    | {"duration", "score", "reason", "supports", "capabilities"}
)
_LABELS = ("label", "displayName", "display_name")
_REQUEST_KEYS = frozenset({"messages", "temperature", "system", "prompt"})
# A function with one of these words in its name records the use of a model, or prices it.
_RECORDING = frozenset(
    {"log", "track", "capture", "record", "emit", "telemetry", "metrics", "usage", "mock", "fake"}
    | {"cost", "costs", "price", "pricing", "assert", "expect"}
)
# The methods of loggers, and those by which OpenTelemetry, Sentry and Prometheus tag a record.
_LOGGING = (
    r"p?print|debug|info|warn|warning|error"
    r"|set_?(?:attributes?|tags?|data|extra|context)|add_?(?:event|breadcrumb)|labels"
)
# A function with one of these words in its name asks about a model, or files it somewhere.
_ASKING = frozenset(
    {"is", "has", "supports", "includes", "starts", "ends", "startswith", "endswith", "match"}
    | {"validate", "normalize", "parse", "register", "estimate", "calculate", "replace", "find"}
    | {"info", "tokens", "token", "push", "append", "add", "define", "card", "entry", "spec"}
)
# A function whose name starts with one of the verbs and has one of the nouns measures a request.
_MEASURING = frozenset({"estimate", "calculate", "calc", "compute", "count", "num", "get", "max"})
_MEASURES = frozenset({"cost", "costs", "price", "pricing", "tokens", "token", "limit", "window"})

Home = Literal["program", "settings", "prompt"]
"""Where an id stands: in code, in a file of settings, or in a file of data beside a prompt."""


class Holder(NamedTuple):
    """A mapping, a list or a call with an id somewhere inside it."""

    kind: Literal["mapping", "list", "call"]
    name: str
    """The key or the variable that it is given to, or the function that is called."""
    keys: Sequence[str] = ()
    models: int = 0
    """How many different models its rows name."""
    length: int = 0
    """How many items a list has."""


def keeps_records(holder: Holder, home: Home) -> bool:
    """Whether the ids in a holder are only described or recorded, and never sent."""
    if holder.kind == "call":
        return _records(holder.name)
    if is_for_reference(holder.name, home) or holder.models >= MIN_MODELS_IN_A_TABLE:
        return True
    if holder.kind == "list":  # A list of models is a menu, unless all are tried in turn.
        is_menu = "models" in words(holder.name) and not names_a_list(holder.name, holder.length)
        return is_menu and home == "program"
    if home == "program":
        if holder.name == "metadata":
            return True
        is_request = not _REQUEST_KEYS.isdisjoint(holder.keys)
        # In a table by vendor, a label is the vendor's, and the model beside it is called.
        is_by_vendor = vendor_called(holder.name) is not None
        keys = [key for key in holder.keys if not (is_by_vendor and key in _LABELS)]
        return not is_request and any(_describes(key) or _is_record_key(key) for key in keys)
    return any(map(_is_record_key, holder.keys))


def is_for_reference(name: str, home: Home = "settings") -> bool:
    """Whether a name says that nothing is sent to the models under it, as `PRICES` does."""
    return not (_NOT_FOR_A_PROMPT if home == "prompt" else _FOR_REFERENCE).isdisjoint(words(name))


@lru_cache(maxsize=4096)
def names_a_model(name: str, home: Home = "settings") -> bool:
    """Whether a variable, key or flag holds a model to call: `MODEL`, `planner_model`, `llmId`."""
    parts = words(name)
    if home == "prompt":  # Any value counts there, id or not, so `model_temperature` must not.
        last = parts[-2:-1] if parts[-1:] in (("name",), ("names",), ("id",), ("ids",)) else parts
        is_model = bool(last) and last[-1] in ("model", "models", "llm", "llms", "deployment")
    elif parts[-2:] == ("response", "model"):  # The model that writes the response.
        return True
    else:
        is_joined = any(part.endswith(("model", "modelname", "modelid")) for part in parts)
        is_version = parts[-1:] == ("version",) and any(map(vendor_called, parts))  # GPT_VERSION
        is_model = is_joined or is_version or not _MODEL_WORDS.isdisjoint(parts)
    counts_tokens = parts[:2] in (("token", "model"), ("token", "count"), ("token", "counter"))
    return is_model and not (counts_tokens or is_for_reference(name, home))


def names_a_role(table: str, key: str) -> bool:
    """Whether a key says what a model is for, as in `models: {planner: id}`, not what it is."""
    is_alias = any(word in each.short_names for each in vendors().values() for word in words(key))
    return words(table)[-1:] in (("models",), ("llms",)) and not is_alias


def names_a_list(name: str, length: int) -> bool:
    """Whether every model in a list gets called, as fallbacks do. Most lists are menus."""
    parts = set(words(name))
    if not parts.isdisjoint(("fallback", "fallbacks")):
        return True
    is_of_models = not parts.isdisjoint(("models", "llms")) or names_a_model(name)
    is_used = length == 1 or (length < MIN_MODELS_IN_A_TABLE and not parts.isdisjoint(_IN_TURN))
    return is_of_models and is_used and not is_for_reference(name)


def names_models(name: str) -> bool:
    """Whether a setting holds one model to call or several, as `MODELS=a,b` does."""
    is_plural = not {"models", "llms", "fallbacks"}.isdisjoint(words(name))
    return names_a_model(name) or (is_plural and not is_for_reference(name))


def asks_about(function: str) -> bool:
    """Whether a function's name says that it sends nothing to the model that it is given."""
    return _records(function) or not _ASKING.isdisjoint(words(function))


def measures(function: str) -> bool:
    """Whether a function works out a size or a price, as `count_tokens` and `estimateCost` do."""
    parts = words(function)
    does_more = not {"and", "with"}.isdisjoint(parts)  # `get_reply_and_cost`
    return not (_MEASURING.isdisjoint(parts[:1]) or _MEASURES.isdisjoint(parts[1:]) or does_more)


def _records(function: str) -> bool:
    """Whether a function or a class keeps a record, as `track_usage` and `ChatResponse` do."""
    parts = words(function)
    if re.search(TOKENIZERS, function):
        return True
    if function[:1].isupper():
        return bool(parts) and (is_for_reference(parts[-1]) or "mock" in parts)
    return re.fullmatch(_LOGGING, function.lower()) is not None or not _RECORDING.isdisjoint(parts)


def _describes(key: str) -> bool:
    parts = words(key)
    return _SWITCHES.isdisjoint(parts[:1]) and not _DESCRIBING.isdisjoint(parts)


def _is_record_key(key: str) -> bool:
    parts = words(key)
    if key.isupper() or not parts:  # A key in capitals is a variable.
        return False
    return parts in _RECORD_KEYS or (parts[-1] in _RECORD_ENDINGS and parts[0] not in _SWITCHES)
