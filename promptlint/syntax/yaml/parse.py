"""Builds the tree from the YAML parser's events.

PyYAML's own composer is no use here: it crashes on deep nesting, forgets where an alias stood,
and gives no chance to stop an alias bomb.
"""

import copy
import re
from functools import lru_cache
from typing import Any

import yaml
from yaml.events import (
    AliasEvent,
    MappingEndEvent,
    MappingStartEvent,
    ScalarEvent,
    SequenceEndEvent,
    SequenceStartEvent,
)

from promptlint.source import limits
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.limits import MAX_CHARACTERS, MAX_NODES
from promptlint.source.tree import (
    Entry,
    Kind,
    Mapping,
    Node,
    Scalar,
    Sequence,
    Style,
    items_of,
)
from promptlint.syntax.base import Document, Unloadable
from promptlint.syntax.yaml.offsets import YamlScalar
from promptlint.syntax.yaml.scalars import KINDS, STANDARD_TAG, TYPED_STARTS, construct, plain_kind

LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

# libyaml refuses an emoji as JSON escapes it, and a block whose text starts with a tab. Both are
# valid, and the Python parser reads them.
_LIBYAML_FALSE_ERRORS = (
    "found invalid Unicode character escape",
    "found a tab character where an indent",
)
# Keys such as `name` and `type` start as `no` and `true` do, and come again in every file.
_plain_kind = lru_cache(maxsize=512)(plain_kind)
_PROPERTIES = r"(?:(?:&[\w-]+|!\S*)(?:\s+(?:#.*)?)*+)*+"
_TRANSPARENT_TAGS = {"!", *KINDS, *(STANDARD_TAG + name for name in ("map", "seq", "merge"))}


def parse_region(document: Document, start: int, end: int) -> None:
    """Add the YAML between two offsets of the source to `document`, or raise `SourceError`."""
    if document.source.text.startswith("\ufeff", start):  # libyaml's offsets would leave it out.
        start += 1
    text = document.source.text[start:end]
    try:
        try:
            _TreeBuilder(document, start).build(LOADER(text))
        except yaml.MarkedYAMLError as error:
            if not (error.problem or "").startswith(_LIBYAML_FALSE_ERRORS):
                raise
            for found in (
                document.roots,
                document.duplicates,
                document.complex_keys,
                document.faults,
            ):
                found.clear()
            if text.lstrip().startswith(("{", "[")):  # In JSON, which it may not indent with tabs.
                text = re.sub(r"(?m)^\t+", lambda tabs: " " * len(tabs[0]), text)
            _TreeBuilder(document, start).build(yaml.SafeLoader(text))
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        from promptlint.syntax.yaml.repairs import explain

        raise explain(error, Span(document.source, start, end), LOADER) from None


class _Anchor:
    """An anchored node, and what one more copy of it adds to the document."""

    __slots__ = ("characters", "complete", "depth", "node", "nodes")

    def __init__(self, node: Node, nodes: int, characters: int, depth: int) -> None:
        self.node = node
        self.nodes = nodes
        self.characters = characters
        self.depth = depth
        self.complete = False


