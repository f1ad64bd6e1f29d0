"""Notices that a rewrite is in another language than its prompt."""

import unicodedata
from collections import Counter

from promptlint.propose.meaning.comparison import Doubt, ParsedText, TextPair
from promptlint.propose.meaning.vocabulary import LANGUAGES
from promptlint.propose.meaning.words import split_words

# The share of its words that a translation keeps: names, keys and words of the same root.
_MOST_KEPT = 0.6
_FEWEST_WORDS = 4
_UNKNOWN = "another language"


def changed_language(comparison: TextPair) -> list[Doubt]:
    """The whole text, or else the first sentence, that was translated."""
    old, new = comparison.old, comparison.new
    before, after = language_of(old.text), language_of(new.text)
    kept = len(old.concepts & new.concepts) / max(1, len(old.concepts))
    is_translated = kept <= _MOST_KEPT
    if _UNKNOWN in (before, after):  # That may also be English in note form.
        is_long_enough = len(old.concepts) >= _FEWEST_WORDS and 2 * len(new.text) > len(old.text)
        is_translated = kept <= _MOST_KEPT / 2 and is_long_enough
    if before != after and is_translated:
        what = f"the language changed from {before} to {after}"
        return [Doubt(what, _first_change(old), _first_change(new))]
    # A short Japanese sentence may have only Chinese characters.
    used = {before, _UNKNOWN, *(language_of(sentence.text) for sentence in old.sentences)}
    used |= {"Chinese"} if before == "Japanese" else set()
    for sentence in new.changed if before != _UNKNOWN else ():
        language = language_of(sentence.text)
        is_foreign = language not in used and LANGUAGES.get(before, set()).isdisjoint(
            sentence.words
        )
        if is_foreign and len(sentence.unmatched) > 1:
            what = f"the language changed from {before} to {language}"
            return [Doubt(what, sentence.other_text, sentence.text)]
    return []


def language_of(text: str) -> str:
    """By its script, or else by its commonest words."""
    words = [word for word in split_words(text) if word.isalpha()]
    scripts = Counter(unicodedata.name(word[0], "?").split()[0] for word in words)
    if scripts["HIRAGANA"]:
        return "Japanese"
    script = max(scripts, key=scripts.__getitem__, default="LATIN")
    if script != "LATIN":
        return "Chinese" if script == "CJK" else f"{script.title()} script"
    votes = {name: sum(word in common for word in words) for name, common in LANGUAGES.items()}
    best = max(votes, key=votes.__getitem__)
    return best if votes[best] > 1 else _UNKNOWN


def _first_change(version: ParsedText) -> str:
    return next((sentence.text for sentence in version.changed), "")
