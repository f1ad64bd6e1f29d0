"""A parsed program: its expressions, its syntax errors, and the tree that edits are made in."""

from functools import cached_property

from promptlint.source.tree import Node
from promptlint.syntax.base import Syntax
from promptlint.syntax.code.expressions import Module
from promptlint.syntax.code.text import Code, Dialect
from promptlint.syntax.code.translate import Translator
from promptlint.syntax.code.written import WrittenTree


class Program(Module):
    def __init__(self, code: Code, syntax: Syntax, dialect: Dialect, kind: type[Translator]):
        """Raises `LimitError`."""
        super().__init__(code, syntax, dialect)
        del self.roots  # Only a fix needs them, so the property below builds them late.
        self.translator = kind(self)
        self.translator.run()
        self.errors = [code.span(*stretch) for stretch in self.translator.errors()]
        """The stretches that do not parse. The rest is read all the same."""

    @cached_property
    def written(self) -> WrittenTree:
        return WrittenTree(self)

    @cached_property
    def roots(self) -> list[Node]:  # type: ignore[override]
        return self.written.roots
