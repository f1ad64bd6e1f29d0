"""Finds the exact facts that a rewrite lost or brought in, with no model.

They are numbers with their units, links, quoted phrases, keys, tags and sample turns. A change may
be wanted, so it only adds a `Check:` line to the patch. `benchmarks/proposals` measures this.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from promptlint.propose.apply.contradictions import keys_in
from promptlint.propose.apply.numbers import quantities_in
from promptlint.propose.draft import Draft
from promptlint.propose.errors import SENTENCE_END

_LINK = r"""https?://[^\s<>"')]*[\w/]|\b[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+"""
# The last group that matched is the term.
_TERM = re.compile(
    rf"({_LINK})"
    r"""|(?<![A-Za-z\d])"([^"]{1,300})"|[“„]([^”“]{1,300})[”“]|[«»] ?([^«»]{1,300}?) ?[«»]"""
    r"|[「『]([^」』]{1,300})[」』]|(?<![\w`])`([^`]{1,200})`"
    r"|(?<!\w)['‘]((?:[^'’]|\b['’]\b){1,200})['’](?!\w)|(?<!\w)(\[[^][\"',]{1,30}\])(?!\()"
    r"|(?<![\w{<$/])([A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)+|[a-z]+[A-Z]\w+|(?:[A-Z]{1,4}-?|v)\d+\b"
    r"|(?:YYYY|DD|MM|HH)(?:[-/.:][YMDHSms]{2,4})+|N/A|[#@][a-z][\w-]+"
    r"|[a-z][\w-]{1,60}(?:[./][a-z][\w-]{1,60}){0,9}\.[a-z]{2,4})(?![\w}>])"
)
# Labels to choose from. Other words in capitals may be shouting.
_CHOICE = re.compile(r"\b(?:[A-Z]{2,30}, ){0,20}[A-Z]{2,30}(?:(?:,? or | ?[/|] ?)[A-Z]{2,30}\b)+")
# A tag in a sentence is asked for. One around instructions or material is structure.
_TAG = re.compile(r"(?<=[\w,] )<[A-Za-z][\w-]*>(?! ?[{$])")
# Doubled braces before a quote are JSON in a format string.
_TEMPLATE_SYNTAX = re.compile(r'\{\{(?!\s*")[^{}]*\}\}|\{%[^{}]*%\}')
# A paragraph ends at a blank line, and before a list item, a heading, a tag or a line of data.
_BREAK = re.compile(r"\n[ \t]*(?:\n|(?=[-*•#<|{}]|\d{1,2}[.)]\s|\"\w+\":))")
# YAML folds a list into one line, so a mark may also stand in the middle of a line.
_LIST_MARK = re.compile(r"(?:^[#* ]*|(?<=[.:;] ))\(?\d{1,2}[.)](?= )|(?<![^ ])\(?\d\)(?= )")
_CURRENCIES = ("$", "€", "£", "¥")
# This bounds the time that a very long prompt takes.
_MOST_PAIRED = 200


class Doubt(NamedTuple):
    what: str
    old: str
    new: str
    facts: tuple[str, ...] = ()
    """The numbers and terms that went or came, as they are written."""


class _Fact(NamedTuple):
    written: str
    sentence: str
    value: str = ""
    """For a number, its digits."""
    unit: str = ""


