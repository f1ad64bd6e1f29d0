"""Finds the models that a document names, and works out which prompts run on each."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from promptlint.formats import calls
from promptlint.formats.generic.survey import Place
from promptlint.formats.names import words
from promptlint.prompt import Call, Prompt, Text
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, items_of

_MODEL_WORDS = frozenset({"model", "models", "llm", "llms", "engine", "deployment"})
_ID_WORDS = frozenset({"name", "names", "id", "ids"})
# Lists of models that are kept for reference: nothing is sent to these.
_NOT_CALLED = frozenset(
    {"pricing", "price", "prices", "cost", "costs", "limits", "aliases", "mapping", "map", "enum"}
    | {"deprecated", "retired", "legacy", "previous", "old", "supported", "available", "allowed"}
    | {"tested", "compatible", "excluded", "blocked", "embedding", "embeddings", "embed", "options"}
    | {"results", "benchmarks", "schema", "properties", "generated", "created", "tokenizer"}
)
_PROVIDER_WORDS = frozenset({"provider", "platform", "backend", "engine", "vendor"})
_PLATFORMS = ("bedrock", "vertex", "openrouter")
_FAMILY = r"(?i)claude|gpt|gemini|llama|mistral|deepseek|qwen|grok|nova|\bo\d\b"
# Each prompt is judged on each of its models, so their product has to be bounded.
_MAX_SHARED = 20


class _Mention(NamedTuple):
    place: Place
    call: Call


def assign_models(mappings: list[Place], prompts: list[tuple[Place, Prompt]]) -> None:
    """Give each prompt the models that stand nearest to it, through any table that they name."""
    mentions = [mention for place in mappings for mention in _mentions(place)]
    inside: dict[Place, list[Prompt]] = {}
    for place, prompt in prompts:
        for outer in place.lineage():
            inside.setdefault(outer, []).append(prompt)
    scopes: dict[Place, list[Call]] = {}
    for place, call in _follow_references(mentions):
        scope = next(outer for outer in place.lineage() if outer in inside)
        scopes.setdefault(scope, []).append(call)
    for scope in sorted(scopes, key=lambda place: -len(place.lineage())):
        # A default that every prompt overrides is still judged, with the first of them.
        first, *others = [prompt for prompt in inside[scope] if not prompt.calls] or inside[scope][
            :1
        ]
        first.calls += scopes[scope]
        for prompt in others:
            prompt.calls += scopes[scope][:_MAX_SHARED]
    for _, prompt in prompts:
        prompt.calls = prompt.calls or [Call(None, {}, has_turns=False)]


def _follow_references(mentions: list[_Mention]) -> Iterator[_Mention]:
    """Put the entry `fast` of a table of models in the place of each `model: fast`."""
    tables: dict[str, _Mention] = {}
    for mention in mentions:
        place, model = mention.place, mention.call.model
        if place.parent and _is_model_key(place.parent.name):
            tables.setdefault(place.name, mention)
        elif _is_model_key(place.name.rpartition(".")[0]):
            tables.setdefault(place.name.rpartition(".")[2], mention)
        elif _is_model_key(place.name) and model and len(entries_of(place.node)) < 100:
            for name, entry in entries_of(place.node).items():
                if entry.value is model.node:
                    tables.setdefault(name, mention)
    entries = set(map(id, tables.values()))
    targets = [
        tables.get(m.call.model.value) if m.call.model and id(m) not in entries else None
        for m in mentions
    ]
    referred = set(map(id, targets))
    for mention, target in zip(mentions, targets, strict=True):
        if target:
            yield _Mention(mention.place, target.call)
        elif id(mention) not in referred:
            yield mention


@lru_cache(maxsize=4096)
def _is_model_key(key: str) -> bool:
    parts = words(key)
    if parts[-1:] and parts[-1] in _ID_WORDS:
        parts = parts[:-1]
    return bool(parts) and parts[-1] in _MODEL_WORDS and _NOT_CALLED.isdisjoint(parts)


def _mentions(place: Place) -> Iterator[_Mention]:
    found = [
        text
        for name, entry in entries_of(place.node).items()
        for text in _ids(place, name, entry.value)
    ]
    if not found or any(
        not _NOT_CALLED.isdisjoint(words(outer.name)) and not _holds_text(outer)
        for outer in place.lineage()
    ):
        return
    provider = _provider(place)
    parameters = calls.parameters(place.node) if len(found) == 1 or _is_one_choice(found) else {}
    if "top_k" in parameters and not parameters.keys() & {"temperature", "top_p"}:
        del parameters["top_k"]  # As likely to count search results.
    for text in found:
        # Without a version, `claude-fast` is the team's or a gateway's own name for a model.
        own_name = not any(character.isdigit() for character in text.value)
        yield _Mention(
            place, Call(text, parameters, calls.RUN_TIME if own_name else provider, False)
        )


def _holds_text(place: Place) -> bool:
    """A prompt may well be called `pricing`."""
    return any(
        key in words(name)
        for name in list(entries_of(place.node))[:50]
        for key in ("prompt", "system", "instruction", "instructions", "template")
    )


def _is_one_choice(found: list[Text]) -> bool:
    return all(text.node is found[0].node for text in found)


def _ids(place: Place, name: str, value: Node) -> Iterator[Text]:
    if isinstance(value, Mapping):
        return
    keyed = _is_model_key(name) and name != "engine"
    for node in items_of(value) or [value]:
        if not isinstance(node, Scalar) or node.kind != "str" or not 0 < len(node.value) < 300:
            continue
        if keyed or _is_bare_id(place, name, node.value):
            parts = list(re.finditer(r"[^\s,]++", node.value))
            if len(parts) == node.value.count(",") + 1:
                yield from (Text(node, "", *part.span()) for part in parts)


def _is_bare_id(place: Place, name: str, value: str) -> bool:
    """An id under a key such as `name` or `fallback`, where the keys around it speak of models."""
    if " " in value or not re.search(_FAMILY, value) or not re.search(r"\d", value):
        return False
    parts = words(name)
    if not _NOT_CALLED.isdisjoint(parts) or {"url", "path", "file", "label"}.intersection(parts):
        return False
    if place.node.get("model") and parts in (("name",), ("id",)):
        return False
    around = [word for outer in place.lineage()[:2] for word in words(outer.name)]
    signs = _MODEL_WORDS | {"provider", "providers", "fallback", "fallbacks"}
    return not signs.isdisjoint([*parts, *around]) or (
        name == "name" and bool(place.node.get("provider"))
    )


def _provider(place: Place) -> str:
    """Who serves the model, by the nearest key that says so."""
    for outer in place.lineage():
        for name, (_, value) in list(entries_of(outer.node).items())[:100]:
            parts = words(name)
            if not isinstance(value, Scalar) or value.kind != "str" or not value.value:
                continue
            written = value.value.lower()
            if parts[-2:] in (("base", "url"), ("api", "base")) and "anthropic.com" not in written:
                if outer is place:
                    return calls.RUN_TIME
            elif parts == ("api", "type") or (parts and parts[-1] in _PROVIDER_WORDS):
                if platform := _platform(written):
                    return platform
                if outer is place or parts[-1] == "provider":
                    return "anthropic" if "anthropic" in written or "claude" in written else written
        if platform := _platform(outer.name.lower()):
            return platform
    return ""


def _platform(written: str) -> str | None:
    return next((platform for platform in _PLATFORMS if platform in written), None)
