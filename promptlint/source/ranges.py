"""Arithmetic on the offsets of texts and lists."""

from collections.abc import Iterable, Sequence


def merged(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """In order, with those that overlap made one. Those that only touch stay apart."""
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
