"""Reads the numbers of a sentence, with their units and the limits that they set."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from promptlint.propose.meaning.sentences import Sentence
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
        11: "eleven",
        14: "fourteen",
        12: "twelve dozen zwölf doce douze",
        15: "fifteen",
        20: "twenty",
        30: "thirty",
        40: "forty",
        50: "fifty",
        60: "sixty",
        90: "ninety",
        100: "hundred",
    }.items()
    for word in words.split()
}
_HAN_DIGITS = "零一二三四五六七八九"
_SCALES = {"k": 1e3, "K": 1e3, "thousand": 1e3, "M": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_SCALES |= {"十": 10, "百": 100, "千": 1e3, "万": 1e4}
_SPELT = "|".join(SPELT)
_NUMBER = re.compile(
    rf"(?P<sign>(?:\b[A-Z]{{1,2}})?[$€£¥₹] ?|\b(?:USD|EUR|GBP|CHF|CAD|AUD) )?"
    rf"(?:(?<![^\W{UNSPACED}])(?<![\d][.,:])(?P<digits>(?:(?<=\s)[-−])?\d+(?:[.,:]\d+)*)"
    r"(?: ?(?P<scale>(?:[kK]|(?<! )M|bn|thousand|[mb]illion)\b|万))?"
    rf"(?P<glued>[A-Za-z]{{1,6}}\b|[%€]|°[CF]?|[{UNSPACED}])?"
    rf"|\b(?P<spelt>(?i:(?:{_SPELT})(?:[- ](?:{_SPELT}))?|an?(?= (?:hour|day|week)\b)))\b"
    rf"|(?P<han>[{_HAN_DIGITS}两十][{_HAN_DIGITS}十百千万]*)(?=个?[字词句行天秒元円条]|分钟|小时))"
)
# The first word of a group stands for the others.
_UNITS = {
    word: group.split()[0]
    for group in [
        "$ us$ usd dollar dollars",
        "€ eur euro euros",
        "£ gbp",
        "¥ jpy yen",
        "₹",
        *("chf", "cad", "aud", "kr", "zł", "mcg µg", "oz ounces", "mph", "l litres liters"),
        *("tsp teaspoon teaspoons", "tbsp tablespoon tablespoons", "bullet bullets"),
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
        "°c c celsius",
        "°f f fahrenheit",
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

    is_figure: bool
    """False if it may be only a turn of phrase, as in `one of them` and `these 2 rules`."""


def quantities_in(sentence: Sentence) -> Iterator[Quantity]:
    text = re.sub(r"(?i)\bstep \d\b|https?://\S+", "", sentence.calm_text)
    text = re.sub(r"\b([ap])\.m\b", r"\1m", text)
    for match in islice(_NUMBER.finditer(text), _MOST_IN_A_SENTENCE):
        before = text[max(0, match.start() - 80) : match.start()].lower()
        after = text[match.end() : match.end() + 80].lower()
        unit, nouns = _unit(match, after)
        value, limits = _value(match), _limits(before, after)
        counts_a_list = re.search(r"\b(?:these|those|following|all) $", before) or (
            match["spelt"] and (before.endswith("the ") or re.match("[a-z ]{1,30}:", after))
        )
        is_spelt_figure = value != "1" and bool(unit or limits or nouns)
        is_figure = bool(match["digits"] or is_spelt_figure) and bool(unit or not counts_a_list)
        yield Quantity(value, match[0], unit, _rate(after), nouns, limits, sentence, is_figure)


def _value(match: re.Match[str]) -> str:
    if match["spelt"]:
        first, *rest = (
            int(SPELT.get(word, 1)) for word in re.split("[- ]", match["spelt"].lower())
        )
        return str(first * 100 if rest == [100] else first + sum(rest))
    if match["han"]:
        terms = re.findall("(?=.)([^十百千万]?)([十百千万]?)", match["han"].replace("两", "二"))
        return f"{sum(_HAN_DIGITS.index(n or '一') * _SCALES.get(by, 1) for n, by in terms):.0f}"
    digits = re.sub(r",(?=\d{3}(?!\d))|[.:]00$", "", match["digits"].replace("−", "-"))
    if match["scale"] and re.fullmatch(r"\d+(?:\.\d+)?", digits):
        return f"{float(digits) * _SCALES[match['scale']]:.0f}"
    return digits


def _unit(match: re.Match[str], after: str) -> tuple[str, frozenset[str]]:
    after = re.sub(r"^ ?(?:-|–|to|and|or) ?[$€£]?\d[\d.,]*", "", after)  # The end of a range.
    words = re.findall(rf"(?!个)[{UNSPACED}]|\w+|[%€]", re.split(r"[,.;:()]", after)[0])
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
