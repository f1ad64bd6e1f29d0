"""Sorts edits by the node that they change, and turns them into cuts of the file."""

from collections.abc import Iterable, Iterator

from promptlint.source import edits as kinds
from promptlint.source.editing import values
from promptlint.source.editing.cuts import Cut, EditError, in_order, narrowed, spliced
from promptlint.source.editing.emit import Written
from promptlint.source.editing.entries import Addition, EntryChanges, EntryEditor
from promptlint.source.editing.layout import Collection, Layout, is_block_scalar, last_leaf
from promptlint.source.editing.moves import written_forms
from promptlint.source.editing.text import TextEditor
from promptlint.source.edits import Edit
from promptlint.source.tree import Mapping, Node, Scalar

Rewrite = kinds.SetValue | kinds.Restyle | kinds.AbsorbComment


class Plan:
    """What is to change, by node. An edit of an alias's value is filed under its anchor."""

    def __init__(self, layout: Layout, edits: Iterable[Edit]) -> None:
        self.layout = layout
        self.texts: dict[Node, list[Cut]] = {}
        self.rewrites: dict[Node, Rewrite] = {}
        self.entries: dict[Node, EntryChanges] = {}
        self.splices: list[Cut] = []
        for edit in edits:
            self._add(_in_host(layout, edit))
        self.texts = {node: in_order(dict.fromkeys(cuts)) for node, cuts in self.texts.items()}

    def _add(self, edit: Edit) -> None:
        if isinstance(edit, kinds.Splice):
            self.splices.append(Cut(edit.span.start, edit.span.end, edit.text))
            return
        node = self.layout.place(edit.node).node
        if isinstance(edit, kinds.ReplaceText):
            if not 0 <= edit.start <= edit.end <= len(edit.node.value):
                raise EditError("the span lies outside the text")
            self.texts.setdefault(node, []).append(Cut(edit.start, edit.end, edit.text))
        elif isinstance(edit, kinds.AddKey):
            self._insert(node, _position_of(edit.node, edit.before), (edit.key, edit.value))
        elif isinstance(edit, kinds.AddItem):
            if not 0 <= edit.position <= len(edit.node.items):
                raise EditError("the position lies outside the list")
            self._insert(node, edit.position, (None, edit.value))
        elif isinstance(edit, kinds.RemoveKey | kinds.RemoveItem):
            self._remove(edit)
        elif self.rewrites.setdefault(node, edit)[1:] != edit[1:]:
            raise EditError("two edits give one place different values")

    def _insert(self, node: Node, position: int, entry: Addition) -> None:
        self.entries.setdefault(node, EntryChanges()).added.setdefault(position, []).append(entry)

    def _remove(self, edit: kinds.RemoveKey | kinds.RemoveItem) -> None:
        place = self.layout.site(edit.node)
        is_key = isinstance(edit, kinds.RemoveKey)
        if place.parent is None or not (
            place.is_key if is_key else not isinstance(place.parent, Mapping)
        ):
            raise EditError("it is not a key" if is_key else "it is not an item of a list")
        self.entries.setdefault(place.parent, EntryChanges()).removed.add(place.position)

    def ways(self) -> Iterator[list[Cut]]:
        """The cuts to make; then others to try, which keep less of how the file is written."""
        if moved := self._moved():
            yield from self._ways(moved)
        yield from self._ways({})

    def _moved(self) -> dict[str, Written]:
        """The removed texts, if there is anywhere that they could be put."""
        if not self.rewrites and not any(changes.added for changes in self.entries.values()):
            return {}
        removed = (
            self.layout.slots(node)[position].value
            for node, changes in self.entries.items()
            if isinstance(node, Collection)
            for position in changes.removed
        )
        return written_forms(self.layout, removed)

    def _ways(self, moved: dict[str, Written]) -> Iterator[list[Cut]]:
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
        self, node: Node, edit: Rewrite, limit: int, moved: dict[str, Written]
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
        return [values.set_value(self.layout, place, value, moved)]

    def _last_block(self, cuts: list[Cut]) -> Node | None:
        """The block scalar that ends the file, unless it is replaced or removed."""
        node = last_leaf(self.layout.document.roots[-1])
        spans = [cut[:2] for cut in cuts] + [(old.start, old.end) for old in self.rewrites]
        replaced = any(start <= node.start < end for start, end in spans)
        return node if is_block_scalar(node) and not replaced else None


def _in_host(layout: Layout, edit: Edit) -> Edit:
    """Restate an edit of a word in a template, such as a role, as one of the whole template."""
    if isinstance(edit, kinds.ReplaceText):
        node, start, end, text = edit
    elif isinstance(edit, kinds.SetValue) and isinstance(edit.node, Scalar):
        node, start, end, text = edit.node, 0, len(edit.node.value), str(edit.value)
    else:
        return edit
    if found := layout.host(node):
        host, index = found
        return kinds.ReplaceText(host, index + start, index + end, text)
    return edit


def _position_of(node: Mapping, key: str | None) -> int:
    for position, (written, _) in enumerate(node.pairs):
        if isinstance(written, Scalar) and written.value == key:
            return position
    return len(node.pairs)


def _without_padding(layout: Layout, cuts: list[Cut]) -> Iterator[list[Cut]]:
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
