"""Checks how the same words relate: their order in time, `and` or `or`, and what goes with what."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from promptlint.propose.meaning.comparison import Doubt, Sentence, TextPair
from promptlint.propose.meaning.numbers import SPELT
from promptlint.propose.meaning.vocabulary import CONDITIONS, NEGATIONS
from promptlint.propose.meaning.words import clauses_of, concept, concepts_of, split_words

_AND = {"and", "both", "with", "und", "y", "et"}
_OR = {"or", "either", "oder", "o", "ou"}
_ANY_OF = re.compile(r"(?i)\b(?:any|one) of (?:these|the following)|\beither\b")
_PLACEHOLDER = re.compile(r"\{\{[^{}]+\}\}|\{\w+\}")
_DESTINATION = re.compile(rf"\b(?:to|into) ({_PLACEHOLDER.pattern})")
# A placeholder with the tag or the label before it.
_PLACED = re.compile(rf"(?:<[\w-]+>|\b\w{{1,30}}:)\s*(?:{_PLACEHOLDER.pattern})")
_CLAUSE_END = re.compile(r"[,;]| (?:and|but|while|et|und|y|to(?= \d)) |</[\w-]+>")
_ORDERED = re.compile(r"(?i)^(?:answer|reply|respond) with [^,]*,| in (?:that|this) order\b")
_MOST_PIECES = 10


def changed_relations(comparison: TextPair) -> Iterator[Doubt]:
    lead_ins = {sentence.lead_in for sentence in comparison.old.sentences if sentence.lead_in}
    for old in comparison.old.sentences:
        what = (
            None
            if old.is_unchanged
            else _changed_conjunction(old) or _reordered_list(old) or _reversed_steps(old)
        )
        if what := what or _moved_item(old, lead_ins):
            yield Doubt(what, old.text, old.other_text)
    yield from _swaps(comparison)


def _changed_conjunction(old: Sentence) -> str | None:
    """Only in a condition: elsewhere, `spam and insults` means `spam or insults`."""
    words = old.words
    needs_all = (
        "and" in words and "or" not in words[words.index("and") :] and CONDITIONS & set(words)
    )
    if needs_all and _ANY_OF.search(old.other_text) and not _ANY_OF.search(old.text):
        return "all of the conditions became any of them"
    before = _conjunctions(old)
    after = {word for other in old.counterparts for word in _conjunctions(other)}
    for one, other in ((_AND, _OR), (_OR, _AND)):
        if before & one and after & other and not (before & other or after & one):
            return f"`{min(before & one)}` became `{min(after & other)}` in a condition"
    return None


def _conjunctions(sentence: Sentence) -> set[str]:
    words = sentence.words
    start = next((i for i, word in enumerate(words) if word in CONDITIONS), len(words))
    condition = words[start : words.index(",", start) if "," in words[start:] else None]
    return set(condition) & (_AND | _OR) if NEGATIONS.isdisjoint(condition) else set()


def _reordered_list(old: Sentence) -> str | None:
    """Only where the sentence says that the order matters."""
    if old.words.count("then") < 2 and not _ORDERED.search(old.text):
        return None
    listed = re.sub(r"(?i) in (?:that|this) order\b(?!:).*", "", old.text)
    items = [list(filter(None, map(concept, item))) for item in clauses_of(split_words(listed))]
    # An item's last word is the least likely to belong to the words around the list.
    lasts = [item[-1] for item in items if item and sum(item[-1] in i for i in items) == 1]
    others = sorted(old.counterparts, key=lambda other: other.position)
    words = [concept(word) for other in others for word in other.words]
    places = [words.index(last) for last in lasts if words.count(last) == 1]
    return "the order changed" if places != sorted(places) else None


def _reversed_steps(old: Sentence) -> str | None:
    for first, second in _steps(old):
        for new_first, new_second in (step for o in old.counterparts for step in _steps(o)):
            same = len(first & new_first) + len(second & new_second)
            if first & new_second and second & new_first and not same:
                return "the order of two steps changed"
    return None


def _steps(sentence: Sentence) -> Iterator[tuple[set[str], set[str]]]:
    """What the sentence puts first, and what it puts second."""
    words = sentence.words
    for index, word in enumerate(words):
        if word not in ("before", "then", "followed", "after", "once"):
            continue
        left, right = words[:index], words[index + 1 :]
        if not concepts_of(left) and "," in right:  # `Before X, Y` is `Y before X`.
            left, right = right[right.index(",") :], right[: right.index(",")]
        if NEGATIONS.isdisjoint(left):
            pair = concepts_of(left), concepts_of(right)
            first, second = pair[::-1] if word in ("after", "once") else pair
            yield first - second, second - first


def _moved_item(old: Sentence, lead_ins: set[str]) -> str | None:
    """An item of one list that now stands in another of the prompt's lists."""
    others = {new.lead_in for new in old.counterparts[:1]} - {old.lead_in}
    moved = old.lead_in and min(others & lead_ins, default=None)
    return f"it moved from `{old.lead_in}` to `{moved}`" if moved else None


def _swaps(comparison: TextPair) -> Iterator[Doubt]:
    for new in comparison.new.changed:
        old_group = new.counterparts
        new_group = list(dict.fromkeys(other for old in old_group for other in old.counterparts))
        if new_group[:1] == [new] and _is_crossed(_clauses(old_group), _clauses(new_group)):
            yield Doubt("words changed places", new.other_text, new.text)
    old, now = (_PLACED.findall(version.text) for version in (comparison.old, comparison.new))
    if _is_crossed(old, now):
        yield Doubt("placeholders changed places", ", ".join(old), ", ".join(now))
    before, after = (
        _DESTINATION.findall(version.text) for version in (comparison.old, comparison.new)
    )
    if (
        len(before) == len(after) == 1
        and before != after
        and f"from {after[0]}" in comparison.old.text
    ):
        yield Doubt("placeholders changed places", f"to {before[0]}", f"to {after[0]}")


def _clauses(sentences: list[Sentence]) -> list[str]:
    return [piece for sentence in sentences for piece in _CLAUSE_END.split(sentence.instruction)]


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
            *(SPELT.get(w, w) for w in words if w.isdigit() or w in SPELT),
            *_PLACEHOLDER.findall(clause),
        }:
            found[word].append(index)
    return {word: indexes[0] for word, indexes in found.items() if len(indexes) == 1}
