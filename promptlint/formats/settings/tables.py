"""Tells settings from data that only mentions models: tables about them, and records of runs."""

from promptlint.formats.model_ids import MIN_MODELS_IN_A_TABLE, SETTING_WORDS, names_a_model
from promptlint.formats.names import words
from promptlint.source.tree import Node, Scalar, entries_of, items_of

# A mapping with a key that ends in one of these describes a model, or a run that is over.
_RECORD_WORDS = frozenset(
    {"timestamp", "date", "created", "at", "usage", "latency", "duration", "elapsed", "cost"}
    | {"price", "pricing", "usd", "score", "accuracy", "results", "response", "label"}
)
_RECORD_KEYS = frozenset(
    {("input", "tokens"), ("output", "tokens"), ("total", "tokens"), ("prompt", "tokens")}
    | {("stop", "reason"), ("finish", "reason"), ("context", "window"), ("display", "name")}
    | {("session", "id"), ("run", "id"), ("request", "id")}
)


def is_record(node: Node) -> bool:
    keys = (words(key) for key in entries_of(node) if not key.isupper())  # Capitals are variables.
    return any(
        parts in _RECORD_KEYS or (parts[-1] in _RECORD_WORDS and parts[0] not in SETTING_WORDS)
        for parts in keys
        if parts
    )


def is_table(node: Node) -> bool:
    """Whether a collection has a row for each of many models. A gateway's routes are all in use."""
    rows = items_of(node) or [value for _, value in entries_of(node).values()]
    if len(rows) < MIN_MODELS_IN_A_TABLE:
        return False
    models = {_model_of(row) for row in rows if not row.get("litellm_params")}
    return len(models - {None}) >= MIN_MODELS_IN_A_TABLE


def _model_of(row: Node) -> str | None:
    for key, (_, value) in entries_of(row).items():
        if isinstance(value, Scalar) and names_a_model(key):
            return value.value
    return None
