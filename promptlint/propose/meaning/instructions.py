"""Checks each instruction against its counterpart: that it is there, and just as strict."""

from collections.abc import Iterator
from itertools import pairwise

from promptlint.propose.meaning.comparison import Comparison, Doubt, Sentence, concepts_of
from promptlint.propose.meaning.vocabulary import (
    CONDITIONS,
    EXAMPLES,
    EXCEPTIONS,
    EXCLUSIONS,
    HEDGES,
    NEGATIONS,
    ONLY,
    OPPOSITES,
    PERMISSIONS,
    QUALIFIERS,
)
from promptlint.propose.meaning.words import concept, split_words

_CLAUSE_STARTS = {*",:(—、，", "and", "but", "or", "then", "so", "und", "y", "et", *CONDITIONS}
_RESTRICTIONS = NEGATIONS | EXCLUSIONS | ONLY | EXCEPTIONS
_LIMITS = {"most", "max", "maximum", "up", "least"}
# How many more words one side must have than the other, for that to be more than rewording.
_LOST_WORDS = 2
_ADDED_WORDS = 3


def changed_instructions(comparison: Comparison) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        found = _dropped(old, comparison) or _lost_negation(old, comparison) or _loosened(old)
        if found:
            yield Doubt(found, old.text, old.other_text)
    for new in comparison.new.changed:
        if found := _added(new, comparison) or _gained_negation(new) or _narrowed(new):
            yield Doubt(found, new.other_text, new.text)


def clauses_of(words: list[str]) -> list[list[str]]:
    starts = [0, *(i for i, word in enumerate(words) if i and word in _CLAUSE_STARTS), len(words)]
    return [words[start:end] for start, end in pairwise(starts)]


def _surplus(sentence: Sentence, other_side: set[str], own_side: set[str]) -> list[str]:
    """The clause that the other text lacks, unless as many other words took its place."""
    missing = sentence.concepts - other_side
    in_its_place = concepts_of(sentence.other_words) - own_side
    best: list[str] = []
    for clause in clauses_of(sentence.words):
        own = concepts_of(clause)
        if own and 3 * len(own & missing) >= 2 * len(own) and len(own) > len(concepts_of(best)):
            best = clause
    return best if len(missing) > len(in_its_place) else []


def _dropped(old: Sentence, comparison: Comparison) -> str | None:
    if not old.counterparts:
        is_heading = old.text.endswith(":")
        is_gone = len(old.concepts - comparison.new.concepts) >= (1 if old.lead_in else 2)
        return "an instruction has no counterpart" if is_gone and not is_heading else None
    near = concepts_of(old.other_words)
    lost, gained = old.concepts - comparison.new.concepts, near - comparison.old.concepts
    if _surplus(old, comparison.new.concepts, comparison.old.concepts) and (
        len(lost) - len(gained) >= _LOST_WORDS or not gained
    ):
        return "part of an instruction has no counterpart"
    for clause in clauses_of(old.words):
        is_condition = clause[:1] and clause[0] in CONDITIONS | EXCEPTIONS
        own = concepts_of(clause)
        if is_condition and own and not own & near and old.other_words.isdisjoint(CONDITIONS):
            return f"a condition (`{clause[0]}`) has no counterpart"
    return None


def _added(new: Sentence, comparison: Comparison) -> str | None:
    known = comparison.old.concepts | concepts_of(split_words(comparison.context))
    gained = new.concepts - known
    lost = concepts_of(new.other_words) - comparison.new.concepts
    if new.text.endswith(":") or not _surplus(new, known, comparison.new.concepts):
        return None
    is_inserted = new.counterparts and not lost and len(gained) >= _LOST_WORDS
    return (
        "an instruction is new" if is_inserted or len(gained) - len(lost) >= _ADDED_WORDS else None
    )


def _negated(sentence: Sentence) -> Iterator[tuple[str, set[str]]]:
    """Each negation, with the words from it to the end of its clause."""
    if listed := NEGATIONS.intersection(split_words(sentence.lead_in)[-3:]):
        yield min(listed), sentence.concepts
    for clause in clauses_of(sentence.words):
        for index, word in enumerate(clause):
            if word in NEGATIONS and clause[index + 1 : index + 2] not in (["more"], ["longer"]):
                yield word, concepts_of(clause[index + 1 :])
                break


