"""A parsed program, and the `Syntax` that the programming languages have in common."""

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from promptlint.source import limits
from promptlint.source.cuts import Cut
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.tree import Node, Scalar
from promptlint.syntax.base import Document, Extents, Syntax
from promptlint.syntax.code.expressions import Expr
from promptlint.syntax.code.translate import LimitError, Translator
from promptlint.syntax.code.written import WrittenTree

if TYPE_CHECKING:
    from promptlint.syntax.editing.plan import Planner


class Dialect(NamedTuple):
    """How a language writes its values."""

    name: str
    escape: str
    """A pattern for an escape in a string."""
    letter_escapes: dict[str, str]
    constants: dict[bool | None, str]
    bare_keys: bool
    """Whether the keys of a mapping may go without quotes."""


class Code:
    """The text to parse, and where it stands in its file. Here it is all of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text

    def span(self, start: int, end: int) -> Span:
        return Span(self.source, start, end)

    def cut_in_file(self, cut: Cut) -> Cut:
        return cut


class Program(Document):
    def __init__(self, code: Code, syntax: "CodeSyntax", translator: Translator) -> None:
        super().__init__(code.source, syntax)
        del self.roots  # Only a fix needs them, so the property below builds them late.
        self.code = code
        self.dialect = syntax.dialect
        self.translator = translator
        self.expressions = translator.expressions
        """All of them, in the order in which they start."""
        self._aliases: dict[tuple[Expr, Expr], Node] = {}
        self.errors = [code.span(*stretch) for stretch in translator.errors()]
        """The stretches that do not parse. The rest is read all the same."""

    @cached_property
    def written(self) -> WrittenTree:
        return WrittenTree(self)

    @cached_property
    def roots(self) -> list[Node]:  # type: ignore[override]
        return self.written.roots

    def aliases(self) -> list[Node]:
        return list(self._aliases.values())

    def note_use(self, use: Expr, value: Expr) -> None:
        """Record that a name stands for a value, so that a fix of the value can weigh each use."""
        alias = self._aliases[use, value] = Scalar(*self.span(value), "", "code")
        alias.alias = self.span(use)

    def calls(self) -> list[Expr]:
        return [expr for expr in self.expressions if expr.kind == "call"]

    def span(self, expr: Expr) -> Span:
        return self.code.span(expr.start, expr.end)


class CodeSyntax(Syntax):
    dialect: Dialect

    @abstractmethod
    def translator(self, code: Code) -> Translator: ...

    def code(self, source: Source) -> Code:
        return Code(source)

    def parse(self, source: Source) -> Program:
        """A syntax error is no failure: the rest of the program is read."""
        code = self.code(source)
        try:
            translator = self.translator(code)
            translator.run()
        except LimitError as error:
            raise limits.exceeded(Span(source, 0, 0), str(error)) from None
        return Program(code, self, translator)

    def comments(self, document: Document) -> list[Span]:
        assert isinstance(document, Program)
        return [document.code.span(*comment) for comment in document.translator.comments()]

    def planner(self, document: Document) -> "Planner":
        from promptlint.syntax.code.editing import CodePlan
        from promptlint.syntax.editing.layout import Layout

        return partial(CodePlan, Layout(document))

    def extents(self, document: Document) -> Extents:
        """A comment covers the statement or entry below it, or the brackets that open beside it."""
        assert isinstance(document, Program)
        extents = Extents({}, {})
        for expr in document.expressions:
            if expr.kind != "block":
                _, start, end = document.span(expr)
                line = document.source.line_bounds(start)[0]
                extents.below[line] = max(end, extents.below.get(line, 0))
                if expr.kind in ("arguments", "mapping", "list", "group"):
                    extents.beside[line] = max(end, extents.beside.get(line, 0))
        return extents

    def route(self, source: Source, offset: int) -> Iterable[str]:
        """The classes and functions around an offset."""
        return [name for name, at in _definitions(self, source) if at.start <= offset < at.end]


@lru_cache(maxsize=1)
def _definitions(syntax: CodeSyntax, source: Source) -> list[tuple[str, Span]]:
    try:
        program = syntax.parse(source)
    except SourceError:
        return []
    named = (e for e in program.expressions if e.kind in ("function", "class") and e.name)
    return [(expr.name, program.span(expr)) for expr in named]
