"""Helpers that several families of rules use to read a prompt."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

from promptlint.prompt import Message, Prompt, Text
from promptlint.rules.base import DEFAULT_API_VERSION, Context, Request, Severity
from promptlint.source.edits import Edit, Fix, RemoveKey, ReplaceText, Splice
from promptlint.source.file import Span
from promptlint.source.tree import (
    Entry,
    Mapping,
    Node,
    Scalar,
    Sequence,
    entries_of,
    is_null,
    is_open,
    items_of,
)
from promptlint.spelling import near_miss

EFFORTS = ("low", "medium", "high", "xhigh", "max")
COMMENT_HELP = "Put the text in quotes: YAML takes what follows `#` for a comment."
QUOTE_WITH_COMMENT = "Put it in quotes, together with what follows `#` unless that is a comment."
_MAX_MATCHES = 10_000
_BETA_KEYS = ("betas", "extra_headers", "anthropic_beta")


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


def forces_a_tool(request: Request) -> bool:
    return type_of(request, "tool_choice") in ("any", "tool")


def thinks_on_a_budget(request: Request) -> bool:
    """Whether thinking is of type `enabled`, on a model that has that type."""
    modes = (request.model.thinking or ()) if request.model else ()
    return type_of(request, "thinking") == "enabled" and "enabled" in modes


def goes_to_claude(request: Request) -> bool:
    """Whether the prompt names a known Claude model, or is a Messages request that names no
    other vendor's model."""
    return not request.foreign and (request.prompt.runtime.verbatim or request.model is not None)


def is_sent_as_written(request: Request) -> bool:
    """Whether no loader, library or other vendor can stand between the prompt and the API."""
    if not request.is_messages_request or request.prompt.guessed:
        return False
    return request.direct or request.resolved is None


def repair(request: Request, edit: Edit) -> Fix:
    """A fix for what the API refuses. It is safe if the API is sure to get the value.

    In a program, a value that is written outside the call may have other uses too.
    """
    safe, call = is_sent_as_written(request), request.prompt.node
    if safe and request.prompt.runtime.program and not isinstance(edit, Splice):
        is_within = call.start <= edit.node.start and edit.node.end <= call.end
        safe = is_within and edit.node.source is call.source
    return Fix((edit,), safe)


def is_refused(request: Request, feature: str) -> bool:
    """Whether the catalogue lists a feature as refused. Other platforms keep their own lists."""
    model, resolved = request.model, request.resolved
    if not model or not resolved or feature not in model.refuses:
        return False
    route = f"{request.call.provider}/{resolved.prefix}".lower()
    return resolved.platform == "anthropic" and "azure" not in route and "foundry" not in route


def may_have_beta(request: Request, name: str) -> bool:
    """Whether a beta header that starts with `name` is set, or could be at run time."""
    given = request.call.parameters
    values = (given[key].value for key in _BETA_KEYS if key in given)
    return request.call.open or any(
        name in str(value.data()) or any(map(is_open, value.walk())) for value in values
    )


def may_continue_a_thread(request: Request) -> bool:
    """Whether the server may hold earlier turns and tools that the request does not repeat."""
    thread = request.call.parameters.get("thread")
    if thread is None or is_null(thread.value):
        return request.call.open
    return thread.value.string("type") != "create"


def known_items(request: Request, name: str) -> list[Node] | None:
    """All the items of a list such as `tools`; None if there may be more at run time."""
    entry = request.call.parameters.get(name)
    if entry is None:
        return None if request.call.open else []
    items = items_of(entry.value)
    return None if is_open(entry.value) or any(item.dynamic for item in items) else items


def is_known(message: Message) -> bool:
    """Whether a message's role, and the number and types of its blocks, are known."""
    if not message.role or is_open(message.node) or is_open(message.content):
        return False
    return all(block.type for block in message.blocks)


@lru_cache(maxsize=1)  # Rules ask in turn about one prompt.
def has_block_lists(prompt: Prompt) -> bool:
    """Whether any content is a list of blocks. Most prompts have only strings."""
    return any(isinstance(message.content, Sequence) for message in prompt.conversation)


