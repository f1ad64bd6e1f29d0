"""Finds the small words that make an instruction wider, narrower or optional."""

import re
from collections.abc import Iterator

from promptlint.propose.meaning.comparison import Doubt, TextPair
from promptlint.propose.meaning.numbers import SPELT
from promptlint.propose.meaning.sentences import Sentence
from promptlint.propose.meaning.vocabulary import (
    CONDITIONS,
    EXCEPTIONS,
    HEDGES,
    LIMITING_VERBS,
    NEGATIONS,
    ONLY,
    PERMISSIONS,
    RESTRICTIONS,
)

# The words with which a rewrite can say the same as each of these in another way.
_LIKE_AN_EXCEPTION = EXCEPTIONS | ONLY | {"otherwise", "else", "but", "other", "default", "until"}
_LIKE_ONLY = RESTRICTIONS | LIMITING_VERBS | {"bare", "single", "most", "before", "sofern"}
# These are often only padding.
_WEAK_HEDGES = {"needed", "necessary", "appropriate", "aim", "aiming", "welcome"}
# With one of these, `may` sets a limit: `You may use only X`, `It may be at most 20`.
_WITH_A_LIMIT = RESTRICTIONS | {"most", "max", "maximum", "up", "least"}


def changed_strictness(comparison: TextPair) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        for what in _lost_words(old) if _is_nearly_the_same(old) else ():
            yield Doubt(what, old.text, old.other_text)
    for new in comparison.new.changed:
        for what in _new_words(new) if _is_nearly_the_same(new) else ():
            yield Doubt(what, new.other_text, new.text)


def _is_nearly_the_same(sentence: Sentence) -> bool:
    """A freer rewording has too many other ways to say these words."""
    ours, theirs = set(sentence.words), sentence.other_words
    return 3 * len(ours & theirs) >= 2 * min(len(ours), len(theirs)) > 0 and (
        len(sentence.unmatched) < 2 or not sentence.is_reworded
    )


def _lost_words(old: Sentence) -> Iterator[str]:
    ours, theirs = set(old.words), old.other_words
    if not (theirs & _LIKE_AN_EXCEPTION or (theirs - ours) & RESTRICTIONS):
        yield from (f"the exception (`{word}`) went" for word in sorted(ours & EXCEPTIONS))
    is_emphasis = re.search(rf"(?i)only (?:\d|under|over|up to|{'|'.join(SPELT)})", old.text)
    if not (theirs & ONLY or (theirs - ours) & _LIKE_ONLY or is_emphasis):
        yield from (f"`{word}` went" for word in sorted(ours & ONLY - {"just"}))
    # Only `you may` permits. `The text may contain` describes.
    if hedge := _lone_hedge(ours if "you" in ours else ours - {"may", "might"}, theirs):
        yield f"`{hedge}` went, so this is no longer optional"
    before = _conjunctions(old)
    after = {word for other in old.counterparts for word in _conjunctions(other)}
    if len(before) == len(after) == 1 and before != after:
        yield f"`{min(before)}` became `{min(after)}` in a condition"


def _new_words(new: Sentence) -> Iterator[str]:
    ours, theirs = set(new.words), new.other_words
    if hedge := _lone_hedge(ours, theirs):
        yield f"`{hedge}` is new, so this may be optional now"
    if not theirs & (_LIKE_AN_EXCEPTION | CONDITIONS | PERMISSIONS | {"without"}):
        yield from (f"the exception (`{word}`) is new" for word in sorted(ours & EXCEPTIONS))


def _lone_hedge(ours: set[str], theirs: set[str]) -> str | None:
    ignored = _WEAK_HEDGES | {"may"} if ours & _WITH_A_LIMIT else _WEAK_HEDGES
    return None if theirs & (HEDGES | PERMISSIONS) else min(ours & HEDGES - ignored, default=None)


def _conjunctions(sentence: Sentence) -> set[str]:
    """Only those in a condition: elsewhere, `spam and insults` means `spam or insults`."""
    words = sentence.words
    start = next((i for i, word in enumerate(words) if word in CONDITIONS), len(words))
    condition = words[start : words.index(",", start) if "," in words[start:] else None]
    return {"and", "or"}.intersection(condition) if NEGATIONS.isdisjoint(condition) else set()
