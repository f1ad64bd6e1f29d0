"""What a file says around a prompt's texts. A model needs it to keep the texts in step."""

import json
from collections.abc import Iterator

from promptlint.formats.agents.loaders import AgentFile
from promptlint.prompt import Prompt, Variable
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.errors import one_line
from promptlint.redact import mask
from promptlint.source.tree import Mapping, Node, Scalar

_PARAMETERS = ("max_tokens", "stop_sequences", "tool_choice")
# The keys under which the formats, and teams' own layouts, keep tools and the reply's form.
_TOOL_KEYS = ("tools", "toolDefs", "functions")
_OUTPUT_KEYS = (
    *("output_config", "output", "outputs", "output_variable", "output_schema"),
    *("response_format", "responseFormat", "response_schema", "jsonSchema", "json_schema"),
)
_AGENT_FILE = (
    "This is the body of a Markdown file that a coding agent loads. Its links, paths, commands and "
    "code blocks, and all that the loader fills in or runs ($ARGUMENTS, $1, @file, !`command`), "
    "have to stay exactly as they are, and none may be added."
)
_LONGEST_FACT = 4000


def facts_of(prompt: Prompt, file: EditedFile) -> tuple[str, ...]:
    return tuple(one_line(mask(fact), _LONGEST_FACT) for fact in _facts(prompt, file))


def tool_settings(prompt: Prompt) -> dict[str, Node]:
    return _settings(prompt, _TOOL_KEYS)


def output_settings(prompt: Prompt) -> dict[str, Node]:
    return _settings(prompt, _OUTPUT_KEYS)


def _settings(prompt: Prompt, keys: tuple[str, ...]) -> dict[str, Node]:
    parameters = prompt.calls[0].parameters if prompt.calls else {}
    entries = {key: parameters.get(key) or prompt.node.entry(key) for key in keys}
    return {
        key: entry.value
        for key, entry in entries.items()
        if entry and not _is_prompt_text(prompt, entry.value)
    }


def _is_prompt_text(prompt: Prompt, node: Node | None) -> bool:
    """In some formats, `description` or `output` is one of the texts."""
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
    if not prompt.runtime.known and len(prompt.texts) > 1:
        yield "Each part may be filled in on its own, so a placeholder has to stay in its part."
    settings = _settings(prompt, _PARAMETERS) | tool_settings(prompt) | output_settings(prompt)
    for key, node in settings.items():
        yield f"Sent with {key}: {_as_json(node)}"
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
