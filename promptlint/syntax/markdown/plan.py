"""Turns a plan of edits into cuts of a Markdown file."""

from collections.abc import Iterable

from promptlint.source.edits import Edit, ReplaceText, Splice
from promptlint.source.file import Span
from promptlint.source.tree import Node
from promptlint.syntax.base import Document
from promptlint.syntax.markdown.document import MarkdownDocument
from promptlint.syntax.yaml.editing.layout import YamlLayout
from promptlint.syntax.yaml.editing.plan import YamlPlan


class MarkdownPlan(YamlPlan):
    def __init__(self, layout: YamlLayout, edits: Iterable[Edit]) -> None:
        assert isinstance(layout.document, MarkdownDocument)
        self.body = layout.document.body
        self.unparsed = None if layout.document.header else layout.document.header_span
        super().__init__(layout, map(self._as_text_edit, edits))

    def _as_text_edit(self, edit: Edit) -> Edit:
        """A comment in the body is a part of its text."""
        if not isinstance(edit, Splice) or edit.span.start < self.body.start:
            return edit
        text, first = edit.span.source.text, self.body.start
        start, end = (at - first - text.count("\r\n", first, at) for at in edit.span[1:])
        return ReplaceText(self.body, start, end, edit.text)

    def removed_comments(self) -> set[Span]:
        removed = super().removed_comments()
        if self.unparsed and self.splices:  # What looks like a comment there may be text.
            removed.update(self.layout.comments_in(self.unparsed.start, self.unparsed.end))
        for cut in self.texts.get(self.body, ()):
            _, start, end = self.body.locate(cut.start, cut.end)
            removed.update(self.layout.comments_in(start, end))
        return removed

    def verified_roots(self, document: Document) -> list[Node]:
        """A splice that repairs a header gives it other fields, so only the body is compared."""
        return document.roots[-1:] if self.splices else document.roots
