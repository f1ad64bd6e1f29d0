"""Splits the old and the new text into sentences, and finds the counterparts of each."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from promptlint.propose.meaning.words import concept, split_words

_LIST_MARK = r"(?:[-*•+]|#{1,6}|\(?(?:\d{1,2}|[a-z])[.)]|(?i:step) \d{1,2}[.:)]?)[ \t]+"
_STARTS_BLOCK = re.compile(rf"{_LIST_MARK}|[<|{{}}`]|[\w -]{{1,30}}:")
# YAML folds a list into one line, so a mark may also stand in the middle of a line.
_INLINE_NUMBER = re.compile(r"(?<!\S)\(?(?:(?i:step) )?(\d{1,2})[.):] +(?=\S)")
_SENTENCE_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<!\bvs)(?<!\b[MD]r)(?<!\bz)(?<!\bB)[.!?]+[\"”')]?(?:\s+|$)"
    r"|[。！？；]|;\s"
    r"|\s[-*•]\s(?!\d)"
)
_MARKUP = re.compile(r"</?[A-Za-z][\w-]*>|\{\{[^{}]*\}\}|\{%[^{}]*%\}")
# Pressure and filler, which a rewrite is asked to remove, and reasons, which instruct nothing.
_NO_INSTRUCTION = re.compile(
    r"(?:think|work|reason)\b[^.,]{0,30}step.by.step|take a deep breath|\bI repeat\b|\bthanks?\b.*"
    r"|[^.,]*\b(?:get (?:this|it) (?:right|wrong)|(?:be|get) fired|my (?:job|career|boss)"
    r"|(?:I will|I'll) (?:tip|pay)|lives? depends?|be (?:penali[sz]ed|punished|shut)|mess "
    r"(?:this )?up"
    r"|(?:no|any) (?:mistakes|exceptions)|no matter what|do your best|good luck)\b[^.]*"
    r"|\b(?:because|since|so that|or (?:else|we)|as (?:that|this|it) is|weil|porque"
    r"|parce que)\b[^,.]*",
    re.I,
)
_SHORTEST_WRAPPED_LINE = 60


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
        self.instruction = _NO_INSTRUCTION.sub("", text)
        self.words = split_words(_MARKUP.sub(" ", self.instruction))
        self.concepts = concepts_of(self.words)
        self.counterparts: list[Sentence] = []
        """The sentences of the other text that say the same, the most similar first."""
        self.is_unchanged = False

    @property
    def other_text(self) -> str:
        return " ".join(other.text for other in self.counterparts[:2])

    @cached_property
    def other_words(self) -> set[str]:
        """The words of the counterparts, and of the lines that introduce them."""
        return {w for o in self.counterparts for w in (*o.words, *split_words(o.lead_in))}


class Version:
    """The old or the new text."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.text = "\n\n".join(texts)
        self.sentences = [sentence for text in texts for sentence in _sentences(text)]
        self.concepts = concepts_of(split_words(self.text))

    @property
    def changed(self) -> list[Sentence]:
        return [sentence for sentence in self.sentences if not sentence.is_unchanged]


class Comparison:
    def __init__(self, old: Sequence[str], new: Sequence[str], context: str) -> None:
        """`context` is all that the file said before. What stands there is not new."""
        self.old, self.new, self.context = Version(old), Version(new), context
        pairs = [*_best_matches(self.old, self.new), *_best_matches(self.new, self.old)]
        for one, other in [*pairs, *((other, one) for one, other in pairs)]:
            if other not in one.counterparts:
                one.counterparts.append(other)
            one.is_unchanged |= (one.text, one.lead_in) == (other.text, other.lead_in)


def concepts_of(words: Iterable[str]) -> set[str]:
    return set(filter(None, map(concept, words)))


def _best_matches(ours: Version, theirs: Version) -> Iterator[tuple[Sentence, Sentence]]:
    """Each of our sentences with the one of theirs that shares its rarest words."""
    equal = {sentence.text: sentence for sentence in theirs.sentences}
    holding = defaultdict(list)
    for other in theirs.sentences:
        for word in other.concepts:
            holding[word].append(other)
    for sentence in ours.sentences:
        if sentence.text in equal:
            yield sentence, equal[sentence.text]
            continue
        scores: dict[Sentence, float] = defaultdict(float)
        for word in sorted(sentence.concepts):
            for other in holding[word]:
                scores[other] += 1 / len(holding[word])
        if scores:
            shared = {
                o: len(set(o.words) & set(sentence.words)) / len({*o.words, *sentence.words})
                for o in scores
            }
            yield sentence, max(scores, key=lambda other: scores[other] + shared[other])


def _sentences(text: str) -> Iterator[Sentence]:
    lead_in = ""
    for line in _unwrapped(text):
        mark = re.match(_LIST_MARK, line)
        is_item = mark is not None and not line.startswith("#")
        pieces = list(_split(line[mark.end() :] if mark and not _is_folded_list(line) else line))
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


def _is_folded_list(line: str) -> bool:
    numbers = Counter(int(match[1]) for match in _INLINE_NUMBER.finditer(line))
    return 1 in numbers and 2 in numbers


def _split(line: str) -> Iterator[str]:
    items, start, expected = [], 0, 1
    for match in _INLINE_NUMBER.finditer(line) if _is_folded_list(line) else ():
        if int(match[1]) == expected:
            items.append(line[start : match.start()])
            start, expected = match.end(), expected + 1
    for item in (*items, line[start:]):
        start = 0
        for end in _SENTENCE_END.finditer(item):
            if item.count('"', 0, end.end()) % 2 == 0:
                yield item[start : end.end()].rstrip(" -*•").strip()
                start = end.end()
        if item[start:].strip():
            yield item[start:].strip()
