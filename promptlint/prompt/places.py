"""Tells when several files yield the same text, as a module does and each program that fills it."""

from collections.abc import Sequence
from typing import NamedTuple

from promptlint.prompt.model import Prompt


class Place(NamedTuple):
    """Where the texts of a loose prompt are written, or those of a call that imports them all."""

    texts: frozenset[tuple[str, int]] = frozenset()
    is_home: bool = True
    """Whether it was found by reading that very file."""

    @classmethod
    def of(cls, prompt: Prompt, path: str) -> "Place":
        """`path` is the file that was read."""
        texts = frozenset((text.node.source.path, text.node.start) for text in prompt.texts)
        if prompt.runtime.loose:
            return cls(texts, prompt.node.source.path == path)
        is_imported = prompt.runtime.program and texts and all(file != path for file, _ in texts)
        return cls(texts, is_home=False) if is_imported else cls()


def repeats(places: Sequence[Place]) -> list[bool]:
    """For each place, whether its own file, or else an earlier one, has yielded its texts."""
    seen = {text for place in places if place.is_home for text in place.texts}
    found = []
    for place in places:
        found.append(not place.is_home and place.texts <= seen)
        seen |= place.texts
    return found
