"""Finds the places where a document names a model to call."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from promptlint.formats import calls
from promptlint.formats.generic.providers import Providers
from promptlint.formats.generic.survey import Place
from promptlint.formats.names import words
from promptlint.prompt import Call, Text
from promptlint.source.tree import Entry, Mapping, Node, Scalar, entries_of, items_of

_MODEL_WORDS = frozenset({"model", "models", "llm", "llms", "deployment"})
_ID_WORDS = frozenset({"name", "names", "id", "ids"})
_AROUND_AN_ID = _MODEL_WORDS | {"engine", "provider", "providers", "fallback", "fallbacks"}
# Models that are listed for reference: nothing is sent to these.
_NOT_CALLED = frozenset(
    {"pricing", "price", "prices", "cost", "costs", "limits", "aliases", "mapping", "map", "enum"}
    | {"deprecated", "retired", "legacy", "previous", "old", "supported", "available", "allowed"}
    | {"tested", "compatible", "excluded", "blocked", "embedding", "embeddings", "embed"}
    | {"results", "benchmarks", "schema", "properties", "generated", "created", "tokenizer"}
    | {"url", "path", "file", "label", "compatibility", "source"}
)
_NO_CHAT = r"(?i)embed|rerank"
FAMILY = r"(?i)claude|gpt|gemini|llama|mistral|deepseek|qwen|grok|nova|\bo\d\b"


class Mention(NamedTuple):
    place: Place
    key: str
    call: Call


def find_mentions(
    mappings: list[Place], with_prompts: set[Place], providers: Providers
) -> list[Mention]:
    """`with_prompts` are the mappings that hold one: a prompt may well be called `pricing`."""
    mentions: list[Mention] = []
    for place in mappings:
        entries = entries_of(place.node).items()
        found = [(key, text) for key, entry in entries for text in _ids(place, key, entry.value)]
        around = (outer for outer in place.lineage() if outer not in with_prompts)
        if found and all(_NOT_CALLED.isdisjoint(words(outer.name)) for outer in around):
            mentions += _calls(place, found, providers)
    return mentions


def unnamed_call(place: Place, providers: Providers) -> Call:
    """For a prompt that names no model, which the config or `--model` may supply."""
    return Call(None, _parameters(place), providers.of(place, ""), has_turns=False)


def _parameters(place: Place) -> dict[str, Entry]:
    parameters = calls.parameters(place.node)
    if not parameters.keys() & {"temperature", "top_p"}:
        parameters.pop("top_k", None)  # Alone, it is as likely to count search results.
    return parameters


def _calls(place: Place, found: list[tuple[str, Text]], providers: Providers) -> Iterator[Mention]:
    parameters = _parameters(place)
    keys = {key for key, _ in found}
    for key, text in found:
        # Beside `model`, the settings are not known to hold for `judge_model` too.
        passed = parameters if len(keys) == 1 or key == "model" else {}
        # Without a version, `claude-fast` is the team's or a gateway's own name for a model.
        versioned = any(map(str.isdigit, text.value))
        provider = providers.of(place, text.value) if versioned else calls.RUN_TIME
        yield Mention(place, key, Call(text, passed, provider, has_turns=False))


@lru_cache(maxsize=4096)
def is_model_key(key: str) -> bool:
    parts = words(key)
    if parts and parts[-1] in _ID_WORDS:
        parts = parts[:-1]
    return bool(parts) and parts[-1] in _MODEL_WORDS and _NOT_CALLED.isdisjoint(parts)


def _ids(place: Place, key: str, value: Node) -> Iterator[Text]:
    """One id, a list of them, or several with commas between."""
    if isinstance(value, Mapping):
        return
    for node in items_of(value) or [value]:
        if not isinstance(node, Scalar) or node.kind != "str" or not 0 < len(node.value) < 300:
            continue
        if is_model_key(key) or _is_id_by_context(place, key, node.value):
            parts = list(re.finditer(r"[^\s,]++", node.value))
            if len(parts) == node.value.count(",") + 1 and not re.search(_NO_CHAT, node.value):
                yield from (Text(node, "", *part.span()) for part in parts)


def _is_id_by_context(place: Place, key: str, value: str) -> bool:
    """An id under a key such as `name` or `fallback`, where the keys around it speak of models."""
    if " " in value or not re.search(r"\d", value) or not re.search(FAMILY, value):
        return False
    parts, node = words(key), place.node
    if not _NOT_CALLED.isdisjoint(parts) or (key in ("name", "id") and node.get("model")):
        return False
    around = [word for outer in place.lineage()[:2] for word in words(outer.name)]
    if not _AROUND_AN_ID.isdisjoint([*parts, *around]):
        return True
    return key == "name" and node.get("provider") is not None
