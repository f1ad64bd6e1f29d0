"""Where the characters of a YAML scalar's value stand in the file, for each style."""

import re
from collections.abc import Iterator

from promptlint.source.offsets import OffsetMap, Run, verbatim
from promptlint.source.tree import Scalar

BREAK = r"\r\n|[\r\n\x85\u2028\u2029]"
_FOLD = r"(?P<fold>[\r\n\x85\u2028\u2029][ \t\r\n\x85\u2028\u2029]*)"
_SURROGATE_PAIR = r"u[dD][89abAB]..\\u[dD][c-fC-F].."
_NOT_VERBATIM = {
    "": _FOLD,
    "'": rf"{_FOLD}|''",
    '"': rf"(?P<joined>\\)?{_FOLD}|\\(?:{_SURROGATE_PAIR}|x..|u....|U........|.)",
}


class YamlScalar(Scalar):
    __slots__ = ()

    def offset_map(self) -> OffsetMap:
        text, style = self.source.text, self.style
        if style in ("|", ">"):
            return OffsetMap(_block_runs(text, self.start, self.value), self.start)
        start, end = self.start + len(style), self.end - len(style)
        return OffsetMap(_flow_runs(text, start, end, style), start)


def _flow_runs(text: str, start: int, end: int, style: str) -> Iterator[Run]:
    for match in re.compile(_NOT_VERBATIM[style]).finditer(text, start, end):
        if match["fold"] is None:
            yield verbatim(start, match.start())
            yield 1, *match.span()
        else:
            joined = style == '"' and match["joined"] is not None
            before = text[start : match.start()]
            yield verbatim(start, start + len(before if joined else before.rstrip(" \t")))
            breaks = list(re.compile(BREAK).finditer(text, *match.span()))
            # The first break of several is dropped, unless it is a Unicode separator.
            if joined or (len(breaks) > 1 and breaks[0].group() not in "\u2028\u2029"):
                del breaks[0]
            for line_break in breaks:
                yield 1, *line_break.span()
        start = match.end()
    yield verbatim(start, end)


def _block_runs(text: str, start: int, value: str) -> Iterator[Run]:
    """Walk the source lines and the value side by side; only line breaks can differ."""
    lines = _lines(text, start)
    _, header_end, body = next(lines)
    indent = block_indent(text, body, value)
    done = 0
    breaks: list[tuple[int, int]] = []
    last = header_end
    for line_start, line_end, next_start in lines:
        content = text[line_start + indent : line_end]
        if content or text[line_start:line_end].strip(" "):
            found = value.find(content, done)
            if found < 0 or text[line_start : line_start + indent].strip(" ") or not content:
                break
            yield from ((1, *span) for span in breaks[: found - done])
            yield verbatim(line_start + indent, line_end)
            done, breaks, last = found + len(content), [], line_end
        breaks.append((line_end, next_start))
        if done == len(value):
            return
    rest = len(value) - done
    yield from ((1, *span) for span in breaks[:rest])
    yield max(0, rest - len(breaks)), last, last


def block_indent(text: str, body: int, value: str) -> int:
    """The indentation of a block scalar whose lines start at `body`, worked out from its value."""
    blank = r"(?: *+(?:" + BREAK + r"))*+( *)"
    written = re.compile(blank).match(text, body)
    kept = re.match(blank, value)
    assert written
    assert kept
    if kept.end() < len(value):
        return len(written[1]) - len(kept[1])
    # With only spaces and breaks, compare the longest lines of the source and the value.
    widest = max(map(len, re.split(BREAK, written.group())[:-1] or [""]))
    if written.end() == len(text):
        widest = max(widest, len(written[1]))
    return widest - max(map(len, re.split(BREAK, value)))


def _lines(text: str, start: int) -> Iterator[tuple[int, int, int]]:
    """Each line from `start` on: its start, its end, and the start of the next."""
    for match in re.compile(BREAK).finditer(text, start):
        yield start, *match.span()
        start = match.end()
    yield start, len(text), len(text)
