"""What the checks of OpenAI's and Google's requests share: finding settings, weighing faults."""

import re
from collections.abc import Iterator, Sequence

from promptlint.catalog.hosts import CHAT, GENERATE, RESPONSES
from promptlint.prompt import ToolSchema
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import (
    head,
    model_name,
    schema_types,
    severity_for,
    subschemas,
    value_of,
)
from promptlint.source.edits import RemoveKey, SetValue
from promptlint.source.tree import Entry, Mapping, Node, Scalar, is_null, is_open, items_of
from promptlint.spelling import either

LENGTHS = ("max_completion_tokens", "max_output_tokens", "max_tokens")
STOPS = ("stop", "stop_sequences")
PENALTIES = ("presence_penalty", "frequency_penalty")
_EFFORTS = ("none", "minimal", "low", "medium", "high", "xhigh", "max")
_SCHEMA_KEYS = ("parameters", "parameters_json_schema", "input_schema")


def field(node: Node, name: str) -> Entry | None:
    """An entry that is not null, under its name in snake case or in camel case."""
    entry = node.entry(name) or node.entry(re.sub(r"_(.)", lambda m: m[1].upper(), name))
    return entry if entry and not is_null(entry.value) else None


def setting(request: Request, *paths: str) -> Entry | None:
    """The first of these parameters that is set, even to a computed value. `a.b` is nested."""
    for path in paths:
        name, *inner = path.split(".")
        entry = request.call.parameters.get(name)
        for key in inner:
            entry = field(entry.value, key) if entry else None
        if entry and not is_null(entry.value):
            return entry
    return None


def text_of(entry: Entry | None) -> str | None:
    node = entry.value if entry else None
    return node.value if isinstance(node, Scalar) and node.is_text else None


def weight(request: Request, name: str, is_sure: bool = True) -> Severity | None:
    """The level of a fault in a parameter: None for the rule's own, or else a warning.

    It is a warning in a team's own layout too, since its loader may repair the request.
    """
    prompt = request.prompt
    is_direct = prompt.runtime.program or (prompt.runtime.verbatim and not prompt.guessed)
    is_confirmed = request.model is None or name not in request.model.may_refuse
    return severity_for(request, name) if is_sure and is_direct and is_confirmed else "warning"


def refuses(request: Request, name: str) -> bool:
    """Whether the catalogue says that the model refuses a feature, or may."""
    return request.model is not None and name in request.model.refuses + request.model.may_refuse


def removal(entry: Entry, message: str, severity: Severity | None, other_way: str = "") -> Problem:
    help = f"Remove `{entry.key.value}`{other_way}."
    return Problem(entry.span, message, help, unsafe_fix(RemoveKey(entry.key)), severity)


def lowering(entry: Entry, most: int, message: str, severity: Severity | None) -> Problem:
    fix = unsafe_fix(SetValue(entry.value, str(most) if text_of(entry) else most))
    return Problem(entry.value.site, message, f"Write {most} or less.", fix, severity)


def wrong_effort(request: Request, entry: Entry | None, levels: Sequence[str]) -> Iterator[Problem]:
    """An effort or a thinking level that is not among `levels`. The fix takes the nearest one."""
    written = text_of(entry) or ""
    level, severity = written.lower(), weight(request, "effort")
    if entry is None or level not in _EFFORTS or level in levels:
        return
    if not levels:
        yield removal(entry, f"{model_name(request)} has no levels of effort", severity)
        return
    # Between `none` and `low`, `minimal` still asks for some thought.
    rank = _EFFORTS.index
    nearest = min(levels, key=lambda other: (abs(rank(other) - rank(level)), -rank(other)))
    edit = SetValue(entry.value, nearest.upper() if written.isupper() else nearest)
    is_string = entry.value.span.text.strip("\"'`") == written  # Not `ThinkingLevel.MINIMAL`.
    fix = unsafe_fix(edit) if is_string else None
    message = f"{model_name(request)} refuses the effort `{written}`"
    yield Problem(entry.value.site, message, f"Use {either(levels)}.", fix, severity)


def functions(request: Request) -> list[Mapping]:
    """The mappings that hold a function's name and schema, in any API's shape."""
    found: list[Node] = []
    for tool in items_of(value_of(request, "tools")):
        if declarations := field(tool, "function_declarations"):
            found += items_of(declarations.value)
        elif tool.string("type") == "function" or (tool.get("name") and not tool.get("type")):
            found.append(tool.get("function") or tool)
    return [node for node in found if isinstance(node, Mapping) and not node.dynamic]


def written_name(function: Node) -> Scalar | None:
    """A function's name, unless a program computes it or it has a placeholder."""
    name = function.get("name")
    return name if isinstance(name, Scalar) and name.is_text and "{" not in name.value else None


def schema_of(function: Node) -> Node | None:
    return next((entry.value for key in _SCHEMA_KEYS if (entry := field(function, key))), None)


@rule(
    "request/array-without-items", "warning", Request, ToolSchema, apis=(CHAT, RESPONSES, GENERATE)
)
def array_without_items(subject: Request | ToolSchema, context: Context) -> Iterator[Problem]:
    """A tool's schema has an array with no `items`, which OpenAI and Gemini refuse.

    The tools of an MCP server are judged too, since a server cannot know its client's model.

    Bad:
        model: gpt-5.4
        tools:
          - name: rank
            input_schema: {type: object, properties: {rivers: {type: array}}}
        messages: [{role: user, content: Name three rivers.}]

    Good:
        model: gpt-5.4
        tools:
          - name: rank
            input_schema: {type: object, properties: {rivers: {type: array, items: {type: string}}}}
        messages: [{role: user, content: Name three rivers.}]
    """
    roots = (
        [subject.node] if isinstance(subject, ToolSchema) else map(schema_of, functions(subject))
    )
    for schema in (schema for root in roots for schema in subschemas(root)):
        types = [str(node.data()).lower() for node in schema_types(schema)]
        is_described = (
            is_open(schema) or {"items", "$ref", "anyOf", "oneOf"} & schema.entries.keys()
        )
        if "array" in types and not is_described:
            message = "OpenAI and Gemini refuse a tool whose array has no `items`"
            yield Problem(head(schema), message, "Add `items`, with the schema of one item.")
