"""Dotprompt files. Other tools use the suffix for plain text, or with a header of their own."""

import re

from promptlint import templates
from promptlint.formats import calls, plain
from promptlint.formats.base import Hints, Reading
from promptlint.formats.chat import split_at_roles
from promptlint.formats.declarations import add_if_used, read_version
from promptlint.formats.variable_edits import (
    add_entries,
)
from promptlint.prompt import (
    Call,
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
from promptlint.source.tree import Mapping, Node, entries_of, items_of
from promptlint.syntax import Document
from promptlint.syntax.front_matter import header_start, parse_front_matter, split
from promptlint.syntax.text import parse_text

_MARKER = r"""\{\{~?\s*+(?:#?role\s++["'](?P<role>\w++)["']|/role|history)\s*+~?\}\}"""
_OWN_SYNTAX = r"""\{\{~?\s*+(?:#?role\s++["']|media\s++url=|section\s++["']|history\}\})"""
_OWN_KEY = r"(?m)^(?:model|config|input|output|tools) *+:"
_HEADER_KEYS = frozenset(
    {"name", "variant", "version", "description", "model", "config", "input", "output", "tools"}
    | {"toolDefs", "toolChoice", "maxTurns", "returnToolRequests", "metadata", "ext", "raw", "use"}
)
_CONFIG_KEYS = frozenset({"temperature", "maxOutputTokens", "stopSequences"})
_JSON_TYPES = ("object", "array", "string", "number", "integer", "boolean", "any", "null")


def _parse(source: Source) -> Document:
    return parse_front_matter(source) if _has_header(source.text) else parse_text(source)


def _has_header(text: str) -> bool:
    """Whether a file has a header. `---` can also be a rule, or the start of a YAML file."""
    start = header_start(text)
    if start is None:
        return False
    closing = re.compile(r"(?m)^---").search(text, start)
    header = text[start : closing.start() if closing else start + 2000]
    if re.search(_OWN_KEY, header):
        return True
    return (
        closing is not None
        and re.match(r"(?:\s|#.*+)*+(?:[a-z][\w.-]*+:\s|\Z)", header) is not None
    )


def read_file(source: Source, hints: Hints) -> Reading:
    document = _parse(source)
    return Reading(document, _read(document, hints), hints.claim or "")


def _read(document: Document, hints: Hints) -> list[Prompt]:
    header, body = split(document)
    if not isinstance(header, Mapping):
        if not (header or hints.format or re.search(_OWN_SYNTAX, body.value)):
            return _read_plain(document, hints)
        header = None
    root = header or body
    prompt, text = Prompt(RUNTIME, root), Text(body)
    prompt.name = root.string("name")
    prompt.version = read_version(root)
    _set_language(text, root, hints)
    if text.value.strip():
        prompt.texts = [text]
    else:  # A header alone is a set of defaults, for messages that the caller brings.
        prompt.runtime = RUNTIME._replace(known=False)
    prompt.messages = [
        message._replace(role="assistant") if message.role == "model" else message
        for message in split_at_roles(text, re.finditer(_MARKER, text.value), "user")
    ]
    _declare(prompt, root.get("input"))
    # The caller's history is added even where the template has no place marked for it.
    config = root.get("config")
    parameters = calls.parameters(config or root, (*calls.SAMPLING, "max_tokens", "stop_sequences"))
    prompt.calls = [Call(calls.model_text(root.get("model")), parameters, has_turns=False)]
    # `inputs` and `outputs` are other tools' words, not typos.
    mappings = [
        (root, _HEADER_KEYS | {"inputs", "outputs", "models", "user"}),
        (root.get("input"), frozenset({"schema", "default"})),
        (config, _CONFIG_KEYS | {"max_output_tokens", "stop_sequences"}),
    ]
    prompt.known_keys = KnownKeys.among(mappings)
    return [prompt]


def _read_plain(document: Document, hints: Hints) -> list[Prompt]:
    prompts = plain.read(document, hints)
    for prompt in prompts:
        prompt.runtime = prompt.runtime._replace(name=RUNTIME.name)
    return prompts


def _set_language(text: Text, header: Node, hints: Hints) -> None:
    """Handlebars, unless neither the header nor the body is Dotprompt's."""
    own = (
        header.at(["input", "schema"]) or header.get("config") or re.search(_OWN_SYNTAX, text.value)
    )
    if own or (header.get("model") and "{%" not in text.value):
        text.language = "dotprompt"
    elif hints.template_format:
        text.language = hints.template_format
    else:
        text.language, text.certain = templates.infer([text.value], None)
        if text.language == "handlebars":
            text.language = "dotprompt"


def _declare(prompt: Prompt, inputs: Node | None) -> None:
    if inputs is None:
        return
    defaults = entries_of(inputs.get("default"))
    prompt.variables = _schema_variables(inputs.get("schema"))
    for name, (_, value) in defaults.items():
        if prompt.variables and name in prompt.variables:
            prompt.variables[name] = prompt.variables[name]._replace(required=False, default=value)
    add_if_used(
        prompt, (Variable(name, key, False, value) for name, (key, value) in defaults.items())
    )


def _schema_variables(schema: Node | None) -> dict[str, Variable] | None:
    """The variables of a JSON Schema or Picoschema; None if it is registered in code, or open."""
    if not isinstance(schema, Mapping):
        return None
    if schema.string("type") in _JSON_TYPES or isinstance(schema.get("properties"), Mapping):
        extra = schema.get("additionalProperties")
        if extra and extra.data() is not False:
            return None
        required = [item.data() for item in items_of(schema.get("required"))]
        fields = entries_of(schema.get("properties")).items()
        return {name: Variable(name, key, name in required) for name, (key, _) in fields} or None
    variables = {}
    for written, (key, _) in schema.entries.items():
        name = written.partition("(")[0].strip()
        if not name:
            return None
        variables[name.rstrip("?")] = Variable(name.rstrip("?"), key, not name.endswith("?"))
    return variables or None


def _write_variables(prompt: Prompt, variables: list[NewVariable]) -> list[Edit] | None:
    root, schema = prompt.node, prompt.node.at(["input", "schema"])
    defaults = add_entries(root, ["input", "default"], {v.name: v.value for v in variables})
    if schema is None or defaults is None:
        return defaults
    if schema.get("properties"):
        fields = add_entries(
            schema, ["properties"], {v.name: {"type": "string"} for v in variables}
        )
    else:
        described = {f"{v.name}?": f"string, {v.description}".rstrip(", ") for v in variables}
        fields = add_entries(schema, [], described)
    return fields and fields + defaults


# Genkit renders a name that the schema lacks as nothing. Some ports take `assistant` for `model`.
RUNTIME = Runtime(
    "dotprompt",
    roles=("system", "user", "model", "assistant", "tool"),
    undeclared="warning",
    unique_keys=True,
    variable_writer=VariableWriter(_write_variables, altered="<<<"),
)
