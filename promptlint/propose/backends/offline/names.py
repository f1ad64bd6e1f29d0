"""Capitalised names in a request. Only one that follows a clear cue is proposed."""

import re
from collections.abc import Iterator

from promptlint.catalog.vendors import ANTHROPIC, vendors
from promptlint.propose.backends.offline.cues import (
    NAME_CUES,
    NATURAL_LANGUAGES,
    PROGRAMMING_LANGUAGES,
    name_from_cue,
    text_around,
)
from promptlint.propose.backends.offline.literals import MONTH
from promptlint.propose.draft import Range

_WORD = (
    r"(?:(?:Dr|Mrs?|Ms|St)\. )?(?!I\b|[A-G]-)[A-ZÀ-ÖØ-Þ]"
    r"(?:\.(?=:| [a-z])|[\w/-]*(?:['’](?!s\b)\w+)?)"
)
_JOINT = r"(?: | & | of | de | van | von |['’]s )"
_NAME = re.compile(
    rf"(?<=[\w,:] ){_WORD}(?:{_JOINT}{_WORD}){{0,4}}(?: \d{{1,3}}(?:[:-]\d+)*\b(?![.,]\d))?"
)
_LIST_OF_NAMES = re.compile(
    r"(?:(?<= are )|(?<= with )|(?<=: ))(?:[A-Z][a-z]+, ){1,9}[A-Z][a-z]+,? and [A-Z][a-z]+\b"
)
# These name the model, the reply's form, or a date that is found as such.
_NO_VALUE = re.compile(
    rf"{NATURAL_LANGUAGES}|{PROGRAMMING_LANGUAGES}|{MONTH}.*|Markdown|[A-Z][A-Z' _-]*s?|"
    rf"{vendors()[ANTHROPIC].family.title()}|"
    r"(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)days?|Yes|No|True|False|None"
)
_MORE_CUES = {
    "NAME": "to|from|with|by|is|are|was|for the|(?:my|our) (?:[a-z-]+ )?[a-z-]+,?|sign it|holder|"
    "guest|(?:fly|drive|own|have) an?|I am|I'm|name ist|me llamo|je m'appelle",
    "LOCATION": "in|near|en|à",
    "OPTION": "compare|between|versus|vs\\.?",
}
_GERMAN = re.compile(r"\b(?:der|die|das|und|eine?|für)\b")
_GERMAN_NAME = re.compile(rf"\b(?:an|bei|für|in|ist|nach|von|Name) ({_WORD} {_WORD})")


def find_names(text: str) -> Iterator[tuple[str | None, Range]]:
    """Each name with what its variable would be called; None if no cue says that it is a value."""
    if len(_GERMAN.findall(text)) > 1:  # Every noun has a capital, so it takes two in a row.
        yield from (("NAME", match.span(1)) for match in _GERMAN_NAME.finditer(text))
        return
    yield from (("NAMES", match.span()) for match in _LIST_OF_NAMES.finditer(text))
    previous, previous_end = None, 0
    for match in _NAME.finditer(text):
        is_heading = re.search(r"(?m)^#.*\Z", text[max(0, match.start() - 80) : match.start()])
        if is_heading or _NO_VALUE.fullmatch(match[0]):
            continue
        before, after = text_around(match)
        name = name_from_cue(NAME_CUES, before) or name_from_cue(_MORE_CUES, before)
        if text[previous_end : match.start()] in (", ", " v ", " and ", " vs ", " or "):
            name = name or previous
        if not name and re.match(r"(?:Dr|Mrs?|Ms)\b", match[0]):
            name = "NAME"
        if re.match(r" (?:format|style|table|tags?|section|heading)", after):
            name = None
        yield name, match.span()
        previous, previous_end = name, match.end()
