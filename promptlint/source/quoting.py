"""Quotes a value that does not parse without them, where the text shows how far it reaches."""

import re

from promptlint.source.file import Span

# Two spaces or a tab set a real comment apart. After one space, `#` may as well be text.
_COMMENT = r"(?:[ \t][ \t]|\t)#(?: |$)"
_ENTRY = r"""[-?](?: |$)|(?:[\w.$/-]++|"[^"]*+"|'[^']*+') *+:(?:[ \t]|$)"""


def quote_value(region: Span, start: int, depth: int) -> tuple[Span, str] | None:
    """The value at `start`, under a key or a dash in column `depth`, and the same in quotes.

    None if a line of it may be a comment, a key or a list item instead.
    """
    source = region.source
    end = _last_line_end(region, start, depth)
    if end is None:
        return None
    last_line = max(start, source.line_bounds(end)[0])
    comment = re.compile(_COMMENT).search(source.text, last_line, end)
    text = source.text[start : comment.start() if comment else end].rstrip()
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
