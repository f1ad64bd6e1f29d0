"""Reads the numbers of a text, with their units."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# The scripts that put no spaces between words.
_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"
_SPELT = {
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
_WORDS = "|".join(_SPELT)
_NUMBER = re.compile(
    rf"(?P<sign>(?:\b[A-Z]{{1,2}})?[$€£¥₹] ?|\b(?:USD|EUR|GBP|CHF|CAD|AUD) )?"
    rf"(?:(?<![^\W{_UNSPACED}])(?<![\d][.,:])(?P<digits>(?:(?<=\s)[-−])?\d+(?:[.,:]\d+)*)"
    r"(?: ?(?P<scale>(?:[kK]|(?<! )M|bn|thousand|[mb]illion)\b|万))?"
    rf"(?P<glued>[A-Za-z]{{1,6}}\b|[%€]|°[CF]?|[{_UNSPACED}])?"
    rf"|\b(?P<spelt>(?i:(?:{_WORDS})(?:[- ](?:{_WORDS}))?|an?(?= (?:hour|day|week)\b)))\b"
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
# A number that only counts the prompt's own steps or rules.
_COUNTING = re.compile(r"(?i)\b(?:step|rule|these|those|following|all) $")


class Quantity(NamedTuple):
    value: str
    unit: str
    """Its first spelling in `_UNITS`, or else the letters that it ends in. Empty if it has none."""
    start: int
    end: int
    is_figure: bool
    """False if it may be only a turn of phrase, as in `one of them` and `these 2 rules`."""


def quantities_in(text: str) -> Iterator[Quantity]:
    for match in _NUMBER.finditer(text):
        start, end = match.span()
        value, unit = _value(match), _unit(match, text[end : end + 80].lower())
        if match["digits"]:
            is_figure = bool(unit) or not _COUNTING.search(text[max(0, start - 12) : start])
        else:
            is_figure = bool(unit) and value != "1"
        yield Quantity(value, unit, start, end, is_figure)


def _value(match: re.Match[str]) -> str:
    if match["spelt"]:
        first, *rest = (
            int(_SPELT.get(word, 1)) for word in re.split("[- ]", match["spelt"].lower())
        )
        return str(first * 100 if rest == [100] else first + sum(rest))
    if match["han"]:
        terms = re.findall("(?=.)([^十百千万]?)([十百千万]?)", match["han"].replace("两", "二"))
        return f"{sum(_HAN_DIGITS.index(n or '一') * _SCALES.get(by, 1) for n, by in terms):.0f}"
    digits = re.sub(r",(?=\d{3}(?!\d))|[.:]00$", "", match["digits"].replace("−", "-"))
    if match["scale"] and re.fullmatch(r"\d+(?:\.\d+)?", digits):
        return f"{float(digits) * _SCALES[match['scale']]:.0f}"
    return digits


def _unit(match: re.Match[str], after: str) -> str:
    """A number's unit, which may stand after the end of a range, and after one adjective."""
    after = re.sub(r"^ ?(?:-|–|to|and|or) ?[$€£]?\d[\d.,]*", "", after)
    clause = re.split(r"[,.;:()]", re.sub(r"\b([ap])\.m\b", r"\1m", after))[0]
    words = re.findall(rf"(?!个)[{_UNSPACED}]|\w+|[%€]", clause)[:2]
    if words and words[0].isascii() and len(words[0]) <= 3:  # `3 per day` is not three days.
        del words[1:]
    marks = [mark.strip().lower() for mark in (match["sign"], match["glued"]) if mark]
    unit = next((_UNITS[word] for word in (*marks, *words) if word in _UNITS), "")
    if unit == "day" and any(word in _WORKING for word in words):
        return "workday"
    is_suffix = marks and marks[-1].isascii() and marks[-1] not in ("st", "nd", "rd", "th")
    return unit or (marks[-1] if is_suffix else "")