class _TreeBuilder:
    def __init__(self, document: Document, base: int) -> None:
        self.document = document
        self.source: Source = document.source
        self.base = base
        self.anchors: dict[str, _Anchor] = {}
        self.open: list[tuple[Mapping | Sequence, list[Node], _Anchor | None]] = []
        self.siblings = document.roots
        self.nodes = 0
        self.characters = 0
        self.deepest = 0

    def build(self, loader: Any) -> None:
        for event in iter(loader.get_event, None):
            kind = type(event)
            if kind is ScalarEvent:
                self.scalar(event)
            elif kind is MappingStartEvent or kind is SequenceStartEvent:
                self.begin(event)
            elif kind is MappingEndEvent or kind is SequenceEndEvent:
                self.finish(event)
            elif kind is AliasEvent:
                self.alias(event)
            else:  # A document's boundary.
                self.anchors.clear()
            if self.nodes > MAX_NODES or self.characters > MAX_CHARACTERS:
                raise limits.exceeded(self.span(event), limits.TOO_MUCH)

    def scalar(self, event: Any) -> None:
        value: str = event.value
        style: Style = event.style or ""
        start, end = self.base + event.start_mark.index, self.base + event.end_mark.index
        if style == '"' and not value.isascii():
            value = _join_surrogates(value)
        elif style == "|" or style == ">":
            end = start + len(self.source.text[start:end].rstrip(" \r\n"))
        node = YamlScalar(self.source, start, end, value, style)
        self.nodes += 1
        self.characters += len(value)
        self.siblings.append(node)
        if event.anchor or event.tag:
            self.properties(node, event)
            if event.anchor:
                anchor = self.anchors[event.anchor] = _Anchor(node, 1, len(value), 0)
                anchor.complete = True
            if event.tag:
                self.convert(node, KINDS.get(event.tag, "str"))
                return
        if not style and value[:1] in TYPED_STARTS and (kind := _plain_kind(value)) != "str":
            self.convert(node, kind)

    def convert(self, node: Scalar, kind: Kind) -> None:
        node.kind = kind
        try:
            node.typed = construct(node.value, kind)
        except ValueError:
            what = {"timestamp": "a date", "bool": "a boolean"}.get(kind, "a number")
            message = f"YAML takes this for {what}, and fails to load it as one"
            self.document.faults.append(Unloadable(node, message, "Put it in quotes."))

    def properties(self, node: Node, event: Any) -> None:
        match = re.compile(_PROPERTIES).match(self.source.text, node.start, node.end)
        if match:
            node.start = match.end()
        if event.tag and event.tag not in _TRANSPARENT_TAGS:
            node.tag, node.dynamic = event.tag, True

    def begin(self, event: Any) -> None:
        kind = Mapping if type(event) is MappingStartEvent else Sequence
        node = kind(self.source, self.base + event.start_mark.index, bool(event.flow_style))
        anchor = None
        if event.anchor or event.tag:
            node.end = self.base + event.end_mark.index
            self.properties(node, event)
            if event.anchor:
                # Until the node is complete, the anchor holds the totals from before it.
                anchor = _Anchor(node, self.nodes, self.characters, self.deepest)
                self.anchors[event.anchor] = anchor
                self.deepest = 0
        self.nodes += 1
        self.siblings.append(node)
        self.open.append((node, self.siblings, anchor))
        self.siblings = []
        if len(self.open) > self.deepest:
            self.note_depth(event, len(self.open))

    def finish(self, event: Any) -> None:
        children = self.siblings
        node, self.siblings, anchor = self.open.pop()
        end = self.base + event.end_mark.index
        # A block collection's end mark runs on to the next token, and `[a: b]` has no brace.
        if node.flow and event.start_mark.index < event.end_mark.index:
            node.end = end
        else:
            last = children[-1]
            node.end = last.alias.end if last.alias else last.end
        if isinstance(node, Sequence):
            node.items = children
        else:
            self.pair_up(node, children)
        if anchor:
            anchor.nodes = self.nodes - anchor.nodes
            anchor.characters = self.characters - anchor.characters
            outside, anchor.depth = anchor.depth, self.deepest - len(self.open)
            self.deepest = max(self.deepest, outside)
            anchor.complete = True

    def pair_up(self, node: Mapping, children: list[Node]) -> None:
        node.pairs = list(zip(children[::2], children[1::2], strict=True))
        entries = node.entries
        merges: list[Node] = []
        has_complex_key = False
        for key, value in node.pairs:
            if not isinstance(key, Scalar):
                has_complex_key = True
            elif key.value == "<<" and not key.style:
                merges += items_of(value) or [value]
            else:
                lost = entries.get(key.value)
                entries[key.value] = entry = Entry(key, value)
                if lost and lost.key.kind == key.kind:
                    self.document.duplicates.append((node, lost, entry))
        if has_complex_key:
            self.document.complex_keys.append(node)
        for merged in merges:
            self.merge(node, merged)

    def merge(self, node: Mapping, merged: Node) -> None:
        if isinstance(merged, Mapping):
            for name, entry in merged.entries.items():
                node.entries.setdefault(name, entry)
        elif merged.tag is None:
            message = "`<<` merges only a mapping or a list of mappings"
            help = "Point it at an anchored mapping."
            self.document.faults.append(Unloadable(merged, message, help))

    def alias(self, event: Any) -> None:
        anchor = self.anchors.get(event.anchor)
        if anchor is None:
            raise SourceError(
                "syntax",
                self.span(event),
                f"`*{event.anchor}` is an alias, and no `&{event.anchor}` comes before it",
                "Define the anchor first, or put text that starts with `*` in quotes.",
            )
        if not anchor.complete:
            message = f"`*{event.anchor}` stands inside the value that it names"
            raise limits.exceeded(self.span(event), message)
        self.nodes += anchor.nodes
        self.characters += anchor.characters
        self.note_depth(event, len(self.open) + anchor.depth)
        if not anchor.node.shared:
            for inner in anchor.node.walk():
                inner.shared = True
        node = copy.copy(anchor.node)
        node.alias = self.span(event)
        self.siblings.append(node)

    def note_depth(self, event: Any, depth: int) -> None:
        if depth > self.deepest:
            self.deepest = depth
            if depth > limits.MAX_DEPTH:
                raise limits.exceeded(self.span(event), limits.TOO_DEEP)

    def span(self, event: Any) -> Span:
        start, end = event.start_mark.index, event.end_mark.index
        return Span(self.source, self.base + start, self.base + end)


def _join_surrogates(value: str) -> str:
    """The Python parser leaves an emoji that JSON escaped as two halves."""
    return value.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
