"""Notices that a rewrite is in another language than its prompt."""

import unicodedata
from collections import Counter

from promptlint.propose.meaning.comparison import Doubt, ParsedText, TextPair
from promptlint.propose.meaning.vocabulary import LANGUAGES
from promptlint.propose.meaning.words import split_words

# The share of its words that a translation keeps: names, keys and words of the same root.
_MOST_KEPT = 0.6


def changed_language(comparison: TextPair) -> list[Doubt]:
    old, new = comparison.old, comparison.new
    languages = language_of(old.text), language_of(new.text)
    kept = len(old.concepts & new.concepts)
    if None in languages or languages[0] == languages[1] or kept > _MOST_KEPT * len(old.concepts):
        return []
    what = f"the language changed from {languages[0]} to {languages[1]}"
    return [Doubt(what, _first_change(old), _first_change(new))]


def language_of(text: str) -> str | None:
    """By its commonest words, or else by its script. None if there is too little to tell."""
    words = [word for word in split_words(text) if word.isalpha()]
    scripts = Counter(unicodedata.name(word[0], "?").split()[0] for word in words)
    if scripts["HIRAGANA"]:
        return "Japanese"
    script = max(scripts, key=scripts.__getitem__, default="LATIN")
    if script != "LATIN":
        return "Chinese" if script == "CJK" else f"{script.title()} script"
    votes = {name: sum(word in common for word in words) for name, common in LANGUAGES.items()}
    best = max(votes, key=votes.__getitem__)
    return best if votes[best] > 1 else None


def _first_change(version: ParsedText) -> str:
    return next((sentence.text for sentence in version.changed), "")
