"""Where things stand in a parsed file: each node's place, its lines, and the comments between."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from promptlint.source.editing.cuts import EditError
from promptlint.source.editing.emit import Habits
from promptlint.source.file import Span
from promptlint.source.offsets import block_indent
from promptlint.source.tree import Document, Mapping, Node, Scalar, Sequence

Collection = Mapping | Sequence

BLOCK_HEADER = re.compile(r"[|>][-+0-9]*")
_COMMENT = re.compile(r"#[^\r\n]*")
_TRIVIA = re.compile(r"(?:[ \t\r\n]++|#[^\r\n]*+)*+")
_MARGIN = re.compile(r"[ \t]*+")
_BLANK_OR_COMMENT_LINE = re.compile(r"(?:\r\n?|\n)( *+)(?:#[^\r\n]*+)?(?=[\r\n])")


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


class Slot(NamedTuple):
    """An entry or item, from its key or dash to the end of its value."""

    start: int
    end: int
    value: Node


def is_block_scalar(node: Node) -> bool:
    return isinstance(node, Scalar) and node.alias is None and node.style in ("|", ">")


def last_leaf(node: Node) -> Node:
    """The scalar, alias or flow collection that a node ends with."""
    while isinstance(node, Collection) and not node.flow and node.alias is None:
        node = node.items[-1] if isinstance(node, Sequence) else node.pairs[-1][1]
    return node


def find_comments(document: Document) -> list[Span]:
    source = document.source
    comments: list[Span] = []
    done = 0
    for start, end in [*sorted(_scalar_texts(document)), (len(source.text),) * 2]:
        found = _COMMENT.finditer(source.text, done, start)
        comments += (Span(source, *match.span()) for match in found)
        done = max(done, end)
    return comments


def _scalar_texts(document: Document) -> Iterator[tuple[int, int]]:
    for node in document.walk():
        if isinstance(node, Scalar) and node.alias is None and node.start < node.end:
            # A comment may follow a block scalar's header.
            start = node.source.line_bounds(node.start)[1] if is_block_scalar(node) else node.start
            yield start, max(start, node.end)


class Layout:
    """`text` always ends in a line end, so that the last line is like any other."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.newline = document.source.newline
        self.source = document.source
        if not self.source.text.endswith(("\n", "\r")):
            self.source = self.source.with_text(self.source.text + self.newline)
        self.text = self.source.text
        self.comments = find_comments(document)
        self._comment_starts = [comment.start for comment in self.comments]
        self._written: dict[tuple[type, int, int], Place] = {}
        self._aliases: dict[int, Place] = {}
        self._slots: dict[Node, list[Slot]] = {}
        for root in document.roots:
            self._index(Place(root, None, 0, False, 0, None))

    def _index(self, place: Place) -> None:
        node = place.node
        if node.alias:
            self._aliases[node.alias.start] = place
            return
        self._written[type(node), node.start, node.end] = place
        if isinstance(node, Collection):
            brackets = place.brackets or (node if node.flow else None)
            width = 2 if isinstance(node, Mapping) else 1
            for number, child in enumerate(node.children()):
                is_key = width == 2 and number % 2 == 0
                self._index(Place(child, node, number // width, is_key, place.depth + 1, brackets))

    def place(self, node: Node) -> Place:
        """Where a value is written out, which for an alias is at its anchor."""
        place = self._written.get((type(node), node.start, node.end))
        if place is None or node.source.text != self.document.source.text:
            raise EditError("the value is not part of this file")
        return place

    def host(self, node: Scalar) -> tuple[Scalar, int] | None:
        """For raw text that a reader cut out of a scalar: that scalar, and the index in it."""
        if node.style != "raw" or (Scalar, node.start, node.end) in self._written:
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

    def next_token(self, offset: int) -> int:
        """The first offset from here that is neither blank nor part of a comment."""
        return self._skip(_TRIVIA, offset)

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

    def indent(self, place: Place) -> int:
        """The column of the keys or dashes of the block collection around a node."""
        return self.column(place.parent.start) if place.parent else 0

    def block_indent(self, node: Scalar) -> int:
        """The column at which the lines of a block scalar begin."""
        body = self.next_line(self.line_end(node.start))
        return block_indent(self.text, body, node.value)

    def last_line_end(self, node: Node) -> int:
        """Where a node's last line ends. Blank lines count if a block scalar keeps them."""
        leaf = last_leaf(node)
        end = leaf.site.end
        if isinstance(leaf, Scalar) and is_block_scalar(leaf) and leaf.value:
            end = max(end, leaf.locate(len(leaf.value) - 1, len(leaf.value)).start)
        return self.line_end(end)

    def reach(self, node: Node, indent: int) -> int:
        """`last_line_end`, taken on over the comments and spaces that stand deeper than `indent`.

        They belong with the node, and a block scalar put right above them would take them in.
        """
        end = offset = self.last_line_end(node)
        while line := _BLANK_OR_COMMENT_LINE.match(self.text, offset):
            offset = line.end()
            if len(line[1]) > indent:
                end = offset
            elif line.end(1) < offset:
                break
        return end

    def slots(self, node: Collection) -> list[Slot]:
        if node not in self._slots:
            slots = self._slots[node] = []
            offset = node.start + self.has_brackets(node)
            values = node.items if isinstance(node, Sequence) else [v for _, v in node.pairs]
            for value in values:
                start = self.next_token(offset)
                offset = value.site.end
                slots.append(Slot(start, offset, value))
                if node.flow:
                    offset = self.past_comma(offset)
        return self._slots[node]

    def has_brackets(self, node: Collection) -> bool:
        """False for block collections, and for the mapping in `[a: b]`."""
        first = next(iter(node.children()), None)
        return node.flow and (
            first is None or node.start < (first.alias.start if first.alias else first.lead)
        )

    def past_comma(self, offset: int) -> int:
        """The offset after the comma that comes next, if one does."""
        token = self.next_token(offset)
        return token + 1 if self.text.startswith(",", token) else offset

    def habits(self, place: Place) -> Habits:
        """How to write at a place. JSON stays JSON, be it the file or a schema pasted into it."""
        for around in (place.brackets, place.node):
            if isinstance(around, Collection) and around.flow and self._is_json(around):
                return self._habits._replace(quote='"', quote_keys=True, quote_values=True)
        return self._habits

    def _is_json(self, node: Collection) -> bool:
        offset = self.next_token(node.start)
        while self.text.startswith("[", offset):
            offset = self.next_token(offset + 1)
        return self.text.startswith("{", offset) and self.text[self.next_token(offset + 1)] == '"'

    @cached_property
    def _habits(self) -> Habits:
        """For each habit, what the file does most often."""
        votes: dict[str, Counter[object]] = {}
        for place in self._written.values():
            for name, vote in self._votes(place):
                votes.setdefault(name, Counter())[vote] += 1
        chosen: dict[str, object] = {name: max(c, key=c.__getitem__) for name, c in votes.items()}
        if chosen.get("dash") and "step" not in chosen:
            chosen["step"] = chosen["dash"]
        chosen.setdefault("dash", chosen.get("step", 2))
        return Habits(**chosen)  # type: ignore[arg-type]

    def _votes(self, place: Place) -> Iterator[tuple[str, object]]:
        node = place.node
        if place.parent is None or place.brackets:
            if isinstance(node, Scalar) and node.style in ("'", '"') and not place.is_key:
                yield "quote", node.style
        elif isinstance(node, Scalar) and not is_block_scalar(node):
            if node.style:
                yield "quote", node.style
            if node.kind == "str":
                yield "quote_keys" if place.is_key else "quote_values", bool(node.style)
        elif not (isinstance(node, Collection) and node.flow):
            yield from self._indentation_vote(place)

    def _indentation_vote(self, place: Place) -> Iterator[tuple[str, int]]:
        node = place.node
        if isinstance(node, Scalar):
            name, column = "step", self.block_indent(node) if node.value.strip() else -1
        elif isinstance(place.parent, Sequence):
            name, column = "gap", self.column(node.start)
        else:
            name, column = "dash" if isinstance(node, Sequence) else "step", self.column(node.start)
        width = column - self.indent(place)
        if {"dash": 0, "step": 1, "gap": 2}[name] <= width <= 8:
            yield name, width
