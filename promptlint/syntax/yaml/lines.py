"""Reads single lines of YAML by their look, for files that the parser refuses."""

import re

from promptlint.source.file import Span

KEY = r"""(?:[\w.$/-]++|"[^"]*+"|'[^']*+')"""
COLON = r":(?=[ \t]|$)"
WIDE_SPACES = "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"
"""Characters that look like a space, and that YAML takes for letters."""

# Indentation, list dashes and a key: all that stands before a value on its line.
_BEFORE_VALUE = rf" *+(?:- ++)*+(?:(?P<key>{KEY}) *+:(?:[ \t]++|$))?"


class Line:
    """A line of the file, split where its value begins."""

    def __init__(self, region: Span, offset: int) -> None:
        self.region = region
        self.source = region.source
        self.start, self.end = self.source.line_bounds(offset)
        self.text = self.source.text[self.start : self.end]
        lead = re.match(_BEFORE_VALUE, self.text)
        assert lead
        self.key: str | None = lead["key"]
        self.indent = len(self.text) - len(self.text.lstrip(" "))
        self.depth = lead.start("key") if self.key else self.indent
        self.opens_value = self.key is not None or "-" in lead.group()
        self.value_start = self.start + lead.end()
        self.value = self.text[lead.end() :].rstrip()

    @classmethod
    def of(cls, span: Span) -> "Line":
        """The line on which a span starts."""
        return cls(Span(span.source, 0, len(span.source.text)), span.start)

    def follows_key(self) -> bool:
        return self.source.text[max(0, self.start - 200) : self.start].rstrip().endswith(":")

    def span(self, start: int, length: int) -> Span:
        """A part of the value."""
        return Span(self.source, self.value_start + start, self.value_start + start + length)

    def above(self) -> "Line":
        """The nearest line above that is not blank. For the first line, that line itself."""
        offset = self.start
        while offset > 0 and self.source.text[offset - 1].isspace():
            offset -= 1
        return Line(self.region, offset)


def describe_wide_space(span: Span) -> str:
    return (
        f"This looks like a space, but it is U+{ord(span.text[0]):04X}, which YAML takes for text"
    )
