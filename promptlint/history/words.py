"""Compares two texts word by word, in bounded time."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from promptlint.source.offsets import common_ends

# Chinese, Japanese and Thai have no spaces, so each of their characters counts as a word.
_UNSPACED = "\u0e00-\u0e7f\u3001-\u9fff\uff01-\uff9f"
_WORD = rf"([{_UNSPACED}]|[^\s{_UNSPACED}]++)"
# `difflib` takes cubic time at worst. Above this many pairs of words, a text is cut up first.
_MAX_PAIRS = 900
_MAX_DEPTH = 6


class Piece(NamedTuple):
    """A stretch of both texts. `old` equals `new` where nothing changed."""

    old: str
    new: str


def compare_words(old: str, new: str) -> list[Piece]:
    """Pieces that alternate between kept and changed, and that join up to each of the texts."""
    a, b = re.split(_WORD, old), re.split(_WORD, new)  # The words are at the odd indexes.
    pieces: list[Piece] = []
    i = j = 0
    for x, y in kept_places(a[1::2], b[1::2]):
        x, y = 2 * x + 1, 2 * y + 1
        pieces += _between(a[i:x], b[j:y])
        pieces.append(Piece(a[x], b[y]))
        i, j = x + 1, y + 1
    return _joined(pieces + _between(a[i:], b[j:]))


def kept_places(old: list[str], new: list[str]) -> Iterator[tuple[int, int]]:
    """Where each item that was kept stands in the two lists, in order."""
    return _matches(old, new, 0, 0, _MAX_DEPTH)


def _between(a: list[str], b: list[str]) -> list[Piece]:
    """What stands between two kept words: white space, and any other words within it."""
    head = int(a[0] == b[0])
    tail = int(min(len(a), len(b)) > head and a[-1] == b[-1])
    cuts = (
        (side[:head], side[head : len(side) - tail], side[len(side) - tail :]) for side in (a, b)
    )
    return [Piece("".join(old), "".join(new)) for old, new in zip(*cuts, strict=True)]


def _joined(pieces: list[Piece]) -> list[Piece]:
    runs: list[list[Piece]] = []
    kept = None
    for piece in filter(any, pieces):
        if (piece.old == piece.new) is not kept:
            kept = piece.old == piece.new
            runs.append([])
        runs[-1].append(piece)
    return [Piece("".join(p.old for p in run), "".join(p.new for p in run)) for run in runs]


def _matches(a: list[str], b: list[str], i: int, j: int, depth: int) -> Iterator[tuple[int, int]]:
    """`a` and `b` are slices that begin at `i` and `j`."""
    head, tail = common_ends(a, b)
    yield from ((i + n, j + n) for n in range(head))
    a, b, i, j = a[head : len(a) - tail], b[head : len(b) - tail], i + head, j + head
    if len(a) * len(b) <= _MAX_PAIRS:
        blocks = SequenceMatcher(None, a, b, autojunk=False).get_matching_blocks() if a else []
        yield from ((i + x + n, j + y + n) for x, y, size in blocks for n in range(size))
    elif depth and (anchors := _anchors(a, b)):
        done_a = done_b = 0
        for x, y in anchors:
            yield from _matches(a[done_a:x], b[done_b:y], i + done_a, j + done_b, depth - 1)
            yield i + x, j + y
            done_a, done_b = x + 1, y + 1
        yield from _matches(a[done_a:], b[done_b:], i + done_a, j + done_b, depth - 1)
    yield from ((i + len(a) + n, j + len(b) + n) for n in range(tail))


def _anchors(a: list[str], b: list[str]) -> list[tuple[int, int]]:
    """The longest chain, in the same order on both sides, of the rarest words that they share.

    This is patience diff, widened to words that occur equally often rather than once.
    """
    in_a, in_b = Counter(a), Counter(b)
    rarest = min((count for word, count in in_a.items() if in_b[word] == count), default=0)
    places: dict[str, list[int]] = {}
    for y in reversed(range(len(b))):
        if in_a[b[y]] == in_b[b[y]] == rarest:
            places.setdefault(b[y], []).append(y)
    pairs = [(x, places[word].pop()) for x, word in enumerate(a) if word in places]
    ends: list[int] = []  # For each length, the pair with which the best such chain ends.
    previous = []
    for number, (_, y) in enumerate(pairs):
        length = bisect_left(ends, y, key=lambda end: pairs[end][1])
        previous.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [number]
    chain, number = [], ends[-1] if ends else -1
    while number >= 0:
        chain.append(pairs[number])
        number = previous[number]
    return chain[::-1]
