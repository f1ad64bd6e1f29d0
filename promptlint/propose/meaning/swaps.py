"""Finds numbers, labels and placeholders that changed places."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from promptlint.propose.meaning.comparison import Doubt, TextPair
from promptlint.propose.meaning.numbers import SPELT
from promptlint.propose.meaning.sentences import Sentence
from promptlint.propose.meaning.words import concepts_of, split_words

_PLACEHOLDER = re.compile(r"\{\{[^{}]+\}\}|\{\w+\}")
# A placeholder with the tag or the label before it.
_PLACED = re.compile(rf"(?:<[\w-]+>|\b\w{{1,30}}:|\bfrom|\bto)\s*(?:{_PLACEHOLDER.pattern})")
_CLAUSE_END = re.compile(r"[,;]| (?:and|but|while|et|und|y) |</[\w-]+>")
_MOST_PIECES = 10


def swapped_words(comparison: TextPair) -> Iterator[Doubt]:
    for new in comparison.new.changed:
        old_group = new.counterparts
        new_group = list(dict.fromkeys(other for old in old_group for other in old.counterparts))
        if new_group[:1] == [new] and _is_crossed(_clauses(old_group), _clauses(new_group)):
            yield Doubt("words changed places", new.other_text, new.text)
    old, now = (_PLACED.findall(version.text) for version in (comparison.old, comparison.new))
    if _is_crossed(old, now):
        yield Doubt("placeholders changed places", ", ".join(old), ", ".join(now))


def _clauses(sentences: list[Sentence]) -> list[str]:
    """Those with a number, a placeholder or a label. A rewrite regroups other words freely."""
    pieces = (piece for sentence in sentences for piece in _CLAUSE_END.split(sentence.calm_text))
    return [piece for piece in pieces if re.search(r'[\d{"`]|[A-Z]{2}', piece)]


def _is_crossed(old: list[str], new: list[str]) -> bool:
    """Whether `A with B, and C with D` became `A with D, and C with B`."""
    new_places = _places(new)
    moves = defaultdict(set)
    for word, place in _places(old).items():
        if word in new_places:
            moves[place].add(new_places[word])
    splits = [pair for to in moves.values() for pair in combinations(sorted(to)[:_MOST_PIECES], 2)]
    return len(set(splits)) < len(splits)


def _places(clauses: list[str]) -> dict[str, int]:
    """For each word that only one of the clauses has, the index of that clause."""
    found = defaultdict(list)
    for index, clause in enumerate(clauses):
        words = split_words(_PLACEHOLDER.sub(" ", clause).replace("_", " "))
        for word in {
            *concepts_of(words),
            *{"from", "to"}.intersection(words[:1]),
            *(SPELT.get(w, w) for w in words if w.isdigit() or w in SPELT),
            *_PLACEHOLDER.findall(clause),
        }:
            found[word].append(index)
    return {word: indexes[0] for word, indexes in found.items() if len(indexes) == 1}
