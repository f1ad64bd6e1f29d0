"""Files that are a YAML header between two `---` lines, and then text."""

import re

from promptlint.source.file import Source, SourceError, Span
from promptlint.source.tree import Node, Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.yaml import Yaml, parse_region

# Blank lines and comments, such as a licence, may come before the header.
_OPENING = r"(?:[ \t]*+(?:#[^\r\n]*+)?(?:\r\n?|\n))*+[ \t]*+(---)[ \t]*+(?:\r\n?|\n)"
_CLOSING = r"(?<=[\r\n])%s-{3,}+[ \t]*+(?:\r\n?|\n|\Z)"


def header_start(text: str) -> int | None:
    """Where the YAML begins, if the text opens a header."""
    opening = re.match(_OPENING, text)
    return opening.end() if opening else None


class FrontMatter(Yaml):
    languages = ("front matter", "yaml")

    def parse(self, source: Source) -> Document:
        """The header's root, if there is one, and then the body. Raises `SourceError`."""
        document = Document(source, self)
        text, body = source.text, 0
        if opening := re.match(_OPENING, text):
            start = opening.end()
            closing = re.compile(_CLOSING % "").search(text, start)
            closing = closing or re.compile(_CLOSING % r"[ \t]++").search(text, start)
            if closing is None:
                raise SourceError(
                    "syntax",
                    Span(source, *opening.span(1)),
                    "The header that opens here is never closed",
                    "Put a line of `---` between the header and the text.",
                )
            parse_region(document, start, closing.start())
            body = closing.end()
        document.roots.append(Scalar.raw(source, body, len(text)))
        return document


parse_front_matter = FrontMatter().parse


def split(document: Document) -> tuple[Node | None, Scalar]:
    """The header and the body of a document from `parse_front_matter` or `parse_text`."""
    *headers, body = document.roots
    assert isinstance(body, Scalar)
    return (headers[0] if headers else None), body
