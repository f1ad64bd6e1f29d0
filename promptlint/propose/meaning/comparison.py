"""Finds, for each sentence of the old and the new text, its counterparts in the other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest
from itertools import islice
from typing import NamedTuple

from promptlint.propose.meaning.sentences import Sentence, split_sentences
from promptlint.propose.meaning.words import concepts_of, split_words

_LONGEST_LABEL = 4
# These bound the time that a very long prompt takes.
_MOST_COMPARED = 100
_MOST_RANKED = 10


class Doubt(NamedTuple):
    what: str
    old: str
    new: str


class ParsedText:
    """The old or the new text."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.text = "\n\n".join(texts)
        self.sentences = [sentence for text in texts for sentence in split_sentences(text)]
        self.concepts = concepts_of(split_words(self.text))

    @property
    def changed(self) -> list[Sentence]:
        return [sentence for sentence in self.sentences if not sentence.is_unchanged]


class TextPair:
    def __init__(self, old: Sequence[str], new: Sequence[str], context: str) -> None:
        """`context` is all that the file said before. What stands there is not new."""
        self.old, self.new, self.context = ParsedText(old), ParsedText(new), context
        _link_equal(self.old, self.new)
        _link_equal(self.new, self.old)
        # Repeated sentences tie in the sort, and a set would order them differently in each run.
        pairs = dict.fromkeys(_candidates(self.old, self.new))
        pairs |= dict.fromkeys((one, other) for other, one in _candidates(self.new, self.old))
        for one, other in sorted(pairs, key=lambda p: (-_likeness(*p), p[0].text, p[1].text)):
            if _belong_together(one, other):
                _link(one, other)
        _link_paraphrases(self.old, self.new)
        _link_paraphrases(self.new, self.old)


def _link(one: Sentence, other: Sentence) -> None:
    for ours, theirs in ((one, other), (other, one)):
        ours.unmatched -= theirs.concepts
        if theirs not in ours.counterparts and len(ours.counterparts) < _MOST_RANKED:
            ours.counterparts.append(theirs)


def _link_equal(ours: ParsedText, theirs: ParsedText) -> None:
    equal = {(other.text, other.list_negation): other for other in theirs.sentences}
    for sentence in ours.sentences:
        if other := equal.get((sentence.text, sentence.list_negation)):
            sentence.is_unchanged = True
            _link(sentence, other)


def _candidates(ours: ParsedText, theirs: ParsedText) -> Iterator[tuple[Sentence, Sentence]]:
    """Each of our changed sentences with those of theirs that share its rarest words."""
    holding = defaultdict(list)
    for other in theirs.sentences:
        for word in other.keys or other.words:
            holding[word].append(other)
    for sentence in ours.changed:
        scores: dict[Sentence, float] = defaultdict(float)
        for word in sorted(sentence.keys or sentence.words):
            for other in holding[word][:_MOST_COMPARED]:
                scores[other] += 1 / len(holding[word])
        yield from ((sentence, o) for o in nlargest(_MOST_RANKED, scores, key=scores.__getitem__))


def _likeness(one: Sentence, other: Sentence) -> float:
    """The number of shared keys. The share of equal words breaks ties."""
    words = set(one.words)
    return len(one.keys & other.keys) + len(words & {*other.words}) / len(words | {*other.words})


def _belong_together(one: Sentence, other: Sentence) -> bool:
    """The likest pairs are asked first. A later one must be a merge, a split or a repetition."""
    alone = [sentence for sentence in (one, other) if not sentence.counterparts]
    shared = len(one.keys & other.keys)
    free = one.unmatched & other.unmatched
    if free and (shared > 1 or one.unmatched == other.unmatched):
        return True
    # One shared word must be half of a sentence. Words that are taken must be two thirds.
    share = 1 / 2 if free else 2 / 3
    return len(alone) == 2 or any(shared >= share * len(sentence.keys) for sentence in alone)


def _link_paraphrases(ours: ParsedText, theirs: ParsedText) -> None:
    """Link a sentence that shares no word to one near its place that has words left over."""
    places = {other: index for index, other in enumerate(theirs.sentences)}
    alone = [other for other in theirs.sentences if other.unmatched and not other.counterparts]
    for index, sentence in enumerate(ours.sentences):
        if sentence.counterparts or sentence.is_heading or not sentence.concepts:
            continue
        neighbours = ours.sentences[max(0, index - 1) : index + 2]
        anchors = [places[other] for s in neighbours for other in s.counterparts]
        near = [other for at in anchors for other in theirs.sentences[max(0, at - 1) : at + 2]]
        options = [*near, *islice((o for o in alone if not o.counterparts), _MOST_RANKED)]
        for other in sorted(options, key=lambda other: bool(other.counterparts)):
            share = 2 / 3 if other.counterparts else 1 / 2
            is_label = other.is_heading and len(other.words) <= _LONGEST_LABEL
            if not is_label and other.surplus >= share * len(sentence.concepts - other.keys):
                _link(sentence, other)
                break
