"""Confirms that an edited file holds what was intended, and that nothing else changed.

Both trees are reduced to what is written: repeated keys and merges stay, and an alias is its name.
Since anchors are compared too, equal outlines load as equal data.
"""

import re
from collections import Counter
from typing import Any

from promptlint.source.cuts import EditError, spliced
from promptlint.source.tree import Mapping, Node, Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.editing.layout import Collection
from promptlint.syntax.editing.plan import EntryChanges, Plan

Outline = tuple[Any, ...]


def verify(plan: Plan, result: Document) -> None:
    """Raise `EditError` unless `result` is the plan's document with exactly its changes."""
    original = plan.layout.document
    wanted = map(_Outliner(original, plan).outline, plan.verified_roots(original))
    if list(wanted) != list(map(_Outliner(result, None).outline, plan.verified_roots(result))):
        raise EditError("it would change more than the intended value")
    if fault := plan.new_fault(result):
        raise EditError(f"the file would no longer parse ({fault})")
    if len(result.duplicates) > len(original.duplicates):
        raise EditError("the mapping would have the same key twice")
    owned = plan.removed_comments()
    kept = Counter(comment.text for comment in plan.layout.comments if comment not in owned)
    if kept - Counter(comment.text for comment in result.syntax.comments(result)):
        raise EditError("it would lose a comment")


class _Outliner:
    """Outlines a document as it is or, given a plan, as it should become."""

    def __init__(self, document: Document, plan: Plan | None) -> None:
        self.texts = plan.texts if plan else {}
        self.values = {n: plan.new_value(e) for n, e in plan.rewrites.items()} if plan else {}
        self.entries = plan.entries if plan else {}
        # Quoting a value that no loader can build, such as 2024-13-45, does not change it.
        self.faulty = {fault.node.start for fault in document.faults}

    def outline(self, node: Node) -> Outline:
        if node.alias:
            return ("alias", node.alias.text)
        properties = node.source.text[node.lead : node.start]
        return (re.sub(r"\s#.*", "", properties).split() if properties else [], self.content(node))

    def content(self, node: Node) -> Outline:
        if node in self.values:
            self.forbid_anchors(list(node.children()))
            return _content_of(self.values[node])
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
