"""Finds in the original text the values that an answer or `--var` names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import islice

from promptlint.errors import PromptlintError
from promptlint.propose.draft import Draft, Extraction, FoundValue, PartRange, Range
from promptlint.source.offsets import common_start, trimmed
from promptlint.spelling import quote

_MOST_OCCURRENCES = 200
_CONTEXT = 40
# The search for the nearest match compares this many characters at most.
_MOST_COMPARED = 2_000_000


def occurrences(text: str, value: str) -> list[Range]:
    """Where `value` stands, allowing for lines that were wrapped differently."""
    words = value.split()
    if not words:
        return []
    pattern = re.escape(value.strip()) if len(words) > 200 else r"\s+".join(map(re.escape, words))
    return [match.span() for match in islice(re.finditer(pattern, text), _MOST_OCCURRENCES)]


def whole_occurrences(text: str, value: str) -> list[Range]:
    return [found for found in occurrences(text, value) if is_whole(text, found)]


def is_whole(text: str, span: Range) -> bool:
    """Whether the span cuts no word or number in two: `German` in `Germany`, `5` in `2.5`."""
    return not any(_is_inside_word(text, edge) for edge in span)


def align(original: str, template: str, values: Mapping[str, str]) -> list[tuple[str, Range]]:
    """The substitutions by which `template` was made from `original`, whatever else it changed.

    Each placeholder is matched to the occurrence of its value that has the most similar
    surroundings. Occurrences that the template left as text compete too, so they stay text.
    Whitespace around a value belongs to the prompt's layout.
    """
    filled, placed = fill(template, values)
    if filled == original:
        return [(name, trimmed(filled, *span)) for name, span in placed]
    found = []
    for name, value in values.items():
        placeholders = {trimmed(filled, *span) for owner, span in placed if owner == name}
        claims = sorted(placeholders | set(occurrences(filled, value)))[:_MOST_OCCURRENCES]
        targets = whole_occurrences(original, value)
        pairs = _pair(filled, claims, original, targets)
        found += [(name, target) for claim, target in pairs.items() if claim in placeholders]
    return sorted(found, key=lambda item: item[1])


def fill(template: str, values: Mapping[str, str]) -> tuple[str, list[tuple[str, Range]]]:
    """The template with its values put back, and where each one landed."""
    pieces, placed, position, length = [], [], 0, 0
    for match in re.finditer(r"\{\{ *([^{}\s]+) *\}\}", template):
        if (value := values.get(match[1])) is not None:
            pieces += [template[position : match.start()], value]
            length += match.start() - position + len(value)
            placed.append((match[1], (length - len(value), length)))
            position = match.end()
    return "".join(pieces) + template[position:], placed


def _pair(
    filled: str, claims: Sequence[Range], original: str, targets: Sequence[Range]
) -> dict[Range, Range]:
    ranked = sorted(
        (-_likeness(filled, claim, original, target), claim, target)
        for claim in claims
        for target in targets
    )
    pairs: dict[Range, Range] = {}
    taken = set()
    for _, claim, target in ranked:
        if claim not in pairs and target not in taken:
            pairs[claim] = target
            taken.add(target)
    return pairs


def _likeness(a: str, in_a: Range, b: str, in_b: Range) -> int:
    sides = ((a, in_a), (b, in_b))
    before = [text[max(0, start - _CONTEXT) : start][::-1] for text, (start, _) in sides]
    after = [text[end : end + _CONTEXT] for text, (_, end) in sides]
    return common_start(*before) + common_start(*after)


def _is_inside_word(text: str, edge: int) -> bool:
    if edge in (0, len(text)):
        return False
    before, after = text[max(0, edge - 2) : edge], text[edge : edge + 2]
    if re.search(r"\d[.,]?\|\d|\d\|[.,]\d", f"{before}|{after}"):
        return True
    return _is_spaced_letter(before[-1]) and _is_spaced_letter(after[0])


def _is_spaced_letter(char: str) -> bool:
    """Chinese, Japanese and Thai put no spaces between words, so any edge may be a word's."""
    unspaced = unicodedata.east_asian_width(char) == "W" or "\u0e00" <= char <= "\u0eff"
    return (char.isalnum() or char == "_") and not unspaced


class NamedValues:
    """`--var NAME=TEXT`: the user says which texts become variables, so no model is needed."""

    def __init__(self, variables: Mapping[str, str], drafts: Sequence[Draft]) -> None:
        """Raises `PromptlintError` for a text that none of the run's prompts holds."""
        self._variables = variables
        for name, text in variables.items():
            if drafts and not any(_places(draft, text) for draft in drafts):
                nearest = _nearest(text, drafts)
                raise PromptlintError(
                    f"`--var {name}`: no prompt's own text has {quote(text)} as whole words. "
                    + (f"The nearest is {quote(nearest, 200)}." if nearest else "Copy it exactly.")
                )

    def find(self, draft: Draft) -> Extraction:
        found = ((name, _places(draft, text)) for name, text in self._variables.items())
        return Extraction(tuple(FoundValue(n, at, keep_name=True) for n, at in found if at))


def _places(draft: Draft, text: str) -> tuple[PartRange, ...]:
    return tuple(
        PartRange(index, *found)
        for index, part in enumerate(draft.parts)
        if not part.locked
        for found in whole_occurrences(part.text, text)
    )


def _nearest(text: str, drafts: Sequence[Draft]) -> str | None:
    """The most similar run of about as many words."""
    size = len(text.split())
    found = (
        " ".join(words[start : start + length]).lstrip("\"'(").rstrip("\"').,:;!?")
        for words in (p.text.split() for draft in drafts for p in draft.parts if not p.locked)
        for start in range(len(words))
        for length in range(max(1, size - 1), size + 2)
    )
    runs = {run.casefold(): run for run in islice(found, _MOST_COMPARED // len(text))}
    matches = get_close_matches(text.casefold(), runs, n=1, cutoff=0.4)
    return runs[matches[0]] if matches else None
