"""Maps each character of a scalar's value to the characters of the file that produced it."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator

Run = tuple[int, int, int]
"""A stretch of the value: its length, then the start and end of its source. Equal lengths mean a
verbatim copy; otherwise each of its characters comes from the whole source, as with an escape."""


class OffsetMap:
    __slots__ = ("_empty", "_runs", "_value_starts")

    def __init__(self, runs: Iterable[Run], empty: int) -> None:
        """`empty` is the offset that stands for a value with no characters."""
        self._empty = empty
        self._runs = [run for run in runs if run[0]]
        self._value_starts = [0]
        for length, _, _ in self._runs:
            self._value_starts.append(self._value_starts[-1] + length)

    def locate(self, start: int, end: int) -> tuple[int, int]:
        if not self._runs:
            return self._empty, self._empty
        if start >= self._value_starts[-1]:
            return self._runs[-1][2], self._runs[-1][2]
        first = self._character(start)[0]
        if end <= start:
            return first, first
        return first, self._character(min(end, self._value_starts[-1]) - 1)[1]

    def _character(self, index: int) -> tuple[int, int]:
        number = bisect_right(self._value_starts, index) - 1
        length, start, end = self._runs[number]
        if length != end - start:
            return start, end
        offset = start + index - self._value_starts[number]
        return offset, offset + 1


def verbatim(start: int, end: int) -> Run:
    return end - start, start, end


def raw_runs(text: str, start: int, end: int) -> Iterator[Run]:
    """The runs of text that is copied as it stands, but for CRLF, which is one character."""
    for match in re.compile(r"\r\n").finditer(text, start, end):
        yield verbatim(start, match.start())
        yield 1, *match.span()
        start = match.end()
    yield verbatim(start, end)
