"""Makes messages of a template: one of it all, or one at each marker that names a role."""

import re
from collections.abc import Iterable

from promptlint.prompt import Block, Message, Text
from promptlint.source.offsets import trimmed
from promptlint.source.tree import Scalar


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
