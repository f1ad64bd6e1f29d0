"""Prompty files, with either generation of header."""

import re
from collections.abc import Iterator

from promptlint.formats import calls
from promptlint.formats.base import Hints, Reading
from promptlint.formats.chat import split_at_roles
from promptlint.formats.declarations import add_if_used, read_variables, read_version
from promptlint.formats.variable_edits import (
    add_entries,
    append_items,
)
from promptlint.prompt import (
    Call,
    InvalidField,
    KnownKeys,
    NewVariable,
    Prompt,
    Runtime,
    Text,
    Variable,
    VariableWriter,
)
from promptlint.source.edits import Edit
from promptlint.source.file import Source
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, entries_of, is_null, items_of
from promptlint.spelling import near_miss
from promptlint.syntax import Document
from promptlint.syntax.front_matter import parse_front_matter, split

_ROLES = ("system", "user", "assistant", "developer", "function", "tool")

_MARKER = r"(?m)^[ \t]*+#?[ \t]*+(?P<role>[A-Za-z]{3,10}+)(?:\[[^\[\]\n]*+\])?[ \t]*+:[ \t]*+$"
_LANGUAGES = {
    "jinja2": "jinja",
    "mustache": "mustache",
    "nunjucks": "nunjucks",
    "liquid": "liquid",
    "handlebars": "handlebars",
}
_HEADER_KEYS = frozenset(
    {"name", "displayName", "description", "metadata", "authors", "author", "tags", "version"}
    | {
        "base",
        "model",
        "inputs",
        "input",
        "outputs",
        "output",
        "sample",
        "samples",
        "template",
        "tools",
    }
)
_MODEL_KEYS = frozenset(
    {"id", "provider", "apiType", "connection", "options"}
    | {"api", "configuration", "parameters", "response"}
)
_OPTIONS = frozenset(
    {"temperature", "topP", "topK", "maxOutputTokens", "stopSequences", "seed", "reasoningEffort"}
    | {"frequencyPenalty", "presencePenalty", "allowMultipleToolCalls", "additionalProperties"}
)


def read_file(source: Source, hints: Hints) -> Reading:
    document = parse_front_matter(source)
    return Reading(document, _read(document), hints.claim or "")


def _read(document: Document) -> list[Prompt]:
    header, body = split(document)
    root = header if isinstance(header, Mapping) else body
    prompt, text = Prompt(RUNTIME, root), Text(body)
    if header and root is body and not is_null(header):
        help = "Write it as `key: value` lines."
        prompt.faults.append(InvalidField(header.span, "The header must be a mapping", help))
    prompt.name = root.string("name")
    prompt.version = read_version(root)
    text.language = _language(root.get("template"))
    if text.value.strip():
        prompt.texts = [text]
    prompt.messages = split_at_roles(text, _markers(text.value), "system")
    _declare(prompt)
    prompt.calls = [_call(root.get("model"), _is_whole(prompt))]
    mappings = [
        (root, _HEADER_KEYS),
        (root.get("model"), _MODEL_KEYS),
        (root.at(["model", "options"]), _OPTIONS),
    ]
    prompt.known_keys = KnownKeys.among(mappings)
    return [prompt]


def _language(template: Node | None) -> str:
    while isinstance(template, Mapping):
        template = template.get("format") or template.get("kind") or template.get("type")
    if not isinstance(template, Scalar) or is_null(template):
        return "jinja"
    return _LANGUAGES.get(template.value.lower(), "none")


def _markers(body: str) -> Iterator[re.Match[str]]:
    for marker in re.finditer(_MARKER, body):
        word = marker["role"]
        if word.lower() in _ROLES[:5] or _is_misspelt(marker):
            yield marker


