"""Finds the places where a document names a model to call."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.catalog.vendors import families
from promptlint.formats.generic.candidates import Container
from promptlint.formats.generic.parameters import NearbyParameters
from promptlint.formats.ids.classifier import Holder, is_for_reference, keeps_records, names_a_model
from promptlint.formats.ids.hosts import Providers
from promptlint.formats.names import words
from promptlint.prompt import Call, Text
from promptlint.source.tree import Entry, Mapping, Node, Scalar, entries_of, items_of

_AROUND_AN_ID = frozenset(
    {"model", "models", "llm", "llms", "deployment"}
    | {"engine", "provider", "providers", "fallback", "fallbacks"}
)
_NO_CHAT = r"(?i)embed|rerank"
FAMILY = "(?i)" + "|".join(families()) + r"|\bo\d\b"


class ModelMention(NamedTuple):
    container: Container
    key: str
    call: Call


def find_mentions(
    mappings: list[Container], with_prompts: set[Container], providers: Providers
) -> list[ModelMention]:
    """`with_prompts` are the mappings that hold one: a prompt may well be called `pricing`."""
    named: dict[Container, list[tuple[str, Text]]] = {}
    for container in mappings:
        entries = entries_of(container.node).items()
        found = [
            (key, text) for key, entry in entries for text in _ids(container, key, entry.value)
        ]
        around = (outer for outer in container.ancestors() if outer not in with_prompts)
        holders = (Holder("mapping", outer.name) for outer in around)
        if found and not any(keeps_records(holder, "prompt") for holder in holders):
            named[container] = found
    nearby = NearbyParameters(named)
    return [
        mention
        for container, found in named.items()
        for mention in _calls(container, found, nearby.of(container), providers)
    ]


def unnamed_call(container: Container, providers: Providers) -> Call:
    """The call of a prompt that names no model. The config or `--model` may supply one."""
    return Call(
        None,
        NearbyParameters([container]).of(container),
        providers.of(container, ""),
        has_turns=False,
    )


def _calls(
    container: Container,
    found: list[tuple[str, Text]],
    parameters: dict[str, Entry],
    providers: Providers,
) -> Iterator[ModelMention]:
    keys = {key for key, _ in found}
    for key, text in found:
        # Beside `model`, the settings are not known to hold for `judge_model` too.
        passed = parameters if len(keys) == 1 or key == "model" else {}
        provider = providers.of(container, text.value)
        yield ModelMention(container, key, Call(text, passed, provider, has_turns=False))


def is_model_key(key: str) -> bool:
    return names_a_model(key, "prompt")


def _ids(container: Container, key: str, value: Node) -> Iterator[Text]:
    """The model ids in a value: one, a list of them, or several with commas between."""
    if isinstance(value, Mapping):
        return
    for node in items_of(value) or [value]:
        if not isinstance(node, Scalar) or node.kind != "str" or not 0 < len(node.value) < 300:
            continue
        if is_model_key(key) or _is_id_by_context(container, key, node.value):
            parts = list(re.finditer(r"\{\{[ \w]*+\}\}$|[^\s,]++", node.value))
            if len(parts) == node.value.count(",") + 1 and not re.search(_NO_CHAT, node.value):
                yield from (Text(node, "", *part.span()) for part in parts)


def _is_id_by_context(container: Container, key: str, value: str) -> bool:
    """An id under a key such as `name` or `fallback`, where the keys around it speak of models."""
    if " " in value or not re.search(r"\d", value) or not re.search(FAMILY, value):
        return False
    parts, node = words(key), container.node
    if is_for_reference(key, "prompt") or (key in ("name", "id") and node.get("model")):
        return False
    around = [word for outer in container.ancestors()[:2] for word in words(outer.name)]
    if not _AROUND_AN_ID.isdisjoint([*parts, *around]):
        return True
    return key == "name" and node.get("provider") is not None
