"""What an expression of a program may be, and where its value goes. No code is ever run.

The package knows Python and TypeScript with their standard libraries, and nothing of prompts.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice

from promptlint.source.tree import Node
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.syntax.code.strings import CodeString
from promptlint.values import strings
from promptlint.values.base import Changes, Frame, Origin, Value
from promptlint.values.changes import ANYTHING, changes_of
from promptlint.values.flow import Flow, Use, Uses
from promptlint.values.following import Follower
from promptlint.values.nodes import CodeMapping, Computed, NodeBuilder, Trees, frame_in, options_of
from promptlint.values.paths import FilePath, Paths
from promptlint.values.strings import Piece, Step

__all__ = [
    "CodeMapping",
    "Computed",
    "Evaluator",
    "FilePath",
    "Frame",
    "Origin",
    "Piece",
    "Step",
    "Use",
    "Uses",
    "Value",
    "frame_in",
    "options_of",
]

_MAX_USES = 50


class Evaluator(Follower):
    """Answers the questions of one reading of a program.

    An expression may be of any file. Its `frame` is that of the value or the node that it is part
    of, if that was reached through a call.
    """

    def alternatives(self, expr: Expr, frame: Frame | None = None) -> list[Value]:
        """Each value that an expression may have."""
        with self.thoroughly():
            return self.resolve(expr, frame)

    def definition(self, callee: Expr, frame: Frame | None = None) -> Expr | None:
        """The function or the class of the repository that an expression stands for."""
        found = self.callee(callee, frame).expr
        return found if found.kind in ("function", "class") else None

    def changes(self, collection: Expr) -> Changes:
        if not self.is_thorough:
            return Changes({})
        return self.once((Changes, collection), lambda: changes_of(self, collection), ANYTHING)

    def node(self, expr: Expr, is_text: bool = False, frame: Frame | None = None) -> Node:
        """The value as a tree, whose nodes stand where they are written. Raises `SourceError`.

        A string with values put into it is dynamic, unless it `is_text` for a model to read.
        """
        with self.thoroughly():
            return NodeBuilder(self, expr, self._trees).build(frame, is_text)

    def node_as_written(self, expr: Expr) -> Node:
        """The tree of `node`, without asking whether other code changes its mappings and lists."""
        with self.thoroughly(False):
            return NodeBuilder(self, expr, self._trees).build(None, False)

    def string(self, piece: Piece) -> CodeString:
        """The node of one piece of a string."""
        return NodeBuilder(self, piece.site, self._trees).string(piece.value)

    @cached_property
    def _trees(self) -> Trees:
        return Trees()

    @property
    def other_modules(self) -> list[Module]:
        """The other files in which the nodes that have been made stand."""
        return [module for module in self._trees.modules if module is not self.program]

    def pieces(self, expr: Expr, frame: Frame | None = None) -> Iterator[Piece]:
        """The literals that a string is made of, as `TEXT` is in `dedent(TEXT).format(...)`."""
        return strings.pieces(self, expr, frame)

    def sources(self, expr: Expr, frame: Frame | None = None) -> Iterator[Piece]:
        """The literals of `pieces`, and the code that computes each of the string's other parts."""
        return strings.sources(self, expr, frame)

    def text(self, expr: Expr, frame: Frame | None = None) -> str | None:
        """A string with the constants that are put into it. Other values read `{name}`."""
        return strings.text(self, expr, frame)

    def path(self, expr: Expr, frame: Frame | None = None) -> FilePath | None:
        """The path that an expression builds, if that is certain."""
        with self.thoroughly():
            found = Paths(self).of(expr, frame)
        return found if found and found.is_certain else None

    def file_read(self, expr: Expr, frame: Frame | None = None) -> FilePath | None:
        """The file whose content an expression is. Its path may be a default, or an ending."""
        return Paths(self).read_by(self.pick(expr, frame))

    def flow(
        self, expr: Expr, importers: bool = True, enters: Callable[[Use], bool] | None = None
    ) -> Iterator[Use]:
        """Every expression that comes to hold the value, nearest first. Stop when you can.

        Without `importers`, other files are not searched for uses, which is much quicker. With
        `enters`, an argument is followed into its function only where that says so.
        """
        return Flow(self, importers, enters).walk(expr)

    def uses(self, expr: Expr, importers: bool = True) -> Uses:
        """The places where the value ends up. One that spreads far is taken to be lost."""
        found = list(islice(self.flow(expr, importers), _MAX_USES))
        if len(found) == _MAX_USES:
            found[-1] = found[-1]._replace(is_end=True, is_lost=True)
        return Uses([use for use in found if use.is_end], not any(use.is_lost for use in found))
