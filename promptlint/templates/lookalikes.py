"""Text that is written like a placeholder, but that its template's language leaves as it is."""

import re
from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

from promptlint.templates.base import IDENTIFIER, NAME, Scan
from promptlint.templates.prose import Prose
from promptlint.templates.registry import find

_LOOKALIKE = (
    r"(?P<open>\$?\{(?:[ \t]*+\{)?)(?![{])[ \t]*+"
    rf"(?P<body>\$?(?P<name>{NAME})(?P<rest>(?:[.\[(]|[ \t]*+\|)[^{{}}\n]{{0,200}}+)?)"
    r"[ \t]*+\}(?P<second>[ \t]*+\})?"
    rf"|(?<![$\w{{])\$(?P<dollar>{IDENTIFIER})"
)


class Lookalike(NamedTuple):
    name: str
    start: int
    end: int
    body: str  # The name with any fields and filters.
    braces: int  # How many open it.
    spaced: bool  # Its doubled braces have come apart, as in `{ { name } }`.
    doubtful: bool  # It may well be code, or a shell variable.


def lookalikes(language: str, text: str, found: Scan) -> list[Lookalike]:
    """What looks like a placeholder in `text` and is not among those `found` in it."""
    if "$" not in text and text.count("{") == sum(
        text.count("{", use.start, use.end) for use in found.placeholders
    ):
        return []
    taken = [(use.start, use.end) for use in found.placeholders]
    taken += [(fault.start, fault.end) for fault in found.faults]
    if tags := find(language).tags:
        taken += [tag.span() for tag in re.finditer(tags, text)]
    taken.sort()
    reach = list(accumulate((end for _, end in taken), max))
    prose, result = Prose(text), []
    for match in re.finditer(_LOOKALIKE, text):
        lookalike = _read(match, prose)
        if lookalike is None:
            continue
        before = bisect_left(taken, (lookalike.end, 0))
        if before == 0 or reach[before - 1] <= lookalike.start:
            result.append(lookalike)
    return result


def _read(match: re.Match[str], prose: Prose) -> Lookalike | None:
    start, end = match.span()
    if name := match["dollar"]:
        return Lookalike(name, start, end, name, 0, False, prose.doubtful_dollar(name, start, end))
    opening, second, name = match["open"], match["second"], match["name"]
    braces = opening.count("{")
    if opening[0] != "$" and prose.in_notation(start):
        return None
    if braces == 2 and not second:
        return None
    if braces == 1 and second and prose.is_paired(end - 1):  # As in `{"key": {name}}`.
        end = match.start("second")
    doubtful = prose.in_code(start) or (opening[0] == "$" and (braces == 2 or name.isupper()))
    if braces == 2 and opening[0] == "$":  # A price, or a CI file's expression.
        start += 1
    spaced = braces == 2 and (not opening.endswith("{{") or second != "}")
    return Lookalike(name, start, end, match["body"].rstrip(), braces, spaced, doubtful)
