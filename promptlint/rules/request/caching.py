"""The request family: prompt caching."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.catalog.hosts import MESSAGES
from promptlint.prompt import Block
from promptlint.prompt.tokens import most_tokens
from promptlint.rules.base import Context, Problem, Request, rule, unsafe_fix
from promptlint.rules.fields import (
    has_block_lists,
    is_known,
    known_items,
    may_continue_a_thread,
    model_name,
    parameter,
    value_of,
)
from promptlint.source.edits import RemoveKey
from promptlint.source.tree import Entry, Mapping, is_open, items_of
from promptlint.spelling import quote

_MAX_MARKS = 4
# The API adds instructions of its own to a request that has tools.
_TOOL_PREAMBLE_TOKENS = 700
# A date is not among these: it holds for far longer than the cache does.
_VOLATILE = (
    r"(?:(?:current|local|utc|request|server)_?)?(?:now|time|date_?time|time_?stamp)"
    r"(?:_(?:now|utc|iso|ms|str))?|(?:request|req|trace|span|correlation)_?(?:uu)?id|uuid|nonce"
)


class _Mark(NamedTuple):
    entry: Entry
    through: int
    """How many of the request's blocks it caches."""

    @property
    def ttl(self) -> str | None:
        """None if it is not known until run time."""
        node = self.entry.value
        return node.string("ttl") if node.get("ttl") or is_open(node) else "5m"


def _layout(request: Request) -> tuple[list[Block], list[_Mark]]:
    """The blocks in the order that the API caches them, and their marks; a top-level one last."""
    prompt, given = request.prompt, request.call.parameters
    may_have_marks = "cache_control" in given or "tools" in given or has_block_lists(prompt)
    if not may_have_marks or not request.is_messages_request:
        return [], []
    blocks = [Block("tool", tool) for tool in items_of(value_of(request, "tools"))]
    blocks += [block for message in prompt.conversation for block in message.blocks]
    entries = [(block.node.entry("cache_control"), n) for n, block in enumerate(blocks, 1)]
    entries.append((parameter(request, "cache_control"), len(blocks)))
    return blocks, [_Mark(e, n) for e, n in entries if e and isinstance(e.value, Mapping)]


@rule("request/cache-breakpoints", "error", Request, fix="unsafe", apis=(MESSAGES,))
def cache_breakpoints(request: Request, context: Context) -> Iterator[Problem]:
    """There are over four `cache_control` marks, or they are in an order that the API refuses.

    Marks count in the order tools, system, messages, and a top-level one takes a place too. A
    `1h` mark cannot follow a `5m` one, a top-level mark must agree with one on the last block,
    and a thinking block takes none.

    Bad:
        system:
          - {type: text, text: "{{atlas}}", cache_control: {type: ephemeral}}
          - {type: text, text: "{{notes}}", cache_control: {type: ephemeral, ttl: 1h}}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        system:
          - {type: text, text: "{{atlas}}", cache_control: {type: ephemeral, ttl: 1h}}
          - {type: text, text: "{{notes}}", cache_control: {type: ephemeral}}
        messages:
          - {role: user, content: Name three rivers.}
    """
    blocks, marks = _layout(request)
    if not marks:
        return
    automatic = parameter(request, "cache_control")
    if marks[-1].entry is automatic and not _is_last_block_known(request):
        marks.pop()
    elif len(marks) > 1 and marks[-1].through == marks[-2].through:
        top = marks.pop()  # The last block has a mark already, so this one does not count.
        if top.ttl and marks[-1].ttl not in (top.ttl, None):
            message = f"This `ttl` is {quote(top.ttl)}, but the last block's is not"
            yield Problem(top.entry.key.site, message, "Give both marks the same `ttl`.")
    if len(marks) > _MAX_MARKS:
        message = f"The API takes {_MAX_MARKS} `cache_control` marks, and this has {len(marks)}"
        help = "Remove some: a mark caches everything before it, too."
        yield Problem(marks[_MAX_MARKS].entry.key.site, message, help)
    short = False
    for mark in marks:
        key = mark.entry.key
        if mark.entry is not automatic and blocks[mark.through - 1].type.endswith("thinking"):
            message = "A thinking block cannot take a `cache_control` mark"
            yield Problem(key.site, message, "Remove it.", unsafe_fix(RemoveKey(key)))
        elif short and mark.ttl == "1h":
            message = "The API refuses a `1h` cache mark after a `5m` one"
            yield Problem(key.site, message, "Give the earlier marks `ttl: 1h`, or this one `5m`.")
            return
        short = short or mark.ttl == "5m"


