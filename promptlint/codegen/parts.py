"""Reads a template as the few kinds of part that a compiled module can express."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from promptlint import templates
from promptlint.errors import PromptlintError
from promptlint.prompt import Text
from promptlint.prompt_file import place
from promptlint.redact import mask
from promptlint.source.file import Span
from promptlint.spelling import quote
from promptlint.templates.base import NAME
from promptlint.templates.braces import JINJA_TAGS, MUSTACHE_TAGS

if TYPE_CHECKING:
    from jinja2 import nodes

Style = Literal["data", "format", "jinja", "handlebars"]
"""How a template language writes a value that is not text. `data` is as JSON."""

_STYLES: dict[str, Style] = {"format": "format", "jinja": "jinja", "handlebars": "handlebars"}
_MAX_DEPTH = 20
# The tags that give Jinja's tree no node of their own.
_SILENT_TAG = r"\{#|\{%[-+]?\s*+(?:end\w++|else|raw)\b"
_WAY_OUT = (
    "Only plain placeholders compile, and Jinja's `if` and `for` on variables. Work the value out "
    "in the program, and pass it as a variable."
)


class CompileError(PromptlintError):
    """A prompt cannot be written as a function."""

    def __init__(self, span: Span, message: str, help: str) -> None:
        super().__init__(mask(f"{place(span)}: {message}. {help}"))
        self.span, self.message, self.help = span, message, help


class Reference(NamedTuple):
    """A variable or a loop's item, or a field of one."""

    name: str
    fields: tuple[str, ...] = ()


class Equals(NamedTuple):
    value: Reference
    text: str


class Logic(NamedTuple):
    operator: Literal["not", "and", "or"]
    operands: "tuple[Condition, ...]"


Condition = Reference | Equals | Logic


class Shown(NamedTuple):
    value: Reference
    style: Style


class Branch(NamedTuple):
    condition: Condition
    then: "list[Part]"
    otherwise: "list[Part]"


class Loop(NamedTuple):
    item: str
    over: Reference
    body: "list[Part]"


Part = str | Shown | Branch | Loop


def parts_of(text: Text, declared: frozenset[str]) -> list[Part]:
    """Raises `CompileError` at the first thing that a module cannot do."""
    for fault in text.scan.faults:
        raise CompileError(text.span(fault.start, fault.end), fault.message, fault.help)
    if text.language == "jinja":
        return _JinjaReader(text).parts()
    return joined(list(_placeholders(text, declared)))


def joined(parts: list[Part]) -> list[Part]:
    """The same parts, with neighbouring texts as one, and no empty text."""
    result: list[Part] = []
    for part in parts:
        if isinstance(part, str) and result and isinstance(last := result[-1], str):
            result[-1] = last + part
        elif part != "":
            result.append(part)
    return result


def _refusal(text: Text, start: int, end: int) -> CompileError:
    message = f"{quote(text.value[start:end])} cannot be compiled"
    return CompileError(text.span(start, end), message, _WAY_OUT)


def _placeholders(text: Text, declared: frozenset[str]) -> Iterator[Part]:
    value, language = text.value, text.language
    if tag := _first_other_tag(text):
        raise _refusal(text, *tag)
    done = 0
    for use in text.scan.placeholders:
        if use.optional and use.name not in declared:
            continue  # It is LaTeX or a shell's variable, which rendering leaves as it is.
        yield templates.unescape(language, value[done : use.start])
        yield Shown(Reference(use.name), _STYLES.get(language, "data"))
        done = use.end
    yield templates.unescape(language, value[done:])


def _first_other_tag(text: Text) -> tuple[int, int] | None:
    """The first tag that is more than a plain placeholder, in a language that has such tags."""
    if text.language == "format":
        tags, plain = r"\{\{|\}\}|\{[^{}]*+\}?", r"\{\{|\}\}|\{[^\W\d][\w -]*+\}"
    elif text.language in ("handlebars", "liquid"):
        tags = rf"{MUSTACHE_TAGS}|\\\\(?=\{{\{{)" if text.language == "handlebars" else JINJA_TAGS
        plain = rf"\{{\{{ *+{NAME} *+\}}\}}"
    else:
        return None
    filled = {use.start for use in text.scan.placeholders}
    for tag in re.finditer(tags, text.value):
        is_text = tag[0] in ("{{", "}}") or (
            text.language == "handlebars" and text.value.endswith("\\", 0, tag.start())
        )
        if not is_text and not (tag.start() in filled and re.fullmatch(plain, tag[0])):
            return tag.span()
    return None


