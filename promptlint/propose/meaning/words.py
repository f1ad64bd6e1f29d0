"""Reduces words to a form in which rewordings of one thing compare as equal."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from promptlint.propose.meaning.vocabulary import CONDITIONS, CONJUNCTIONS, FUNCTION_WORDS, SYNONYMS

UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"
"""The scripts that put no spaces between words. Each character counts as a word."""
_WORD = re.compile(rf"[{UNSPACED}]|\d+|[^\W{UNSPACED}]+(?:['’][a-z]+)?|[,:(—、，]")
_SUFFIX = re.compile(
    r"(?<=\w{3})(?:ations?|ings?|ions?|ments?|edly|ed|ies|ied|(?<!p)ly|es|(?<!s)s)$"
)
_CLAUSE_STARTS = CONJUNCTIONS | CONDITIONS | {*",:(—、，", "but", "so"}
_LONGEST_STEM = 5


def split_words(text: str) -> list[str]:
    """In lower case, with the punctuation that ends a clause. `don't` becomes `do` and `not`."""
    text = re.sub(r"\b(?:can['’]?t|cannot)\b", "can not", text.lower())
    text = re.sub(r"n['’]t\b|(?<=\bdo)nt\b|(?<=\bdoes)nt\b|(?<=\bis)nt\b", " not", text)
    text = re.sub(r"\b(?:other than|apart from)\b", "except", text.replace("out of", "outside"))
    # Only `try to` makes an instruction optional.
    text = re.sub(r"\btry (?!to\b|not\b|and\b)|(?<=not )try |(?<=never )try ", "attempt ", text)
    text = re.sub(r"\bnon-", "not ", text.replace("free of", "without"))
    text = re.sub(r"\b(as \w+ as) possible\b", r"\1", text)
    return [re.sub("['’].*", "", word) for word in _WORD.findall(text)]


def clauses_of(words: list[str]) -> list[list[str]]:
    """Each begins with the word or the mark that divides it from the one before."""
    starts = [0, *(i for i, word in enumerate(words) if i and word in _CLAUSE_STARTS), len(words)]
    return [words[start:end] for start, end in pairwise(starts)]


def concepts_of(words: Iterable[str]) -> set[str]:
    return set(filter(None, map(concept, words)))


def is_unspaced(words: list[str]) -> bool:
    return any(re.match(f"[{UNSPACED}]", word) for word in words)


@lru_cache(maxsize=50_000)
def concept(word: str) -> str:
    """A word's stem, or that of its first synonym. Empty for a word with no meaning of its own."""
    if word in FUNCTION_WORDS or len(word.encode()) == 1 or not word[0].isalnum() or word.isdigit():
        return ""
    return _synonyms().get(stem(word), stem(word))


def stem(word: str) -> str:
    """Crude, but the same for most forms of a word, in most languages."""
    if "_" in word or not word.isalpha():
        return word
    if word.isascii():
        word = _SUFFIX.sub("", word)
    elif not re.match(f"[{UNSPACED}\uac00-\ud7af]", word):
        word = "".join(c for c in unicodedata.normalize("NFD", word) if c.isalpha())
    return re.sub(r"(?<=\w{3})[aeoy]$|(?<=\w(\w))\1$", "", word)[:_LONGEST_STEM]


@lru_cache(maxsize=1)
def _synonyms() -> dict[str, str]:
    return {stem(word): stem(group[0]) for group in SYNONYMS for word in group}
