"""Finds a `never` or a `not` that went, or that is new, while the words after it stayed."""

import re
from collections.abc import Iterator
from itertools import pairwise

from promptlint.propose.meaning.comparison import Doubt, TextPair
from promptlint.propose.meaning.sentences import Sentence
from promptlint.propose.meaning.vocabulary import (
    CONDITIONS,
    EXCEPTIONS,
    EXCLUSIONS,
    KEEPING,
    NEGATIONS,
    ONLY,
    PERMISSIONS,
    RESTRICTIONS,
)
from promptlint.propose.meaning.words import clauses_of, concepts_of

# `not only` and `don't forget` forbid nothing, and `no more than` is compared as a limit.
_IDIOMS = {"more", "longer", "fewer", "less", "later", "just", "only", "even", "need", "forget"}
_LIMIT = re.compile(r"(?i)\b(?:exceed|more than|longer than|over \W?\d|above \W?\d)")
# `Never X without Y` is `X only after Y`.
_PROVISOS = EXCEPTIONS | CONDITIONS | {"without", "until", "before", "that"}
_REQUIREMENTS = ONLY | EXCEPTIONS | {"before", "after", "once", "first", "require", "requires"}
# Japanese and Korean put the negation after the verb.
_TRAILING = re.compile("ない|ません|禁止|(?<!必)(?<!ま)ず|控え|避け|마세요|마십시오|말고|않|금지")


def changed_negations(comparison: TextPair) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        if word := _unmatched(old, is_old=True):
            yield Doubt(f"`{word}` went", old.text, old.other_text)
    for new in comparison.new.changed:
        if word := _unmatched(new, is_old=False):
            yield Doubt(f"`{word}` is new", new.other_text, new.text)


def _unmatched(sentence: Sentence, *, is_old: bool) -> str | None:
    """A negation whose words stand in the counterparts with nothing like it."""
    theirs = sentence.other_words
    came = theirs.difference(sentence.words)
    if not sentence.counterparts or _has_another_form(sentence):
        return None
    if is_old and (trailing := _TRAILING.search(sentence.text)):
        return None if _TRAILING.search(sentence.other_text) else trailing[0]
    # `X only if Y` no longer forbids X.
    signs = NEGATIONS | RESTRICTIONS.difference(sentence.words, ONLY if came & CONDITIONS else ())
    affirmed = {found for other in sentence.counterparts for found in _affirmed(other, signs)}
    negated = concepts_of(theirs) - affirmed
    # What another sentence brought into a merged one shows nothing.
    merged = {s for other in sentence.counterparts for s in other.counterparts} - {sentence}
    brought = {found for s in merged for found in _affirmed(s, NEGATIONS)}
    for word, scope in _negations(sentence):
        if scope[0] in EXCLUSIONS and scope[0] not in theirs:  # `Never skip X` is `Include X`.
            continue
        whole, rest = concepts_of(scope) - brought, concepts_of(scope[1:]) - brought
        if is_old and _is_dropped(whole, sentence):
            return word
        if whole & negated or not whole & affirmed:
            continue
        # With another verb, it may be the same put positively: `Keep X`, `X is off limits`.
        is_put_positively = came & (KEEPING | {"is", "are"})
        has_other_verb = 2 * len(rest & affirmed) > len(rest) and not is_put_positively
        is_same = whole <= affirmed and (scope[0] in {*theirs, "be"} or not came & KEEPING)
        if is_same or (is_old and (has_other_verb or came & PERMISSIONS)):
            return word
    return None


def _has_another_form(sentence: Sentence) -> bool:
    """Whether the counterparts are a question, or can say the same as a limit or a requirement."""
    came = sentence.other_words.difference(sentence.words)
    if _PROVISOS.intersection(sentence.words):
        restatements = _REQUIREMENTS
    else:
        restatements = EXCEPTIONS | {"none"} | (set() if came & CONDITIONS else ONLY)
    is_a_limit = _LIMIT.search(sentence.text) and not _LIMIT.search(sentence.other_text)
    return bool("?" in sentence.other_text or is_a_limit or came & restatements)


def _is_dropped(scope: set[str], old: Sentence) -> bool:
    """Whether the words went with their negation, and too few came to say the same."""
    came = sum(len(other.unmatched) for other in old.counterparts)
    is_contrast = ", not " in old.text.lower()
    return len(scope & old.unmatched) > came and not (old.other_words & RESTRICTIONS or is_contrast)


def _negations(sentence: Sentence) -> Iterator[tuple[str, list[str]]]:
    """Each negation with the rest of its clause, and with each clause that `or` adds to that."""
    if sentence.list_negation:
        yield sentence.list_negation, sentence.words
    negation = None
    for clause in clauses_of(sentence.words):
        at = next((i for i, word in enumerate(clause) if word in NEGATIONS - {"none"}), None)
        if at is not None:
            negation = clause[at]
        elif clause[:1] not in (["or"], ["nor"]):
            negation = None
        scope = clause[(at or 0) + 1 :]
        # In `Addresses never go in`, what is forbidden comes first.
        if at and negation in ("not", "never") and not concepts_of(scope):
            scope += clause[:at]
        if negation and scope and scope[0] not in _IDIOMS:
            yield negation, scope


def _affirmed(sentence: Sentence, signs: frozenset[str]) -> set[str]:
    """The concepts that no reading puts under one of these signs of a negation."""
    if signs.intersection(sentence.lead_in_words[-5:]):
        return set()
    negated, opened_by, clauses = set[str](), set[str](), clauses_of(sentence.words)
    for before, clause in pairwise([[], *clauses]):
        # `Do not X or Y` forbids Y. `Do not X, and Y`, `If not X, Y` and `Not X but Y` ask for it.
        ends_a_condition = clause[:1] == [","] and not CONDITIONS.isdisjoint(before[:2])
        adds_a_verb = clause[:1] == ["and"] and opened_by & {"not", "never"}
        if clause[:1] in (["but"], ["then"]) or ends_a_condition or adds_a_verb:
            opened_by = set()
        opened_by |= signs.intersection(clause)
        if opened_by:
            negated |= concepts_of(clause)
    return sentence.concepts - negated
