"""The variables and the template language that a team's own layout states."""

import re
from functools import cache

from promptlint import templates
from promptlint.formats.declarations import read_variables
from promptlint.formats.generic.candidates import Container
from promptlint.formats.names import words
from promptlint.prompt import Prompt, Variable
from promptlint.source.tree import Mapping, Node, entries_of

_ALWAYS_VARIABLES = (("variables",), ("input", "variables"))
# Other keys hold the prompt's variables only where its text uses one of their names.
_DECLARING = frozenset(
    {"variables", "placeholders", "inputs", "arguments", "args", "parameters", "params", "vars"}
)
_NOT_INPUT = frozenset({"output", "env", "environment", "model", "llm", "generation"})
_LANGUAGE_KEYS = ("template_format", "templateFormat", "template_engine", "template_type")
_LANGUAGES = {
    **{name: name for name in (*templates.LANGUAGES, "mustache", "liquid", "nunjucks")},
    "jinja2": "jinja",
    "f-string": "format",
    "fstring": "format",
}


def declared_variables(prompt: Prompt) -> dict[str, Variable] | None:
    variables: dict[str, Variable] = {}
    marked = cache(_marked_names)
    for name, (_, value) in entries_of(prompt.node).items():
        parts = words(name)
        if not parts or parts[-1] not in _DECLARING or not _NOT_INPUT.isdisjoint(parts):
            continue
        found = _read(value)
        if found is None and parts[-1] == "variables" and value.data():
            return None
        if found and (parts in _ALWAYS_VARIABLES or not marked(prompt).isdisjoint(found)):
            variables |= found
    return variables or None


def _read(node: Node) -> dict[str, Variable] | None:
    """The variables in a list, a mapping, a JSON Schema, or under `required` and `optional`."""
    if isinstance(node.get("properties"), Mapping):
        return read_variables(node.get("properties"))
    entries = entries_of(node)
    if not entries or not entries.keys() <= {"required", "optional"}:
        found = read_variables(node)
    else:
        found = {}
        for name, entry in entries.items():
            for variable in (read_variables(entry.value) or {}).values():
                found[variable.name] = variable._replace(required=name == "required")
    return found if found and all(re.fullmatch(r"[\w.-]++", name) for name in found) else None


def _marked_names(prompt: Prompt) -> set[str]:
    """The words that stand where a placeholder's name would, in any template language."""
    texts = (text.value for text in prompt.texts)
    return {name for text in texts for name in re.findall(r"[{$] *+([\w-]++)", text)}


def stated_language(container: Container) -> str | None:
    for outer in container.ancestors():
        for key in _LANGUAGE_KEYS:
            if language := _LANGUAGES.get((outer.node.string(key) or "").lower()):
                return language
    return None
