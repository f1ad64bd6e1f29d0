"""Puts a whole new value in a node's place."""

from collections.abc import Container
from typing import Any

from promptlint.source.cuts import Cut
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Sequence
from promptlint.syntax.editing.layout import Collection, Place
from promptlint.syntax.yaml.editing import emit
from promptlint.syntax.yaml.editing.layout import YamlLayout
from promptlint.syntax.yaml.structure import is_block_scalar


def set_value(
    layout: YamlLayout, place: Place, value: Any, moved: dict[str, emit.WrittenScalar]
) -> Cut:
    """Write a value afresh. Brackets stay brackets, unless they would hide a text's lines."""
    node, conventions = place.node, layout.conventions(place)._replace(texts=moved)
    bracketed = isinstance(node, Collection) and node.flow and emit.is_nested(value)
    if (
        place.brackets
        or place.is_key
        or (bracketed and (conventions.json or not _has_lines(value)))
    ):
        return put(layout, place, emit.inline(value, conventions, place.brackets is not None))
    indent = layout.indent(place)
    if place.parent is None and emit.is_nested(value):
        first, *rest = emit.collection_lines(value, layout.column(node.start), conventions)
        return put(layout, place, first.lstrip(" "), rest)
    is_item = isinstance(place.parent, Sequence)
    if is_item and node.lead < node.start and emit.is_nested(value):
        # On the dash's line, the anchor would go to the first key.
        return put(
            layout, place, "", emit.collection_lines(value, indent + conventions.gap, conventions)
        )
    return put(layout, place, *emit.block_value(value, indent, conventions, is_item))


def _has_lines(value: Any) -> bool:
    if emit.is_nested(value):
        return any(map(_has_lines, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and "\n" in value


def put(
    layout: YamlLayout,
    place: Place,
    head: str,
    lines: list[str] | None = None,
    dropped: Container[Span] = (),
) -> Cut:
    """Replace a node by `head`, on the line of its key or dash, and `lines` below that.

    Its comments stay, except those in `dropped`.
    """
    node = place.node
    is_block = is_block_scalar(node) or (isinstance(node, Collection) and not node.flow)
    if place.brackets or place.is_key or not (lines or is_block or node.start == node.end):
        return _put_inline(layout, place, head)
    indent = layout.indent(place)
    start = _after_indicator(layout, place)
    end = layout.end_with_comments(node, indent) if lines else layout.last_line_end(node)
    if head and place.parent:
        compact = lines and isinstance(place.parent, Sequence) and node.lead == node.start
        head = " " * (layout.conventions(place).gap - 1 if compact else 1) + head
    comments = [found for found in layout.comments_in(start, end) if found not in dropped]
    if comments and not layout.opens_line(comments[0].start):
        head += beside(layout, comments.pop(0))
    below = [alone(layout, comment, indent) for comment in comments]
    return Cut(start, end, layout.newline.join([head, *(lines or ()), *below]))


def beside(layout: YamlLayout, comment: Span) -> str:
    """A comment for the end of a line, with the spaces that it had before it."""
    return (layout.blanks_before(comment.start) or " ") + comment.text


def alone(layout: YamlLayout, comment: Span, indent: int) -> str:
    """A comment as a line that no block scalar above it can take in."""
    return " " * min(indent, layout.column(comment.start)) + comment.text


def _put_inline(layout: YamlLayout, place: Place, text: str) -> Cut:
    node = place.node
    if node.start == node.end and not layout.blanks_before(node.start):
        text = " " + text
    if node.lead == node.end and isinstance(place.parent, Mapping) and not place.is_key:
        key_end = place.parent.pairs[place.position][0].site.end
        if not layout.text.startswith(":", layout.next_token(key_end)):  # As in `{a, b}`.
            return Cut(key_end, key_end, ": " + text.lstrip(" "))
    if isinstance(node, Collection):
        margin = layout.newline + layout.margin(node.start) + " "
        comments = layout.comments_in(node.start, node.end)
        if comments:
            text = "".join(comment.text + margin for comment in comments) + text
    return Cut(node.start, node.end, text)


def _after_indicator(layout: YamlLayout, place: Place) -> int:
    """The offset after the colon, dash, anchor or tag that comes before a value."""
    node, parent = place.node, place.parent
    if parent is None:
        return node.start
    if node.lead < node.start:
        comments = layout.comments_in(node.lead, node.start)
        end = comments[0].start if comments else node.start
        return node.lead + len(layout.text[node.lead : end].rstrip())
    if isinstance(parent, Mapping):
        return layout.next_token(parent.pairs[place.position][0].site.end) + 1
    return layout.entry_spans(parent)[place.position].start + 1
