"""What the settings syntaxes share: their document, and how it is edited."""

from promptlint.source.file import Source, Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar
from promptlint.syntax.base import Document, Syntax


class SettingsDocument(Document):
    __slots__ = ("comments",)

    def __init__(self, source: Source, syntax: Syntax) -> None:
        super().__init__(source, syntax)
        self.comments: list[Span] = []


class SettingsSyntax(Syntax):
    plan_class = "settings.plan.TextPlan"

    def comments(self, document: Document) -> list[Span]:
        assert isinstance(document, SettingsDocument)
        return document.comments


def add_entry(mapping: Mapping, key: Scalar, value: Node) -> None:
    mapping.pairs.append((key, value))
    mapping.entries[key.value] = Entry(key, value)
    mapping.end = max(mapping.end, value.end)
