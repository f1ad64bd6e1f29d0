"""Finds the instructions, and the parts of instructions, that only one of the texts has."""

import re
from collections.abc import Iterator

from promptlint.propose.meaning.comparison import Doubt, TextPair
from promptlint.propose.meaning.sentences import Sentence
from promptlint.propose.meaning.vocabulary import CONDITIONS, CONJUNCTIONS
from promptlint.propose.meaning.words import clauses_of, concepts_of, is_unspaced, split_words

# How many words one side must have over the other, for that to be more than rewording.
_SURPLUS_WORDS = 2
# A remark such as `This really matters`, a line that hands over the material, or a question.
_NO_INSTRUCTION = re.compile(
    r"(?i)(?:this|that|it|I|my|here|below|hi|hello|hey)\b"
    r"(?!.*\b(?:must|should|want|need|never|so|please)\b)"
    r"""|(?:(?:[\w']++ ?){0,4}|.*(?: is|[:：]))[\s"'`]*\{+[^{}]*\}+\W*$|.*\?$"""
)


def changed_coverage(comparison: TextPair) -> Iterator[Doubt]:
    for old in filter(_is_instruction, comparison.old.changed):
        if not old.counterparts and _is_lost(old, comparison.new.concepts):
            yield Doubt("an instruction has no counterpart", old.text, "")
        elif old.counterparts and _lost_a_part(old, comparison.new.concepts):
            yield Doubt("part of an instruction has no counterpart", old.text, old.other_text)
    known = concepts_of(split_words(comparison.context))
    for new in filter(_is_instruction, comparison.new.changed):
        added = min(new.surplus, len(new.unmatched - known)) // _word_length(new)
        if added > _SURPLUS_WORDS and not new.is_reworded and any(_missing_clauses(new, known)):
            yield Doubt("an instruction is new", new.other_text, new.text)


def _is_instruction(sentence: Sentence) -> bool:
    return not sentence.is_heading and not _NO_INSTRUCTION.match(sentence.text)


def _is_lost(old: Sentence, kept: set[str]) -> bool:
    """Its words may stand elsewhere by chance, or because a list was spread over the text."""
    size = len(old.concepts) // _word_length(old)
    return (
        size > is_unspaced(old.words) if old.concepts - kept else size > 1 and ":" not in old.text
    )


def _lost_a_part(old: Sentence, kept: set[str]) -> bool:
    surplus = old.surplus // _word_length(old)
    for clause in _missing_clauses(old, kept):
        own = concepts_of(clause)
        is_list_item = clause[0] in CONJUNCTIONS | {","} and not old.is_reworded
        is_condition = clause[0] in CONDITIONS and not old.other_words & CONDITIONS
        is_long = len(own) // _word_length(old) >= _SURPLUS_WORDS
        if is_list_item or is_condition or is_long:
            is_gone = own <= old.unmatched < old.concepts
            is_certain = is_gone and (len(own) > _SURPLUS_WORDS or not old.is_reworded)
            if surplus >= (1 if is_certain else _SURPLUS_WORDS):
                return True
    return min(surplus, len(old.unmatched - kept)) > _SURPLUS_WORDS and not old.is_reworded


def _missing_clauses(sentence: Sentence, other_text: set[str]) -> Iterator[list[str]]:
    """Those of which the counterparts have a third at most, and the other text not all."""
    words = sentence.words
    if ":" in words[1:3]:  # A label such as `Goal:` is structure.
        words = words[words.index(":") + 1 :]
    for clause in clauses_of(words):
        own = concepts_of(clause)
        is_contrast = clause[:2] == [",", "not"]  # `A number, not a string.`
        if own - other_text and not is_contrast and 3 * len(own - sentence.unmatched) <= len(own):
            yield clause


def _word_length(sentence: Sentence) -> int:
    """In Chinese and Japanese each character is a concept, and a word has about two."""
    return 2 if is_unspaced(sentence.words) else 1
