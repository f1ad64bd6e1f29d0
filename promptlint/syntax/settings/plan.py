"""Edits a settings file, by replacing characters of its values."""

from collections.abc import Iterator

from promptlint.source.cuts import Cut, EditError, in_order
from promptlint.source.tree import Scalar
from promptlint.syntax.editing.plan import Plan
from promptlint.syntax.settings.strings import QuotedString


class TextPlan(Plan):
    def ways(self) -> Iterator[list[Cut]]:
        if self.rewrites or self.entries:
            raise EditError("only the text of a value can be changed in this kind of file")
        cuts = list(self.splices)
        for node, changes in self.texts.items():
            assert isinstance(node, Scalar)
            spell = node.spell if isinstance(node, QuotedString) else str
            cuts += (Cut(*node.locate(cut.start, cut.end)[1:], spell(cut.text)) for cut in changes)
        yield in_order(cuts)
