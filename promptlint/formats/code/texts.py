"""Finds the strings that a call sends to the model, also behind `format` and other methods."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from typing import NamedTuple

from promptlint.prompt import Prompt, Text
from promptlint.source.tree import Node, items_of
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator, Step, frame_in


class Replacement(NamedTuple):
    """A call of `replace` on a text."""

    sought: CodeString | None
    """None for a pattern, or for text that is known only at run time."""
    first_only: bool


class CodeText(Text):
    """A string that reaches the model, with what the code does to it on the way."""

    __slots__ = (
        "call",
        "formatted",
        "is_part",
        "is_template",
        "may_be_filled",
        "replacements",
        "string",
    )

    def __init__(
        self, values: Evaluator, string: CodeString, role: str, call: Expr, steps: Collection[Step]
    ) -> None:
        """`call` is where the string is sent, and `steps` are what is done to it before that."""
        super().__init__(string, role)
        self.string = string
        self.call = call
        self.is_part = any(step.kind == "part" for step in steps)
        """Whether other text is put around it."""
        self.formatted = any(step.kind == "format" for step in steps)
        """Whether `format` fills it."""
        self.replacements = tuple(
            _replacement(values, s.expr) for s in steps if s.kind == "replace"
        )
        self.may_be_filled = False
        """Whether it goes to code that may treat it as a template."""
        self.is_template = False
        """Whether it goes to a library's template, which will fill it."""
        self.holes = tuple((a, b) for a, b, piece in string.ranges if isinstance(piece, Expr))
        if self.is_part or self.replacements:
            self.mark_as_fragment()
        if self.formatted:
            self.certain = not self.holes
            self.language = "format" if self.certain else "loose-format"

    @property
    def computed_names(self) -> list[str]:
        return [self.value[start + 1 : end - 1] for start, end in self.holes if start < end]

    def has_in_scope(self, name: str) -> bool:
        """Whether this is a variable where the string is written, or where it is sent."""
        return self.is_visible_from_string(name) or _is_set_before(self.call, name)

    def is_visible_from_string(self, name: str) -> bool:
        """Whether this variable has been set by the time that the string is evaluated."""
        return _is_set_before(self.string.expr, name)

    def leaves_unused(self, name: str) -> bool:
        """Whether this is a variable of the string's own function that nothing reads."""
        scope = self.string.expr.scope
        symbol = scope.lookup(name)
        is_local = symbol is not None and symbol.scope.function is scope.function
        return bool(symbol and is_local and scope.function.kind == "function" and not symbol.reads)

    def stray_continuation(self) -> Expr | None:
        """A string that stands alone just below the statement that this one ends."""
        statement = statement_of(self.string.expr)
        siblings = statement.parent.parts if statement.parent else []
        number = bisect_right(siblings, statement.start, key=lambda each: each.start)
        ending = statement.module.code.text[self.string.expr.end : statement.end]
        if ending not in ("", ";") or statement.start == self.string.expr.start:
            return None
        if number == len(siblings) or len(siblings[number].parts) != 1:
            return None
        stray = siblings[number].parts[0]
        code = stray.module.code.text
        if stray.kind != "string" or stray.start != siblings[number].start:
            return None
        if len(code[statement.end - 1 : stray.start + 1].splitlines()) != 2:
            return None
        # By custom, a string in three quotes documents the variable above it.
        return None if stray.text.startswith(('"""', "'''")) else stray


def statement_of(expr: Expr) -> Expr:
    """The statement that an expression is part of."""
    while expr.parent and expr.parent.kind not in ("block", "function"):
        expr = expr.parent
    return expr


def _is_set_before(place: Expr, name: str) -> bool:
    """Whether a variable has a value there. A function, a class or an import is none for a text."""
    symbol = place.scope.lookup(name)
    first = symbol.targets[0] if symbol and symbol.targets else None
    if first is None or (first.parent and first.parent.name == name):
        return False
    if first.assigned and first.assigned.kind in ("import", "function"):
        return False
    is_outer = first.scope.function is not place.scope.function
    return is_outer or (first.assigned or first).end <= place.start


def collect_texts(values: Evaluator, prompt: Prompt, call: Expr) -> None:
    """Fill `prompt.texts`. A block has its text only if the model gets exactly that string."""
    for message in prompt.conversation:
        for number, block in enumerate(message.blocks):
            if block.text and isinstance(block.text.node, CodeString):
                text = CodeText(values, block.text.node, message.role, call, ())
                message.blocks[number] = block._replace(text=text)
                prompt.texts.append(text)
        for node in (message.content, *(block.get("text") for block in items_of(message.content))):
            for string, steps in _inner_strings(values, node):
                prompt.texts.append(CodeText(values, string, message.role, call, steps))


def _inner_strings(
    values: Evaluator, node: Node | None
) -> Iterator[tuple[CodeString, Collection[Step]]]:
    """The strings that a value is made from, as `TEXT` is in `dedent(TEXT).format(...)`."""
    if not isinstance(node, Computed | CodeString):
        return
    for piece in values.pieces(node.expr, frame_in(node)):
        if node.dynamic or piece.string is not node.expr:
            yield values.string(piece), piece.steps


def _replacement(values: Evaluator, call: Expr) -> Replacement:
    given = positional(call.parts[1])
    sought = values.node(given[0]) if given else None
    if not isinstance(sought, CodeString):
        return Replacement(None, False)
    return Replacement(
        sought, call.parts[0].name == "replace" and not call.module.dialect.is_python
    )
