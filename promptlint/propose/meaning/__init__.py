"""Points out where a rewrite may have changed a prompt's meaning. It uses no model.

These are heuristics, so a doubt only adds a `Check:` line to the patch. `benchmarks/proposals`
measures them. What certainly contradicts the prompt's own file is in `contradictions`.
"""

from collections.abc import Sequence
from itertools import chain

from promptlint.propose.draft import Draft
from promptlint.propose.errors import one_line
from promptlint.propose.meaning import (
    coverage,
    negations,
    quantities,
    strictness,
    swaps,
    terms,
    turns,
)
from promptlint.propose.meaning.comparison import Doubt, TextPair
from promptlint.propose.meaning.languages import changed_language

_MOST_SHOWN = 20
_LONGEST_EXCERPT = 130


def check_meaning(draft: Draft, new_texts: Sequence[str]) -> list[str]:
    """One `Check:` line for each passage in doubt. `new_texts` has a text for each part."""
    compared = turns.instruction_parts(draft)
    comparison = TextPair(
        [draft.parts[index].text for index in compared],
        [new_texts[index] for index in compared],
        context="\n".join([*draft.facts, *(part.text for part in draft.parts)]),
    )
    # In another language every sentence differs, so only what needs no translation is compared.
    in_words = changed_language(comparison) or chain(
        terms.changed_terms(comparison),
        coverage.changed_coverage(comparison),
        negations.changed_negations(comparison),
        strictness.changed_strictness(comparison),
        swaps.swapped_words(comparison),
    )
    doubts: dict[tuple[str, str], list[str]] = {}
    for what, old, new in chain(
        turns.changed_turns(draft, new_texts), quantities.changed_quantities(comparison), in_words
    ):
        doubts.setdefault((old, new), []).append(what)
    lines = [_line(Doubt(". Also, ".join(dict.fromkeys(w)), *pair)) for pair, w in doubts.items()]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"Check: {len(lines) - _MOST_SHOWN} more passages changed."]
    return lines


def _line(doubt: Doubt) -> str:
    old, new = (f"“{one_line(t, _LONGEST_EXCERPT)}”" if t else "nothing" for t in doubt[1:])
    return f"Check: {one_line(doubt.what, 160)}. Old: {old} New: {new}"
