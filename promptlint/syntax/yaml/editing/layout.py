"""How a YAML file is written: its entries, its indentation and its use of quotes."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from promptlint.source.tree import Node, Scalar, Sequence
from promptlint.syntax.base import Document
from promptlint.syntax.editing.layout import Collection, Layout, Place
from promptlint.syntax.yaml.editing.emit import Conventions
from promptlint.syntax.yaml.offsets import block_indent
from promptlint.syntax.yaml.structure import is_block_scalar

BLOCK_HEADER = re.compile(r"[|>][-+0-9]*")
_TRIVIA = re.compile(r"(?:[ \t\r\n]++|#[^\r\n]*+)*+")
_BLANK_OR_COMMENT_LINE = re.compile(r"(?:\r\n?|\n)( *+)(?:#[^\r\n]*+)?(?=[\r\n])")


class EntrySpan(NamedTuple):
    """An entry or item, from its key or dash to the end of its value."""

    start: int
    end: int
    value: Node


def last_leaf(node: Node) -> Node:
    """The scalar, alias or flow collection that a node ends with."""
    while isinstance(node, Collection) and not node.flow and node.alias is None:
        node = node.items[-1] if isinstance(node, Sequence) else node.pairs[-1][1]
    return node


class YamlLayout(Layout):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._entry_spans: dict[Node, list[EntrySpan]] = {}

    def next_token(self, offset: int) -> int:
        """The first offset from here that is neither blank nor part of a comment."""
        return self._skip(_TRIVIA, offset)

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

    def end_with_comments(self, node: Node, indent: int) -> int:
        """`last_line_end`, extended over comments and spaces that are indented past `indent`.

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

    def entry_spans(self, node: Collection) -> list[EntrySpan]:
        if node not in self._entry_spans:
            entry_spans = self._entry_spans[node] = []
            offset = node.start + self.has_brackets(node)
            values = node.items if isinstance(node, Sequence) else [v for _, v in node.pairs]
            for value in values:
                start = self.next_token(offset)
                offset = value.site.end
                entry_spans.append(EntrySpan(start, offset, value))
                if node.flow:
                    offset = self.past_comma(offset)
        return self._entry_spans[node]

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

    def conventions(self, place: Place) -> Conventions:
        """How to write at a place. JSON stays JSON, even inside a YAML file."""
        for around in (place.brackets, place.node):
            if isinstance(around, Collection) and around.flow and self._is_json(around):
                return self._conventions._replace(quote='"', quote_keys=True, quote_values=True)
        return self._conventions

    def _is_json(self, node: Collection) -> bool:
        offset = self.next_token(node.start)
        while self.text.startswith("[", offset):
            offset = self.next_token(offset + 1)
        return self.text.startswith("{", offset) and self.text[self.next_token(offset + 1)] == '"'

    @cached_property
    def _conventions(self) -> Conventions:
        """For each convention, what the file does most often."""
        votes: dict[str, Counter[object]] = {}
        for place in self._written.values():
            for name, vote in self._votes(place):
                votes.setdefault(name, Counter())[vote] += 1
        chosen: dict[str, object] = {name: max(c, key=c.__getitem__) for name, c in votes.items()}
        if chosen.get("dash") and "step" not in chosen:
            chosen["step"] = chosen["dash"]
        chosen.setdefault("dash", chosen.get("step", 2))
        return Conventions(**chosen)  # type: ignore[arg-type]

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
