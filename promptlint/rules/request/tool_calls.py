"""The request family: tool calls and their results."""

from collections.abc import Iterator
from itertools import groupby

from promptlint.catalog.hosts import MESSAGES
from promptlint.prompt import Block
from promptlint.rules.base import Context, Problem, Request, rule
from promptlint.rules.fields import (
    has_block_lists,
    head,
    is_known,
    may_continue_a_thread,
    only_sets_effort,
)
from promptlint.rules.request.blocks import is_misplaced
from promptlint.source.tree import Node, Scalar, is_null, is_open
from promptlint.spelling import quote

_ID_KEYS = {"tool_use": "id", "tool_result": "tool_use_id"}


@rule("request/tool-pairing", "error", Request, apis=(MESSAGES,))
def tool_pairing(request: Request, context: Context) -> Iterator[Problem]:
    """A tool call has no result in the next turn, or a result has no call.

    Results come first in the user turn that follows the call, and every call has an id of its
    own. The later results of an asynchronous tool are left alone, and so are those that continue a
    `thread`. On Chat Completions, the results are the `tool` messages after the call.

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
    if not has_block_lists(request.prompt):
        return
    messages = request.prompt.messages
    blocks = [b for m in messages for b in m.blocks if b.type in _ID_KEYS]
    if not blocks or not request.is_messages_request:
        return
    if not request.call.has_turns or not all(map(is_known, messages)):
        return
    if any(is_open(block.node.get(_ID_KEYS[block.type]) or block.node) for block in blocks):
        return
    if any(is_misplaced(block, message) for message in messages for block in message.blocks):
        return  # invalid-block reports this.
    # The API merges neighbours of one role into one turn.
    runs = groupby((m for m in messages if not only_sets_effort(m)), lambda m: m.role)
    turns = [[block for message in run for block in message.blocks] for _, run in runs]
    seen: set[str] = set()
    running: set[str] = set()
    if may_continue_a_thread(request):  # The first turn answers calls that the server holds.
        running.update(call for call, _ in _ids(turns[0], "tool_result"))
    calls: dict[str, Node] = {}
    for turn in [*turns, []]:
        yield from _results(turn, calls, running)
        calls = {}
        for call, node in _ids(turn, "tool_use"):
            if call in seen:
                message = f"An earlier tool call already has the id {quote(call)}"
                yield Problem(node.site, message, "Give each call an id of its own.")
            seen.add(call)
            calls[call] = node


def _ids(turn: list[Block], kind: str) -> Iterator[tuple[str, Node]]:
    for block in turn:
        node = block.node.get(_ID_KEYS[kind]) if block.type == kind else None
        if isinstance(node, Scalar) and not is_null(node):
            yield node.value, node


def _may_be_running(result: Node) -> bool:
    return result.string("status") == "running" or is_open(result.get("status") or result)


def _results(turn: list[Block], calls: dict[str, Node], running: set[str]) -> Iterator[Problem]:
    results = dict(_ids(turn, "tool_result"))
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
        if block.type == "tool_result" and _may_be_running(block.node):
            running.add(call)
        if block.type == "tool_result" and after_text and call in calls:
            message = "Tool results must come before any text in their turn"
            yield Problem(head(block.node), message, "Move the text after the results.")
            after_text = False
