"""Models and their parameters, under the names that runtimes and teams give them."""

import re
from collections.abc import Collection, Iterator

from promptlint.formats.names import words
from promptlint.prompt import Call, Text
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence, entries_of, items_of

SAMPLING = ("temperature", "top_p", "top_k")
COMMON = (*SAMPLING, "max_tokens", "stop_sequences", "thinking", "reasoning_effort", "reasoning")
RUN_TIME = "unknown"
"""Stands for a provider that is chosen at run time, or that gives models names of its own."""

# `${MODEL:-id}` as a shell writes it, and as Prompty and Hydra do.
_FALLBACK = r"\$\{(?:(?:oc\.)?env:)?\w++(?::?[-=]|:|, *+)([\w.:/@~-]++)\}"
_API_NAMES = {
    "temperature": "temperature",
    "top p": "top_p",
    "top k": "top_k",
    "max tokens": "max_tokens",
    "max output tokens": "max_tokens",
    "max completion tokens": "max_tokens",
    "stop sequences": "stop_sequences",
    "stop": "stop_sequences",
    "thinking": "thinking",
    "reasoning effort": "reasoning_effort",
    "reasoning": "reasoning",
}
_SHAPES = {"stop_sequences": Sequence, "thinking": Mapping, "reasoning": Mapping}
# The API checks these as if the request were made to the nested model.
_NESTED_PARAMETERS = ("max_tokens", "thinking", "output_config")


def model_text(node: Node | None) -> Text | None:
    """The model id that a node holds."""
    if isinstance(node, Scalar) and node.kind == "str" and node.value:
        return with_fallback(Text(node))
    return None


def with_fallback(model: Text) -> Text:
    """The id in `${MODEL:-id}`, which is sent unless the variable is set; any other as it is."""
    match = re.fullmatch(_FALLBACK, model.value) if model.value.startswith("${") else None
    return model.slice(*match.span(1)) if match else model


def parameters(node: Node | None, passed: Collection[str] = COMMON) -> dict[str, Entry]:
    """The entries of a mapping that reach the API, by their names there."""
    found = {}
    for key, entry in entries_of(node).items():
        name = _API_NAMES.get(" ".join(words(key)), "")
        if name in passed and isinstance(entry.value, _SHAPES.get(name, Scalar)):
            found[name] = entry
    return found


def nested_calls(call: Call) -> Iterator[Call]:
    """The other models that a Messages request names: its fallbacks and its advisor."""
    for key in ("fallbacks", "tools"):
        for item in items_of(call.parameters[key].value) if key in call.parameters else ():
            is_model = key == "fallbacks" or (item.string("type") or "").startswith("advisor_")
            if is_model and (model := model_text(item.get("model"))):
                own = {k: entry for k, entry in entries_of(item).items() if k in _NESTED_PARAMETERS}
                yield Call(model, own, call.provider, has_turns=False, open=True, nested=True)
