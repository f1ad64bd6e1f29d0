"""Reads the numbers of a sentence, with their units and the limits that they set."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from promptlint.propose.meaning.comparison import Sentence
from promptlint.propose.meaning.vocabulary import NEGATIONS
from promptlint.propose.meaning.words import UNSPACED, concept, split_words

SPELT = {
    word: str(number)
    for number, words in {
        1: "one single once",
        2: "two twice zwei dos deux duas dois",
        3: "three drei tres trois três",
        4: "four vier cuatro quatre quatro",
        5: "five fünf cinco cinq",
        6: "six sechs seis",
        7: "seven sieben siete sept",
        8: "eight acht ocho huit",
        9: "nine neun nueve",
        10: "ten zehn diez dix dez",
        12: "twelve dozen zwölf doce douze",
        15: "fifteen",
        20: "twenty",
        30: "thirty",
        50: "fifty",
        100: "hundred",
    }.items()
    for word in words.split()
}
_NUMBER = re.compile(
    rf"(?P<sign>[$€£¥₹] ?|\b(?:USD|EUR|GBP|CHF) )?(?:(?<![^\W{UNSPACED}])(?<![\d][.,:])"
    r"(?P<digits>\d+(?:[.,:]\d+)*)(?P<scale>[kKM]\b)?(?P<glued>[A-Za-z]{1,6}\b|[%€°]|"
    rf"[{UNSPACED}])?|\b(?P<spelt>(?i:{'|'.join(SPELT)}))\b)"
)
# The first word of a group stands for the others.
_UNITS = {
    word: group.split()[0]
    for group in [
        "$ usd dollar dollars",
        "€ eur euro euros",
        "£ gbp",
        "¥ jpy yen",
        "₹",
        "chf",
        "cent cents",
        "% percent prozent",
        "ms millisecond milliseconds",
        "s sec second seconds",
        "min mins minute minutes minuten minutos",
        "h hr hrs hour hours stunden horas heures",
        "day days tage tagen días jours dias",
        "workday werktage werktagen arbeitstagen",
        "week weeks wochen semanas semaines",
        "month months monate monaten meses mois",
        "year years jahre jahren años ans",
        "am",
        "pm",
        "word words wörter wörtern palabras mots palavras",
        "character characters chars zeichen caracteres caractères",
        "token tokens",
        "sentence sentences sätze sätzen frases phrases",
        "paragraph paragraphs absätze párrafos",
        "line lines zeilen líneas lignes",
        "page pages",
        "kb kilobytes",
        "mb megabytes",
        "gb gigabytes",
        "tb",
        "mg",
        "g gram grams",
        "kg kilograms",
        "lb lbs pound pounds",
        "ml",
        "km kilometres kilometers",
        "mi mile miles",
        "m metres meters",
        "cm",
        "mm",
        "ft feet",
        "c celsius",
        "f fahrenheit",
        "字 文字",
        "词",
        "句",
        "行",
        "天 日",
        "秒",
        "分",
        "元",
        "円",
    ]
    for word in group.split()
}
_WORKING = ("business", "working", "hábiles", "laborables", "ouvrés", "ouvrables", "úteis")
_NOTHING = "(?!)"
# For each kind of limit, the words that come before the number, and those that come after.
_LIMITS = {
    "at most": (
        r"at most|up to|not? (?:more|longer|later) than|max\w*\.?(?: of)?|within|höchstens|bis zu|"
        r"innerhalb von|binnen|como máximo|hasta|até|au plus|最多|不超过",
        r"or (?:fewer|less|under|below)|at most|max\b|maximum|以内|以下",
    ),
    "at least": (
        r"at least|not? (?:fewer|less) than|min(?:imum|\.)?(?: of)?|mindestens|al menos"
        r"|au moins|至少",
        r"or (?:more|over|above|higher|longer|older)|and (?:over|above|up)|at least|minimum|以上",
    ),
    "below": (
        r"under|below|(?:less|fewer|shorter|younger) than|unter|menos de|moins de|<",
        _NOTHING,
    ),
    "above": (
        r"over|above|exceed\w*|(?:more|longer|greater|older) than|über|más de|mais de"
        r"|passar de|plus de|>",
        _NOTHING,
    ),
    "exactly": (r"exactly|precisely|genau|exactamente|exactement", _NOTHING),
    "about": (r"about|around|roughly|approx\w*\.?|etwa|aproximadamente|environ|~", "or so"),
}
_MOST_IN_A_SENTENCE = 200
_NEGATED = {"above": "at most", "below": "at least"}


class Quantity(NamedTuple):
    value: str
    written: str
    unit: str
    """A unit of `_UNITS`. Empty if it has none."""
    rate: str
    """The word after `per`, such as `day`. Empty if it has none."""
    nouns: frozenset[str]
    """What it counts."""
    limits: frozenset[str]
    """The kinds of limit that it can be read as. Empty if it sets none."""
    sentence: Sentence

    @property
    def is_figure(self) -> bool:
        """False for a spelt number that may be only a turn of phrase, as in `the two labels`."""
        is_spelt = self.written.lower() in SPELT
        return not is_spelt or (self.value != "1" and bool(self.unit or self.limits))


def quantities_in(sentence: Sentence) -> Iterator[Quantity]:
    text = re.sub(r"(?i)\bstep \d\b|https?://\S+", "", sentence.instruction)
    for match in islice(_NUMBER.finditer(text), _MOST_IN_A_SENTENCE):
        before = text[max(0, match.start() - 80) : match.start()].lower()
        after = text[match.end() : match.end() + 80].lower()
        unit, nouns = _unit(match, after)
        yield Quantity(
            _value(match), match[0], unit, _rate(after), nouns, _limits(before, after), sentence
        )


def _value(match: re.Match[str]) -> str:
    if match["spelt"]:
        return SPELT[match["spelt"].lower()]
    digits = re.sub(r",(?=\d{3}(?!\d))|[.:]00$", "", match["digits"])
    if match["scale"] and re.fullmatch(r"\d+(?:\.\d+)?", digits):
        return f"{float(digits) * (1e6 if match['scale'] == 'M' else 1e3):.0f}"
    return digits


def _unit(match: re.Match[str], after: str) -> tuple[str, frozenset[str]]:
    after = re.sub(r"^ ?(?:-|–|to|and|or) ?[$€£]?\d[\d.,]*", "", after)  # The end of a range.
    words = re.findall(r"\w+|[%€]", re.split(r"[,.;:()]", after)[0])
    marks = [mark.strip().lower() for mark in (match["sign"], match["glued"]) if mark]
    has_adjective = len(words) > 1 and concept(words[0])
    unit = next(
        (_UNITS[w] for w in (*marks, *words[: 2 if has_adjective else 1]) if w in _UNITS), ""
    )
    if unit == "day" and any(word in _WORKING for word in words[:2]):
        unit = "workday"
    elif not unit and marks and marks[-1] not in ("st", "nd", "rd", "th"):
        unit = marks[-1]
    return unit, frozenset(filter(None, map(concept, words[: 2 if has_adjective else 1])))


def _rate(after: str) -> str:
    found = re.match(r"[\w ]{0,12}?(?:\bper |/|\ba (?=day|night|week|month|year))([a-z]+)", after)
    return found[1] if found and concept(found[1]) else ""


def _limits(before: str, after: str) -> frozenset[str]:
    for kind, (leading, trailing) in _LIMITS.items():
        is_before = re.search(rf"(?<![a-z])(?:{leading}) ?$", before)
        if is_before or re.match(
            rf" ?(?:[^\W\d]+ ){{0,2}}?(?:{trailing})(?![a-z]| than| \d)", after
        ):
            is_negated = kind in _NEGATED and not NEGATIONS.isdisjoint(split_words(before))
            return frozenset([kind, _NEGATED[kind]] if is_negated else [kind])
    return frozenset(["at least"] if after.startswith("+") else [])
