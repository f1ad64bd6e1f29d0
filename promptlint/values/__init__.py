"""What an expression of a program may be, and where its value goes. No code is ever run.

The package knows Python and TypeScript with their standard libraries, and nothing of prompts.
"""

from collections.abc import Iterator

from promptlint.syntax.code.expressions import Expr
from promptlint.values import flow, strings
from promptlint.values.flow import Use, Uses
from promptlint.values.following import Origin, Value
from promptlint.values.nodes import Computed, NodeBuilder
from promptlint.values.paths import FilePath, Paths
from promptlint.values.strings import Piece, Step

__all__ = ["Computed", "Evaluator", "FilePath", "Origin", "Piece", "Step", "Use", "Uses", "Value"]


class Evaluator(NodeBuilder):
    """Answers the questions of one reading of a program."""

    def pieces(self, expr: Expr) -> Iterator[Piece]:
        """The literals that a string is made of, as `TEXT` is in `dedent(TEXT).format(...)`."""
        return strings.pieces(self, expr)

    def text(self, expr: Expr) -> str | None:
        """A string with the constants that are put into it. Other values read `{name}`."""
        return strings.text(self, expr)

    def path(self, expr: Expr) -> FilePath | None:
        """The path that an expression builds, if that is certain."""
        return Paths(self).of(expr)

    def flow(self, expr: Expr) -> Iterator[Use]:
        """Every expression that comes to hold the value, nearest first. Stop when you can."""
        return flow.flow(expr)

    def uses(self, expr: Expr) -> Uses:
        """The places where the value ends up."""
        return Uses([use for use in self.flow(expr) if use.is_end], complete=False)