def only_sets_effort(message: Message) -> bool:
    """Whether a message is a system message with `output_config` and no content."""
    if message.role != "system" or message.blocks or is_open(message.content):
        return False
    return message.node.get("output_config") is not None


def lacks(node: Node, key: str) -> bool:
    """Whether a key is sure to be absent. unknown-key reports one that is misspelt."""
    return node.get(key) is None and not is_open(node) and not is_misspelt(node, key)


def is_misspelt(node: Node, wanted: str) -> bool:
    """Whether a mapping has a key only under another spelling."""
    return wanted not in entries_of(node) and any(near_miss(k, [wanted]) for k in entries_of(node))


def is_true(node: Node | None) -> bool:
    return isinstance(node, Scalar) and node.typed is True


def output_format(request: Request) -> Node | None:
    """The format of structured output, under its key or the deprecated one."""
    config = value_of(request, "output_config")
    node = (config.get("format") if config else None) or value_of(request, "output_format")
    return None if node is None or node.dynamic or is_null(node) else node


def subschemas(schema: Node | None) -> Iterator[Mapping]:
    """A schema and the schemas inside it. Property names and sample values are not keywords."""
    if not isinstance(schema, Mapping) or schema.dynamic:
        return
    yield schema
    for keyword, (_, value) in schema.entries.items():
        inner: list[Node] = []
        if keyword in ("properties", "$defs", "definitions"):
            inner = [entry.value for entry in entries_of(value).values()]
        elif keyword in ("items", "prefixItems", "anyOf", "allOf", "oneOf"):
            inner = items_of(value) or [value]
        for node in inner:
            yield from subschemas(node)


def schema_types(schema: Mapping) -> list[Node]:
    kind = schema.get("type")
    return items_of(kind) or ([kind] if kind else [])


def severity_for(request: Request, name: str) -> Severity | None:
    """A warning, not an error, where the runtime repairs this parameter or may not send it."""
    runtime = request.prompt.runtime
    is_repaired = name in runtime.repairs or name in request.call.repairs
    return "warning" if is_repaired or not runtime.sends_parameters else None


def newer_api_version(request: Request, context: Context) -> str | None:
    """The version of Anthropic's API that the call or else the config shows, unless the first."""
    version = request.call.api_version or context.api_version
    return None if version == DEFAULT_API_VERSION else version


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


def may_go_on_in_comment(node: Node) -> bool:
    """Whether the `#` after a value may be text, as in `{{name}} #1`. Quotes would hide that."""
    after = node.source.text[node.end : node.end + 16]
    return re.match(r" #(?!promptlint)[^\s#]", after) is not None


def retype(node: Scalar, text: str) -> ReplaceText:
    """Replace a word, and keep its quotes."""
    return ReplaceText(node, 0, len(node.value), text)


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
    extra = prompt.descriptions + [
        Text(node) for node in _other_prose(prompt) if isinstance(node, Scalar) and node.is_text
    ]
    return prompt.texts + extra if extra else prompt.texts


def _other_prose(prompt: Prompt) -> Iterator[Node | None]:
    if variables := prompt.variables:
        names: Iterable[str] = variables
        if prompt.runtime.unused == "ignore":  # They may be those of all the prompts in the file.
            names = dict.fromkeys(u.name for text in prompt.texts for u in text.scan.placeholders)
        yield from (variables[name].default for name in names if name in variables)
    if prompt.runtime.verbatim:
        for tool in items_of(prompt.node.get("tools")):
            yield tool.get("description")


def closed_texts(prompt: Prompt) -> list[Text]:
    """A prompt's texts without the prefill, in which the model closes what is opened."""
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
    """Whether the texts may not be sent in the order in which they are written."""
    branch = r"\{[%{]-?~?\s*+(?:else|elif)\b"
    return any(text.includes or re.search(branch, text.value) for text in texts)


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
