"""The request family on OpenAI's APIs: tools, and the schemas of strict output."""

import re
from collections.abc import Iterator

from promptlint.catalog.hosts import CHAT, RESPONSES
from promptlint.rules.base import Context, Problem, Request, also, unsafe_fix
from promptlint.rules.fields import head, is_true, subschemas, value_of
from promptlint.rules.request.other_vendors import (
    functions,
    schema_of,
    setting,
    weight,
    written_name,
)
from promptlint.rules.request.schemas import malformed, open_object, output_schema
from promptlint.rules.request.tools import tool_definition, wrong_name
from promptlint.source.edits import SetValue
from promptlint.source.tree import Mapping, Node, entries_of, is_open, items_of
from promptlint.spelling import either

_NOT_STRICT = (
    "allOf",
    "oneOf",
    "not",
    "if",
    "then",
    "else",
    "dependentRequired",
    "dependentSchemas",
)
_NOT_AT_THE_ROOT = ("oneOf", "anyOf", "allOf", "enum", "not")
_MAX_TOOLS = 128
_MAX_LEVELS, _MAX_PROPERTIES, _MAX_CHOICES, _MAX_CHARACTERS = 10, 5_000, 1_000, 120_000


@also(tool_definition, CHAT, RESPONSES)
def refused_tools(request: Request, context: Context) -> Iterator[Problem]:
    for function in functions(request):
        name, schema = written_name(function), schema_of(function)
        for problem in wrong_name(name, set()) if name else ():
            yield problem._replace(severity=weight(request, "tools"))
        if schema and not is_true(function.get("strict")):
            for entry in filter(None, map(schema.entry, _NOT_AT_THE_ROOT)):
                message = f"OpenAI is known to refuse `{entry.key.value}` at a tool schema's root"
                yield Problem(entry.key.site, message, "Put it under a property.", None, "warning")


@also(tool_definition, CHAT)
def tools_past_the_limits_of_chat(request: Request, context: Context) -> Iterator[Problem]:
    tools = value_of(request, "tools")
    for extra in [] if is_open(tools) else items_of(tools)[_MAX_TOOLS:][:1]:
        message = f"Chat Completions takes at most {_MAX_TOOLS} tools"
        yield Problem(head(extra), message, "Remove some.", None, weight(request, "tools"))
    for name in map(written_name, functions(request)):
        if name and re.fullmatch(r"[\w-]{65,128}", name.value, re.ASCII):
            message = "Chat Completions documents a limit of 64 characters for a tool's name"
            yield Problem(name.site, message, "Shorten it.", None, "warning")


@also(tool_definition, RESPONSES)
def tools_in_the_shape_of_chat(request: Request, context: Context) -> Iterator[Problem]:
    for tool in items_of(value_of(request, "tools")) if request.call.api == RESPONSES else ():
        nested = tool.entry("function")
        if nested and request.call.as_written and not (tool.get("name") or is_open(tool)):
            message = "The Responses API refuses a tool that is nested under `function`"
            help = "Write `name`, `description` and `parameters` directly in the tool."
            yield Problem(nested.key.site, message, help)


@also(output_schema, CHAT, RESPONSES)
def strict_schemas(request: Request, context: Context) -> Iterator[Problem]:
    wanted = setting(request, "response_format.json_schema", "text.format")
    holders = [*([wanted.value] if wanted else []), *functions(request)]
    roots = [h.get("schema") or schema_of(h) for h in holders if is_true(h.get("strict"))]
    if rendered := setting(request, "output_config.format.schema"):  # `render` makes it strict.
        roots.append(rendered.value)
    for root in roots:
        if isinstance(root, Mapping) and not root.dynamic:
            for problem in (
                *malformed(request, root),
                *_not_strict(request, root),
                *_too_big(root),
            ):
                yield problem._replace(severity=weight(request, "schema"))
    # The faults of a Zod or a Pydantic model, from which the library makes the schema.
    for fault in request.prompt.misuses:
        if fault.kind == "schema":
            yield Problem(fault.span, fault.message, fault.help)


def _not_strict(request: Request, root: Mapping) -> Iterator[Problem]:
    kind = root.get("type")
    is_object = root.string("type") == "object" or is_open(kind or root) or root.get("$ref")
    if root.get("anyOf") or not is_object:
        message = "OpenAI refuses a strict schema whose root is not one object"
        yield Problem(kind.site if kind else head(root), message, "Put it under a property.")
    for schema in subschemas(root):
        yield from open_object(request, schema)
        for entry in filter(None, map(schema.entry, _NOT_STRICT)):
            if entry.key.value == "oneOf" and "anyOf" not in schema.entries and schema is not root:
                help, fix = "Write `anyOf`.", unsafe_fix(SetValue(entry.key, "anyOf"))
            else:
                help, fix = "Remove it, or turn `strict` off.", None
            message = f"OpenAI refuses `{entry.key.value}` in a strict schema"
            yield Problem(entry.key.site, message, help, fix)
        listed = schema.get("required")
        if any(map(is_open, listed.walk())) if listed else schema.open:
            continue
        required = [node.data() for node in items_of(listed)]
        properties = entries_of(schema.get("properties"))
        if optional := [name for name in properties if name not in required]:
            left_out = either(optional[:5], "and")
            message = f"A strict schema must require every property, and this leaves out {left_out}"
            help = 'List it under `required`. To keep it optional, add "null" to its type.'
            yield Problem(properties[optional[0]].key.site, message, help)


def _too_big(root: Mapping) -> Iterator[Problem]:
    schemas = list(subschemas(root))
    names = [name for schema in schemas for name in entries_of(schema.get("properties"))]
    choices = [str(node.data()) for schema in schemas for node in items_of(schema.get("enum"))]
    for count, most, what in (
        (_levels(root), _MAX_LEVELS, "levels of objects"),
        (len(names), _MAX_PROPERTIES, "properties"),
        (len(choices), _MAX_CHOICES, "values in its enums"),
        (sum(map(len, names + choices)), _MAX_CHARACTERS, "characters of names and values"),
    ):
        if count > most:
            message = f"A strict schema may have {most:,} {what}, and this has {count:,}"
            yield Problem(head(root), message, "Make it smaller, or turn `strict` off.")


def _levels(schema: Node) -> int:
    """How deeply objects are nested in one another, without following references."""
    inner = [entry.value for entry in entries_of(schema.get("properties")).values()]
    others = [*items_of(schema.get("anyOf")), *filter(None, [schema.get("items")])]
    return max([0, *(1 + _levels(node) for node in inner), *map(_levels, others)])
