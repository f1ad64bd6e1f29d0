"""Turns a plan of edits into cuts of a YAML file."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from promptlint.source import edits as kinds
from promptlint.source.cuts import Cut, EditError, in_order, narrowed, spliced
from promptlint.source.file import LINE_END, Span
from promptlint.source.tree import Node, Scalar
from promptlint.syntax.editing.layout import Collection
from promptlint.syntax.editing.plan import Plan, Rewrite
from promptlint.syntax.yaml.editing import replacing
from promptlint.syntax.yaml.editing.emit import WrittenScalar
from promptlint.syntax.yaml.editing.entries import EntryEditor, comments_of_entry
from promptlint.syntax.yaml.editing.layout import BLOCK_HEADER, YamlLayout, last_leaf
from promptlint.syntax.yaml.editing.text import TextEditor, absorbed
from promptlint.syntax.yaml.structure import is_block_scalar


class YamlPlan(Plan):
    layout_class = YamlLayout
    layout: YamlLayout

    def ways(self) -> Iterator[list[Cut]]:
        if moved := self._moved():
            yield from self._ways(moved)
        yield from self._ways({})

    def new_value(self, edit: Rewrite) -> Any:
        return absorbed(edit.node) if isinstance(edit, kinds.AbsorbComment) else edit.value

    def removed_comments(self) -> set[Span]:
        layout, removed = self.layout, super().removed_comments()
        for node, changes in self.entries.items():
            assert isinstance(node, Collection)
            for position in changes.removed:
                removed.update(comments_of_entry(layout, node, position))
        for node, edit in self.rewrites.items():
            if isinstance(edit, kinds.AbsorbComment):
                removed.update(layout.comments_in(node.end, layout.line_end(node.end)))
        return removed

    def _moved(self) -> dict[str, WrittenScalar]:
        """The removed texts, if there is anywhere that they could be put."""
        if not self.rewrites and not any(changes.added for changes in self.entries.values()):
            return {}
        removed = (
            self.layout.entry_spans(node)[position].value
            for node, changes in self.entries.items()
            if isinstance(node, Collection)
            for position in changes.removed
        )
        return _written_forms(self.layout, removed)

    def _ways(self, moved: dict[str, WrittenScalar]) -> Iterator[list[Cut]]:
        layout, text = self.layout, self.layout.document.source.text
        cuts = list(self.splices)
        for node, changes in self.entries.items():
            cuts += EntryEditor(layout, layout.place(node), changes, moved).cuts()
        appended = any(cut.end > len(text) and cut.text for cut in cuts)
        limit = len(layout.text if appended else text)
        texts = self.texts
        if appended and (last := self._last_block(cuts)):
            texts = {last: [], **texts}  # Its header must now say that no line break ends it.
        for node, cuts_of_text in texts.items():
            cuts += TextEditor(layout, layout.place(node), limit).replace(cuts_of_text)
        for node, edit in self.rewrites.items():
            if node in self.texts or node in self.entries:
                raise EditError("two edits give one place different values")
            cuts += self._rewrite(node, edit, limit, moved)
        cuts = in_order(cuts)
        if text == layout.text:
            yield cuts
        else:
            yield from _without_padding(layout, cuts)

    def _rewrite(
        self, node: Node, edit: Rewrite, limit: int, moved: dict[str, WrittenScalar]
    ) -> list[Cut]:
        place = self.layout.place(node)
        if isinstance(edit, kinds.AbsorbComment):
            return TextEditor(self.layout, place, limit).absorb_comment()
        if isinstance(edit, kinds.Restyle):
            return TextEditor(self.layout, place, limit).restyle(edit.value)
        value = edit.value
        if (
            isinstance(node, Scalar)
            and isinstance(value, str)
            and (node.value or value not in moved)
        ):
            return TextEditor(self.layout, place, limit).set(value)
        return [replacing.set_value(self.layout, place, value, moved)]

    def _last_block(self, cuts: list[Cut]) -> Node | None:
        """The block scalar that ends the file, unless it is replaced or removed."""
        node = last_leaf(self.layout.document.roots[-1])
        spans = [cut[:2] for cut in cuts] + [(old.start, old.end) for old in self.rewrites]
        replaced = any(start <= node.start < end for start, end in spans)
        return node if is_block_scalar(node) and not replaced else None


def _without_padding(layout: YamlLayout, cuts: list[Cut]) -> Iterator[list[Cut]]:
    """Restate cuts for a file that lacks the last line end which the layout gave it."""
    text = layout.document.source.text
    inner = [cut for cut in cuts if cut.end < len(text)]
    start = min([len(text), *(cut.start for cut in cuts[len(inner) :])])
    ending = spliced(layout.text, cuts[len(inner) :], start)
    if ending:
        bare = Cut(start, len(text), ending.removesuffix(layout.newline))
    else:
        bare = Cut(layout.line_end(max(start - 1, 0)) if start else 0, len(text), "")
    if not inner or inner[-1].end <= bare.start:
        yield [*inner, narrowed(text, bare)]
    yield [*inner, narrowed(text, Cut(start, len(text), ending))]


def _written_forms(layout: YamlLayout, removed: Iterable[Node]) -> dict[str, WrittenScalar]:
    """How each removed text was written, by its value, so that a moved text keeps its lines."""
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
