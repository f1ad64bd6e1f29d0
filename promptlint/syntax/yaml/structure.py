"""Finds the comments of a YAML document, and the entries that an offset or a line belongs to."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, Scalar, Sequence
from promptlint.syntax.base import Document, Extents


def is_block_scalar(node: Node) -> bool:
    return isinstance(node, Scalar) and node.alias is None and node.style in ("|", ">")


def find_comments(document: Document) -> list[Span]:
    source = document.source
    comments: list[Span] = []
    comment, done = re.compile(r"#[^\r\n]*"), 0
    for start, end in [*sorted(_scalar_texts(document)), (len(source.text),) * 2]:
        found = comment.finditer(source.text, done, start)
        comments += (Span(source, *match.span()) for match in found)
        done = max(done, end)
    return comments


def _scalar_texts(document: Document) -> Iterator[tuple[int, int]]:
    for node in document.walk():
        if isinstance(node, Scalar) and node.alias is None and node.start < node.end:
            # A comment may follow a block scalar's header.
            start = node.source.line_bounds(node.start)[1] if is_block_scalar(node) else node.start
            yield start, max(start, node.end)


def find_extents(document: Document) -> Extents:
    below: dict[int, int] = {}
    beside: dict[int, int] = {}
    line_bounds = document.source.line_bounds
    for node in document.walk():
        if node.alias:
            continue
        if is_block_scalar(node):
            beside[line_bounds(node.start)[0]] = node.end
        elif isinstance(node, Mapping):
            for key, value in node.pairs:
                below.setdefault(line_bounds(key.site.start)[0], value.site.end)
        elif isinstance(node, Sequence):
            for item in node.items:
                below.setdefault(line_bounds(item.site.start)[0], item.site.end)
    return Extents(below, beside)


def route_to(roots: list[Node], offset: int) -> Iterator[str]:
    """The keys and the named items that lead to an offset. List indexes are too unstable."""
    node = _last_before(roots, offset)
    while node and node.alias is None and node.start <= offset:
        if isinstance(node, Sequence):
            node = _last_before(node.items, offset)
            yield (node and (node.string("name") or node.string("id"))) or ""
        elif isinstance(node, Mapping) and node.pairs:
            index = bisect_right(node.pairs, offset, key=lambda pair: pair[0].site.start)
            key, node = node.pairs[max(index - 1, 0)]
            yield str(key.data())
        else:
            return


def _last_before(nodes: list[Node], offset: int) -> Node | None:
    index = bisect_right(nodes, offset, key=lambda node: node.site.start)
    return nodes[index - 1] if index else None
