"""Confirms that an edited file holds what was intended, and that nothing else changed.

Both trees are reduced to what is written: repeated keys and merges stay, and an alias is its name.
Since anchors are compared too, equal outlines load as equal data.
"""

import re
from collections import Counter
from typing import Any

from promptlint.source.editing.cuts import EditError, spliced
from promptlint.source.editing.entries import EntryChanges, comments_of_entry
from promptlint.source.editing.layout import Collection, find_comments
from promptlint.source.editing.plan import Plan
from promptlint.source.editing.text import absorbed
from promptlint.source.edits import AbsorbComment
from promptlint.source.file import Span
from promptlint.source.tree import Document, Mapping, Node, Scalar

Outline = tuple[Any, ...]


def verify(plan: Plan, result: Document) -> None:
    """Raise `EditError` unless `result` is the plan's document with exactly its changes."""
    original = plan.layout.document
    if _Outliner(original, plan).roots() != _Outliner(result, None).roots():
        raise EditError("it would change more than the intended value")
    if len(result.duplicates) > len(original.duplicates):
        raise EditError("the mapping would have the same key twice")
    owned = _owned_comments(plan)
    kept = Counter(comment.text for comment in plan.layout.comments if comment not in owned)
    if kept - Counter(comment.text for comment in find_comments(result)):
        raise EditError("it would lose a comment")


def _owned_comments(plan: Plan) -> set[Span]:
    layout = plan.layout
    owned: set[Span] = set()
    for node, changes in plan.entries.items():
        assert isinstance(node, Collection)
        for position in changes.removed:
            owned.update(comments_of_entry(layout, node, position))
    for node, edit in plan.rewrites.items():
        if isinstance(edit, AbsorbComment):
            owned.update(layout.comments_in(node.end, layout.line_end(node.end)))
    for cut in plan.splices:
        owned.update(layout.comments_in(layout.line_start(cut.start), cut.end + 1))
    return owned


class _Outliner:
    """Outlines a document as it is or, given a plan, as it should become."""

    def __init__(self, document: Document, plan: Plan | None) -> None:
        self.document = document
        self.texts = plan.texts if plan else {}
        self.rewrites = plan.rewrites if plan else {}
        self.entries = plan.entries if plan else {}
        # Quoting a value that no loader can build, such as 2024-13-45, does not change it.
        self.faulty = {fault.node.start for fault in document.faults}

    def roots(self) -> list[Outline]:
        return [self.outline(root) for root in self.document.roots]

    def outline(self, node: Node) -> Outline:
        if node.alias:
            return ("alias", node.alias.text)
        properties = node.source.text[node.lead : node.start]
        return (re.sub(r"\s#.*", "", properties).split() if properties else [], self.content(node))

    def content(self, node: Node) -> Outline:
        if edit := self.rewrites.get(node):
            if isinstance(edit, AbsorbComment):
                return _content_of(absorbed(edit.node))
            self.forbid_anchors(list(node.children()))
            return _content_of(edit.value)
        if isinstance(node, Scalar):
            if node in self.texts:
                return _content_of(spliced(node.value, self.texts[node]))
            return ("str" if node.start in self.faulty else node.kind, node.typed)
        assert isinstance(node, Collection)
        old = node.pairs if isinstance(node, Mapping) else [(item,) for item in node.items]
        changes = self.entries.get(node) or EntryChanges()
        entries: list[list[Outline]] = []
        for position, entry in enumerate([*old, ()]):
            entries += (_entry_of(*added) for added in changes.added.get(position, ()))
            if position in changes.removed:
                self.forbid_anchors(list(entry))
            elif entry:
                entries.append([self.outline(part) for part in entry])
        return ("mapping" if isinstance(node, Mapping) else "list", entries)

    def forbid_anchors(self, lost: list[Node]) -> None:
        for node in (inner for outer in lost for inner in outer.walk()):
            if node.shared and not node.alias and "&" in node.source.text[node.lead : node.start]:
                raise EditError("it would remove an anchor that an alias needs")


def _entry_of(key: str | None, value: Any) -> list[Outline]:
    return [([], _content_of(part)) for part in ((value,) if key is None else (key, value))]


def _content_of(value: Any) -> Outline:
    if isinstance(value, dict):
        return ("mapping", [_entry_of(*entry) for entry in value.items()])
    if isinstance(value, list | tuple):
        return ("list", [_entry_of(None, item) for item in value])
    return ("null" if value is None else type(value).__name__, value)
