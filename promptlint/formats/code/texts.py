"""Finds the strings that a call sends to the model, also behind `format` and other methods."""

from collections.abc import Iterator
from typing import NamedTuple

from promptlint.prompt import Prompt, Text
from promptlint.source.tree import Node, items_of
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator


class Replacement(NamedTuple):
    """A call of `replace` on a text."""

    sought: CodeString | None
    """None for a pattern, or for text that is known only at run time."""
    first_only: bool


class _Filling(NamedTuple):
    """What is done to a string on its way to the model."""

    formatted: bool = False
    replacements: tuple[Replacement, ...] = ()
    is_part: bool = False
    """Whether other text is put around it."""


class CodeText(Text):
    """A string that reaches the model, with what the code does to it on the way."""

    __slots__ = ("call", "formatted", "is_part", "replacements", "string")

    def __init__(self, string: CodeString, role: str, call: Expr, filling: _Filling) -> None:
        super().__init__(string, role)
        self.string = string
        self.call = call
        self.is_part = filling.is_part
        self.formatted = filling.formatted
        """Whether `format` fills it."""
        self.replacements = filling.replacements
        self.holes = tuple((a, b) for a, b, piece in string.ranges if isinstance(piece, Expr))
        if filling.is_part or filling.replacements:  # What it opens may be closed elsewhere.
            self.holes = ((0, 0), *self.holes, (len(self.value),) * 2)
        if filling.formatted:
            self.certain = not self.holes
            self.language = "format" if self.certain else "loose-format"

    def has_in_scope(self, name: str) -> bool:
        """Whether this is a variable where the string is written, or where it is sent."""
        return self.is_visible_from_string(name) or _variable(self.call, name) is not None

    def is_visible_from_string(self, name: str) -> bool:
        """Whether this variable has been set by the time that the string is evaluated."""
        string = self.string.expr
        first = _variable(string, name)
        is_outer = first is not None and first.scope.function is not string.scope.function
        return first is not None and (is_outer or _set_at(first) <= string.start)


def _variable(place: Expr, name: str) -> Expr | None:
    """Where a variable is first set. A function, a class or an import is no value for a text."""
    symbol = place.scope.lookup(name)
    first = symbol.targets[0] if symbol and symbol.targets else None
    if first is None or (first.parent and first.parent.name == name):
        return None
    return None if first.assigned and first.assigned.kind in ("import", "function") else first


def _set_at(target: Expr) -> int:
    return target.assigned.end if target.assigned else target.end


def collect_texts(values: Evaluator, prompt: Prompt, call: Expr) -> None:
    """Fill `prompt.texts`. A block has its text only if the model gets exactly that string."""
    for message in prompt.conversation:
        for number, block in enumerate(message.blocks):
            if block.text and isinstance(block.text.node, CodeString):
                text = CodeText(block.text.node, message.role, call, _Filling())
                message.blocks[number] = block._replace(text=text)
                prompt.texts.append(text)
        for node in (message.content, *(block.get("text") for block in items_of(message.content))):
            inner = _inner_strings(values, node)
            prompt.texts += (CodeText(string, message.role, call, way) for string, way in inner)


def _inner_strings(values: Evaluator, node: Node | None) -> Iterator[tuple[CodeString, _Filling]]:
    """The strings that a value is made from, as `TEXT` is in `dedent(TEXT).format(...)`."""
    if not isinstance(node, Computed | CodeString):
        return
    for piece in values.pieces(node.expr):
        if node.dynamic or piece.string is not node.expr:
            string = values.node(piece.site, is_text=True)
            assert isinstance(string, CodeString)
            kinds = [step.kind for step in piece.steps]
            replacing = (step.expr for step in piece.steps if step.kind == "replace")
            replacements = tuple(_replacement(values, call) for call in replacing)
            yield string, _Filling("format" in kinds, replacements, "part" in kinds)


def _replacement(values: Evaluator, call: Expr) -> Replacement:
    given = positional(call.parts[1])
    sought = values.node(given[0]) if given else None
    if not isinstance(sought, CodeString):
        return Replacement(None, False)
    return Replacement(
        sought, call.parts[0].name == "replace" and not call.module.dialect.is_python
    )
