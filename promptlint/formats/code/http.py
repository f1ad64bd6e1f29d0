"""Finds the request in a call that posts it to the Messages API over plain HTTP."""

import re

from promptlint.formats.code.following import positional
from promptlint.formats.code.values import Computed, Evaluator
from promptlint.source.tree import Mapping, Node, entries_of
from promptlint.syntax.code.expressions import Expr
from promptlint.syntax.code.strings import CodeString

_SENDER = r"(?i)post|fetch|request|^(?:stream|axios|got|ky)$"
_ENDPOINT = r"(?:https://api\.anthropic\.com|\{\w+\})/v1/messages(?:/count_tokens)?/?(?:\?.*)?"
_BODY_ARGUMENTS = ("json", "data", "body", "content", "payload")


def posted_request(values: Evaluator, call: Expr) -> Mapping | None:
    """The body, if this call sends it to `/v1/messages` at Anthropic or at a host that varies."""
    callee, arguments = call.parts
    if arguments.kind != "arguments" or not re.search(_SENDER, callee.name):
        return None
    given = [values.node(value) for value in positional(arguments)]
    options = [values.node(arguments), *given]
    urls = [*given, *(node.get("url") for node in options)]
    if not any(re.fullmatch(_ENDPOINT, _url(values, url)) for url in urls):
        return None
    for body in (*(node.get(key) for node in options for key in _BODY_ARGUMENTS), *given):
        body = _unserialized(values, body)
        if isinstance(body, Mapping) and not {"model", "messages"}.isdisjoint(entries_of(body)):
            return body
    return None


def _url(values: Evaluator, node: Node | None) -> str:
    """A string, with the constants that are put into it."""
    if isinstance(node, Computed):
        node = values.node(node.expr, is_text=True)
    if not isinstance(node, CodeString):
        return ""
    parts = []
    for start, end, piece in node.ranges:
        inner = values.node(piece) if isinstance(piece, Expr) else None
        parts.append(inner.value if isinstance(inner, CodeString) else node.value[start:end])
    return "".join(parts)


def _unserialized(values: Evaluator, node: Node | None) -> Node | None:
    """The value inside `json.dumps(value).encode()` or `JSON.stringify(value)`."""
    call = node.expr if isinstance(node, Computed) else None
    if call and call.kind == "call" and call.parts[0].name == "encode" and call.parts[0].parts:
        call = values.follow(call.parts[0].parts[0]).expr
    if call and call.kind == "call" and call.parts[0].name in ("dumps", "stringify"):
        return next(map(values.node, positional(call.parts[1])), None)
    return node