def _may_be_negated(sentence: Sentence) -> set[str]:
    """The words that any reading puts under a negation, or under another way of saying it."""
    if not _RESTRICTIONS.isdisjoint(split_words(sentence.lead_in)):
        return sentence.concepts
    found, is_open, is_condition = set[str](), False, False
    for clause in clauses_of(sentence.words):
        if clause[:1] in (["but"], ["then"]) or (is_condition and clause[:1] == [","]):
            is_open = False
        is_condition = not CONDITIONS.isdisjoint(clause[:2])
        is_open = is_open or not _RESTRICTIONS.isdisjoint(clause)
        if is_open:
            found |= concepts_of(clause)
    return found


def _unnegated(sentence: Sentence) -> str | None:
    """A negation whose words stand in the counterparts with nothing like it."""
    others = sentence.counterparts
    negated = {word for other in others for word in _may_be_negated(other)}
    present = concepts_of(sentence.other_words)
    if not (sentence.other_words - set(sentence.words)).isdisjoint(ONLY | EXCEPTIONS):
        return None  # `Never do X unless Y` is `Do X only if Y`.
    for word, scope in _negated(sentence):
        if 2 * len(scope & present) >= len(scope) > 0 and not scope & negated:
            return word
    return None


def _lost_negation(old: Sentence, comparison: Comparison) -> str | None:
    word = _unnegated(old)
    if not word and old.counterparts and old.other_words.isdisjoint(_RESTRICTIONS):
        is_replaced = concepts_of(old.other_words) - comparison.old.concepts
        scopes = (w for w, scope in _negated(old) if scope - comparison.new.concepts)
        word = None if is_replaced else next(scopes, None)
    return word and f"`{word}` went"


def _gained_negation(new: Sentence) -> str | None:
    word = _unnegated(new)
    return word and f"`{word}` is new"


def _loosened(old: Sentence) -> str | None:
    """Whether a word that limits the instruction, or makes it optional, went or was reversed."""
    ours, theirs = set(old.words), old.other_words - ({"limit"} & set(old.words))
    if not old.counterparts:
        return None
    for word in sorted(ours & EXCEPTIONS):
        if theirs.isdisjoint(EXCEPTIONS | ONLY | {"otherwise", "else", "but", "other"}) and (
            theirs.isdisjoint(CONDITIONS) or theirs.isdisjoint(_RESTRICTIONS)
        ):
            return f"the exception (`{word}`) went"
    for word in sorted(ours & ONLY - {"just", "limit", "limited", "stick", "strictly"}):
        if theirs.isdisjoint(_RESTRICTIONS | {"bare", "single"}):
            return f"`{word}` went"
    for word in sorted(ours & HEDGES - {"needed", "necessary", "appropriate", "consider"}):
        if theirs.isdisjoint(HEDGES | PERMISSIONS) and ours.isdisjoint(_RESTRICTIONS):
            return f"`{word}` went, so this is no longer optional"
    for pair in OPPOSITES:
        for one, other in (pair, pair[::-1]):
            is_reversed = ours & one and theirs & other and not (ours & other or theirs & one)
            if is_reversed and ours.isdisjoint(NEGATIONS) == theirs.isdisjoint(
                NEGATIONS | ONLY - ours
            ):
                return f"`{min(ours & one)}` became `{min(theirs & other)}`"
    return None


def _narrowed(new: Sentence) -> str | None:
    """Whether the instruction became optional, or now holds in fewer cases."""
    ours, theirs = set(new.words), new.other_words
    if not new.counterparts:
        return None
    if theirs.isdisjoint(HEDGES | PERMISSIONS):
        # `You may use only X` and `may be at most 20` are no weaker than an order.
        is_limit = not ours.isdisjoint(_RESTRICTIONS | _LIMITS)
        for word in sorted(ours & HEDGES - ({"may"} if is_limit else set())):
            return f"`{word}` is new, so this may be optional now"
    for word in sorted(ours & EXCEPTIONS):
        if theirs.isdisjoint(_RESTRICTIONS | CONDITIONS | {"default", "but"}):
            return f"the exception (`{word}`) is new"
    if (
        ours & EXAMPLES
        and not theirs & EXAMPLES
        and theirs & _RESTRICTIONS
        and not ours & _RESTRICTIONS
    ):
        return "a complete list became a list of examples"
    for word, noun in pairwise(new.words):
        if word in QUALIFIERS - theirs and concept(noun) and noun in theirs:
            lost = concepts_of(theirs) - new.concepts
            if not lost or all(len(other.counterparts) > 1 for other in new.counterparts):
                return f"`{word}` is new"
    return None
