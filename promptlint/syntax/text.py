"""A file that is all one text."""

from promptlint.source.file import Source, Span
from promptlint.source.tree import Scalar
from promptlint.syntax.base import Document, Syntax


class PlainText(Syntax):
    languages = ("text",)
    plan_class = "yaml.editing.plan.YamlPlan"  # It edits the text below a YAML header too.

    def parse(self, source: Source) -> Document:
        document = Document(source, self)
        document.roots.append(Scalar.raw(source, 0, len(source.text)))
        return document

    def comments(self, document: Document) -> list[Span]:
        return []


parse_text = PlainText().parse
