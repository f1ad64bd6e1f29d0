"""Arithmetic on offsets, and the map from a scalar's value to the characters of its file."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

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


def merged(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The ranges in order, with those that overlap made one. Those that only touch stay apart."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(ranges):
        if joined and start < joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def trimmed(text: str, start: int, end: int) -> tuple[int, int]:
    """A range without the whitespace at its ends; empty if it holds nothing else."""
    rest = text[start:end].lstrip()
    start = end - len(rest)
    return start, start + len(rest.rstrip())


def common_start(one: Sequence[object], other: Sequence[object]) -> int:
    """How many leading items two sequences share."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(one), len(other)))


def common_ends(one: Sequence[object], other: Sequence[object]) -> tuple[int, int]:
    """How many items two sequences share at the start, and how many more at the end."""
    head = common_start(one, other)
    return head, common_start(one[head:][::-1], other[head:][::-1])
