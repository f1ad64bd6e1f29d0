"""What a syntax must provide, and the document that it makes of a file."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from promptlint.source.file import Source, Span
from promptlint.source.tree import Entry, Mapping, Node


class Unloadable(NamedTuple):
    """A value that parses but that a loader cannot build, such as the date 2024-13-45."""

    node: Node
    message: str
    help: str


class Document:
    """A parsed file: a root for each value at its top level, and for any raw text around them."""

    __slots__ = ("complex_keys", "duplicates", "faults", "roots", "source", "syntax", "unique_keys")

    def __init__(self, source: Source, syntax: "Syntax") -> None:
        self.source = source
        self.syntax = syntax
        self.roots: list[Node] = []
        self.duplicates: list[tuple[Mapping, Entry, Entry]] = []
        """Each repeated key: its mapping, the entry that is lost and the one that wins."""
        self.unique_keys = False
        """Whether the program that loads it refuses any repeated key."""
        self.complex_keys: list[Mapping] = []
        """Mappings with a collection for a key, which is what `{{name}}` is to YAML."""
        self.faults: list[Unloadable] = []

    def walk(self) -> Iterator[Node]:
        for root in self.roots:
            yield from root.walk()

    def aliases(self) -> list[Node]:
        """The places that repeat a value which is written elsewhere."""
        return [node for node in self.walk() if node.alias]


class Extents(NamedTuple):
    """How far an ignore comment reaches past a line. The keys are the offsets where lines start."""

    below: dict[int, int]
    """For a comment above the line: the end of the entry or statement that begins on it."""
    beside: dict[int, int]
    """For a comment at the end of the line: the end of a text that goes on below it."""


class Syntax(ABC):
    """One language that files are written in. It knows nothing of prompts."""

    languages: tuple[str, ...]
    """Its name, and those of the languages inside it. A rule about one of them runs on it."""
    plan_class: str
    """The `Plan` that edits it, as a dotted name below this package. Only a fix imports it."""
    between_comments = r"\s++"
    """A pattern for what may stand between a comment and the line that it is about."""
    comment_forms: tuple[str, ...] = ("# %s",)
    """The ways to write a comment on a line of its own. An editor uses the first that fits."""

    @abstractmethod
    def parse(self, source: Source) -> Document:
        """Raises `SourceError` if the file gives no tree."""

    @abstractmethod
    def comments(self, document: Document) -> list[Span]:
        """Every comment, with its marks, in order."""

    def extents(self, document: Document) -> Extents:
        return Extents({}, {})

    def route(self, source: Source, offset: int) -> Iterable[str]:
        """The names of what encloses an offset, outermost first.

        Baselines store a hash of them, so a released syntax must keep giving the same names.
        """
        return ()
