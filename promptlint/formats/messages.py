"""promptlint's own format: a request or one text, with a name, a version and variables."""

from functools import cache
from typing import Any

from promptlint import templates, validation
from promptlint.catalog.vendors import ANTHROPIC, vendor_of
from promptlint.formats.base import INCLUDE_TAG, Hints, YamlFormat, included_merges
from promptlint.formats.chat import read_blocks, read_messages, set_language, texts_of
from promptlint.formats.declarations import default_model, read_version
from promptlint.formats.names import has_own_suffix
from promptlint.formats.variable_edits import (
    add_entries,
    is_read_only,
    undeclared_names,
)
from promptlint.prompt import (
    Call,
    KnownKeys,
    Message,
    NewVariable,
    Prompt,
    Runtime,
    Text,
    Variable,
    VariableWriter,
)
from promptlint.source.edits import Edit, Splice
from promptlint.source.file import Span
from promptlint.source.tree import (
    Entry,
    Mapping,
    Node,
    Scalar,
    Sequence,
    entries_of,
    is_null,
    items_of,
)
from promptlint.spelling import near_miss

OWN_KEYS = frozenset({"name", "version", "description", "variables", "template_format"})
"""The keys that describe the prompt and are not part of the request."""
NEWER_KEYS = frozenset(
    {"betas", "mcp_servers", "context_management", "compaction", "fallbacks", "thread"}
    | {"resumption", "server_timeout_minutes", "billing_policy", "fallback_credit_token"}
    | {"output_format", "user_profile_id", "workspace_id"}
)
"""Request keys that a file may already use for something of its own."""
_TEXT_KEYS = OWN_KEYS | {"text"}
_DEFINITIONS = {
    "thinking": "thinking",
    "tool_choice": "toolChoice",
    "output_config": "outputConfig",
}
_SYSTEM_MESSAGE_KEYS = ("clear_at", "output_config")


@cache
def known_keys(definition: str | None = None) -> frozenset[str]:
    """The keys of the prompt file, or of one of its schema's definitions."""
    schema = validation.load_schema("prompt")
    return frozenset((schema["$defs"][definition] if definition else schema)["properties"])


def is_custom(key: str, value: Node) -> bool:
    """Whether a team uses the name of a newer parameter for something of its own.

    `output_format: markdown` is such a key. It is neither checked nor sent.
    """
    if key not in NEWER_KEYS or any(node.dynamic for node in value.walk()):
        return False
    return not validation.accepts_property("prompt", key, value.data())


def message_settings(message: Node) -> dict[str, Entry]:
    """What a message sends besides its role and content."""
    entries = entries_of(message) if message.string("role") == "system" else {}
    return {key: entries[key] for key in _SYSTEM_MESSAGE_KEYS if key in entries}


def holds_one_text(root: Node) -> bool:
    """Whether a document is a `text:` file, whose role and model the program decides."""
    keys = entries_of(root).keys()
    return keys >= {"text", "template_format"} and keys.isdisjoint({"messages", "system"})


def recognise(root: Node, hints: Hints) -> str | None:
    if holds_one_text(root):
        others = (key for key in entries_of(root) if key not in _TEXT_KEYS)
        if has_own_suffix(hints.path) or all(key.startswith("x-") for key in others):
            return "it has a `text` and a `template_format`"
    messages = root.get("messages")
    listed = isinstance(messages, Sequence) or (
        messages is not None and messages.tag == INCLUDE_TAG
    )
    if has_own_suffix(hints.path):
        if listed:
            return "it is named as a prompt and has a `messages` list"
        if _is_broken_request(root) or (included_merges(root) and _has_only_known_keys(root)):
            return "it is named as a prompt and has only the keys of a request"
    elif listed and _has_only_known_keys(root) and _has_turn(messages):
        return "it has a `messages` list and only the keys of a request"
    return None


