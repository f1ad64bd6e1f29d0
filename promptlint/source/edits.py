"""Edits as plain data: what should change in the tree, not how to write it.

A `value` is JSON-like Python data. The applier turns edits into splices of the source.
"""

from typing import Any, NamedTuple

from promptlint.source.file import Source, Span
from promptlint.source.tree import Mapping, Node, Scalar, Sequence


class ReplaceText(NamedTuple):
    """Put `text` in place of `node.value[start:end]`. The result is text; the node may be a key."""

    node: Scalar
    start: int
    end: int
    text: str


class SetValue(NamedTuple):
    """Put another value in place of a node. A `str` stays text, in quotes if it needs them."""

    node: Node
    value: Any


class Restyle(NamedTuple):
    """Read a scalar's lines another way: give it `value`, written as a `|` block if it can be."""

    node: Scalar
    value: str


class AbsorbComment(NamedTuple):
    """Make the comment that follows a plain scalar on its last line part of its text."""

    node: Scalar


class AddKey(NamedTuple):
    """Add an entry before the key named `before`, or else at the end."""

    node: Mapping
    key: str
    value: Any
    before: str | None = None


class RemoveKey(NamedTuple):
    """Remove the entry that has this key node. Comments on other lines stay."""

    node: Scalar


class AddItem(NamedTuple):
    node: Sequence
    position: int
    value: Any


class RemoveItem(NamedTuple):
    """Remove this node from the list that it is written in."""

    node: Node


class Splice(NamedTuple):
    """Put `text` in place of the file's own characters.

    As an edit, it is for comments and for files that do not parse.
    """

    span: Span
    text: str


Edit = (
    ReplaceText
    | SetValue
    | Restyle
    | AbsorbComment
    | AddKey
    | RemoveKey
    | AddItem
    | RemoveItem
    | Splice
)


class Fix(NamedTuple):
    """Edits to one file that are applied together or not at all.

    A safe fix leaves the request of a prompt that could be sent as it was, and otherwise repairs
    only what has one reading. Any guess is unsafe.
    """

    edits: tuple[Edit, ...]
    safe: bool

    def sources(self) -> set[Source]:
        return {(e.span if isinstance(e, Splice) else e.node).source for e in self.edits}

    @property
    def is_certain(self) -> bool:
        """False if it edits a value of a program that something may replace at run time."""
        return all(isinstance(e, Splice) or e.node.certainty == "certain" for e in self.edits)

    def shared_nodes(self) -> list[Node]:
        """The nodes that it edits, and that other places repeat."""
        return [e.node for e in self.edits if not isinstance(e, Splice) and e.node.shared]
