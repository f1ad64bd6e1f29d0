"""Finds the instructions, and the parts of instructions, that only one of the texts has."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from promptlint.propose.meaning.comparison import Doubt, Sentence, TextPair
from promptlint.propose.meaning.vocabulary import CONDITIONS, CONJUNCTIONS, EXCEPTIONS
from promptlint.propose.meaning.words import clauses_of, concept, concepts_of, is_unspaced

# How many more words one side must have than the other, for that to be more than rewording.
_LOST_WORDS = 2
_ADDED_WORDS = 3


class _Gap(NamedTuple):
    """A run of a clause's words that the other side lacks."""

    clause_start: str
    length: int
    is_whole_clause: bool


def changed_coverage(comparison: TextPair) -> Iterator[Doubt]:
    for old in comparison.old.changed:
        if what := _dropped(old, comparison) or _replaced(old) or _dropped_condition(old):
            yield Doubt(what, old.text, old.other_text)
    for new in comparison.new.changed:
        if not new.is_heading and (what := _added(new, comparison)):
            yield Doubt(what, new.other_text, new.text)


def _dropped(old: Sentence, comparison: TextPair) -> str | None:
    lost = old.concepts - comparison.new.concepts
    if not old.counterparts:
        is_gone = len(lost) >= (1 if old.lead_in else _LOST_WORDS) and not old.is_heading
        return "an instruction has no counterpart" if is_gone else None
    gained = old.other_concepts - comparison.old.concepts
    is_shorter = not gained or len(lost) - len(gained) >= _LOST_WORDS
    for gap in _gaps(old, comparison.new.concepts):
        is_list_item = gap.is_whole_clause and gap.clause_start in CONJUNCTIONS | {","}
        if (is_list_item and not gained) or (gap.length >= _LOST_WORDS and is_shorter):
            return "part of an instruction has no counterpart"
    return None


def _replaced(old: Sentence) -> str | None:
    """Whether half of its words went from its counterparts, even if they stand elsewhere."""
    went, came = old.concepts - old.other_concepts, old.other_concepts - old.concepts
    if not old.counterparts or not went or 2 * len(went) < len(old.concepts):
        return None
    if len(went) >= _LOST_WORDS and not came:
        return "part of an instruction has no counterpart"
    is_one_to_one = len(old.counterparts) == 1 and len(old.counterparts[0].counterparts) == 1
    if is_one_to_one and len(came) >= _LOST_WORDS:
        return "most of an instruction is different"
    return None


def _dropped_condition(old: Sentence) -> str | None:
    if not old.counterparts or old.other_words & CONDITIONS:
        return None
    for clause in clauses_of(old.words):
        own = concepts_of(clause)
        if own and clause[0] in CONDITIONS | EXCEPTIONS and not own & old.other_concepts:
            return f"a condition (`{clause[0]}`) has no counterpart"
    return None


def _added(new: Sentence, comparison: TextPair) -> str | None:
    gained, lost = new.concepts - comparison.known, new.other_concepts - comparison.new.concepts
    is_only_longer = bool(new.counterparts) and not lost
    is_longer = len(gained) - len(lost) >= (_LOST_WORDS if is_only_longer else _ADDED_WORDS)
    if is_longer and any(gap.length >= _LOST_WORDS for gap in _gaps(new, comparison.known)):
        return "an instruction is new"
    # Words from elsewhere in the prompt can still add a case to this sentence.
    had_condition = bool(new.other_words & CONDITIONS) or "even" in new.words
    for start, length, is_whole_clause in _gaps(new, new.other_concepts) if is_only_longer else ():
        is_condition = start in CONDITIONS and is_whole_clause and not had_condition
        if is_condition or (start == "or" and length > 1 and "or" not in new.other_words):
            return f"a case (`{start}`) is new"
    return None


def _gaps(sentence: Sentence, other_side: set[str]) -> Iterator[_Gap]:
    words = sentence.words
    if ":" in words[1:3]:  # A label such as `Goal:` is structure.
        words = words[words.index(":") + 1 :]
    for clause in clauses_of(words):
        concepts = list(filter(None, map(concept, clause)))
        for is_there, run in groupby(concepts, other_side.__contains__):
            missing = [] if is_there else list(run)
            # In Chinese and Japanese a word has about two characters.
            if length := len(missing) // (2 if is_unspaced(missing) else 1):
                yield _Gap(clause[0], length, len(missing) == len(concepts))