def _has_only_known_keys(root: Node) -> bool:
    """A misspelt key counts as known."""
    for key, (_, value) in entries_of(root).items():
        meant = key if key in known_keys() or key.startswith("x-") else near_miss(key, known_keys())
        if meant is None or is_custom(meant, value):
            return False
    return True


def _has_turn(messages: Node | None) -> bool:
    """Other tools keep lists of `messages` too: log lines, translations, bus frames."""
    return any(item.get("role") and item.get("content") for item in items_of(messages))


def _is_broken_request(root: Node) -> bool:
    """A request whose `messages` is misspelt, not a list, or missing with no other text."""
    keys = entries_of(root)
    if not keys or not _has_only_known_keys(root):
        return False
    return "system" not in keys or any(near_miss(key, ["messages"]) for key in keys)


def read(root: Node, hints: Hints) -> list[Prompt]:
    written = root.span.text
    # A search for one character is many times faster than that for a word.
    if not ("!" in written and INCLUDE_TAG in written) and not ("%" in written and "{%" in written):
        return [_read(root, hints)]
    from promptlint.formats.includes import Includes

    includes = Includes(root, hints)
    prompt = _read(includes.tree(), hints)
    prompt.texts = includes.with_templates(prompt.texts)
    prompt.missing_files = includes.missing
    return [prompt]


def _read(root: Node, hints: Hints) -> Prompt:
    prompt = Prompt(TEXT_RUNTIME if holds_one_text(root) else RUNTIME, root)
    prompt.guessed = not (has_own_suffix(hints.path) or hints.format)
    prompt.name = root.string("name")
    prompt.version = read_version(root)
    prompt.variables = _read_variables(root.get("variables"))
    (_read_text if prompt.runtime.one_text else _read_request)(prompt)
    stated = root.string("template_format") or hints.template_format
    set_language(prompt, stated if stated is None or stated in templates.LANGUAGES else "none")
    return prompt


def _read_text(prompt: Prompt) -> None:
    root = prompt.node
    if text := Text.of(root.get("text")):
        prompt.texts = [text]
    # A `model` is not rendered, but the team's own code may send the text to it.
    if model := _model(root):
        prompt.calls = [Call(default_model(prompt, model), {}, has_turns=False)]
    variables = entries_of(root.get("variables")).values()
    details = [(value, known_keys("variable")) for _, value in variables if not value.dynamic]
    prompt.known_keys = KnownKeys.among([(root, _TEXT_KEYS), *details])


def _read_request(prompt: Prompt) -> None:
    root = prompt.node
    system = root.get("system")
    if system and not is_null(system):
        prompt.system = Message("system", system, read_blocks(system, "system"), None, system)
    prompt.turns = root.entry("messages")
    prompt.messages = read_messages(root.get("messages"))
    prompt.texts = texts_of(prompt)
    parameters = entries_of(root)
    custom = {
        key for key in NEWER_KEYS.intersection(parameters) if is_custom(key, parameters[key].value)
    }
    if custom:
        parameters = {key: entry for key, entry in parameters.items() if key not in custom}
    prompt.calls = [Call(default_model(prompt, _model(root)), parameters)]
    prompt.known_keys = mappings_with_known_keys(prompt, custom)


def _model(root: Node) -> Text | None:
    node = root.get("model")
    # A tag such as `!env MODEL` names a model too, though not one that can be judged.
    return Text(node) if isinstance(node, Scalar) and not is_null(node) else None


def _read_variables(node: Node | None) -> dict[str, Variable] | None:
    if node is None or node.dynamic:
        return None
    if isinstance(node, Sequence):
        names = [item for item in node.items if isinstance(item, Scalar) and not item.dynamic]
        if len(names) < len(node.items):
            return None
        return {name.value: Variable(name.value, name) for name in names}
    if not isinstance(node, Mapping):
        return None
    variables = {}
    for name, (key, value) in node.entries.items():
        default = value.get("default") if isinstance(value, Mapping) else value
        if default is value and is_null(value):
            default = None
        variables[name] = Variable(name, key, default is None, default)
    return variables


