"""Text that is written like a placeholder, but that its template's language leaves as it is."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from itertools import accumulate, islice
from typing import NamedTuple

from promptlint.templates.base import IDENTIFIER, MAX_FAULTS, NAME, Scan
from promptlint.templates.prose import Prose
from promptlint.templates.registry import find

_BRACED = (
    r"\{(?P<inner>[ \t]*+\{)?[ \t]*+"
    rf"(?P<body>\$?(?P<name>{NAME})(?:(?:[.\[(]|[ \t]*+\|)[^{{}}\n]{{0,200}}+)?)"
    r"[ \t]*+\}(?P<outer>[ \t]*+\})?"
)
# After a word, a label, a tag or a line break, and before a space, a tag or punctuation.
_IN_A_SENTENCE = (
    r"\{(?:(?<=[\w:,.?] \{)|(?<![^\n>]\{))([a-z][a-z\d_]{2,}+|[a-z]++[A-Z]\w++)\}"
    r"(?=[,.;:?!]?(?:\s|</|\Z))"
)
# Before a blank that the model is to fill, or a sample that it is shown.
_ABOUT_THE_REPLY = (
    r"(?i)\b(?:format\w*|layout|structure|template|pattern|placeholder|example|e\.g|such as|like"
    r"|output|say|form|(?:reply|respond|answer|end|begin|start) (?:with|as|only|exactly))\b"
)
_MAX_SINGLE_BRACED = 3
_DOLLAR = rf"\$(?<![$\w{{]\$)(?P<name>{IDENTIFIER})"


class Lookalike(NamedTuple):
    name: str
    start: int
    end: int
    body: str  # The name with any fields and filters.
    doubtful: bool  # It may well be code, or a shell variable.
    doubled: bool = False  # It has two braces on each side.
    spaced: bool = False  # They have come apart, as in `{ { name } }`.


def may_have_lookalikes(text: str, found: Scan) -> bool:
    """Whether a text has a `$`, or a brace that is not part of a `{{placeholder}}`."""
    if "$" in text:
        return True
    if "{" not in text:
        return False
    doubled = sum([text.startswith("{{", use.start) for use in found.placeholders])
    return text.count("{") != 2 * doubled


def lookalikes(language: str, text: str, found: Scan, names: Collection[str]) -> list[Lookalike]:
    """The unfilled uses of `names` in any syntax, and of other names in doubled braces."""
    if not may_have_lookalikes(text, found):
        return []
    candidates = list(_candidates(text, found, names))
    if not candidates:
        return []
    taken = [(use.start, use.end) for use in found.placeholders]
    taken += [(fault.start, fault.end) for fault in found.faults]
    if tags := find(language).tags:
        taken += [tag.span() for tag in re.finditer(tags, text)]
    taken.sort()
    reach = [0, *accumulate((end for _, end in taken), max)]
    free = (
        match
        for match in candidates
        if reach[bisect_left(taken, (match.end(), 0))] <= match.start()
    )
    prose = Prose(text)
    read = (_read(match, prose) for match in islice(free, MAX_FAULTS))
    return sorted(filter(None, read), key=lambda lookalike: lookalike.start)


def single_braced(text: str, found: Scan) -> list[Lookalike]:
    """The unfilled `{name}`s in a text's sentences that are very likely meant as placeholders."""
    matches = list(islice(re.finditer(_IN_A_SENTENCE, text), MAX_FAULTS))
    names = {match[1] for match in matches}
    if not 0 < len(names) <= _MAX_SINGLE_BRACED or found.faults:
        return []  # Many of them are a notation of the author's own.
    language = "jinja" if "{%" in text or "{#" in text else "none"
    starts = {match.start() for match in matches}
    return [
        lookalike
        for lookalike in lookalikes(language, text, found, names)
        if lookalike.start in starts and not lookalike.doubtful
        if not _is_about_the_reply(text[max(0, lookalike.start - 300) : lookalike.start])
    ]


def _is_about_the_reply(before: str) -> bool:
    is_quoted = before.rpartition("\n")[2].count('"') % 2 == 1
    return is_quoted or re.search(_ABOUT_THE_REPLY, before) is not None


def _candidates(text: str, found: Scan, names: Collection[str]) -> Iterator[re.Match[str]]:
    filled = {use.name_start for use in found.placeholders}
    for match in re.finditer(_BRACED, text):
        if match.start("name") not in filled and (match["inner"] or match["name"] in names):
            yield match
    for match in re.finditer(_DOLLAR, text) if names else ():
        if match.start("name") not in filled and match["name"] in names:
            yield match


def _read(match: re.Match[str], prose: Prose) -> Lookalike | None:
    (start, end), name = match.span(), match["name"]
    if match[0][0] == "$":
        return Lookalike(name, start, end, name, prose.doubtful_dollar(name, start, end))
    inner, outer, body = match["inner"], match["outer"], match["body"].rstrip()
    after_dollar = prose.text.endswith("$", 0, start)
    if (inner and not outer) or (not after_dollar and prose.in_notation(start)):
        return None
    if inner:  # After a `$` it is a price, or a CI file's expression.
        doubtful = after_dollar or prose.in_code(start)
        return Lookalike(name, start, end, body, doubtful, True, inner + outer != "{}")
    if outer and prose.is_paired(end - 1):  # As in `{"key": {name}}`.
        end = match.start("outer")
    doubtful = (after_dollar and name.isupper()) or prose.in_code(start)
    return Lookalike(name, start - after_dollar, end, body, doubtful)
