"""Checks the words that must stay letter for letter: quotes, keys, labels, names and links."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.propose.meaning.comparison import Doubt, ParsedText, TextPair
from promptlint.propose.meaning.languages import language_of
from promptlint.propose.meaning.sentences import Sentence
from promptlint.propose.meaning.words import concept, split_words

# The last group that matched is the term.
_LITERAL = re.compile(
    r"""(https?://[^\s<>"')]*[\w/]|\b[\w.+-]+@[\w-]+(?:\.[\w-]+)+)"""
    r"""|"([^"\n]{1,300})"|[“„]([^”“\n]{1,300})[”“]|[«»] ?([^«»\n]{1,300}?) ?[«»]"""
    r"|[「『]([^」』\n]{1,300})[」』]|(?<![\w`])`([^`\n]{1,200})`"
    r"|(?<!\w)['‘]((?:[^'’\n]|\b['’]\b){1,200})['’](?!\w)|(?<!\w)(\[[^][\n\"',]{1,30}\])(?!\()"
    r"|(?<![\w{<$/])([A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)+|[a-z]+[A-Z]\w+|(?:[A-Z]{1,4}-?|v)\d+\b"
    r"|(?:YYYY|DD|MM|HH)(?:[-/.:][YMDHSms]{2,4})+|N/A|[#@][a-z][\w-]+"
    r"|[a-z][\w-]+(?:[./][a-z][\w-]+)*\.[a-z]{2,4})(?![\w}>])"
)
_SEPARATOR = r"(?:, (?:or |and )?| or | and | ?[/|] ?)"
_ITEM = r"(?:(?!(?:and|or) )[\w-]+ )?[\w-]+:?(?: \([^()]{1,60}\))?"
_LIST_NOUN = r"labels?|categor(?:y|ies)|keys|fields|columns|headings|sections|tags|values|one of"
# Labels or keys that are listed with no quotes.
_LIST = re.compile(
    rf"(?i:\b(?:{_LIST_NOUN}|json with|(?:answer|reply|respond)(?: with| only)*(?= \w+ or )"
    r"|prefix \w*? ?with|(?:classif|categori|label|tag|mark|rate|grade)\w* [^,.:]{0,40}?\b"
    r"(?:as|into|it)|(?:sentiment|priority|severity|status) (?:is|to|as))\b)"
    r"(?: are| named| called| these| the following| exactly| either| in order|[:,])* \(?"
    rf"({_ITEM}(?:{_SEPARATOR}{_ITEM}){{1,30}})(?=[.:;,)]|$| (?:in|with|based|depending)\b)"
    r"|\{ ?(\w+(?:, \w+)+) ?\}|\b([\w-]+(?: ?\| ?[\w-]+)+|\w+(?:/\w+){2,})\b(?! ?\|)"
)
_ONE_LABEL = re.compile(
    r"\b(?:the|an?) ([\w-]+) (?:field|key|column|label)\b"
    r"|(?i:\b(?:label|tag|mark|flag) (?:it|them)(?: as)? )([\w-]+)(?=[.,;]| if| when)"
    r"|(?<=\w )\*\*([A-Z][a-z]+[\w ]{0,30}):?\*\*"
)
_CAPITALS = r"\b[A-Z][A-Z\d_]*\b"
# Capitals that are the reply or are defined. Others may be shouting.
_LABELS_IN_CAPITALS = re.compile(
    r"(?i:\b(?:reply|respond|answer|output|return|write|say|print|as|word|line|label|to|is|use"
    r"|(?:mark|label|tag|rate|grade|flag) \w+)(?: with| only| exactly| either)*:? )"
    rf"({_CAPITALS}(?:{_SEPARATOR}{_CAPITALS})+|(?<!\bis )(?<!\bto ){_CAPITALS})"
    r"(?=[.:;]|$|,(?! [A-Z]{2})| (?:if|when|for|and|or|otherwise|only|followed)\b)"
    rf"|({_CAPITALS}(?:(?:, | ?[/|] ?){_CAPITALS})+{_SEPARATOR}{_CAPITALS})"
    rf"|({_CAPITALS})(?= means| =| is for)"
)
# A line after which each line begins with a label, a key or a heading of the reply.
_INTRODUCES_LABELS = re.compile(
    rf"(?i)\b(?:{_LIST_NOUN}|format|structure|template|layout|json|classify)\b.{{0,40}}:$"
)
_LINE_LABEL = re.compile(r"\**(\w[\w -]{0,24}?)\**(?::| [-–—(=]|$)")
_NAME = re.compile(
    r"(?:(?<=[\w,] )|(?<=\w \()|(?<=\b[MD][rs]\. ))(?<!\b\d )[A-ZÀ-Þ][a-zß-ÿ]+\w*"
    r"|\b[A-Z][a-z]+(?:[A-Z]\w*|(?=['’]s \w))"
)
# Capitals that are too short, or have too few vowels, to be a shouted word.
_ACRONYM = re.compile(
    r"(?<![A-Z\d] )\b(?:[A-Z]{2,3}|[B-DF-HJ-NP-TV-XZ]{3}[A-Z]*)\b(?! [A-Z]{2}|['’]T)"
)
_NOUN_PAIR = re.compile(r"(?<=\w )([A-ZÄÖÜ][a-zß-ÿ]+) ([A-ZÄÖÜ][a-zß-ÿ]+)")
_DAY = r"(Mon|Tue|Wed|Thu|Fri|Sat|Sun)(?:[a-z]{0,3}days?)?"
_TAG = re.compile(r"<([A-Za-z][\w-]*)>(?!\s*(?:\{|\$))")
_TEMPLATE_SYNTAX = re.compile(r"\{\{[^{}]*\}\}|\{%[^{}]*%\}")


