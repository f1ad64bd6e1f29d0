"""The request family: tool definitions, and the choice among them."""

import re
from collections.abc import Iterator
from itertools import islice

from promptlint.catalog.hosts import MESSAGES
from promptlint.rules.base import Context, Problem, Request, rule, unsafe_fix
from promptlint.rules.fields import (
    goes_to_claude,
    head,
    is_misspelt,
    known_items,
    lacks,
    may_continue_a_thread,
    model_name,
    parameter,
    repair,
    value_of,
)
from promptlint.rules.request.schemas import malformed
from promptlint.source.edits import AddKey, Edit, RemoveKey, SetValue
from promptlint.source.tree import Entry, Mapping, Node, Scalar, is_open, items_of
from promptlint.spelling import either, near_miss, quote

_MAX_NAME = 128


@rule("request/tool-definition", "error", Request, fix="safe or unsafe", apis=(MESSAGES,))
def tool_definition(request: Request, context: Context) -> Iterator[Problem]:
    """A tool's name is malformed or repeated, or its `input_schema` is not an object's schema.

    A name is 1 to 128 letters, digits, `_` and `-`. The schema needs `type: object`, and no
    `oneOf`, `anyOf` or `allOf` at its root. Server tools, which have a versioned `type`, need none.
    Each of the `input_examples` must have the types, choices and required keys of the schema.

    OpenAI has the same rule for names. Chat Completions takes 128 tools, and the Responses API
    refuses one that is nested under `function`. Gemini also takes `.` and `:` in a name.

    Bad:
        tools:
          - name: rivers.search
            input_schema: {type: object}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        tools:
          - name: rivers_search
            input_schema: {type: object}
        messages:
          - {role: user, content: Name three rivers.}
    """
    if "tools" not in request.call.parameters or not goes_to_claude(request):
        return
    prompt, resolved = request.prompt, request.resolved
    # Anywhere else, a loader or a library may turn tools of another shape into Anthropic's.
    as_written = prompt.runtime.verbatim and (request.direct if resolved else not prompt.guessed)
    names: set[str] = set()
    for tool in items_of(value_of(request, "tools")):
        if (
            not isinstance(tool, Mapping)
            or tool.dynamic
            or not (as_written or tool.get("input_schema"))
        ):
            continue
        kind, name = tool.string("type"), tool.get("name")
        if isinstance(name, Scalar) and name.is_text:
            yield from wrong_name(name, names)
        if is_open(tool.get("type") or tool):
            continue
        if kind in (None, "custom"):
            yield from _own_tool(request, tool)
        elif kind == "function" and resolved:
            help = "Write `name`, `description` and `input_schema` directly in the tool."
            yield Problem(head(tool), "The Messages API has no tools of type `function`", help)


def wrong_name(name: Scalar, seen: set[str]) -> Iterator[Problem]:
    if not re.fullmatch(rf"[a-zA-Z0-9_-]{{1,{_MAX_NAME}}}", name.value):
        better = re.sub(r"[^a-zA-Z0-9_-]+", "_", name.value).strip("_")
        message = f"A tool's name must be 1 to {_MAX_NAME} letters, digits, `_` and `-`"
        fix = (
            unsafe_fix(SetValue(name, better))
            if better and name.value.isascii() and len(name.value) <= _MAX_NAME
            else None
        )
        help = f"Write {quote(better)}, here and in the code that runs it." if fix else "Rename it."
        yield Problem(name.site, message, help, fix)
    elif name.value in seen:
        message = f"Another tool is already named `{name.value}`, which the API refuses"
        yield Problem(name.site, message, "Rename or remove one of them.")
    seen.add(name.value)


def _own_tool(request: Request, tool: Mapping) -> Iterator[Problem]:
    for key in ("name", "input_schema"):
        if lacks(tool, key):
            other = tool.entry("parameters") if key == "input_schema" else None
            help = "Rename `parameters` to `input_schema`." if other else f"Add `{key}`."
            fix = unsafe_fix(SetValue(other.key, key)) if other else None
            yield Problem(head(tool), f"This tool has no `{key}`", help, fix)
            return
    if (entry := tool.entry("input_schema")) and not entry.value.dynamic:
        yield from _input_schema(request, entry)
        for example in items_of(tool.get("input_examples")):
            from promptlint.rules.request.examples import mismatches

            yield from islice(mismatches(example, entry.value), 1)