class _Version:
    """The facts of the old or the new instructions."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.text = _plain(" ".join(texts))
        self.sentences: list[str] = []
        self.terms: list[_Fact] = []
        self.tags: list[_Fact] = []
        self.figures: list[_Fact] = []
        self.units: dict[str, set[str]] = defaultdict(set)
        """For the value of each number, figure or not, the units that it comes with."""
        for paragraph in chain.from_iterable(map(_BREAK.split, texts)):
            for sentence in _sentences(" ".join(paragraph.split())):
                self._read(sentence)

    def _read(self, sentence: str) -> None:
        self.sentences.append(sentence)
        text = _TEMPLATE_SYNTAX.sub("{}", sentence)
        terms = [match[match.lastindex or 0].strip(" .,") for match in _TERM.finditer(text)]
        terms += sorted(keys_in(text)) + re.findall("[A-Z]+", " ".join(_CHOICE.findall(text)))
        self.terms += (_Fact(term, sentence) for term in terms if term.strip("{} "))
        self.tags += (_Fact(tag, sentence) for tag in _TAG.findall(text))
        text = _LIST_MARK.sub("", re.sub(_LINK, "", text))
        for value, unit, start, end, is_figure in quantities_in(text):
            self.units[value].add(unit)
            self.figures += [_Fact(text[start:end], sentence, value, unit)] * is_figure


def changed_facts(draft: Draft, new_texts: Sequence[str]) -> list[Doubt]:
    """One doubt for each passage. `new_texts` has a text for each part."""
    samples = _sample_parts(draft)
    indexes = [i for i in range(len(draft.parts)) if i not in samples and i != draft.prefill]
    old = _Version([draft.parts[index].text for index in indexes])
    new = _Version([new_texts[index] for index in indexes])
    context = _plain(" ".join([*draft.facts, *(part.text for part in draft.parts)])).lower()
    passages: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for count, (fact, what) in enumerate(_lost(old, new)):
        counterpart = _counterpart(fact.sentence, new, old) if count < _MOST_PAIRED else ""
        passages[fact.sentence, counterpart][what] = fact.written
    for count, fact in enumerate(_added(old, new, context)):
        counterpart = _counterpart(fact.sentence, old, new) if count < _MOST_PAIRED else ""
        what = f"the text newly mentions `{fact.written}`"
        passages[counterpart, fact.sentence][what] = fact.written
    return [
        *_changed_turns(draft, new_texts, samples),
        *(Doubt(". Also, ".join(f), *pair, tuple(f.values())) for pair, f in passages.items()),
    ]


def _lost(old: _Version, new: _Version) -> Iterator[tuple[_Fact, str]]:
    for fact in old.figures:
        units = new.units.get(fact.value)
        if not units:
            yield fact, f"the text no longer mentions `{fact.written}`"
        # A unit that is not known may be another word for the same one.
        elif fact.unit not in ("", *units) and ("" not in units or fact.unit in _CURRENCIES):
            yield fact, f"the unit of `{fact.written}` changed"
    kept = {fact.written for fact in (*new.terms, *new.tags)}
    for fact in (fact for fact in (*old.terms, *old.tags) if fact.written not in kept):
        # The same word may also stand elsewhere, as ordinary prose.
        if _mentions(new.text, fact.written) < _mentions(old.text, fact.written):
            yield fact, f"the text no longer mentions `{fact.written}`"


def _added(old: _Version, new: _Version, context: str) -> Iterator[_Fact]:
    """`context` is all that the file said before, in lower case."""
    yield from (fact for fact in new.figures if fact.value not in old.units)
    known = {fact.written for fact in old.terms}
    for fact in (fact for fact in new.terms if fact.written not in known):
        is_tag = f"<{fact.written.strip('<>')}>" in new.text
        if not is_tag and not _mentions(context, fact.written.lower()):
            yield fact


def _mentions(text: str, term: str) -> int:
    start = r"(?<![A-Za-z\d_])" if term[0].isalnum() else ""
    end = r"(?![A-Za-z\d_])" if term[-1].isalnum() else ""
    return len(re.findall(start + re.escape(_plain(term)) + end, text))


def _plain(text: str) -> str:
    return " ".join(_TEMPLATE_SYNTAX.sub("{}", text).replace("’", "'").split())


def _sentences(paragraph: str) -> Iterator[str]:
    """No sentence ends inside quotes, since a quoted phrase has to be compared whole."""
    start = 0
    for end in SENTENCE_END.finditer(paragraph):
        sentence = paragraph[start : end.end()]
        is_open = sum(map(sentence.count, '"“”„«»「」')) % 2 and len(sentence) < 500
        if not is_open and not re.search(r"(?:^\W*|: )\d{1,2}\. $", sentence):  # A list's mark.
            yield sentence.strip()
            start = end.end()
    if start < len(paragraph):
        yield paragraph[start:]


def _counterpart(sentence: str, theirs: _Version, ours: _Version) -> str:
    """The changed sentence of the other version that shares most words; empty if none is close."""
    words, unchanged = _words(sentence), set(ours.sentences)

    def likeness(other: str) -> float:
        return len(words & _words(other)) / max(1, len(words | _words(other)))

    changed = [other for other in theirs.sentences if other not in unchanged][:_MOST_PAIRED]
    best = max(changed, key=likeness, default="")
    return best if likeness(best) >= 0.15 else ""


def _words(sentence: str) -> set[str]:
    """Outside the alphabets, which have spaces, each character counts as a word."""
    return set(re.findall(r"[^\W\u0e00-\U0010ffff]+|\w", sentence.lower()))


def _sample_parts(draft: Draft) -> set[int]:
    """The turns up to the last reply that the prompt itself holds."""
    parts = draft.parts
    replies = [i for i, p in enumerate(parts) if p.role == "assistant" and i != draft.prefill]
    turns = [i for i in range(max(replies, default=-1) + 1) if parts[i].role != "system"]
    # With no system text, the first turn is likely to hold the instructions too.
    has_system = any(part.role == "system" and part.text for part in parts)
    return set(turns if has_system or not turns or parts[turns[0]].role != "user" else turns[1:])


def _changed_turns(draft: Draft, new_texts: Sequence[str], samples: set[int]) -> Iterator[Doubt]:
    for index, (part, new) in enumerate(zip(draft.parts, new_texts, strict=True)):
        if index == draft.prefill and new != part.text:
            what = "the prefill changed, and callers often put it back before the reply"
            yield Doubt(what, part.text, new)
        elif index in samples and not new:
            yield Doubt(f"a turn of the {part.role} was removed", part.text, new)
        elif index in samples and not _is_kept(part.text, new, part.role):
            yield Doubt(f"a sample turn of the {part.role} changed", part.text, new)


def _is_kept(old: str, new: str, role: str) -> bool:
    """A sample question may get tags or a label, as the real one does."""
    if role == "assistant":
        return old.split() == new.split()
    bare_old, bare_new = (" ".join(re.sub(r"</?[\w-]+>", " ", t).split()) for t in (old, new))
    return bare_old in bare_new or bare_new == re.sub(r'^[\w ]{1,30}: "?|"$', "", bare_old)