class Term(NamedTuple):
    text: str
    is_exact: bool
    """Whether even its case must stay. Otherwise it may also become singular or plural."""
    sentence: Sentence

    def count_in(self, text: str) -> int:
        escaped = re.escape(_plain(self.text))
        form = escaped if self.is_exact else f"(?i:{escaped.removesuffix('s')}(?:e?s)?)"
        if day := re.fullmatch(_DAY, self.text):
            form = rf"(?i:{day[1]}(?:[a-z]{{0,3}}days?|s|rs)?)"
        start = r"(?<![A-Za-z\d_])" if self.text[0].isalnum() else ""
        return len(re.findall(rf"{start}{form}(?![A-Za-z\d_])", text))


def changed_terms(comparison: TextPair) -> Iterator[Doubt]:
    old, new = comparison.old, comparison.new
    before, after, context = _plain(old.text), _plain(new.text), _plain(comparison.context)
    old_terms, new_terms = list(_terms_of(old)), list(_terms_of(new))
    kept = {term.text for term in old_terms} & {term.text for term in new_terms}
    for term in old_terms:
        if term.sentence.is_unchanged or term.text in kept:
            continue
        # The same word may also stand elsewhere, as ordinary prose.
        is_near = any(term.count_in(_plain(other.text)) for other in term.sentence.counterparts)
        if not is_near and term.count_in(after) < (term.count_in(before) if term.is_exact else 1):
            what = f"the text no longer mentions `{term.text}`"
            yield Doubt(what, term.sentence.text, term.sentence.other_text)
    # A rewrite does not begin to shout, so a new word in capitals is a label.
    for sentence in new.changed:
        capitals = filter(_has_meaning, re.findall(r"\b[A-Z]{3,}\b", sentence.text))
        new_terms += (Term(found, True, sentence) for found in capitals)
    for term in new_terms:
        if term.sentence.is_unchanged or term.sentence.is_heading or term.text in kept:
            continue
        is_tag = f"<{term.text.strip('<>')}>" in new.text
        if not is_tag and not term._replace(is_exact=False).count_in(context):
            what = f"the text newly mentions `{term.text}`"
            yield Doubt(what, term.sentence.other_text, term.sentence.text)
    for sentence in old.changed:
        for what in (*_lost_tags(sentence, after), *_changed_long_names(sentence, after)):
            yield Doubt(what, sentence.text, sentence.other_text)


def _lost_tags(old: Sentence, new_text: str) -> Iterator[str]:
    """A tag around instructions or material is structure. One in a sentence is asked for."""
    for tag in _TAG.findall(old.text):
        if f"<{tag}" not in new_text and not old.text.startswith(f"<{tag}>"):
            yield f"the tag `<{tag}>` went"


def _changed_long_names(old: Sentence, new_text: str) -> Iterator[str]:
    """This works in German too, where one capital does not show a name."""
    for first, last in _NOUN_PAIR.findall(old.text):
        for new_first, new_last in _NOUN_PAIR.findall(old.other_text):
            if (first == new_first) != (last == new_last) and f"{first} {last}" not in new_text:
                yield f"`{first} {last}` became `{new_first} {new_last}`"


def _terms_of(version: ParsedText) -> Iterator[Term]:
    capitalises_nouns = language_of(version.text) == "German"
    is_in_list = False
    for sentence in version.sentences:
        is_in_list = is_in_list or bool(_INTRODUCES_LABELS.search(sentence.lead_in))
        label = _LINE_LABEL.match(sentence.text) if is_in_list else None
        is_in_list = bool(label or _INTRODUCES_LABELS.search(sentence.text))
        text = _TEMPLATE_SYNTAX.sub("{}", sentence.text)
        exact = [found.strip(" .,") for found in _matches(_LITERAL, text)]
        text = _LITERAL.sub('""', _TEMPLATE_SYNTAX.sub("{}", sentence.calm_text))
        loose = [label[1]] if label and len(label[1].split()) <= 2 else []
        if not _is_shouted(text):
            labels = re.findall(_CAPITALS, " ".join(_matches(_LABELS_IN_CAPITALS, text)))
            exact += (found for found in labels if len(labels) > 1 or _has_meaning(found))
            loose += filter(_has_meaning, _ACRONYM.findall(text) + _matches(_ONE_LABEL, text))
        for found in _matches(_LIST, text):
            loose += re.split(_SEPARATOR, re.sub(r" \([^()]*\)|:", "", found))
        if not (capitalises_nouns or text.istitle()):
            loose += filter(_has_meaning, _NAME.findall(text))
        yield from (Term(found, True, sentence) for found in exact if found.strip("{} "))
        yield from (Term(found, False, sentence) for found in loose if found)


def _matches(pattern: re.Pattern[str], text: str) -> list[str]:
    return [match[match.lastindex or 0] for match in pattern.finditer(text)]


def _is_shouted(text: str) -> bool:
    """A list of labels may be all in capitals too, but it has no ordinary words."""
    ordinary = {"is", "all", "you", "the", "must", "not", "never"}
    return text.isupper() and not ordinary.isdisjoint(split_words(text))


def _has_meaning(word: str) -> bool:
    """`MUST` and `EXACTLY` are shouting, and `XML` comes with added structure."""
    return bool(concept(word.lower())) and word != "XML" and not word.endswith("LY")


def _plain(text: str) -> str:
    return " ".join(_TEMPLATE_SYNTAX.sub("{}", text).replace("’", "'").split())
