"""The `Syntax` that the programming languages have in common."""

from collections.abc import Iterable
from functools import lru_cache

from promptlint.source import limits
from promptlint.source.file import Source, SourceError, Span
from promptlint.syntax.base import Document, Extents, Syntax
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.text import Code, Dialect
from promptlint.syntax.code.translate import LimitError, Translator


class CodeSyntax(Syntax):
    dialect: Dialect
    translator: type[Translator]
    plan_class = "code.editing.CodePlan"

    def code(self, source: Source) -> Code:
        return Code(source)

    def parse(self, source: Source) -> Program:
        """A syntax error is no failure: the rest of the program is read."""
        try:
            return Program(self.code(source), self, self.dialect, self.translator)
        except LimitError as error:
            raise limits.exceeded(Span(source, 0, 0), str(error)) from None

    def comments(self, document: Document) -> list[Span]:
        assert isinstance(document, Program)
        return [document.code.span(*comment) for comment in document.translator.comments()]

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
        program = _parsed(self, source)
        if program is None:
            return []
        if program.code.text is source.text:
            inner = program.at(offset)
            candidates = [*reversed(list(inner.ancestors())), inner]
        else:  # The offset is one of the notebook's file, and not of its code.
            candidates = program.expressions
        named = (e for e in candidates if e.kind in ("function", "class") and e.name)
        return [expr.name for expr in named if expr.span.start <= offset < expr.span.end]


@lru_cache(maxsize=1)
def _parsed(syntax: CodeSyntax, source: Source) -> Program | None:
    try:
        return syntax.parse(source)
    except SourceError:
        return None
