"""Finds the request in a call that posts it to the Messages API over plain HTTP."""

import re

from promptlint.source.tree import Mapping, Node, entries_of
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator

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
    texts = (values.text(url.expr) for url in urls if isinstance(url, Computed | CodeString))
    if not any(re.fullmatch(_ENDPOINT, text or "") for text in texts):
        return None
    for body in (*(node.get(key) for node in options for key in _BODY_ARGUMENTS), *given):
        body = _unserialized(values, body)
        if isinstance(body, Mapping) and not {"model", "messages"}.isdisjoint(entries_of(body)):
            return body
    return None


def _unserialized(values: Evaluator, node: Node | None) -> Node | None:
    """The value inside `json.dumps(value).encode()` or `JSON.stringify(value)`."""
    call = node.expr if isinstance(node, Computed) else None
    if call and call.kind == "call" and call.parts[0].name == "encode" and call.parts[0].parts:
        call = values.follow(call.parts[0].parts[0]).expr
    if call and call.kind == "call" and call.parts[0].name in ("dumps", "stringify"):
        return next(map(values.node, positional(call.parts[1])), None)
    return node
