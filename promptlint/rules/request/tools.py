"""The request family: tools, the choice among them, and their calls and results."""

import re
from collections.abc import Iterator
from itertools import groupby

from promptlint.prompt import Block, Prompt
from promptlint.rules.base import Context, Problem, Request, rule, safe_fix, unsafe_fix
from promptlint.rules.fields import goes_to_claude, head, model_name, parameter, type_of, value_of
from promptlint.rules.request.schemas import malformed
from promptlint.rules.shape.structure import is_misspelt
from promptlint.source.edits import AddKey, Edit, RemoveKey, SetValue
from promptlint.source.tree import Entry, Mapping, Node, Scalar, is_null, items_of
from promptlint.spelling import either, near_miss, quote

_MAX_NAME = 128


@rule("request/tool-definition", "error", Request, fix="safe or unsafe")
def tool_definition(request: Request, context: Context) -> Iterator[Problem]:
    """A tool's name is malformed or repeated, or its `input_schema` is not an object's schema.

    A name is 1 to 128 letters, digits, `_` and `-`. The schema needs `type: object`, and no
    `oneOf`, `anyOf` or `allOf` at its root. Server tools, which have a versioned `type`, need none.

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
            yield from _name(name, names)
        if kind in (None, "custom"):
            yield from _own_tool(tool)
        elif kind == "function" and resolved:
            help = "Write `name`, `description` and `input_schema` directly in the tool."
            yield Problem(head(tool), "The Messages API has no tools of type `function`", help)


def _name(name: Scalar, seen: set[str]) -> Iterator[Problem]:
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


def _own_tool(tool: Mapping) -> Iterator[Problem]:
    for key in ("name", "input_schema"):
        if key not in tool.entries and not is_misspelt(tool, key):
            other = tool.entry("parameters") if key == "input_schema" else None
            help = "Rename `parameters` to `input_schema`." if other else f"Add `{key}`."
            fix = unsafe_fix(SetValue(other.key, key)) if other else None
            yield Problem(head(tool), f"This tool has no `{key}`", help, fix)
            return
    if (entry := tool.entry("input_schema")) and not entry.value.dynamic:
        yield from _input_schema(entry)


def _input_schema(entry: Entry) -> Iterator[Problem]:
    schema = entry.value
    for keyword in ("oneOf", "anyOf", "allOf"):
        if combined := schema.entry(keyword):
            message = f"The API refuses `{keyword}` at the root of an `input_schema`"
            yield Problem(combined.key.site, message, "Put the alternatives under a property.")
            return
    kind = schema.get("type")
    if schema.string("type") != "object":
        fix = None
        if kind is None and isinstance(schema, Mapping) and "properties" in schema.entries:
            fix = safe_fix(AddKey(schema, "type", "object", next(iter(schema.entries))))
        message = "A tool's `input_schema` must have `type: object`"
        help = "Write `type: object`, with the arguments under `properties`."
        yield Problem(kind.site if kind else entry.key.site, message, help, fix)
    else:
        yield from malformed(schema)


@rule("request/tool-choice", "error", Request, fix="safe or unsafe")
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
    choice, kind = parameter(request, "tool_choice"), type_of(request, "tool_choice")
    if choice is None or kind not in ("any", "tool") or not goes_to_claude(request):
        return
    if request.model and request.model.forced_tool is False:
        node = choice.value
        name = node.entry("name")
        edits: list[Edit] = [SetValue(node.get("type") or node, "auto")]
        edits += [RemoveKey(name.key)] if name else []
        message = f"{model_name(request)} cannot be forced to use a tool"
        help = "Write `type: auto`, and ask for the tool in the prompt."
        yield Problem(choice.key.site, message, help, unsafe_fix(*edits))
    elif request.prompt.runtime.verbatim:
        yield from _unmet_choice(request.prompt, choice, kind)


def _unmet_choice(prompt: Prompt, choice: Entry, kind: str) -> Iterator[Problem]:
    tools, wanted = prompt.node.get("tools"), choice.value.get("name")
    names = [tool.string("name") for tool in items_of(tools)]
    if not names:
        if (
            not (tools and tools.dynamic)
            and not prompt.guessed
            and not is_misspelt(prompt.node, "tools")
        ):
            message = "`tool_choice` forces a tool, but the prompt has none"
            yield Problem(choice.key.site, message, "Add `tools`, or remove `tool_choice`.")
    elif kind == "tool" and wanted is None and not is_misspelt(choice.value, "name"):
        message = "A `tool_choice` of type `tool` must name the tool"
        yield Problem(choice.key.site, message, "Add `name`, or write `type: any`.")
    elif kind == "tool" and isinstance(wanted, Scalar) and wanted.is_text:
        known = [name for name in names if name]
        if len(known) == len(names) and wanted.value not in known:
            guess = near_miss(wanted.value, known)
            help = f"Did you mean {quote(guess)}?" if guess else f"Use {either(known[:8])}."
            fix = safe_fix(SetValue(wanted, guess)) if guess else None
            yield Problem(wanted.site, f"No tool is named {quote(wanted.value)}", help, fix)


@rule("request/tool-pairing", "error", Request)
def tool_pairing(request: Request, context: Context) -> Iterator[Problem]:
    """A tool call has no result in the next turn, or a result has no call.

    Results come first in the user turn that follows the call, and every call has an id of its
    own. The later results of an asynchronous tool are left alone.

    Bad:
        messages:
          - {role: user, content: Name three rivers.}
          - {role: assistant, content: [{type: tool_use, id: a1, name: search, input: {}}]}
          - {role: user, content: Go on.}

    Good:
        messages:
          - {role: user, content: Name three rivers.}
          - {role: assistant, content: [{type: tool_use, id: a1, name: search, input: {}}]}
          - {role: user, content: [{type: tool_result, tool_use_id: a1, content: Nile}]}
    """
    messages = request.prompt.messages
    if not any(block.type.startswith("tool_") for m in messages for block in m.blocks):
        return
    if not request.prompt.runtime.verbatim or request.foreign:
        return
    if any(m.node.dynamic or (m.content and m.content.dynamic) or not m.role for m in messages):
        return
    # The API merges neighbours of one role into one turn.
    turns = [[b for m in run for b in m.blocks] for _, run in groupby(messages, lambda m: m.role)]
    seen: set[str] = set()
    running: set[str] = set()
    calls: dict[str, Node] = {}
    for turn in [*turns, []]:
        yield from _results(turn, calls, running)
        calls = {}
        for call, node in _ids(turn, "tool_use", "id"):
            if call in seen:
                message = f"An earlier tool call already has the id {quote(call)}"
                yield Problem(node.site, message, "Give each call an id of its own.")
            seen.add(call)
            calls[call] = node


def _ids(turn: list[Block], kind: str, key: str) -> Iterator[tuple[str, Node]]:
    for block in turn:
        node = block.node.get(key) if block.type == kind else None
        if isinstance(node, Scalar) and not is_null(node):
            yield node.value, node


def _results(turn: list[Block], calls: dict[str, Node], running: set[str]) -> Iterator[Problem]:
    results = dict(_ids(turn, "tool_result", "tool_use_id"))
    unanswered = [call for call in calls if call not in results]
    strays = [call for call in results if call not in calls and call not in running]
    for call in strays:
        help = "Put the call in the assistant turn just before it, or remove the result."
        if unanswered:  # One wrong id makes both a stray result and an unanswered call.
            help = f"Did you mean {quote(unanswered.pop())}?"
        message = f"The turn before has no tool call with the id {quote(call)}"
        yield Problem(results[call].site, message, help)
    for call in unanswered:
        message = f"The tool call {quote(call)} has no result in the next turn"
        yield Problem(calls[call].site, message, "Start the next user turn with its `tool_result`.")
    after_text = False
    for block in turn:
        after_text = after_text or block.type == "text"
        call = block.node.string("tool_use_id") or ""
        if block.type == "tool_result" and block.node.string("status") == "running":
            running.add(call)
        if block.type == "tool_result" and after_text and call in calls:
            message = "Tool results must come before any text in their turn"
            yield Problem(head(block.node), message, "Move the text after the results.")
            after_text = False
