"""The spans in which near-identical prompts differ: someone made copies instead of a variable."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import pairwise

from promptlint.propose.backends.offline.cues import (
    LANGUAGE_CUES,
    LENGTH_UNITS,
    NAME_CUES,
    NATURAL_LANGUAGES,
    PHRASE_CUES,
    PROGRAMMING_LANGUAGES,
    name_from_cue,
)
from promptlint.propose.backends.offline.literals import find_literals
from promptlint.propose.draft import Draft, PartRange, Range

_TOKEN = re.compile(r"\w+(?:[-'’.,]\w+)*[+#%]{0,2}|\S")
_LEAST_SHARED = 0.7
_MOST_VALUES = 4
_LONGEST_VALUE = 5
_MOST_TOKENS = 4000
_SKETCH = 6
_MOST_COMPARED = 8
_LANGUAGE = re.compile(f"{NATURAL_LANGUAGES}|{PROGRAMMING_LANGUAGES}")
# A value stands before a quality, as in `a formal tone`, or after either kind of noun.
_QUALITIES = (
    "audience|department|genre|industry|language|level|market|plan|platform|region|store|style|"
    "team|tier|tone|voice"
)
_SUBJECTS = "brand|category|city|client|company|country|currency|customer|product|topic"
# Words that flip or join a sentence. Copies that differ in these say different things.
_GRAMMAR = re.compile(
    r"(?i)a|an|the|and|or|but|not|no|never|always|do|don't|is|are|to|of|in|for|with|you|your|this"
)


class NearCopies:
    """An index of every prompt in the run, so that a prompt is compared with only a few."""

    def __init__(self, drafts: Iterable[Draft]) -> None:
        self._by_pair: dict[int, list[Draft]] = defaultdict(list)
        for draft in {_texts(draft): draft for draft in drafts}.values():
            for pair in _sketch(draft):
                self._by_pair[pair].append(draft)

    def differences(self, draft: Draft) -> Iterator[tuple[str, PartRange]]:
        near = {_texts(d): d for p in _sketch(draft) for d in self._by_pair[p][:_MOST_COMPARED]}
        for other in near.values():
            yield from _compare(draft, other)


def _texts(draft: Draft) -> tuple[str, ...]:
    return tuple(part.text for part in draft.parts)


def _sketch(draft: Draft) -> list[int]:
    """The lowest hashes of the word pairs. Near-identical texts almost always share one."""
    words = _TOKEN.findall(" ".join(_texts(draft)))
    if len(words) > _MOST_TOKENS:
        return []
    hashes = {zlib.crc32(f"{a} {b}".encode(errors="replace")) for a, b in pairwise(words)}
    return sorted(hashes)[:_SKETCH]


def _compare(draft: Draft, other: Draft) -> list[tuple[str, PartRange]]:
    """All the differences, or none: copies that also differ in wording are different prompts."""
    if [part.role for part in draft.parts] != [part.role for part in other.parts]:
        return []
    found, shared, total = [], 0, 0
    for index, (ours, theirs) in enumerate(zip(_texts(draft), _texts(other), strict=True)):
        tokens = list(_TOKEN.finditer(ours))
        words, other_words = [token[0] for token in tokens], _TOKEN.findall(theirs)
        literals = list(find_literals(draft.parts[index]))
        total += len(words)
        for kind, i, j, k, m in SequenceMatcher(None, words, other_words).get_opcodes():
            if kind == "equal":
                shared += j - i
            elif {*words[i:j], *other_words[k:m]} == {"a", "an"}:
                continue
            elif i < j and any(a <= tokens[i].start() < b for _, (a, b) in literals):
                shared += j - i  # A date or an id differs, and is found on its own.
            else:
                span = _value(tokens[i:j], other_words[k:m])
                name = span and _name(ours, span, " ".join(other_words[k:m]))
                if not span or not name:
                    return []
                found.append((name, PartRange(index, *span)))
    values = {draft.parts[p.part].text[p.start : p.end] for _, p in found}
    return found if shared >= _LEAST_SHARED * total and len(values) <= _MOST_VALUES else []


def _value(tokens: list[re.Match[str]], other: list[str]) -> Range | None:
    """The span of the tokens, if they and their counterpart both read as a value."""
    if len(tokens) > 1 and len(other) > 1 and {tokens[0][0], other[0]} == {"a", "an"}:
        tokens, other = tokens[1:], other[1:]
    words = [token[0] for token in tokens]
    for side in (words, other):
        if not 0 < len(side) <= _LONGEST_VALUE or not (side[0][0] + side[-1][0]).isalnum():
            return None
        opener = side[-1] if side[0] in ("a", "an") else side[0]
        if _GRAMMAR.fullmatch(opener) or _GRAMMAR.fullmatch(side[-1]):
            return None
    if " ".join(words).lower() == " ".join(other).lower():
        return None
    return tokens[0].start(), tokens[-1].end()


def _name(text: str, span: Range, other: str) -> str | None:
    """What the value is, where the value or the words next to it say so."""
    start, end = span
    value, before, after = text[start:end], text[max(0, start - 60) : start], text[end : end + 30]
    are_proper = value[0].isupper() and other[0].isupper()
    if are_proper and any(map(_LANGUAGE.fullmatch, (value, other))):
        return name_from_cue(LANGUAGE_CUES, before) or "LANGUAGE"
    if value.isdigit() and other.isdigit():
        unit = re.match(rf"[ -](?:\w+ )?({LENGTH_UNITS})s?\b", after)
        return f"{unit[1].upper()}_COUNT" if unit else None
    if label := re.search(r"(?m)^[-* ]*([A-Za-z]+(?: [A-Za-z]+)?): [\"']?\Z", before):
        return label[1].upper().replace(" ", "_") if re.match(r"[\"'.]*(?:\n|\Z)", after) else None
    noun = re.match(rf"(?i) ({_QUALITIES})\b", after) or re.search(
        rf"(?i)\b({_QUALITIES}|{_SUBJECTS})(?: is| of)? [\"']?\Z", before
    )
    if noun:
        return noun[1].upper()
    return name_from_cue(PHRASE_CUES, before) or (
        name_from_cue(NAME_CUES, before) if are_proper else None
    )
