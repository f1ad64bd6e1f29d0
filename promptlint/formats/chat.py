"""Makes messages: of `role` and `content` lists, of a whole template, or at its role markers."""

import re
from collections.abc import Iterable

from promptlint import templates
from promptlint.prompt import Block, Message, Prompt, Text
from promptlint.source.offsets import trimmed
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, items_of


def read_messages(node: Node | None) -> list[Message]:
    return [read_message(item) for item in items_of(node)]


def read_message(node: Node) -> Message:
    role_node = node.get("role")
    if not isinstance(role_node, Scalar) or not role_node.is_text:
        role_node = None
    role = role_node.value if role_node else ""
    content = node.get("content")
    return Message(role, node, read_blocks(content, role), role_node, content)


def read_blocks(content: Node | None, role: str) -> list[Block]:
    if isinstance(content, Sequence):
        return [_read_block(item, role) for item in content.items]
    text = Text.of(content, role)
    return [Block("text", content, text)] if content and text else []


def _read_block(node: Node, role: str) -> Block:
    kind = node.string("type") or ""
    text = Text.of(node.get("text"), role) if kind == "text" and isinstance(node, Mapping) else None
    return Block(kind, node, text)


def texts_of(prompt: Prompt) -> list[Text]:
    """The text blocks of a prompt's system prompt and messages, in order."""
    return [text for message in prompt.conversation for text in message.texts]


def set_language(prompt: Prompt, stated: str | None) -> None:
    """Give all of a prompt's texts one template language: the stated one, or else inferred."""
    if stated is None:
        values = [text.value for text in prompt.texts]
        stated = templates.infer(values, prompt.variables).language
    for text in prompt.texts:
        text.language = stated


def whole_message(text: Text, role: str) -> Message:
    node, text.role = text.unquoted or text.node, role
    return Message(role, node, [Block("text", node, text)], None, node)


def split_at_roles(text: Text, markers: Iterable[re.Match[str]], first_role: str) -> list[Message]:
    """A message for the text after each marker, whose group `role` names the role if it has one.

    A marker without a role ends a message. Blank messages are dropped, as the runtimes do.
    """
    messages = []
    role, role_node, start = first_role, None, 0
    for marker in [*markers, None]:
        end = marker.start() if marker else len(text.value)
        part = text.slice(*trimmed(text.value, start, end), role)
        if part.value:
            messages.append(Message(role, text.node, [Block("text", text.node, part)], role_node))
        if marker and marker["role"]:
            span = text.span(*marker.span("role"))
            role, role_node = marker["role"].lower(), Scalar.raw(*span)
        else:
            role, role_node = first_role, None
        start = marker.end() if marker else end
    return messages
