"""Replacements in a string, the unit that every edit is planned in."""

from collections.abc import Iterable
from typing import NamedTuple

from promptlint.source.offsets import common_ends


class EditError(Exception):
    """Why an edit cannot be made, as a clause for the user. Nothing has been changed."""


class Cut(NamedTuple):
    start: int
    end: int
    text: str
    rank: int = 0
    """Orders insertions at one offset, lowest first."""


def in_order(cuts: Iterable[Cut]) -> list[Cut]:
    """Sort cuts, and join those that touch."""
    runs: list[list[Cut]] = []
    for cut in sorted(cuts, key=lambda cut: (cut.start, cut.end, cut.rank)):
        if runs and cut.start < runs[-1][-1].end:
            raise EditError("two edits change the same characters")
        if runs and cut.start == runs[-1][-1].end:
            runs[-1].append(cut)
        else:
            runs.append([cut])
    return [Cut(run[0].start, run[-1].end, "".join(cut.text for cut in run)) for run in runs]


def spliced(text: str, cuts: Iterable[Cut], start: int = 0, end: int | None = None) -> str:
    """`text[start:end]` after sorted cuts that lie inside it."""
    pieces: list[str] = []
    for cut in cuts:
        pieces += text[start : cut.start], cut.text
        start = cut.end
    return "".join([*pieces, text[start:end]])


def narrowed(text: str, cut: Cut) -> Cut:
    """The same change without the characters that stay as they are at either end."""
    head, tail = common_ends(text[cut.start : cut.end], cut.text)
    return Cut(cut.start + head, cut.end - tail, cut.text[head : len(cut.text) - tail])
