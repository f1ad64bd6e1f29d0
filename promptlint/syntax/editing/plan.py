"""Sorts edits by the node that they change. Each syntax turns the result into cuts of the file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from promptlint.source import edits as kinds
from promptlint.source.cuts import Cut, EditError, in_order
from promptlint.source.edits import Edit
from promptlint.source.file import Source, Span
from promptlint.source.tree import Mapping, Node, Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.editing.layout import Layout

Rewrite = kinds.SetValue | kinds.Restyle | kinds.AbsorbComment
Addition = tuple[str | None, Any]
"""A key, or None in a list, and its value."""


class EntryChanges:
    """All that is added to and removed from one collection, by the numbers of its old entries."""

    def __init__(self) -> None:
        self.removed: set[int] = set()
        self.added: dict[int, list[Addition]] = {}


class Plan(ABC):
    """What is to change, by node. An edit of an alias's value is filed under its anchor."""

    layout_class = Layout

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
            self._insert(node, _position_of(node, edit.before), (edit.key, edit.value))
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
            raise EditError(
                "the key is not written in a mapping" if is_key else "it is not an item of a list"
            )
        self.entries.setdefault(place.parent, EntryChanges()).removed.add(place.position)

    @abstractmethod
    def ways(self) -> Iterator[list[Cut]]:
        """The cuts to make; then others to try, which keep less of how the file is written."""

    def new_value(self, edit: Rewrite) -> Any:
        """What a node holds after it has been rewritten."""
        if isinstance(edit, kinds.AbsorbComment):
            raise EditError("only a YAML text can take in a comment")
        return edit.value

    def parse(self, edited: Source) -> Document:
        return self.layout.document.syntax.parse(edited)

    def new_fault(self, result: Document) -> str | None:
        """A syntax error that the edits have added, where the syntax reads past errors."""
        return None

    def verified_roots(self, document: Document) -> list[Node]:
        """The roots that must be as planned, in the old document and in the result."""
        return document.roots

    def removed_comments(self) -> set[Span]:
        """The comments that the edits are allowed to change or remove."""
        layout = self.layout
        return {
            comment
            for cut in self.splices
            for comment in layout.comments_in(layout.line_start(cut.start), cut.end + 1)
        }


def planner(document: Document) -> Callable[[Iterable[Edit]], Plan]:
    """A function that makes plans for one document, in its syntax. They share one layout."""
    module, _, name = document.syntax.plan_class.rpartition(".")
    plan: type[Plan] = getattr(import_module(f"promptlint.syntax.{module}"), name)
    return partial(plan, plan.layout_class(document))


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


def _position_of(node: Node, key: str | None) -> int:
    assert isinstance(node, Mapping)
    for position, (written, _) in enumerate(node.pairs):
        if isinstance(written, Scalar) and written.value == key:
            return position
    return len(node.pairs)
