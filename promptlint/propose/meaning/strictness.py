"""Finds the small words that make an instruction wider, narrower, optional or its opposite."""

from collections.abc import Iterator
from itertools import pairwise

from promptlint.propose.meaning.comparison import Doubt, Sentence, TextPair
from promptlint.propose.meaning.vocabulary import (
    CONDITIONS,
    EXAMPLES,
    EXCEPTIONS,
    HEDGES,
    LIMITING_VERBS,
    NEGATIONS,
    ONLY,
    OPPOSITES,
    PERMISSIONS,
    QUALIFIERS,
    RESTRICTIONS,
)
from promptlint.propose.meaning.words import concept

# The words with which a rewrite can say the same as each of these in another way.
_LIKE_AN_EXCEPTION = EXCEPTIONS | ONLY | {"otherwise", "else", "but", "other", "default", "until"}
_LIKE_ONLY = ONLY | LIMITING_VERBS | {"bare", "single", "else", "most", "before"}
_LIKE_A_HEDGE = HEDGES | PERMISSIONS
# These are often dropped as padding.
_WEAK_HEDGES = {"needed", "necessary", "appropriate"}
# With one of these, `may` sets a limit: `You may use only X`, `It may be at most 20`.
_WITH_A_LIMIT = RESTRICTIONS | {"most", "max", "maximum", "up", "least"}


def changed_strictness(comparison: TextPair) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        for what in (*_lost_words(old), *_opposites(old)) if old.counterparts else ():
            yield Doubt(what, old.text, old.other_text)
    for new in comparison.new.changed:
        for what in _new_words(new) if new.counterparts else ():
            yield Doubt(what, new.other_text, new.text)


def _lost_words(old: Sentence) -> Iterator[str]:
    ours, theirs = set(old.words), old.other_words
    came = theirs - ours
    if came & CONDITIONS and not (theirs & _LIKE_AN_EXCEPTION or came & RESTRICTIONS):
        yield from (f"the exception (`{w}`) became a condition" for w in sorted(ours & EXCEPTIONS))
    if not (theirs & _LIKE_ONLY or came & RESTRICTIONS):
        yield from (f"`{word}` went" for word in sorted(ours & ONLY - {"just"}))
    if not theirs & _LIKE_A_HEDGE:
        # Only `you may` permits. `The text may contain` describes.
        describes = {"may", "might"} if "you" not in ours else set()
        hedges = sorted(_hedges(ours) - _WEAK_HEDGES - describes)
        yield from (f"`{word}` went, so this is no longer optional" for word in hedges[:1])


def _new_words(new: Sentence) -> Iterator[str]:
    ours, theirs = set(new.words), new.other_words
    if not theirs & _LIKE_A_HEDGE:
        yield from (
            f"`{w}` is new, so this may be optional now"
            for w in sorted(_hedges(ours) - _WEAK_HEDGES)[:1]
        )
    if not theirs & (_LIKE_AN_EXCEPTION | CONDITIONS | PERMISSIONS | {"without"}):
        yield from (f"the exception (`{word}`) is new" for word in sorted(ours & EXCEPTIONS))
    was_complete = theirs & RESTRICTIONS and not theirs & EXAMPLES
    if was_complete and ours & EXAMPLES and not ours & RESTRICTIONS:
        yield "a complete list became a list of examples"
    was_split = all(len(other.counterparts) > 1 for other in new.counterparts)
    if was_split or new.other_concepts <= new.concepts:  # So the word replaces no other.
        for word, noun in pairwise(new.words):
            if (
                word in QUALIFIERS - theirs
                and concept(word) not in new.other_concepts
                and concept(noun)
                and noun in theirs
            ):
                yield f"`{word}` is new"


def _hedges(words: set[str]) -> set[str]:
    return words & HEDGES - ({"may"} if words & _WITH_A_LIMIT else set())


def _opposites(old: Sentence) -> Iterator[str]:
    ours, theirs = set(old.words), old.other_words
    # `Not before` is `only after`.
    if bool(ours & NEGATIONS) != bool(theirs & (NEGATIONS | ONLY - ours)):
        return
    for pair in OPPOSITES:
        for one, other in (pair, pair[::-1]):
            if ours & one and theirs & other and not (ours & other or theirs & one):
                yield f"`{min(ours & one)}` became `{min(theirs & other)}`"
