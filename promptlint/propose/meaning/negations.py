"""Finds a `never` or a `not` that went, or that is new."""

import re
from collections.abc import Iterator

from promptlint.propose.meaning.comparison import Doubt, Sentence, TextPair
from promptlint.propose.meaning.vocabulary import (
    CONDITIONS,
    EXCEPTIONS,
    NEGATIONS,
    ONLY,
    RESTRICTIONS,
)
from promptlint.propose.meaning.words import clauses_of, concepts_of, split_words

# `no more than` and `not only` forbid nothing.
# These negate no word after them: `if there are none, say so`.
_PRONOUNS = {"none"}
_IDIOMS = (["more"], ["longer"], ["just"], ["only"], ["even"], ["need"])


def changed_negations(comparison: TextPair) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        if (
            word := _unmatched(old)
            or _gone_with_its_words(old, comparison)
            or _moved_out(old, comparison)
        ):
            yield Doubt(f"`{word}` went", old.text, old.other_text)
    for new in comparison.new.changed:
        if word := _unmatched(new):
            yield Doubt(f"`{word}` is new", new.other_text, new.text)


def _unmatched(sentence: Sentence) -> str | None:
    """A negation whose words stand in the counterparts with nothing like it."""
    if sentence.other_text.endswith("?"):
        return None
    if (sentence.other_words - set(sentence.words)) & (ONLY | EXCEPTIONS):
        return None  # `Never do X unless Y` is `Do X only if Y`.
    negated = {word for other in sentence.counterparts for word in _widest_scope(other)}
    for word, scope in _negations(sentence):
        if 2 * len(scope & sentence.other_concepts) >= len(scope) > 0 and not scope & negated:
            return word
    return None


def _gone_with_its_words(old: Sentence, comparison: TextPair) -> str | None:
    if not old.counterparts or old.other_words & RESTRICTIONS:
        return None
    # `Don't be rude` may become `Be polite`, but `queries that are not X` names a case.
    names_a_case = re.search(r"\b(?:that|who|which) (?:\w+ )?not\b", " ".join(old.words))
    replacements = 0 if names_a_case else len(old.other_concepts - comparison.old.concepts)
    gone = (
        w for w, scope in _negations(old) if len(scope - comparison.new.concepts) > replacements
    )
    return next(gone, None)


def _moved_out(old: Sentence, comparison: TextPair) -> str | None:
    """A negation whose words went to another sentence, where nothing negates them."""
    for word, scope in _negations(old):
        if scope and not scope & old.other_concepts:
            holders = [
                new for new in comparison.new.changed if scope <= new.concepts - new.other_concepts
            ]
            if holders and not any(scope & _widest_scope(new) for new in holders):
                return word
    return None


def _negations(sentence: Sentence) -> Iterator[tuple[str, set[str]]]:
    """Each negation, with the words from it to the end of its clause."""
    if (
        "exceed" in sentence.words or "more than" in sentence.text
    ):  # This sets a limit, which is compared as one.
        return
    if sentence.list_negation:
        yield sentence.list_negation, sentence.concepts
    for clause in clauses_of(sentence.words):
        for index, word in enumerate(clause):
            if word in NEGATIONS - _PRONOUNS and clause[index + 1 : index + 2] not in _IDIOMS:
                yield word, concepts_of(clause[index + 1 :])
                break


def _widest_scope(sentence: Sentence) -> set[str]:
    """The words that any reading puts under a negation, or under another way of saying it."""
    if RESTRICTIONS.intersection(split_words(sentence.lead_in)):
        return sentence.concepts
    found, is_open, is_condition = set[str](), False, False
    for clause in clauses_of(sentence.words):
        if clause[:1] in (["but"], ["then"]) or (is_condition and clause[:1] == [","]):
            is_open = False
        is_condition = not CONDITIONS.isdisjoint(clause[:2])
        is_open = is_open or not RESTRICTIONS.isdisjoint(clause)
        if is_open:
            found |= concepts_of(clause)
    return found
