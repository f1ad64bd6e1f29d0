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
from promptlint.propose.meaning.words import clauses_of, concepts_of, split_words

# `not only` and `don't forget` forbid nothing, and `no more than` is compared as a limit.
_IDIOMS = {"more", "longer", "fewer", "less", "later", "just", "only", "even", "need", "forget"}
_LIMIT = re.compile(r"(?i)\b(?:exceed|more than|longer than|over \W?\d|above \W?\d)")
# `Never X without Y` is `X only after Y`.
_PROVIDED = ONLY | EXCEPTIONS | {"before", "after", "once", "first", "require", "requires"}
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
    ours, theirs = set(sentence.words), sentence.other_words
    came = theirs - ours
    if not sentence.counterparts or "?" in sentence.other_text:
        return None
    if is_old and (trailing := _TRAILING.search(sentence.text)):
        return None if _TRAILING.search(sentence.other_text) else trailing[0]
    has_proviso = ours & (EXCEPTIONS | {"without", "until", "before"})
    if came & (_PROVIDED if has_proviso else ONLY | EXCEPTIONS | {"none"}):
        return None
    if _LIMIT.search(sentence.text) and not _LIMIT.search(sentence.other_text):
        return None
    affirmed = {c for other in sentence.counterparts for c in _affirmed(other, sentence)}
    negated = concepts_of(theirs) - affirmed
    # What another sentence brought into a merged one shows nothing.
    merged = {s for other in sentence.counterparts for s in other.counterparts} - {sentence}
    brought = {concept for s in merged for concept in _affirmed(s, s)}
    for word, scope in _negations(sentence):
        if scope[0] in EXCLUSIONS and scope[0] not in theirs:  # `Never skip X` is `Include X`.
            continue
        whole, rest = concepts_of(scope) - brought, concepts_of(scope[1:]) - brought
        if is_old and _is_dropped(whole, sentence):
            return word
        if whole & negated or not whole & affirmed:
            continue
        # With another verb, it may be the same put positively: `Don't change X`, `Preserve X`.
        has_other_verb = 2 * len(rest & affirmed) > len(rest) and not came & KEEPING
        is_same = whole <= affirmed and (scope[0] in {*theirs, "be"} or not came & KEEPING)
        if is_same or (is_old and (has_other_verb or came & PERMISSIONS)):
            return word
    return None


def _is_dropped(scope: set[str], old: Sentence) -> bool:
    """Whether the words went with their negation, and too few came to say the same."""
    came = sum(len(other.unmatched) for other in old.counterparts)
    return len(scope & old.unmatched) > came and not old.other_words & RESTRICTIONS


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
        if (
            at and negation in ("not", "never") and not concepts_of(scope)
        ):  # `Addresses never go in.`
            scope += clause[:at]
        if negation and scope and scope[0] not in _IDIOMS:
            yield negation, scope


def _affirmed(sentence: Sentence, original: Sentence) -> set[str]:
    """The concepts that no reading puts under a negation, or under another way of saying one."""
    signs = NEGATIONS | RESTRICTIONS.difference(original.words)
    if signs.intersection(split_words(sentence.lead_in)[-5:]):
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
