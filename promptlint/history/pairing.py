"""Works out which of a file's prompts is which, across two revisions."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from promptlint.history.snapshot import Snapshot, snapshot
from promptlint.prompt import Prompt


class SentPrompt(NamedTuple):
    """A prompt, with what it sends."""

    prompt: Prompt
    sent: Snapshot

    @property
    def version(self) -> str | None:
        return self.prompt.version.value if self.prompt.version else None

    @property
    def place(self) -> str:
        """The prompt's route without the numbers of documents and items, which can shift."""
        return re.sub(r"\A#[0-9]++\.?|\b[0-9]++\b", "", self.prompt.route)

    @property
    def identity(self) -> Hashable:
        return self.prompt.name, self.version, tuple(self.sent.texts)


# What prompts are matched by, the most reliable first. A key of None matches nothing.
_MATCH_KEYS: tuple[Callable[[SentPrompt], Hashable], ...] = (
    lambda side: (side.prompt.route, side.identity),
    lambda side: (side.place, side.identity),
    lambda side: (side.place, side.prompt.name, side.version),
    lambda side: (side.place, side.prompt.name),
    lambda side: side.prompt.name or None,
    lambda side: tuple(side.sent.texts),
)


def pair_prompts(
    old: Sequence[Prompt], new: Sequence[Prompt]
) -> list[tuple[SentPrompt | None, SentPrompt | None]]:
    """Each new prompt with its old self, if it had one; then the old prompts that are gone."""
    before, after = ([SentPrompt(p, snapshot(p)) for p in prompts] for prompts in (old, new))
    if len(before) == len(after) == 1:
        return [(before[0], after[0])]
    gone, added = dict(enumerate(before)), dict(enumerate(after))
    earlier: dict[int, SentPrompt] = {}
    for key_of in _MATCH_KEYS:
        candidates = _grouped(gone, key_of)
        for key, numbers in _grouped(added, key_of).items():
            # Where the counts differ, any pairing would be a guess.
            if key is not None and len(candidates.get(key, ())) == len(numbers):
                for was, now in zip(candidates[key], numbers, strict=True):
                    earlier[now] = gone.pop(was)
                    del added[now]
    return [
        *((earlier.get(number), side) for number, side in enumerate(after)),
        *((side, None) for side in gone.values()),
    ]


def _grouped(
    sides: dict[int, SentPrompt], key_of: Callable[[SentPrompt], Hashable]
) -> dict[Hashable, list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for number, side in sides.items():
        groups.setdefault(key_of(side), []).append(number)
    return groups