def _is_last_block_known(request: Request) -> bool:
    messages = request.prompt.messages
    if not request.call.has_turns or not messages or not is_known(messages[-1]):
        return False
    return not any(is_open(block.node) for block in messages[-1].blocks)


@rule("request/cache-after-variable", "warning", Request, apis=(MESSAGES,))
def cache_after_variable(request: Request, context: Context) -> Iterator[Problem]:
    """A clock or a request id stands inside the cached prefix, so the cache never hits.

    Every request then pays the higher price of a cache write. The rule goes by the variable's
    name, such as `now`, `timestamp` or `request_id`.

    Bad:
        system:
          - {type: text, text: "It is {{now}}. {{atlas}}", cache_control: {type: ephemeral}}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        system:
          - {type: text, text: "{{atlas}}", cache_control: {type: ephemeral}}
        messages:
          - {role: user, content: "It is {{now}}. Name three rivers."}
    """
    blocks, marks = _layout(request)
    if not marks:
        return
    automatic = parameter(request, "cache_control")
    # A top-level mark serves a growing conversation, whose messages are filled only once.
    explicit = max((mark.through for mark in marks if mark.entry is not automatic), default=0)
    for index, block in enumerate(blocks):
        text = block.text
        if text is None or not (index < explicit or (automatic and text.role == "system")):
            continue
        for found in text.scan.placeholders:
            if re.fullmatch(_VOLATILE, found.name, re.IGNORECASE):
                yield Problem(
                    text.span(found.start, found.end),
                    f"`{found.name}` changes with every request, so the cache never hits",
                    "Move it after the last `cache_control` mark.",
                )
                return


@rule("request/cache-too-short", "warning", Request, fix="unsafe", apis=(MESSAGES,))
def cache_too_short(request: Request, context: Context) -> Iterator[Problem]:
    """The text up to the last `cache_control` mark is too short for the model to cache.

    The API says nothing, and caches nothing. It is reported only when the prefix has no
    variable, image or document, and falls short even on a generous estimate.

    Bad:
        model: claude-opus-5-5
        system:
          - {type: text, text: You name rivers., cache_control: {type: ephemeral}}
        messages:
          - {role: user, content: France}

    Good:
        model: claude-opus-5-5
        system: You name rivers.
        messages:
          - {role: user, content: France}
    """
    model = request.model
    if model is None or model.cache_minimum is None:
        return
    blocks, marks = _layout(request)
    if not marks or marks[-1].entry is parameter(request, "cache_control"):
        return
    if len(marks) > _MAX_MARKS:  # cache-breakpoints reports this.
        return
    # What comes at run time may lengthen the prefix, or bring a later mark.
    whole = request.call.has_turns and all(map(is_known, request.prompt.conversation))
    if not whole or known_items(request, "tools") is None or may_continue_a_thread(request):
        return
    tokens = _most_tokens(blocks[: marks[-1].through], model)
    if tokens is not None and tokens < model.cache_minimum:
        key = marks[-1].entry.key
        yield Problem(
            key.site,
            f"{model_name(request)} caches nothing under {model.cache_minimum:,} tokens, and the "
            f"text up to here has at most about {tokens:,}",
            "Move the mark after more fixed text, or remove it.",
            unsafe_fix(RemoveKey(key)),
        )


def _most_tokens(blocks: list[Block], model: Model) -> int | None:
    """None if the length is not known until run time."""
    tokens = _TOOL_PREAMBLE_TOKENS if blocks[0].type == "tool" else 0
    for block in blocks:
        if any(map(is_open, block.node.walk())):
            return None
        if block.type == "tool" and block.node.get("input_schema"):
            tokens += most_tokens(json.dumps(block.node.data()), model)
        elif block.text and block.text.value.strip() and block.text.scan.complete:
            if block.text.scan.placeholders or block.text.holes:
                return None
            tokens += most_tokens(block.text.value, model)
        else:
            return None
    return tokens
