"""Finds the request in a call that posts it to a model's API over plain HTTP."""

import re
from typing import NamedTuple

from promptlint.formats.code.libraries import ENDPOINTS
from promptlint.formats.code.links import Link, text_of
from promptlint.prompt import Text
from promptlint.source.tree import Mapping, Node, entries_of
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator

SENDER = r"(?i:post|fetch|request)|\b(?:stream|axios|got|ky)\b"
"""Matches the name of a function that may send a request."""
_BODY_ARGUMENTS = ("json", "data", "body", "content", "payload")
_BODY_KEYS = {"model", "messages", "contents"}


class Post(NamedTuple):
    link: Link
    """Its `fields` are the body."""
    url: str
    options: list[Node]
    """The arguments that may hold its headers."""
    model: Text | None
    """The id, for an API that takes it in the URL."""


def posted_request(values: Evaluator, call: Expr) -> Post | None:
    """The request, if this call sends a body to a URL that ends as one of `ENDPOINTS` does."""
    callee, arguments = call.parts
    if arguments.kind != "arguments" or not re.search(SENDER, callee.name):
        return None
    given = [values.node(value) for value in positional(arguments)]
    options = [values.node(arguments), *given]
    bodies = (*(node.get(key) for node in options for key in _BODY_ARGUMENTS), *given)
    body = next(filter(_is_request, (unserialized(values, body) for body in bodies)), None)
    if not isinstance(body, Mapping):
        return None
    for address in (*given, *(node.get("url") for node in options)):
        url = text_of(values, address) or ""
        for row in ENDPOINTS:
            if match := re.search(rf"{row.callee}/?(?:\?.*|\$?\{{\w*\}})?$", url):
                named = match.groupdict().get("model")
                model = _model_in(values, address, named) if named else None
                return Post(Link(call, row, values.origin(callee), body), url, options, model)
    return None


def _is_request(body: Node | None) -> bool:
    return not _BODY_KEYS.isdisjoint(entries_of(body))


def _model_in(values: Evaluator, address: Node | None, model: str) -> Text | None:
    """The place where an id that is part of a URL is written: in it, or in a constant."""
    if not isinstance(address, Computed | CodeString):
        return None
    frame = address.frame if isinstance(address, Computed) else None
    for piece in values.pieces(address.expr, frame):
        string = values.node(piece.string, is_text=True)
        if isinstance(string, CodeString) and "{" not in model and model in string.value:
            start = string.value.index(model)
            return Text(string, "", start, start + len(model))
    return None


def unserialized(values: Evaluator, node: Node | None) -> Node | None:
    """The value inside `json.dumps(value).encode()` or `JSON.stringify(value)`."""
    if not isinstance(node, Computed) or node.expr.kind != "call":
        return node
    callee, arguments = node.expr.parts
    if callee.name == "encode" and callee.parts:
        node = values.node(callee.parts[0], frame=node.frame)
        if not isinstance(node, Computed) or node.expr.kind != "call":
            return None
        callee, arguments = node.expr.parts
    given = positional(arguments) if callee.name in ("dumps", "stringify") else ()
    return values.node(given[0], frame=node.frame) if given else node
