"""Semantic Kernel's YAML prompt functions."""

import re
from typing import Any

from promptlint.formats import calls
from promptlint.formats.base import Hints, YamlFormat
from promptlint.formats.chat import split_at_roles
from promptlint.formats.declarations import read_variables
from promptlint.formats.variable_edits import (
    append_items,
    undeclared_names,
)
from promptlint.prompt import Call, KnownKeys, NewVariable, Prompt, Runtime, Text, VariableWriter
from promptlint.source.edits import Edit
from promptlint.source.tree import Node, entries_of, items_of
from promptlint.spelling import near_miss

_LANGUAGES = {
    "semantic-kernel": "semantic-kernel",
    "handlebars": "handlebars-net",
    "jinja2": "jinja",
    "liquid": "liquid",
}
_KEYS = frozenset(
    {"name", "description", "template", "template_format", "input_variables", "output_variable"}
    | {"execution_settings", "allow_dangerously_set_content"}
)
_VARIABLE_KEYS = frozenset(
    {
        "name",
        "description",
        "default",
        "is_required",
        "json_schema",
        "allow_dangerously_set_content",
    }
)
_SETTING_KEYS = frozenset(
    {"model_id", "ai_model_id", "service_id", "temperature", "max_tokens", "stop_sequences"}
    | {"top_p", "top_k", "presence_penalty", "frequency_penalty", "function_choice_behavior"}
)
_MARKER = r"""<message\s++role=["']?(?P<role>\w++)["']?[^<>]*+>|</message>"""


def recognise(root: Node, hints: Hints) -> str | None:
    """Teams also write `template` with `input_variables` for loaders of their own."""
    keys, template = entries_of(root), Text.of(root.get("template"))
    if template is None or "_type" in keys:
        return None
    stated = root.string("template_format")
    if "execution_settings" in keys:
        return "it has `template` with `execution_settings`"
    if (
        stated == "semantic-kernel"
        or (stated is None and re.search(r"\{\{ *+\$\w", template.value))
    ) and (stated or "input_variables" in keys or keys.keys() <= _KEYS):
        return "it has a `template` in Semantic Kernel's language"
    variables = items_of(root.get("input_variables"))
    if not all(key in _KEYS or near_miss(key, _KEYS) for key in keys):
        return None
    if not all(
        item.get("name") and entries_of(item).keys() <= _VARIABLE_KEYS for item in variables
    ):
        return None
    if stated in _LANGUAGES or (variables and not stated and "{{" in template.value):
        return "it has `template`, and only Semantic Kernel's keys"
    return None


def read(root: Node, hints: Hints) -> list[Prompt]:
    prompt = Prompt(RUNTIME, root)
    prompt.name = root.string("name")
    if text := Text.of(root.get("template")):
        text.language = _LANGUAGES.get(root.string("template_format") or RUNTIME.name, "none")
        prompt.texts = [text]
        prompt.messages = split_at_roles(text, re.finditer(_MARKER, text.value), "user")
    prompt.variables = read_variables(root.get("input_variables"))
    services = root.get("execution_settings")
    settings = [entry.value for entry in entries_of(services).values()] or items_of(services)
    # A variable may hold a whole chat history, so the turns are not known.
    prompt.calls = [_call(node) for node in settings] or [Call(None, {}, has_turns=False)]
    mappings = [(root, _KEYS), *((node, _SETTING_KEYS) for node in settings)]
    mappings += [(item, _VARIABLE_KEYS) for item in items_of(root.get("input_variables"))]
    prompt.known_keys = KnownKeys.among(mappings)
    return [prompt]


def _call(settings: Node) -> Call:
    model = calls.model_text(settings.get("model_id") or settings.get("ai_model_id"))
    return Call(model, calls.parameters(settings), has_turns=False)


def _write_variables(prompt: Prompt, variables: list[NewVariable]) -> list[Edit] | None:
    items: list[dict[str, Any]] = [{"name": name} for name in undeclared_names(prompt)]
    items += [{"name": v.name, **v.details, "is_required": False} for v in variables]
    return append_items(prompt.node, "input_variables", items)


# An undeclared variable is added silently, and renders empty without a value.
RUNTIME = Runtime(
    "semantic-kernel",
    roles=("system", "user", "assistant", "developer", "tool"),
    undeclared="warning",
    variable_writer=VariableWriter(_write_variables, altered=r"[&<>]"),
)
FORMAT = YamlFormat(RUNTIME.name, recognise, read)
