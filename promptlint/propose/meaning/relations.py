"""Checks how the same words relate: their order in time, `and` or `or`, and what goes with what."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from promptlint.propose.meaning.comparison import Comparison, Doubt, Sentence, Version, concepts_of
from promptlint.propose.meaning.instructions import clauses_of
from promptlint.propose.meaning.vocabulary import CONDITIONS, NEGATIONS
from promptlint.propose.meaning.words import concept, split_words

_AND = {"and", "both", "und", "y", "et"}
_OR = {"or", "either", "oder", "o", "ou"}
# A placeholder, a label, an identifier or a number: what a careless rewrite may put in the place
# of another.
_ANCHOR = re.compile(
    r"\{\{[^{}]+\}\}|\{\w+\}|\b[A-Z][A-Z\d_]+\b|\b\w+_\w+\b|\"[^\"\n]{1,40}\"|\b\d+\b"
)
_DIRECTIONS = {"from": "from", "into": "to", "to": "to"}
_MOST_ANCHORS = 60


def changed_relations(comparison: Comparison) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        if what := _changed_conjunction(old) or _changed_order(old):
            yield Doubt(what, old.text, old.other_text)
    yield from _swapped(comparison)


def _changed_conjunction(old: Sentence) -> str | None:
    """Only in a condition: elsewhere, `spam and insults` means `spam or insults`."""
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


def _changed_order(old: Sentence) -> str | None:
    for first, second in _steps(old):
        for new_first, new_second in (step for o in old.counterparts for step in _steps(o)):
            same = len(first & new_first) + len(second & new_second)
            if first & new_second and second & new_first and not same:
                return "the order of two steps changed"
    return None


def _steps(sentence: Sentence) -> Iterator[tuple[set[str], set[str]]]:
    """What the sentence puts first, and what it puts second."""
    words = sentence.words
    if re.match(r"(?i)(?:answer|reply|respond) with .*,", sentence.text):
        items = [found for clause in clauses_of(words) if (found := concepts_of(clause))]
        yield from combinations(items, 2)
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


def _swapped(comparison: Comparison) -> Iterator[Doubt]:
    """Two anchors, each of which now has the words around it that the other had."""
    old, new = _surroundings(comparison.old), _surroundings(comparison.new)
    moved = [anchor for anchor in old if anchor in new and old[anchor] != new[anchor]]
    for a, b in combinations(moved[:_MOST_ANCHORS], 2):
        only_a, only_b = old[a] - old[b], old[b] - old[a]
        crossed = len(only_a & new[b] - new[a]), len(only_b & new[a] - new[b])
        stayed = len(only_a & new[a] - new[b]) + len(only_b & new[b] - new[a])
        if sum(crossed) > 2 * stayed and (
            all(crossed) or "→to" in (only_a & new[b]) | (only_b & new[a])
        ):
            old_text, new_text = (_passage(v, a, b) for v in (comparison.old, comparison.new))
            yield Doubt(f"`{a}` and `{b}` changed places", old_text, new_text)


def _surroundings(version: Version) -> dict[str, set[str]]:
    """For each anchor, the words of its clause, the preposition before it and the tag around it."""
    found, previous = defaultdict[str, set[str]](set), ""
    for sentence in version.sentences:
        for clause in re.split(r"[,;]| and ", sentence.text):
            words = concepts_of(split_words(_ANCHOR.sub(" ", clause)))
            if not words and re.fullmatch(r"<[\w-]+>|.*:", previous):
                words = concepts_of(split_words(previous))
            for anchor in _ANCHOR.finditer(clause):
                if not anchor[0].isalpha() or concept(anchor[0].lower()):
                    last = "".join(clause[: anchor.start()].lower().split()[-1:])
                    found[anchor[0]] |= words
                    found[anchor[0]].update(
                        [f"→{_DIRECTIONS[last]}"] if last in _DIRECTIONS else []
                    )
        previous = sentence.text
    return found


def _passage(version: Version, one: str, other: str) -> str:
    start = min(version.text.find(one), version.text.find(other))
    return version.text[max(0, start - 20) :]
