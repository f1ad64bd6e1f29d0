"""Reads the system prompt, the messages and the texts of a call."""

from collections.abc import Iterator
from typing import NamedTuple

from promptlint.formats.chat import read_blocks, read_message
from promptlint.formats.code.following import keyword, positional
from promptlint.formats.code.libraries import ROLES
from promptlint.formats.code.values import Computed, Evaluator
from promptlint.prompt import Message, Prompt, Text
from promptlint.source.tree import Node, Scalar, Sequence, items_of
from promptlint.syntax.code.expressions import Expr
from promptlint.syntax.code.strings import CodeString

_TRIMMING = ("strip", "lstrip", "rstrip", "trim", "trimStart", "trimEnd")
_DEDENTING = ("dedent", "cleandoc")
_REPLACING = ("replace", "replaceAll")
_MAX_CALLS = 50


class Replacement(NamedTuple):
    """A call of `replace` on a text."""

    sought: CodeString | None
    """None for a pattern, or for text that is known only at run time."""
    first_only: bool


class CodeText(Text):
    """A string that reaches the model, with what the code does to it on the way."""

    __slots__ = ("call", "formatted", "replacements", "string")

    def __init__(self, string: CodeString, role: str, call: Expr) -> None:
        super().__init__(string, role)
        self.string = string
        self.call = call
        self.formatted = False
        """Whether `format` fills it."""
        self.replacements: list[Replacement] = []
        self.holes = tuple((a, b) for a, b, piece in string.ranges if isinstance(piece, Expr))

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


def collect_texts(values: Evaluator, prompt: Prompt, call: Expr) -> None:
    """Fill `prompt.texts`, and put those texts into the blocks that they belong to."""
    for message in prompt.conversation:
        for number, block in enumerate(message.blocks):
            if block.text and isinstance(block.text.node, CodeString):
                text = CodeText(block.text.node, message.role, call)
                message.blocks[number] = block._replace(text=text)
                prompt.texts.append(text)
        # What a method returns is not known exactly, so the blocks leave it to run time.
        for node in _text_places(message.content):
            if isinstance(node, Computed) and (
                inner := _behind_calls(values, node, message.role, call)
            ):
                prompt.texts.append(inner)


def _text_places(content: Node | None) -> Iterator[Node | None]:
    yield content if isinstance(content, Scalar) else None
    yield from (block.get("text") for block in items_of(content))


def _behind_calls(values: Evaluator, node: Computed, role: str, call: Expr) -> CodeText | None:
    """The string in a chain such as `dedent(TEXT).format(...).strip()`."""
    expr, formatted = node.expr, False
    replacements: list[Replacement] = []
    for _ in range(_MAX_CALLS):
        if expr.kind != "call":
            break
        callee, given = expr.parts[0], positional(expr.parts[1])
        if callee.name in _DEDENTING and given:
            inner = given[0]
        elif callee.kind == "member" and callee.name in (*_TRIMMING, *_REPLACING, "format"):
            inner = callee.parts[0]
        else:
            return None
        if callee.name in _REPLACING:
            replacements.insert(0, _replacement(values, callee.name, given))
        formatted = formatted or callee.name == "format"
        expr = values.follow(inner).expr
    string = values.node(expr)
    if not isinstance(string, CodeString):
        return None
    text = CodeText(string, role, call)
    text.formatted, text.replacements = formatted, replacements
    if formatted and not replacements and not string.is_interpolated:
        text.language = "format"
    elif formatted or replacements:
        text.language, text.certain = "loose-format", False
    return text


def _replacement(values: Evaluator, method: str, given: list[Expr]) -> Replacement:
    sought = values.node(given[0]) if given else None
    if not isinstance(sought, CodeString) or sought.is_interpolated:
        return Replacement(None, False)
    return Replacement(sought, method == "replace" and values.program.dialect.name != "python")
