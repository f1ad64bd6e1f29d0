"""The figures that a request gives: an amount, a count, a measure, a time or a reference."""

import re
from collections.abc import Iterator

from promptlint.propose.backends.offline.cues import SPELT_NUMBERS, text_around
from promptlint.propose.backends.offline.literals import DAY, MONTH, WEEKDAY
from promptlint.propose.draft import Range

_START = r"(?<![\w.,:/#$€£+-])"
_FIGURE = r"\d+(?:[.,]\d+)*"
_NUMBER = rf"(?:{_FIGURE}(?:[-–]{_FIGURE})?|{SPELT_NUMBERS})"
_MONEY = rf"[$€£¥₹]{_FIGURE}(?:[kKM]\b| (?:million|billion))?"
_NTH_DAY = rf"{DAY}(?:st|nd|rd|th)?"
_OTHER_MONTHS = (
    "januar|februar|märz|april|mai|juni|juli|august|september|oktober|november|dezember|"
    "enero|febrero|marzo|abril|mayo|junio|julio|agosto|septiembre|octubre|noviembre|diciembre|"
    "janvier|février|mars|avril|juin|juillet|août|septembre|octobre|novembre|décembre"
)
_PERIODS = "(?:minute|min|hour|day|night|week|month|year)"
_UNITS = (
    "kg|g|lbs?|oz|km|miles|m|cm|mm|inch(?:es)?|feet|ft|sq ft|mg|ml|lit(?:re|er)s?|gallons?|GB|TB|"
    "kWh?|[kMG]?Hz|met(?:re|er)s|acres|°?[CF]|-(?:bedroom|star|person)"
)
# By the variable's name. The one group of each pattern is the value, and earlier patterns win.
_PATTERNS = {
    "PHONE_NUMBER": [rf"{_START}(\+?\d{{2,5}}(?: \d{{3,6}}){{1,3}})(?<=[\d ]{{10}})\b"],
    "REFERENCE": [r"(?<=[a-z:,] )(?!ISO|RFC|UTF|SHA)(?=[A-Z\d-]{5})([A-Z]+-?\d[A-Z\d-]*)(?![\w-])"],
    "AGE": [
        rf"(?i){_START}(\d{{1,2}}|{SPELT_NUMBERS})[- ]years?[- ]olds?\b",
        r"(?i)\b(?:aged?|I am|I'm|who is|she is|he is) (\d{1,2})(?=[,.]\s| and\b)",
    ],
    "AMOUNT": [
        rf"({_MONEY}(?: ?[-–] ?{_MONEY})?)",
        rf"{_START}({_FIGURE} ?(?:[€£]|(?:USD|EUR|GBP|CHF|dollars|euros?|quid|bucks)\b))",
    ],
    "PERCENTAGE": [rf"{_START}(?!100%)({_FIGURE} ?%)"],
    "TIME": [
        rf"{_START}(\d{{1,2}}(?::\d\d)? ?(?i:[ap]m\b|[ap]\.m\.))",
        rf"{_START}(\d{{1,2}}:\d\d)\b(?!:|-\d+\b(?!:))",
    ],
    "DATE": [
        rf"\b({WEEKDAY}(?:{_NTH_DAY} (?:of )?{MONTH}|{MONTH} {_NTH_DAY}\b))(?<!\.)(?!\w|,? \d)",
        r"\b(?:on|by|until|for|from|to) ((?:next |this )?[A-Z][a-z]{2,5}(?<!Holi)(?<!Birth)day)\b",
        rf"{_START}({DAY}(?:\.| de|er)? (?i:{_OTHER_MONTHS})(?: (?:de )?20\d\d)?)\b",
    ],
    "PERIOD": [
        rf"\b({MONTH} 20\d\d|Q[1-4](?: 20\d\d)?)\b",
        rf"\bin ((?:(?:early|mid|late)[ -])?{MONTH})(?<!\.)(?!\w)",
    ],
    "YEAR": [r"\b(?:in|since) ((?:1[5-9]|20)\d\d)\b(?![-/]\d| [a-z]+s\b)"],
    "DURATION": [rf"(?i){_START}({_NUMBER}(?: {_PERIODS}s|-{_PERIODS}))\b"],
    "QUANTITY": [rf"{_START}({_FIGURE} ?(?:{_UNITS}))\b"],
}
_ASKS_FOR = (
    "write|give(?: me)?|list|suggest|create|generate|make|draft|name|ask(?: me)?|recommend|"
    "brainstorm|up with|need|want|top|for|in|under|within|about|around|most|than|an?"
)
# A spelt number is often only a turn of phrase, so it needs a cue.
_COUNTS = (
    rf"(?i)\b(?:{_ASKS_FOR}) ({_NUMBER})[ -](?:(?!of )[a-z-]+ ){{0,2}}?"
    r"([a-z]{2,}s|people|children|word|page|slide)\b",
    rf"(?<=[A-Za-z,] )(?<!order |[Gg]rade )(?<![Yy]ear )({_FIGURE}) (?:[a-z-]+ )??([a-z]{{3,}}s)\b",
)
_NO_LABEL = "and|to|or|of|than|from|the|at|by|step|top|last|first|order|policy|version"
_LABELLED_NUMBER = re.compile(
    rf"\b(?!(?:{_NO_LABEL})\b)([a-z][A-Za-z]+) (?:is |of )?({_FIGURE}(?:/\d+)*)"
    r"(?=[.,?!](?:\s|$)|$| (?:and|in|at|with)\b)"
)
_KINDS_OF_AMOUNT = r"(?i)\b(budget|discount|fee|income|price|rate|refund|rent|salary)\b"


def find_figures(text: str) -> Iterator[tuple[str, Range]]:
    """Each value with a name for it. Of two that overlap, the first is the better."""
    for name, patterns in _PATTERNS.items():
        for match in (match for pattern in patterns for match in re.finditer(pattern, text)):
            is_amount = name in ("AMOUNT", "PERCENTAGE")
            yield (is_amount and _kind_of_amount(match)) or name, match.span(1)
    for match in (match for pattern in _COUNTS for match in re.finditer(pattern, text)):
        if not re.fullmatch(r"(?:19|20)\d\d", match[1]):
            yield f"{match[2].upper().removesuffix('S')}_COUNT", match.span(1)
    for match in _LABELLED_NUMBER.finditer(text):
        yield match[1].upper(), match.span(2)


def _kind_of_amount(match: re.Match[str]) -> str | None:
    """`BUDGET` says more than `AMOUNT` does."""
    before, after = text_around(match)
    same_sentence = f"{before[-40:].rpartition('. ')[2]} {after.partition('. ')[0]}"
    kinds: list[str] = re.findall(_KINDS_OF_AMOUNT, same_sentence)
    return kinds[0].upper() if len(kinds) == 1 else None