def turns_in(rendered: str) -> list[tuple[str, str]]:
    """The role and the text of each message of a body that has been filled in."""
    pieces = ["system"]
    start = 0
    for marker in re.finditer(_MARKER, rendered):
        if marker["role"].lower() in _ROLES[:5]:
            pieces += [rendered[start : marker.start()].strip(), marker["role"].lower()]
            start = marker.end()
    pieces.append(rendered[start:].strip())
    return [turn for turn in zip(pieces[::2], pieces[1::2], strict=True) if turn[1]]


def _is_misspelt(marker: re.Match[str]) -> bool:
    """`usr:` is a typo; `users:`, `use:` and a key with indented lines below it are text."""
    word = marker["role"]
    if marker.start("role") > marker.start() or not word.islower():
        return False
    if word.endswith("s") or word in ("use", "used", "assistance", "systemd"):
        return False
    indented = marker.string[marker.end() + 1 : marker.end() + 2] in (" ", "\t")
    return not indented and near_miss(word, _ROLES[:3]) is not None


def _declare(prompt: Prompt) -> None:
    root = prompt.node
    sample, inputs = root.get("sample"), root.get("inputs")
    if root.get("base") or (isinstance(sample, Scalar) and not is_null(sample)):
        return  # More names may be in another file.
    prompt.variables = read_variables(inputs.get("properties") or inputs if inputs else None)
    for name, (_, value) in entries_of(inputs).items():
        if prompt.variables and name in prompt.variables and isinstance(value, Scalar):
            default = None if is_null(value) else value  # `name: Jane` is short for a default.
            prompt.variables[name] = Variable(
                name, prompt.variables[name].node, not default, default
            )
    samples = entries_of(sample).items()
    add_if_used(prompt, (Variable(name, key, False, value) for name, (key, value) in samples))


def _is_whole(prompt: Prompt) -> bool:
    """Whether no loop, condition or conversation input can add or remove a turn."""
    inputs = prompt.node.get("inputs")
    declared = items_of(inputs) or [entry.value for entry in entries_of(inputs).values()]
    if any(node.string("kind") == "thread" for node in declared):
        return False
    return not any("{%" in text.value or "{{#" in text.value for text in prompt.texts)


def _call(model: Node | None, has_turns: bool) -> Call:
    if not isinstance(model, Mapping):
        return Call(calls.model_text(model), {}, has_turns=has_turns)
    connection = model.get("configuration") or model
    names = (connection.get(key) for key in ("name", "model", "azure_deployment"))
    named = model.get("id") or next(filter(None, names), None)
    provider = model.string("provider") or connection.string("type") or ""
    extra = model.at(["options", "additionalProperties"])
    parameters = calls.parameters(extra) | calls.parameters(
        model.get("options") or model.get("parameters")
    )
    return Call(calls.model_text(named), parameters, provider, has_turns)


def _write_variables(prompt: Prompt, variables: list[NewVariable]) -> list[Edit] | None:
    root = prompt.node
    kind = {"kind" if _is_prompty_2(root) else "type": "string"}
    if isinstance(root.get("inputs"), Sequence):
        return append_items(
            root, "inputs", [{"name": v.name, **kind, **v.details} for v in variables]
        )
    return add_entries(root, ["inputs"], {v.name: kind | v.details for v in variables})


def _is_prompty_2(root: Node) -> bool:
    inputs = root.get("inputs")
    has_kinds = any(entry.value.get("kind") for entry in entries_of(inputs).values())
    return bool(has_kinds or items_of(inputs) or root.at(["model", "id"]))


def _why_no_defaults(prompt: Prompt) -> str | None:
    if _is_prompty_2(prompt.node):
        return None
    return "not every runtime for this generation of Prompty header applies defaults"


# The runtime passes on whatever values the caller gives, declared or not. It drops the sampling
# parameters when the installed SDK lacks them.
RUNTIME = Runtime(
    "prompty",
    roles=_ROLES,
    undeclared="warning",
    repairs=calls.SAMPLING,
    variable_writer=VariableWriter(_write_variables, _why_no_defaults, altered=r"\A\$\{"),
)
