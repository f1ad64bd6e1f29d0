"""Quotes a value that does not parse without them, where the text shows how far it reaches."""

import re

from promptlint.source.file import Source, Span

_COMMENT = r"(?:[ \t][ \t]|\t)#(?: |$)| # ?promptlint:"
_ENTRY = r"""[-?](?: |$)|(?:[\w.$/-]++|"[^"]*+"|'[^']*+') *+:(?:[ \t]|$)"""


def end_before_comment(source: Source, offset: int) -> int:
    """Where the text from `offset` on ends in its line, if only a real comment is left out.

    Two spaces or a tab set one apart. After one space, `#` may as well be text.
    """
    end = source.line_bounds(offset)[1]
    comment = re.compile(_COMMENT).search(source.text, offset, end)
    return offset + len(source.text[offset : comment.start() if comment else end].rstrip(" \t"))


def quote_value(region: Span, start: int, depth: int) -> tuple[Span, str] | None:
    """The value at `start`, under a key or a dash in column `depth`, and the same in quotes.

    None if a line of it may be a comment, a key or a list item instead.
    """
    source = region.source
    end = _last_line_end(region, start, depth)
    if end is None:
        return None
    last_line = max(start, source.line_bounds(end)[0])
    text = source.text[start : end_before_comment(source, last_line)].rstrip()
    if re.search(r"\s#", text):
        return None
    # Quoted lines fold as plain ones do, so the line breaks stay as they are.
    escaped = text.replace("'", "''")
    quoted = f"'{escaped}'" if '"' in text or "\\" in text else f'"{text}"'
    return Span(source, start, start + len(text)), quoted


def _last_line_end(region: Span, start: int, depth: int) -> int | None:
    source = region.source
    end = source.line_bounds(start)[1]
    next_line = re.compile(r"(?:[ \t]*+[\r\n])++( *+)(?=[^\s#])")
    while (below := next_line.match(source.text, end, region.end)) and len(below[1]) > depth:
        end = source.line_bounds(below.end())[1]
        if re.compile(_ENTRY).match(source.text, below.end(), end):
            return None
    return end