def mappings_with_known_keys(prompt: Prompt, custom: set[str]) -> list[KnownKeys]:
    root = prompt.node
    inner = [(message.node, "message") for message in prompt.messages]
    for message in prompt.conversation:
        if isinstance(message.content, Sequence):
            inner += [(block.node, "textBlock") for block in message.blocks if block.type == "text"]
    for key, (_, value) in entries_of(root).items():
        if key in _DEFINITIONS:
            inner.append((value, _DEFINITIONS[key]))
        elif key == "variables":
            inner += [(entry.value, "variable") for entry in entries_of(value).values()]
        elif key == "tools":
            inner += [(t, "tool") for t in items_of(value) if t.string("type") in (None, "custom")]
    mappings = [(root, known_keys() - custom if custom else known_keys())]
    mappings += [(node, known_keys(definition)) for node, definition in inner]
    if prompt.runtime.own_format and _names_another_vendor(root):
        from promptlint.prompt.chat_request import CHAT_KEYS, CHAT_MESSAGE_KEYS

        # `render --api chat` sends these.
        chat = CHAT_KEYS | CHAT_MESSAGE_KEYS
        mappings = [(node, known | chat.intersection(entries_of(node))) for node, known in mappings]
    return KnownKeys.among(mapping for mapping in mappings if not mapping[0].dynamic)


def _names_another_vendor(root: Node) -> bool:
    vendor = vendor_of(model) if (model := root.string("model")) else None
    return bool(model) and (vendor is None or vendor.name != ANTHROPIC)


def _write_variables(prompt: Prompt, variables: list[NewVariable]) -> list[Edit] | None:
    root = prompt.node
    if isinstance(root.get("variables"), Sequence):
        return None if prompt.variables is None or is_read_only(root.get("variables")) else []
    entries: dict[str, Any] = {name: {} for name in undeclared_names(prompt)}
    entries |= {variable.name: variable.details for variable in variables}
    sent = ("text",) if prompt.runtime.one_text else ("system", "messages")
    first = next((key for key in entries_of(root) if key in sent), None)
    return add_entries(root, ["variables"], entries, before=first)


def _list_to_mapping(prompt: Prompt) -> list[Edit]:
    """Splices that turn a list of `variables` into a mapping, which can hold defaults.

    They go item by item, so that the comments among the names stay.
    """
    names = prompt.node.get("variables")
    if not isinstance(names, Sequence) or is_read_only(names):
        return []
    source, entry = names.source, prompt.node.entry("variables")
    assert entry
    margin = " " * (source.position(entry.key.start)[1] + 1)
    written = [f"{item.span.text}: {{}}" for item in names.items]
    is_json = isinstance(prompt.node, Mapping) and prompt.node.flow
    if names.flow and written and "#" not in names.span.text and not is_json:
        lines = "".join(source.newline + margin + line for line in written)
        end = source.line_bounds(names.end)[1]
        colon = len(source.text[: names.start].rstrip())
        return [Splice(Span(source, colon, end), source.text[names.end : end] + lines)]
    edits: list[Edit] = []
    for item, line in zip(names.items, written, strict=True):
        start = item.start if names.flow else source.line_bounds(item.start)[0]
        edits.append(Splice(Span(source, start, item.end), line if names.flow else margin + line))
    if names.flow:
        edits.append(Splice(Span(source, names.start, names.start + 1), "{"))
        edits.append(Splice(Span(source, names.end - 1, names.end), "}"))
    return edits


RUNTIME = Runtime(
    "messages",
    verbatim=True,
    own_format=True,
    schema="prompt",
    roles=("user", "assistant", "system"),
    variable_writer=VariableWriter(_write_variables, prepare=_list_to_mapping),
)
TEXT_RUNTIME = RUNTIME._replace(name="text", verbatim=False, roles=None)
FORMAT = YamlFormat(RUNTIME.name, recognise, read)
