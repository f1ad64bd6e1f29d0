"""Reads the system prompt and the messages of a call."""

from promptlint.formats.chat import read_blocks, read_message
from promptlint.formats.code.libraries import ROLES
from promptlint.prompt import Message
from promptlint.source.tree import Node, Sequence, items_of
from promptlint.syntax.code.expressions import keyword, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator


def read_system(node: Node) -> Message:
    return Message("system", node, read_blocks(node, "system"), None, node)


def read_turns(values: Evaluator, node: Node, verbatim: bool) -> list[Message]:
    if verbatim:
        return [read_message(item) for item in items_of(node)]
    if isinstance(node, Sequence):
        return [_library_message(values, item) for item in node.items]
    # It may be one text, or a list that is built at run time.
    role = "" if node.dynamic else "user"
    return [Message(role, node, read_blocks(node, role), None, node)]


def _library_message(values: Evaluator, node: Node) -> Message:
    """A message as a mapping, as a pair, or as an instance of one of LangChain's classes."""
    message = read_message(node)
    role, role_node, content = message.role, message.role_node, message.content
    if len(items_of(node)) == 2 and isinstance(first := items_of(node)[0], CodeString):
        role, role_node, content = first.value, first, items_of(node)[1]
    elif isinstance(node, Computed) and node.expr.kind == "call":
        callee, arguments = node.expr.parts
        given = keyword(arguments, "content") or next(iter(positional(arguments)), None)
        if given and callee.name in ROLES:
            role, content = callee.name, values.node(given)
            content = content.get("content") or content
    role = ROLES.get(role, role)
    return Message(role, node, read_blocks(content, role), role_node, content)
