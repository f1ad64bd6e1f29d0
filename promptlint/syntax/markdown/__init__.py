"""Markdown, with or without a YAML header. The tree is the header's mapping, then the body."""

import re

from promptlint.source.file import Source, Span
from promptlint.syntax.base import Document
from promptlint.syntax.markdown.code import blank_code
from promptlint.syntax.markdown.document import MarkdownDocument
from promptlint.syntax.markdown.header import read_header
from promptlint.syntax.markdown.repair import Quoting
from promptlint.syntax.yaml import Yaml

# Other HTML comments are text like any other: the model gets them, and a fix may change them.
_OWN_COMMENT = r"<!--[ \t]*+promptlint[ \t]*+:[^\r\n<>]*?-->"


class Markdown(Yaml):
    languages = ("markdown", "yaml")
    comment_forms = ("# %s", "<!-- %s -->")
    plan_class = "markdown.plan.MarkdownPlan"

    def __init__(self, quoting: Quoting | None, notes_duplicates: bool = True) -> None:
        self.quoting = quoting
        """How a header is repaired. None reads no header: the whole file is the body."""
        self.notes_duplicates = notes_duplicates

    def parse(self, source: Source) -> MarkdownDocument:
        """A broken header raises nothing. It is left out of the tree, so the body is still read."""
        document = MarkdownDocument(source, self)
        document.add_body(read_header(document, self.quoting) if self.quoting else 0)
        if not self.notes_duplicates:
            document.duplicates = []
        return document

    def comments(self, document: Document) -> list[Span]:
        assert isinstance(document, MarkdownDocument)
        source, (_, start, end) = document.source, document.header_span
        found = [span for span in super().comments(document) if start <= span.start < end]
        if "<!--" in source.text:
            for match in re.finditer(_OWN_COMMENT, blank_code(source.text)):
                if not start <= match.start() < end:
                    found.append(Span(source, *match.span()))
        return sorted(found, key=lambda span: span.start)


parse_headerless = Markdown(None).parse
