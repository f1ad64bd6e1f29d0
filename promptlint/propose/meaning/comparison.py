"""Splits the old and the new text into sentences, and finds the counterparts of each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from heapq import nlargest
from typing import NamedTuple

from promptlint.propose.meaning.vocabulary import NEGATIONS
from promptlint.propose.meaning.words import concepts_of, split_words

_LIST_MARK = r"(?:[-*•+]|#{1,6}|\(?(?:\d{1,2}|[a-z])[.)]|(?i:step) \d{1,2}[.:)]?)[ \t]+"
_STARTS_BLOCK = re.compile(rf"{_LIST_MARK}|[<|{{}}`]|[\w -]{{1,30}}:")
# YAML folds a list into one line, so a mark may also stand in the middle of a line.
_NUMBER_MARK = re.compile(
    r"(?m)(?:^(?P<margin>[ \t#*]*)|(?<= ))\(?(?:(?i:step) )?(?P<number>\d{1,2})[.):](?:\s+|$)"
)
_SENTENCE_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<!\bvs)(?<!\b[MD]r)(?<!\bz)(?<!\bB)[.!?]+[\"”')]?(?:\s+|$)"
    r"|[。！？；]|;\s"
    r"|\s[-*•]\s(?!\d)"
)
_MARKUP = re.compile(r"</?[A-Za-z][\w-]*>|\{\{[^{}]*\}\}|\{%[^{}]*%\}")
# Pressure and filler, which a rewrite is asked to remove, and reasons, which instruct nothing.
_NO_INSTRUCTION = re.compile(
    r"(?:think|work|reason)\b[^.,]{0,30}step.by.step|take a deep breath|\bI repeat\b|^thanks?"
    r"(?: you)?\W*$"
    r"|(?:^|(?<=[.,]))[^.,]*\b(?:get (?:this|it) (?:right|wrong)|(?:be|get) fired|my "
    r"(?:job|career|boss)"
    r"|(?:I will|I'll) (?:tip|pay)|lives? depends?|be (?:penali[sz]ed|punished|shut)|mess "
    r"(?:this )?up"
    r"|(?:no|any) (?:mistakes|exceptions)|no matter what|make (?:an?y? )?"
    r"(?:mistakes?|errors?)|do your best|costs? (?:us|me)|world.s (?:best|\w+est)"
    r"|good luck)\b[^.]*"
    r"|\b(?:because|since|so that|or (?:else|we)|as (?:that|this|it) is|weil|porque"
    r"|parce que)\b[^,.]*",
    re.I,
)
_SHORTEST_WRAPPED_LINE = 60
_SHORT_PIECE = 2
_LONGEST_QUOTE = 500
# These bound the time that a very long prompt takes.
_LONGEST_PIECE = r"(?s).{1,1000}(?:\s|$)|.{1,1000}"
_MOST_COMPARED = 100
_MOST_RANKED = 10


class Doubt(NamedTuple):
    what: str
    old: str
    new: str


class Sentence:
    def __init__(self, text: str, lead_in: str = "") -> None:
        self.text = text
        """Without its list mark."""
        self.lead_in = lead_in
        """The line, such as `Never:`, that introduces the list that this is an item of."""
        self.list_negation = min(NEGATIONS.intersection(split_words(lead_in)[-3:]), default=None)
        self.instruction = _NO_INSTRUCTION.sub("", text)
        self.words = split_words(_MARKUP.sub(" ", self.instruction))
        self.concepts = concepts_of(self.words)
        self.keys = self.concepts | {word for word in self.words if word.isdigit()}
        """What its counterparts are found by."""
        self.counterparts: list[Sentence] = []
        """The sentences of the other text that say the same, the most similar first."""
        self.is_unchanged = False
        self.position = 0

    @property
    def is_heading(self) -> bool:
        """True for the head of a table too."""
        return self.text.rstrip("*").endswith((":", "：", "|")) or self.text.istitle()

    @property
    def other_text(self) -> str:
        return " ".join(other.text for other in self.counterparts[:2])

    @cached_property
    def other_words(self) -> set[str]:
        """The words of the counterparts, and of the lines that introduce them."""
        return {w for o in self.counterparts for w in (*o.words, *split_words(o.lead_in))}

    @cached_property
    def other_concepts(self) -> set[str]:
        return concepts_of(self.other_words)


class ParsedText:
    """The old or the new text."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.text = "\n\n".join(texts)
        self.sentences = [sentence for text in texts for sentence in _sentences(text)]
        for position, sentence in enumerate(self.sentences):
            sentence.position = position
        self.concepts = concepts_of(split_words(self.text))

    @property
    def changed(self) -> list[Sentence]:
        return [sentence for sentence in self.sentences if not sentence.is_unchanged]


