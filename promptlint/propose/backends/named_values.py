"""`--var NAME=TEXT`: the user says which texts become variables, so no model is needed."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from promptlint.errors import PromptlintError
from promptlint.propose.backends.locate import whole_occurrences
from promptlint.propose.draft import Draft, Extraction, FoundValue, PartRange
from promptlint.spelling import quote

# The search for the nearest match compares this many characters at most.
_MOST_COMPARED = 2_000_000


class NamedValues:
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
    size, runs, compared = len(text.split()), dict[str, str](), 0
    for part in (part for draft in drafts for part in draft.parts if not part.locked):
        words = part.text.split()
        for start in range(len(words)):
            for length in range(max(1, size - 1), size + 2):
                run = re.sub(
                    r"^[\"'(]+|[\"').,:;!?]+$", "", " ".join(words[start : start + length])
                )
                runs.setdefault(run.casefold(), run)
                compared += len(run)
            if compared > _MOST_COMPARED:
                break
    matches = get_close_matches(text.casefold(), runs, n=1, cutoff=0.4)
    return runs[matches[0]] if matches else None
