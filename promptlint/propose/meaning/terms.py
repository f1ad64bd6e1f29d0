"""Checks the words that must stay letter for letter: quotes, keys, labels, names and links."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.propose.meaning.comparison import Doubt, ParsedText, Sentence, TextPair
from promptlint.propose.meaning.languages import language_of
from promptlint.propose.meaning.words import concept, split_words

_CAPITALS = r"[A-Z][A-Z\d_]+"
_OR = r"(?:, (?:or |and )?| or | and | ?[/|] ?)"
# In each pattern, the last group that matched is the term.
_EXACT = re.compile(
    r"""(https?://[^\s<>"')]*[\w/]|\b[\w.+-]+@[\w-]+(?:\.[\w-]+)+)"""
    r"""|"([^"\n]{1,200})"|[“„]([^”“\n]{1,200})[”“]|« ?([^»\n]{1,200}?) ?»|「([^」\n]{1,200})」"""
    r"""|(?<![\w`])`([^`\n]{1,200})`|(?<!\w)'([^'\n]{1,80})'(?!\w)"""
    r"|(?<![\w{<$/])([A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)+|[a-z]+[A-Z]\w+|[A-Z]{1,4}-?\d+\b"
    r"|(?:YYYY|DD|MM|HH)(?:[-/.:][YMDHSms]{2,4})+|\[[^\w\s\]]{1,3}\])(?![\w}>])"
)
_LABELS_IN_CAPITALS = re.compile(
    rf"\b{_CAPITALS}(?:{_OR}{_CAPITALS})+\b"
    rf"|(?i:\b(?:reply|respond|answer|output|return|write|say)(?: with| only| exactly)*:? )"
    rf"({_CAPITALS})(?![\w ]*[A-Z]{{2}})"
)
_LABEL_LIST = re.compile(
    r"(?i:\b(?:label|classif|categor|one of|route|rate|sentiment|keys|fields"
    r"|columns)\w*)[^,]{0,60}?"
    r"((?:[\w-]+, )+[\w-]+,? (?:or|and) [\w-]+)(?=[.:;,]|$)"
)
_FIELD = re.compile(r"\**([A-Z][\w ]{1,24}?)\**:")
_FORMAT_CUE = re.compile(
    r"(?i)\b(?:format|output|reply|respond|headings?|sections|structure|template|layout)\b.{0,40}:$"
)
_NAME = re.compile(r"(?:(?<=[\w,] )|(?<=\w \())(?<!\b\d )[A-Z][a-z]+\w*|\b[A-Z][a-z]+[A-Z]\w*")
_ACRONYM = re.compile(r"(?<![A-Z] )\b[A-Z]{2,4}\b(?! [A-Z]{2})")
_TAG = re.compile(r"<([A-Za-z][\w-]*)>(?!\s*(?:\{|\$))")
_TEMPLATE_SYNTAX = re.compile(r"\{\{.*?\}\}|\{%.*?%\}")


class Term(NamedTuple):
    text: str
    is_exact: bool
    """Whether even its case must stay. Otherwise it may also become singular or plural."""
    sentence: Sentence


def changed_terms(comparison: TextPair) -> Iterator[Doubt]:
    old, new = comparison.old, comparison.new
    after, before = _Haystack(new.text), _Haystack(comparison.context)
    for term in terms_of(old):
        if not after.has(term.text, term.is_exact):
            what = f"the text no longer mentions `{term.text}`"
            yield Doubt(what, term.sentence.text, term.sentence.other_text)
    for sentence in old.changed:
        for tag in _TAG.findall(sentence.text):
            # A tag around instructions or material is structure. One in a sentence is asked for.
            if f"<{tag}" not in new.text and not sentence.text.startswith(f"<{tag}>"):
                yield Doubt(f"the tag `<{tag}>` went", sentence.text, sentence.other_text)
    for term in terms_of(new):
        if (
            not before.has(term.text, is_exact=False)
            and f"<{term.text.strip('<>')}>" not in new.text
        ):
            what = f"the text newly mentions `{term.text}`"
            yield Doubt(what, term.sentence.other_text, term.sentence.text)


def terms_of(version: ParsedText) -> Iterator[Term]:
    """The terms of the sentences that changed."""
    capitalises_nouns = language_of(version.text) == "German"
    is_in_format = False
    for sentence in version.sentences:
        field = _FIELD.match(sentence.text) if is_in_format else None
        is_in_format = bool(field or _FORMAT_CUE.search(sentence.text))
        if sentence.is_unchanged:
            continue
        text = _TEMPLATE_SYNTAX.sub(" ", sentence.instruction)
        exact = [match[match.lastindex or 0].strip(" .,") for match in _EXACT.finditer(text)]
        exact += [field[1]] if field else []
        for match in () if _is_shouted(text) else _LABELS_IN_CAPITALS.finditer(text):
            exact += filter(_has_meaning, re.findall(_CAPITALS, match[match.lastindex or 0]))
        yield from (Term(found, True, sentence) for found in exact if found.strip())
        text = _EXACT.sub(" ", text)
        loose = [w for found in _LABEL_LIST.findall(text) for w in re.split(_OR, found)]
        loose += _ACRONYM.findall(text) if not text.isupper() else []
        if not (capitalises_nouns or text.istitle()):
            loose += _NAME.findall(text)
        yield from (Term(found, False, sentence) for found in loose if _has_meaning(found))


def _is_shouted(text: str) -> bool:
    """A list of labels may be all in capitals too, but it has no ordinary words."""
    return text.isupper() and not {"is", "all", "you", "the", "must", "not", "never"}.isdisjoint(
        split_words(text)
    )


def _has_meaning(word: str) -> bool:
    """`MUST` and `EXACTLY` are shouting, and `XML` comes with added structure."""
    return bool(concept(word.lower())) and word != "XML" and not word.endswith("LY")


class _Haystack:
    def __init__(self, text: str) -> None:
        self._text = _plain(text)

    def has(self, term: str, is_exact: bool) -> bool:
        escaped = re.escape(_plain(term))
        form = escaped if is_exact else f"(?i:{escaped.removesuffix('s')}(?:e?s)?)"
        start = "(?<![A-Za-z_])" if term[0].isalpha() else r"(?<!\w)" if term[0].isdigit() else ""
        return re.search(rf"{start}{form}(?![A-Za-z\d_])", self._text) is not None


def _plain(text: str) -> str:
    return " ".join(text.replace("’", "'").split())