def _input_schema(request: Request, entry: Entry) -> Iterator[Problem]:
    schema = entry.value
    for keyword in ("oneOf", "anyOf", "allOf"):
        if combined := schema.entry(keyword):
            message = f"The API refuses `{keyword}` at the root of an `input_schema`"
            yield Problem(combined.key.site, message, "Put the alternatives under a property.")
            return
    kind = schema.get("type")
    if schema.string("type") != "object" and not is_open(kind or schema):
        fix = None
        if kind is None and isinstance(schema, Mapping) and "properties" in schema.entries:
            fix = repair(request, AddKey(schema, "type", "object", next(iter(schema.entries))))
        message = "A tool's `input_schema` must have `type: object`"
        help = "Write `type: object`, with the arguments under `properties`."
        yield Problem(kind.site if kind else entry.key.site, message, help, fix)
    else:
        yield from malformed(request, schema)


@rule("request/tool-choice", "error", Request, fix="unsafe", apis=(MESSAGES,))
def tool_choice(request: Request, context: Context) -> Iterator[Problem]:
    """`tool_choice` cannot be met: the tool is not there, or the model cannot be forced.

    Bad:
        model: claude-opus-5-5
        tools:
          - {name: search, input_schema: {type: object}}
        tool_choice: {type: tool, name: search}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        model: claude-opus-5-5
        tools:
          - {name: search, input_schema: {type: object}}
        messages:
          - {role: user, content: Use the search tool to name three rivers.}
    """
    choice = parameter(request, "tool_choice")
    kind = choice.value.string("type") if choice else None
    if choice is None or kind not in ("any", "tool") or not goes_to_claude(request):
        return
    if request.model and request.model.forced_tool is False:
        node = choice.value
        name = node.entry("name")
        edits: list[Edit] = [SetValue(node.get("type") or node, "auto")]
        edits += [RemoveKey(name.key)] if name else []
        message = f"{model_name(request)} cannot be forced to use a tool"
        help = "Write `type: auto`, and ask for the tool in the prompt."
        if request.prompt.runtime.program and not request.call.as_written:
            # Each library has its own spelling of `auto`, which is also its default.
            edits = [RemoveKey(choice.key)]
            help = f"Remove `{choice.key.value}`, and ask for the tool in the prompt."
        yield Problem(choice.key.site, message, help, unsafe_fix(*edits))
    elif request.prompt.runtime.verbatim:
        yield from _unmet_choice(request, choice, kind)


def _all_tools(request: Request) -> list[Node] | None:
    """None if more may come: at run time, from an MCP server, or within the conversation."""
    if may_continue_a_thread(request) or "mcp_servers" in request.call.parameters:
        return None
    blocks = (block for message in request.prompt.messages for block in message.blocks)
    added = any(block.type == "tool_addition" for block in blocks)
    return None if added else known_items(request, "tools")


def _unmet_choice(request: Request, choice: Entry, kind: str) -> Iterator[Problem]:
    prompt, tools, wanted = request.prompt, _all_tools(request), choice.value.get("name")
    names = [tool.string("name") for tool in tools or ()]
    if tools == []:
        if not prompt.guessed and not is_misspelt(prompt.node, "tools"):
            message = "`tool_choice` forces a tool, but the prompt has none"
            yield Problem(choice.key.site, message, "Add `tools`, or remove `tool_choice`.")
    elif kind == "tool" and lacks(choice.value, "name"):
        message = "A `tool_choice` of type `tool` must name the tool"
        yield Problem(choice.key.site, message, "Add `name`, or write `type: any`.")
    elif kind == "tool" and isinstance(wanted, Scalar) and wanted.is_text:
        known = [name for name in names if name]
        if known and len(known) == len(names) and wanted.value not in known:
            guess = near_miss(wanted.value, known)
            help = f"Did you mean {quote(guess)}?" if guess else f"Use {either(known[:8])}."
            fix = unsafe_fix(SetValue(wanted, guess)) if guess else None
            yield Problem(wanted.site, f"No tool is named {quote(wanted.value)}", help, fix)
