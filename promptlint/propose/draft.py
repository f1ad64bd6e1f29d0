"""What back ends are given and what they answer. They know nothing of files or YAML."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Range = tuple[int, int]


@dataclass(frozen=True)
class DraftPart:
    """One text of a prompt, as template source."""

    role: str
    text: str
    """Empty for a place that a rewrite may fill, such as the missing system text."""
    language: str = "simple"
    syntax: tuple[Range, ...] = ()
    """The placeholders and other template syntax, in order. No value may overlap them."""
    turn: int = 0
    """Parts with the same turn are blocks of one message."""
    key: str = ""
    """The key that holds the text, where that says more than the role does."""
    optional: bool = False
    """Whether the file's layout lets a rewrite add or remove this text."""
    locked: bool = False
    """Whether the text is shown only as context: other prompts share it, or it lives elsewhere."""

    @property
    def has_prose(self) -> bool:
        """Whether it has words besides its template syntax. All of a locked text counts as that."""
        edges = [0, *(edge for found in self.syntax for edge in found), len(self.text)]
        prose = (self.text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))
        return any(char.isalpha() for text in prose for char in text)


@dataclass(frozen=True)
class Draft:
    """A prompt on its way to a back end."""

    parts: tuple[DraftPart, ...]
    route: str = ""
    """The keys that lead to the prompt in its file, such as `agents.writer`."""
    model: str | None = None
    takes_prefill: bool = True
    has_roles: bool = True
    """False if the file does not say whose text each part is, so that `user` is a guess."""
    facts: tuple[str, ...] = ()
    """What the file says around the texts, for a model to read."""
    non_text: tuple[str, ...] = ()
    """What the messages hold besides plain text, such as "`image` blocks"."""

    @property
    def prefill(self) -> int | None:
        """The index of the part that starts the reply, or could."""
        return len(self.parts) - 1 if self.parts[-1].role == "assistant" else None


class PartRange(NamedTuple):
    part: int
    start: int
    end: int


@dataclass(frozen=True)
class FoundValue:
    """Text that should become a variable. It is named by place, so it cannot be reworded."""

    name: str
    places: tuple[PartRange, ...]
    description: str = ""
    keep_name: bool = False
    """Whether the user chose the name, so that it is not adapted to the file's style."""


@dataclass(frozen=True)
class Extraction:
    values: tuple[FoundValue, ...]
    notes: tuple[str, ...] = ()
    suggestions: tuple[tuple[str, str], ...] = ()
    """The names and texts of weaker candidates, which the user may pass to `--var`."""


@dataclass(frozen=True)
class Rewrite:
    texts: tuple[str, ...]
    """One for each part of the draft. An empty text removes its part."""
    notes: tuple[str, ...] = ()


class Difference(NamedTuple):
    """A change of meaning that a model found. One of the two quotes may be empty."""

    old: str
    new: str
    effect: str
    requested: bool
    """Whether the feedback asked for it."""


@dataclass(frozen=True)
class NewPrompt:
    system: str
    user: str
    prefill: str = ""
    description: str = ""
    variables: Mapping[str, str] = field(default_factory=dict)
    """Descriptions by name."""
    examples: Mapping[str, str] = field(default_factory=dict)
