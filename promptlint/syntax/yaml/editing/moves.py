"""Remembers how removed texts were written, so that one which is put elsewhere keeps its lines."""

import re
from collections.abc import Iterable

from promptlint.source.file import LINE_END
from promptlint.source.tree import Node, Scalar
from promptlint.syntax.yaml.editing.emit import WrittenScalar
from promptlint.syntax.yaml.editing.layout import BLOCK_HEADER, YamlLayout
from promptlint.syntax.yaml.structure import is_block_scalar


def written_forms(layout: YamlLayout, removed: Iterable[Node]) -> dict[str, WrittenScalar]:
    """By their values, the texts inside the removed nodes."""
    return {
        node.value: written
        for outer in removed
        for node in outer.walk()
        if isinstance(node, Scalar) and node.is_text and node.value and not node.alias
        if (written := _written(layout, node))
    }


def _written(layout: YamlLayout, node: Scalar) -> WrittenScalar | None:
    place = layout.place(node)
    end = layout.last_line_end(node) if is_block_scalar(node) else node.end
    head, *lines = re.split(LINE_END, layout.text[node.start : end])
    margin = " " * layout.indent(place)
    is_outdented = any(line.strip() and not line.startswith(f"{margin} ") for line in lines)
    if place.is_key or is_outdented or (lines and place.brackets):
        return None
    if header := BLOCK_HEADER.match(head):
        head = header.group()  # A comment after it stays where it is.
    return WrittenScalar(head, [line[len(margin) :] for line in lines])
