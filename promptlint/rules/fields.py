"""Ways of looking into a prompt that several families need."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from promptlint.prompt import Message, Prompt, Text
from promptlint.rules.base import Request, Severity
from promptlint.source.edits import Edit, RemoveKey
from promptlint.source.file import Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar, is_null, items_of

COMMENT_HELP = "Put the text in quotes: YAML takes what follows `#` for a comment."
_MAX_MATCHES = 10_000


def parameter(request: Request, name: str) -> Entry | None:
    """A parameter that is set, to a value that is known before run time."""
    entry = request.call.parameters.get(name)
    return entry if entry and not entry.value.dynamic and not is_null(entry.value) else None


def value_of(request: Request, name: str) -> Node | None:
    entry = parameter(request, name)
    return entry.value if entry else None


def number(request: Request, node: Node | None) -> float | None:
    """A numeric value. A team's own loader is taken to convert a quoted one."""
    if not isinstance(node, Scalar) or node.dynamic:
        return None
    if type(node.typed) in (int, float):
        return node.typed if abs(node.typed) < 1e18 else 1e18
    digits = node.value.replace(".", "", 1)
    if not request.prompt.runtime.known and digits.isdecimal() and len(digits) < 18:
        return float(node.value)
    return None


def type_of(request: Request, name: str) -> str | None:
    """The `type` of a parameter such as `thinking` or `tool_choice`."""
    node = value_of(request, name)
    return node.string("type") if node else None


def thinks_on_a_budget(request: Request) -> bool:
    """Whether thinking is of type `enabled`, on a model that has that type."""
    modes = (request.model.thinking or ()) if request.model else ()
    return type_of(request, "thinking") == "enabled" and "enabled" in modes


def goes_to_claude(request: Request) -> bool:
    """Whether the prompt names a known Claude model, or is a Messages request that names no
    other vendor's model."""
    return not request.foreign and (request.prompt.runtime.verbatim or request.model is not None)


def severity_for(request: Request, name: str) -> Severity | None:
    """A warning, not an error, where the runtime repairs this parameter before it sends it."""
    return "warning" if name in request.prompt.runtime.repairs else None


def model_name(request: Request) -> str:
    return f"`{request.resolved.name}`" if request.resolved else "The model"


def head(node: Node) -> Span:
    """A short span that stands for a node: a mapping's first entry's key, or else all of it."""
    if isinstance(node, Mapping) and node.pairs and not node.flow and not node.alias:
        return node.pairs[0][0].site
    return node.site


def role_span(message: Message) -> Span:
    return message.role_node.site if message.role_node else head(message.node)


def is_commented_out(node: Node) -> bool:
    """Whether a value is empty because it starts with `#`."""
    return node.start == node.end and node.source.text.startswith(" #", node.end)


def remove_inner(outer: Entry, inner: Entry) -> Edit:
    """Remove an entry from a parameter's mapping, or the parameter if nothing else is in it."""
    alone = isinstance(outer.value, Mapping) and len(outer.value.entries) == 1
    return RemoveKey(outer.key if alone else inner.key)


def first_matches(pattern: str, text: str) -> Iterator[re.Match[str]]:
    """The first matches only, which bounds the time that a huge text takes."""
    return islice(re.finditer(pattern, text), _MAX_MATCHES)


@lru_cache(maxsize=1)  # Rules ask in turn about one prompt.
def sent_texts(prompt: Prompt) -> list[Text]:
    """The templates, and the other text that the model reads: defaults and tool descriptions."""
    extra = [
        Text(node) for node in _other_prose(prompt) if isinstance(node, Scalar) and node.is_text
    ]
    return prompt.texts + extra if extra else prompt.texts


def _other_prose(prompt: Prompt) -> Iterator[Node | None]:
    if prompt.variables:
        for variable in prompt.variables.values():
            yield variable.default
    if prompt.runtime.verbatim:
        for tool in items_of(prompt.node.get("tools")):
            yield tool.get("description")


def closed_texts(prompt: Prompt) -> list[Text]:
    """All but the prefill, where whatever is opened is for the model to close."""
    prefill = prompt.prefill
    if prefill is None:
        return prompt.texts
    parts = prefill.texts
    texts = []
    for text in prompt.texts:
        starts = [part.offset - text.offset for part in parts if part.node is text.node]
        texts.append(text.slice(0, min(starts)) if starts else text)
    return texts


def has_branches(texts: list[Text]) -> bool:
    return any(re.search(r"\{[%{]-?~?\s*+(?:else|elif)\b", text.value) for text in texts)


def text_slots(prompt: Prompt) -> list[Node]:
    """The values that have to be text, whatever YAML made of them."""
    slots: list[Node | None] = [text.unquoted or text.node for text in prompt.texts]
    if prompt.runtime.own_format:
        root = prompt.node
        slots += [root.get("name"), root.get("description"), *items_of(root.get("stop_sequences"))]
        slots += items_of(root.get("variables"))
        for tool in items_of(root.get("tools")):
            slots += [tool.get("name"), tool.get("description")]
        for message in prompt.messages:
            slots += [b.node.get("content") for b in message.blocks if b.type == "tool_result"]
    return [node for node in slots if node is not None and not node.dynamic]
