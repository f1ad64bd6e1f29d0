"""What a file says around a prompt's texts. A model needs it to keep the texts in step."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress

from promptlint.formats.agents.loaders import AgentFile
from promptlint.formats.base import DATA_SUFFIXES
from promptlint.prompt import Prompt, Variable
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.errors import one_line
from promptlint.redact import mask
from promptlint.source.file import Source, SourceError
from promptlint.source.files import Files
from promptlint.source.tree import Mapping, Node, Scalar
from promptlint.syntax.yaml import parse_yaml
from promptlint.workspace.repository import repository_at

_PARAMETERS = ("max_tokens", "stop_sequences", "tool_choice")
# The keys under which the formats, and teams' own layouts, keep tools and the reply's form.
_TOOL_KEYS = ("tools", "toolDefs", "functions")
_OUTPUT_KEYS = (
    *("output_config", "output", "outputs", "output_variable", "output_schema"),
    *("response_format", "responseFormat", "response_schema", "jsonSchema", "json_schema"),
)
# The mappings in which the formats nest those keys, as in Prompty's `model.parameters`.
_HOLDERS = (
    "model",
    "parameters",
    "options",
    "additionalProperties",
    "execution_settings",
    "default",
)
_AGENT_FILE = (
    "This is the body of a Markdown file that a coding agent loads. Its links, paths, commands and "
    "code blocks, and all that the loader fills in or runs ($ARGUMENTS, $1, @file, !`command`), "
    "have to stay exactly as they are, and none may be added."
)
_SCHEMA = "`{}` is the output schema: the form that the reply must have, with all of its keys."
_LONGEST_FACT = 20_000


def facts_of(prompt: Prompt, file: EditedFile) -> tuple[str, ...]:
    return tuple(one_line(mask(fact), _LONGEST_FACT) for fact in _facts(prompt, file))


def tool_settings(prompt: Prompt, file: EditedFile) -> dict[str, Node]:
    return _settings(prompt, file, _TOOL_KEYS)


def output_settings(prompt: Prompt, file: EditedFile) -> dict[str, Node]:
    return _settings(prompt, file, _OUTPUT_KEYS)


def lists_keys(output: Node) -> bool:
    """Whether output settings hold a schema. One that is only named does not count."""
    holders = (node for node in output.walk() if isinstance(node, Mapping))
    return any(isinstance(h.get(key), Mapping) for h in holders for key in ("properties", "schema"))


def referenced(file: EditedFile, reference: str) -> Node | None:
    """The data in a JSON or YAML file that is named as `${file:PATH}` or as `PATH`."""
    own, name = file.linted.loaded.file, re.sub(r"^\$\{file:(.*)\}$", r"\1", reference)
    files = Files(repository_at(own.root, file.linter.config), origin=own.path)
    is_data = name.lower().endswith(DATA_SUFFIXES)
    return _parsed(files.read(files.beside(own.path, name))) if is_data else None


def _parsed(source: Source | None) -> Node | None:
    with suppress(SourceError):
        return next(iter(parse_yaml(source).roots), None) if source else None
    return None


def _settings(prompt: Prompt, file: EditedFile, keys: tuple[str, ...]) -> dict[str, Node]:
    """Each as the data that it stands for, also if that is a string of JSON or in another file."""
    parameters = prompt.calls[0].parameters if prompt.calls else {}
    holders = [prompt.node]
    for holder in holders if prompt.runtime.known and not prompt.runtime.verbatim else ():
        holders += filter(None, map(holder.get, _HOLDERS))
    found = {}
    for key in keys:
        entries = (parameters.get(key), *(holder.entry(key) for holder in holders))
        node = next((entry.value for entry in entries if entry), None)
        if (
            node is None
            or (node.dynamic and prompt.runtime.program)
            or _is_prompt_text(prompt, node)
        ):
            continue
        text = node.value.strip() if isinstance(node, Scalar) else ""
        if text.startswith("${file:"):
            node = referenced(file, text) or node
        elif text.startswith("{") and '":' in text:
            node = _parsed(Source(key, text.replace("\t", " "))) or node
        found[key] = node
    return found


def _is_prompt_text(prompt: Prompt, node: Node | None) -> bool:
    """Whether a node is one of the prompt's texts, as `description` is in some formats."""
    return any(text.node is node for text in prompt.texts)


def _facts(prompt: Prompt, file: EditedFile) -> Iterator[str]:
    if prompt.name or prompt.route:
        yield f"Name: {prompt.name or prompt.route}"
    description = prompt.node.string("description")
    if description and not _is_prompt_text(prompt, prompt.node.get("description")):
        yield f"Description: {description}"
    for name in prompt.variable_names():
        variable = (prompt.variables or {}).get(name)
        description = _description(variable, prompt, file) if variable else None
        yield f"Variable {name}" + (f": {description}" if description else "")
        if variable and variable.default:
            yield f"Default of {name}: {_as_json(variable.default)}"
    if isinstance(prompt, AgentFile):
        yield _AGENT_FILE
    if prompt.runtime.program and len(prompt.texts) > 1:
        yield "Each part is a string that a program may use alone, so no text may move to another."
    elif not prompt.runtime.known and len(prompt.texts) > 1:
        yield "Each part may be filled in on its own, so a placeholder has to stay in its part."
    outputs = output_settings(prompt, file)
    settings = _settings(prompt, file, _PARAMETERS) | tool_settings(prompt, file) | outputs
    for key, node in settings.items():
        yield f"Sent with {key}: {_as_json(node)}"
        # The API's own name for it needs no explanation.
        if key in outputs and key != "output_config" and (key == "outputs" or lists_keys(node)):
            yield _SCHEMA.format(key)
    for number, message in enumerate(prompt.messages, 1):
        for kind in dict.fromkeys(b.type for b in message.blocks if b.type != "text"):
            yield f"Message {number} also holds {kind} content, which is not shown and stays."


def _description(variable: Variable, prompt: Prompt, file: EditedFile) -> str | None:
    """The name is either a key with the details below it, or a value with the details beside it."""
    holder = file.parents.get(id(variable.node))
    if not isinstance(holder, Mapping):
        return None
    entry = holder.entry(variable.node.value)
    details = entry.value if entry and entry.key is variable.node else holder
    if isinstance(details, Scalar) and prompt.format == "dotprompt":
        return details.value.partition(",")[2].strip()  # Picoschema: `string, The description`.
    return details.string("description")


def _as_json(node: Node) -> str:
    return json.dumps(node.data(), ensure_ascii=False)
