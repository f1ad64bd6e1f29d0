"""Where things stand in a parsed file: each node's place, its lines, and the comments between."""

import re
from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import NamedTuple

from promptlint.source.cuts import EditError
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, Scalar, Sequence
from promptlint.syntax.base import Document

Collection = Mapping | Sequence

_MARGIN = re.compile(r"[ \t]*+")


class Place(NamedTuple):
    """A node as it is written, and what it is written in."""

    node: Node
    parent: Collection | None
    position: int
    """The number of its entry or item in the parent."""
    is_key: bool
    depth: int
    brackets: Collection | None
    """The outermost flow collection around it."""


class Layout:
    """`text` always ends in a line end, so that the last line is like any other."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.newline = document.source.newline
        self.source = document.source
        if not self.source.text.endswith(("\n", "\r")):
            self.source = self.source.with_text(self.source.text + self.newline)
        self.text = self.source.text
        self.comments = document.syntax.comments(document)
        self._comment_starts = [comment.start for comment in self.comments]
        self._written: dict[tuple[bool, bool, int, int], Place] = {}
        self._aliases: dict[int, Place] = {}
        for root in document.roots:
            self._index(Place(root, None, 0, False, 0, None))

    def _index(self, place: Place) -> None:
        node = place.node
        if node.alias:
            self._aliases[node.alias.start] = place
            return
        self._written[_key(node)] = place
        if isinstance(node, Collection):
            brackets = place.brackets or (node if node.flow else None)
            width = 2 if isinstance(node, Mapping) else 1
            for number, child in enumerate(node.children()):
                is_key = width == 2 and number % 2 == 0
                self._index(Place(child, node, number // width, is_key, place.depth + 1, brackets))

    def place(self, node: Node) -> Place:
        """Where a value is written out, which for an alias is at its anchor."""
        place = self._written.get(_key(node))
        if place is None or node.source.text != self.document.source.text:
            raise EditError("the value is not part of this file")
        return place

    def host(self, node: Scalar) -> tuple[Scalar, int] | None:
        """The scalar that a reader cut a raw text out of, and the text's index in it."""
        if node.style != "raw" or _key(node) in self._written:
            return None
        number = bisect_right(self._scalars, node.start, key=lambda scalar: scalar.start)
        if not number or self._scalars[number - 1].end < node.end:
            return None
        host = self._scalars[number - 1]
        index = bisect_left(
            range(len(host.value)), node.start, key=lambda i: host.locate(i, i).start
        )
        return (host, index) if host.value.startswith(node.value, index) else None

    @cached_property
    def _scalars(self) -> list[Scalar]:
        nodes = (place.node for place in self._written.values())
        return sorted((node for node in nodes if isinstance(node, Scalar)), key=lambda n: n.start)

    def site(self, node: Node) -> Place:
        """Where this use of a value stands."""
        written = self.place(node)
        return self._aliases[node.alias.start] if node.alias else written

    def line_start(self, offset: int) -> int:
        return self.source.line_bounds(offset)[0]

    def line_end(self, offset: int) -> int:
        return self.source.line_bounds(offset)[1]

    def next_line(self, line_end: int) -> int:
        return line_end + (2 if self.text.startswith("\r\n", line_end) else 1)

    def column(self, offset: int) -> int:
        return offset - self.line_start(offset)

    def margin(self, offset: int) -> str:
        """The indentation of the line that holds `offset`."""
        start = self.line_start(offset)
        return self.text[start : self._skip(_MARGIN, start)]

    def opens_line(self, offset: int) -> bool:
        return len(self.margin(offset)) == self.column(offset)

    def past_blanks(self, offset: int) -> int:
        return self._skip(_MARGIN, offset)

    def blanks_before(self, offset: int) -> str:
        start = offset
        while start and self.text[start - 1] in " \t":
            start -= 1
        return self.text[start:offset]

    def _skip(self, pattern: re.Pattern[str], offset: int) -> int:
        match = pattern.match(self.text, offset)
        return match.end() if match else offset

    def comments_in(self, start: int, end: int) -> list[Span]:
        starts = self._comment_starts
        return self.comments[bisect_left(starts, start) : bisect_left(starts, end)]


def _key(node: Node) -> tuple[bool, bool, int, int]:
    """Tells written nodes apart. A collection may have the same span as its only item."""
    return isinstance(node, Scalar), isinstance(node, Mapping), node.start, node.end