class TextPair:
    def __init__(self, old: Sequence[str], new: Sequence[str], context: str) -> None:
        """`context` is all that the file said before. What stands there is not new."""
        self.old, self.new, self.context = ParsedText(old), ParsedText(new), context
        self.known = self.old.concepts | concepts_of(split_words(context))
        pairs = [*_best_matches(self.old, self.new), *_best_matches(self.new, self.old)]
        # A sentence that was split has several counterparts. One shared word does not show that.
        pieces = [(b, a) for a, b in pairs if len(a.keys & b.keys) > (len(a.keys) > _SHORT_PIECE)]
        for one, other in [*pairs, *pieces]:
            if other not in one.counterparts and len(one.counterparts) < _MOST_RANKED:
                one.counterparts.append(other)
            one.is_unchanged |= (one.text, one.list_negation) == (other.text, other.list_negation)


def _best_matches(ours: ParsedText, theirs: ParsedText) -> Iterator[tuple[Sentence, Sentence]]:
    """Each of our sentences with the one of theirs that shares its rarest words."""
    equal = {sentence.text: sentence for sentence in theirs.sentences}
    in_same_list = {(sentence.text, sentence.lead_in): sentence for sentence in theirs.sentences}
    holding = defaultdict(list)
    for other in theirs.sentences:
        for word in other.keys:
            holding[word].append(other)
    for sentence in ours.sentences:
        if sentence.text in equal:
            yield (
                sentence,
                in_same_list.get((sentence.text, sentence.lead_in), equal[sentence.text]),
            )
            continue
        scores: dict[Sentence, float] = defaultdict(float)
        for word in sorted(sentence.keys):
            for other in holding[word][:_MOST_COMPARED]:
                scores[other] += 1 / len(holding[word])
        own = set(sentence.words)
        best = nlargest(_MOST_RANKED, scores, key=scores.__getitem__)
        for other in best:
            scores[other] += len(own.intersection(other.words)) / len(own.union(other.words))
        if best:
            yield sentence, max(best, key=scores.__getitem__)


def _sentences(text: str) -> Iterator[Sentence]:
    lead_in = ""
    for line in _unwrapped(_with_plain_list_marks(text)):
        mark = re.match(_LIST_MARK, line)
        is_item = mark is not None and not line.startswith("#")
        whole = _split(line[mark.end() :] if mark else line)
        pieces = [piece for text in whole for piece in re.findall(_LONGEST_PIECE, text)]
        yield from (Sentence(piece, lead_in if is_item else "") for piece in pieces)
        if pieces and not is_item:
            lead_in = pieces[-1] if line.endswith(":") or mark else ""


def _unwrapped(text: str) -> list[str]:
    """The lines, with those joined that only the margin divides."""
    lines, is_wrapped = list[str](), False
    for raw in text.splitlines():
        line = raw.strip()
        if is_wrapped and line and not _STARTS_BLOCK.match(line):
            lines[-1] += f" {line}"
        elif line:
            lines.append(line)
        is_wrapped = len(raw) >= _SHORTEST_WRAPPED_LINE and not line.endswith((":", ">"))
    return lines


def _with_plain_list_marks(text: str) -> str:
    """Each numbered item on a line of its own after a dash, so that renumbering changes nothing."""
    marks = list(_NUMBER_MARK.finditer(text))
    numbers = [int(mark["number"]) for mark in marks]
    pieces, done, previous = [], 0, None
    for mark, number, following in zip(marks, numbers, [*numbers[1:], 0], strict=False):
        is_counted = number - 1 == previous or (number, following) == (1, 2)
        if mark["margin"] is not None or (is_counted and following != number):
            pieces += [text[done : mark.start()], "\n- "]
            done, previous = mark.end(), number
    return "".join(pieces) + text[done:]


def _is_in_quotes(text: str) -> bool:
    """Whether a quotation is open at the end of the text."""
    return sum(map(text.count, '"“”„«»「」')) % 2 == 1


def _split(line: str) -> Iterator[str]:
    """Not inside quotes, since a quoted phrase has to be compared whole."""
    start = 0
    for end in _SENTENCE_END.finditer(line):
        if end.end() - start > _LONGEST_QUOTE or not _is_in_quotes(line[start : end.end()]):
            yield line[start : end.end()].rstrip(" -*•").strip()
            start = end.end()
    if line[start:].strip():
        yield line[start:].strip()
