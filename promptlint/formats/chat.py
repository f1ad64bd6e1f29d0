"""Reads the `role` and `content` lists that many formats share."""

from promptlint import templates
from promptlint.prompt import Block, Message, Prompt, Text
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