class _JinjaReader:
    """Jinja's own parser settles whitespace. Its nodes come in the order of the text's tags."""

    def __init__(self, text: Text, newline: str | None = None, depth: int = 0) -> None:
        self._text = text
        self._newline = newline or ("\r\n" if "\r\n" in text.value else "\n")
        self._depth = depth
        tags = re.finditer(JINJA_TAGS, text.value)
        self._tags = (tag.span() for tag in tags if not re.match(_SILENT_TAG, tag[0]))
        self._tag = (0, 0)

    def parts(self) -> list[Part]:
        from jinja2 import Environment, TemplateSyntaxError

        environment = Environment(
            keep_trailing_newline=True, newline_sequence="\r\n" if self._newline != "\n" else "\n"
        )
        try:
            tree = environment.parse(self._text.value)
        except TemplateSyntaxError:  # The scan found no fault, so it is an extension's tag.
            known = r"\{\{|\{%[-+]?\s*+(?:if|elif|for|include)\b"
            value = self._text.value
            self._tag = next((t for t in self._tags if not re.match(known, value[t[0] :])), (0, 0))
            raise self._refusal() from None
        return self._body(tree.body)

    def _refusal(self) -> CompileError:
        return _refusal(self._text, *self._tag)

    def _next_tag(self) -> None:
        self._tag = next(self._tags, self._tag)

    def _body(self, body: "list[nodes.Node]") -> list[Part]:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise CompileError(
                self._text.span(*self._tag), "The blocks nest too deeply", "Split the template."
            )
        parts = joined([part for node in body for part in self._statement(node)])
        self._depth -= 1
        return parts

    def _statement(self, node: "nodes.Node") -> list[Part]:
        from jinja2 import nodes

        if isinstance(node, nodes.Output):
            return [self._output(each) for each in node.nodes]
        self._next_tag()
        if isinstance(node, nodes.If):
            cases = [(self._condition(node.test), self._body(node.body))]
            for other in node.elif_:
                self._next_tag()
                cases.append((self._condition(other.test), self._body(other.body)))
            parts = self._body(node.else_)
            for condition, then in reversed(cases):
                parts = [Branch(condition, then, parts)]
            return parts
        if isinstance(node, nodes.For) and isinstance(node.target, nodes.Name):
            if not (node.else_ or node.test or node.recursive):
                return [Loop(node.target.name, self._reference(node.iter), self._body(node.body))]
        elif isinstance(node, nodes.Include) and node.with_context:
            return self._included(node)
        raise self._refusal()

    def _included(self, node: "nodes.Include") -> list[Part]:
        name = getattr(node.template, "value", None)
        for tag, inner in self._text.includes:
            if tag.name == name:
                return _JinjaReader(inner, self._newline, self._depth).parts()
        if isinstance(name, str) and node.ignore_missing:
            return []
        raise self._refusal()

    def _output(self, node: "nodes.Expr") -> Part:
        from jinja2 import nodes

        if isinstance(node, nodes.TemplateData):
            return node.data
        self._next_tag()
        if isinstance(node, nodes.Const) and isinstance(node.value, str):
            return node.value  # As in `{{ '{{' }}`, Jinja's escape.
        return Shown(self._reference(node), "jinja")

    def _condition(self, node: "nodes.Node") -> Condition:
        from jinja2 import nodes

        if isinstance(node, nodes.Not):
            return Logic("not", (self._condition(node.node),))
        if isinstance(node, nodes.And | nodes.Or):
            operands = self._condition(node.left), self._condition(node.right)
            return Logic("and" if isinstance(node, nodes.And) else "or", operands)
        if isinstance(node, nodes.Compare) and len(node.ops) == 1:
            operator, other = node.ops[0].op, node.ops[0].expr
            text = other.value if isinstance(other, nodes.Const) else None
            if operator in ("eq", "ne") and isinstance(text, str):
                equals = Equals(self._reference(node.expr), text)
                return equals if operator == "eq" else Logic("not", (equals,))
        return self._reference(node)

    def _reference(self, node: "nodes.Node") -> Reference:
        from jinja2 import nodes

        fields: tuple[str, ...] = ()
        # Jinja reads `order.items` as the method of a dict, and hides private attributes.
        while isinstance(node, nodes.Getattr) and not hasattr(dict, node.attr):
            fields = (node.attr, *fields)
            node = node.node
        is_private = any(field.startswith("_") for field in fields)
        if not isinstance(node, nodes.Name) or node.name in ("loop", "self") or is_private:
            raise self._refusal()
        return Reference(node.name, fields)
