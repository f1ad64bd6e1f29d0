"""Checks that each number, its unit and the limit that it sets stay the same."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from promptlint.propose.meaning.comparison import Doubt, ParsedText, TextPair
from promptlint.propose.meaning.numbers import Quantity, quantities_in
from promptlint.propose.meaning.sentences import Sentence
from promptlint.propose.meaning.words import concept

# For a length, `under 100` and `at most 100` ask for the same.
_LENGTHS = ("word", "character", "token", "sentence", "paragraph", "line", "page", "字")


class _Quantities:
    def __init__(self, version: ParsedText) -> None:
        self.by_sentence = {s: list(quantities_in(s)) for s in version.sentences}
        self.by_value: dict[str, list[Quantity]] = defaultdict(list)
        for quantity in chain(*self.by_sentence.values()):
            self.by_value[quantity.value].append(quantity)

    def near(self, other: Sentence) -> list[Quantity]:
        """Those in the counterparts of a sentence of the other text."""
        return [found for sentence in other.counterparts for found in self.by_sentence[sentence]]


def changed_quantities(comparison: TextPair) -> Iterator[Doubt]:
    old, new = _Quantities(comparison.old), _Quantities(comparison.new)
    for sentence in comparison.old.changed:
        for quantity in old.by_sentence[sentence]:
            # Another sentence may have the same number for another thing.
            near = [other for other in new.near(sentence) if other.value == quantity.value]
            if not near and not quantity.is_figure:
                continue
            if what := _change(quantity, near or new.by_value[quantity.value], comparison):
                yield Doubt(what, sentence.text, sentence.other_text)
    for sentence in comparison.new.changed:
        before = old.near(sentence)
        kept = {quantity.value for quantity in new.by_sentence[sentence]}
        values = {quantity.value for quantity in before}
        gone = [quantity for quantity in before if quantity.value not in kept]
        for quantity in new.by_sentence[sentence]:
            is_new = quantity.is_figure and not old.by_value[quantity.value]
            is_in_its_place = any(_counts_the_same(quantity, other) for other in gone)
            if is_new or (quantity.value not in values and is_in_its_place):
                what = f"the text newly mentions `{quantity.written}`"
                yield Doubt(what, sentence.other_text, sentence.text)


def _counts_the_same(one: Quantity, other: Quantity) -> bool:
    return bool(one.nouns & other.nouns or (one.unit and one.unit == other.unit))


def _change(old: Quantity, candidates: list[Quantity], comparison: TextPair) -> str | None:
    if not candidates:
        return f"the text no longer mentions `{old.written}`" if old.is_figure else None
    if old.value == "1" and not old.is_figure and not old.unit:
        return None
    if not any(_is_same_unit(old, new, comparison) for new in candidates):
        return f"the unit of `{old.written}` changed"
    alike = [new for new in candidates if new.sentence in old.sentence.counterparts]
    if alike and not any(_is_same_limit(old, new) for new in alike):
        return f"`{old.written}` sets another kind of limit"
    return None


def _is_same_unit(old: Quantity, new: Quantity, comparison: TextPair) -> bool:
    if old.unit and new.unit:
        return old.unit == new.unit and _keeps_rate(old, new) and _keeps_rate(new, old)
    if old.unit in ("$", "€", "£", "¥", "%"):
        return old.unit in new.sentence.text
    if not old.nouns or not new.nouns or old.nouns & new.nouns:
        return True
    # An unknown noun may be a synonym. One that the prompt already used means something else.
    is_known = new.unit or (
        new.nouns <= comparison.old.concepts and not new.nouns & old.sentence.concepts
    )
    return not is_known or concept("times") in new.nouns


def _keeps_rate(one: Quantity, other: Quantity) -> bool:
    """`per line` may become `each line`, or just `each`."""
    if not one.rate or other.rate:
        return not one.rate or one.rate == other.rate
    each = (
        rf"(?i)\b(?:per|each|every|an?|any|no) (?:\w+ )?{one.rate}|\beach\W*$|\b"
        rf"(?:dai|hour|night|week|month|year)ly\b"
    )
    return bool(re.search(each, other.sentence.text))


def _is_same_limit(old: Quantity, new: Quantity) -> bool:
    if not old.limits or not new.limits:  # `Use 3 sentences` may mean at most 3, or exactly 3.
        return (old.limits | new.limits).isdisjoint({"at least", "about"})
    both = old.limits | new.limits
    return bool(old.limits & new.limits) or (old.unit in _LENGTHS and both >= {"below", "at most"})
