"""Checks the turns of a conversation: sample dialogue must stay word for word."""

import re
from collections.abc import Iterator, Sequence

from promptlint.propose.draft import Draft
from promptlint.propose.meaning.comparison import Doubt
from promptlint.propose.meaning.words import concepts_of, split_words


def instruction_parts(draft: Draft) -> list[int]:
    """The indexes of the parts that are neither sample dialogue nor the prefill."""
    samples = _sample_parts(draft)
    return [i for i in range(len(draft.parts)) if i not in samples and i != draft.prefill]


def changed_turns(draft: Draft, new_texts: Sequence[str]) -> Iterator[Doubt]:
    samples = _sample_parts(draft)
    for index, (part, new) in enumerate(zip(draft.parts, new_texts, strict=True)):
        old = part.text
        if old == new or part.role == "system":
            continue
        if index == draft.prefill:
            what = "the prefill changed, and callers often put it back before the reply"
            yield Doubt(what, old, new)
        elif not new and (index in samples or not _is_merged(old, new_texts)):
            yield Doubt(f"a turn of the {part.role} was removed", old, new)
        elif index in samples and not _is_kept(old, new, part.role):
            yield Doubt(f"a sample turn of the {part.role} changed", old, new)


def _sample_parts(draft: Draft) -> set[int]:
    """The turns up to the last reply that the prompt itself holds."""
    parts = draft.parts
    replies = [i for i, p in enumerate(parts) if p.role == "assistant" and i != draft.prefill]
    turns = [i for i in range(max(replies, default=-1) + 1) if parts[i].role != "system"]
    # With no system text, the first turn is likely to hold the instructions too.
    has_system = any(part.role == "system" and part.text for part in parts)
    return set(turns if has_system or not turns or parts[turns[0]].role != "user" else turns[1:])


def _is_kept(old: str, new: str, role: str) -> bool:
    """A sample question may get tags or a label, as the real one does."""
    if role == "assistant":
        return old.split() == new.split()
    bare_old, bare_new = (" ".join(re.sub(r"</?[\w-]+>", " ", t).split()) for t in (old, new))
    return bare_old in bare_new or bare_new == re.sub(r'^[\w ]{1,30}: "?|"$', "", bare_old)


def _is_merged(old: str, new_texts: Sequence[str]) -> bool:
    words = concepts_of(split_words(old))
    return 2 * len(words & concepts_of(split_words(" ".join(new_texts)))) > len(words)
