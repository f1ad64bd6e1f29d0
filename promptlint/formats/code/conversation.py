"""Reads the system prompt and the messages of a call, in the shape of any library or API."""

from promptlint.formats.chat import read_blocks, read_message
from promptlint.prompt import Block, Message, Text
from promptlint.source.tree import Mapping, Node, Sequence, items_of
from promptlint.syntax.code.expressions import keyword, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator

# Other APIs' names for a role, and LangChain's classes for a message.
_ROLES = {
    "human": "user",
    "HumanMessage": "user",
    "ai": "assistant",
    "model": "assistant",
    "AIMessage": "assistant",
    "SystemMessage": "system",
    "developer": "system",
}
_TEXT_TYPES = ("", "text", "input_text", "output_text")


def read_system(values: Evaluator, node: Node, verbatim: bool) -> Message:
    content = node if verbatim else node.get("parts") or node
    return Message("system", node, _blocks(values, content, "system", verbatim), None, content)


def read_turns(values: Evaluator, node: Node, verbatim: bool) -> list[Message]:
    if verbatim:
        return [read_message(item) for item in items_of(node)]
    if isinstance(node, Sequence):
        return [_library_message(values, item) for item in node.items]
    if isinstance(node, Mapping):
        return [_library_message(values, node)]
    # It may be one text, or a list that is built at run time.
    role = "" if node.dynamic else "user"
    return [Message(role, node, read_blocks(node, role), None, node)]


def _library_message(values: Evaluator, node: Node) -> Message:
    """A message as a mapping, a pair, a text, or an instance of one of LangChain's classes."""
    message = read_message(node)
    role, role_node, content = message.role, message.role_node, message.content or node.get("parts")
    if len(items_of(node)) == 2 and isinstance(first := items_of(node)[0], CodeString):
        role, role_node, content = first.value, first, items_of(node)[1]
    elif isinstance(node, CodeString):
        role, content = "user", node
    elif isinstance(node, Computed) and node.expr.kind == "call":
        callee, arguments = node.expr.parts
        given = keyword(arguments, "content") or next(iter(positional(arguments)), None)
        if given and callee.name in _ROLES:
            role, content = callee.name, values.node(given, frame=node.frame)
            content = content.get("content") or content
    role = _ROLES.get(role, role)
    return Message(role, node, _blocks(values, content, role), role_node, content)


def _blocks(
    values: Evaluator, content: Node | None, role: str, verbatim: bool = False
) -> list[Block]:
    """Other APIs have other types for a block of text, or none."""
    blocks = read_blocks(content, role)
    if verbatim or not isinstance(content, Sequence):
        return blocks
    for number, block in enumerate(blocks):
        if block.type in _TEXT_TYPES and (written := _text_in(values, block.node)):
            blocks[number] = Block("text", block.node, Text.of(written, role))
    return blocks


def _text_in(values: Evaluator, part: Node) -> Node | None:
    """The text of a part that is a string, a mapping, or Gemini's `Part.from_text(...)`."""
    if isinstance(part, Computed) and part.expr.kind == "call":
        callee, arguments = part.expr.parts
        is_text = callee.name == "from_text" and arguments.kind == "arguments"
        return values.node(arguments, frame=part.frame).get("text") if is_text else None
    return part if isinstance(part, CodeString) else part.get("text")
