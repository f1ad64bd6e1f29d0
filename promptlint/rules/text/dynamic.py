"""Where a prompt gets more text at run time, which may close what its own text opens."""

from collections.abc import Iterator

from promptlint.prompt import Prompt, Text
from promptlint.source.tree import Node, is_open


class DynamicText:
    """Tells whether unknown text may come before or after a place in a prompt's texts."""

    def __init__(self, prompt: Prompt) -> None:
        self._order = {text.node: number for number, text in enumerate(prompt.texts)}
        self._holes = sorted(self._place(t, start) for t in prompt.texts for start, _ in t.holes)
        self._anywhere = any(map(is_open, _containers(prompt)))

    def before(self, text: Text, index: int) -> bool:
        return self._anywhere or (bool(self._holes) and self._holes[0] < self._place(text, index))

    def after(self, text: Text, index: int) -> bool:
        return self._anywhere or (bool(self._holes) and self._holes[-1] > self._place(text, index))

    def _place(self, text: Text, index: int) -> tuple[int, int]:
        return self._order[text.node], text.offset + index


def _containers(prompt: Prompt) -> Iterator[Node | None]:
    """The nodes that hold the prompt's texts. A string with holes is one of those texts."""
    known = {text.node for text in prompt.texts}
    nodes: list[Node | None] = [prompt.turns.value if prompt.turns else prompt.node]
    for message in prompt.conversation:
        nodes += [message.node, message.content]
        nodes += (part for block in message.blocks for part in (block.node, block.node.get("text")))
    return (node for node in nodes if node not in known)
