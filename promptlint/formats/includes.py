"""Puts the files that a prompt includes in their places: `!include`, and Jinja's own tags.

The nodes of an included file keep their own source, so findings and fixes land in that file.
"""

import copy
import os
from collections.abc import Iterator

from promptlint.formats.base import (
    DATA_SUFFIXES,
    INCLUDE_TAG,
    Hints,
    Parser,
    included_merges,
)
from promptlint.formats.names import has_own_suffix, suffix_of
from promptlint.prompt import MissingFile, Text
from promptlint.source import limits
from promptlint.source.file import SourceError, Span
from promptlint.source.files import ABSENT, UNTRACKED
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence
from promptlint.syntax import Document
from promptlint.syntax.text import parse_text
from promptlint.syntax.yaml import parse_yaml
from promptlint.templates import Include

# These lists cannot hold a list, so the items of an included one take its place.
_FLAT_LISTS = ("messages", "tools", "system", "content", "stop_sequences", "betas")
_TOO_MUCH = "With the files that it includes, the prompt is past the limits on size or nesting"


class Includes:
    """Follows the includes of one prompt, and reports to `hints.references` what stops that."""

    def __init__(self, root: Node, hints: Hints) -> None:
        self.missing: list[MissingFile] = []
        self._root = root
        self._hints = hints
        self._files = self._nodes = self._characters = 0

    def tree(self) -> Node:
        """The root with each `!include` replaced. The document's own tree is not changed."""
        try:
            return self._expand(self._root, "", (self._root.source.path,), 0)
        except SourceError as error:
            self._hints.references.report(error)
            return self._root

    def with_templates(self, texts: list[Text]) -> list[Text]:
        """The texts, each followed by those of the files that its template loads."""
        try:
            return [each for text in texts for each in self._load(text, (text.node.source.path,))]
        except SourceError as error:
            self._hints.references.report(error)
            return texts

    def _expand(self, node: Node, key: str, chain: tuple[str, ...], depth: int) -> Node:
        """`chain` has the paths of the files that led to this node."""
        self._count(node.site, len(node.value) if isinstance(node, Scalar) else 0, depth)
        if node.tag == INCLUDE_TAG:
            return self._included(node, key, chain, depth)
        if isinstance(node, Scalar):
            return node
        if isinstance(node, Mapping):
            return self._mapping(node, chain, depth + 1)
        assert isinstance(node, Sequence)
        items: list[Node] = []
        for item in node.items:
            new = self._expand(item, key, chain, depth + 1)
            is_flat = item.tag == INCLUDE_TAG and key in _FLAT_LISTS
            items += new.items if is_flat and isinstance(new, Sequence) else [new]
        if items != node.items:
            node = copy.copy(node)
            node.items, node.open = items, any(item.tag == INCLUDE_TAG for item in items)
        return node

    def _mapping(self, node: Mapping, chain: tuple[str, ...], depth: int) -> Mapping:
        new = {
            value: self._expand(value, name, chain, depth)
            for name, (_, value) in node.entries.items()
        }
        merges = [self._expand(merged, "", chain, depth) for merged in included_merges(node)]
        if not merges and all(old is now for old, now in new.items()):
            return node
        node = copy.copy(node)
        node.pairs = [(key, new.get(value, value)) for key, value in node.pairs]
        node.entries = {name: Entry(key, new[value]) for name, (key, value) in node.entries.items()}
        for merged in merges:
            if isinstance(merged, Mapping):
                node.entries = merged.entries | node.entries
            else:
                node.open = True
        return node

    def _included(self, node: Node, key: str, chain: tuple[str, ...], depth: int) -> Node:
        if not isinstance(node, Scalar):
            self._note(
                node.span.text.removeprefix(INCLUDE_TAG).strip(), node.span, "it is not one path"
            )
            return node
        is_data = suffix_of(node.value) in DATA_SUFFIXES
        document = self._open(node.value, node.span, parse_yaml if is_data else parse_text, chain)
        if document is None:
            return node
        if len(document.roots) != 1:
            self._note(node.value, node.span, "it does not hold exactly one YAML document")
            return node
        root = self._expand(document.roots[0], key, (*chain, document.source.path), depth)
        value = copy.copy(root)
        value.reference = node.site
        return value

    def _load(self, text: Text, chain: tuple[str, ...]) -> Iterator[Text]:
        yield text
        scan, loaded = text.scan, []
        complete = scan.complete_but_for_includes
        for include in scan.includes:
            span = text.span(include.start, include.start + len(include.name))
            document = self._open(include.name, span, parse_text, chain, include.optional)
            if document is None:
                complete = complete and include.optional
                continue
            inner = _template(document, text, include)
            self._count(span, len(inner.value), 0)
            loaded.append((include, inner))
            yield from self._load(inner, (*chain, document.source.path))
        if scan.includes:
            text.includes, text.scan = loaded, scan._replace(complete=complete)

    def _open(
        self, name: str, span: Span, parser: Parser, chain: tuple[str, ...], optional: bool = False
    ) -> Document | None:
        self._files += 1
        if self._files > limits.MAX_INCLUDES or len(chain) > limits.MAX_INCLUDE_DEPTH:
            raise limits.exceeded(span, _TOO_MUCH)
        path = os.path.join(os.path.dirname(span.source.path) or ".", name)
        folder = os.path.dirname(self._root.source.path)
        if os.path.normpath(path) in map(os.path.normpath, chain):
            help = "Move the part that both files need into a third."
            raise SourceError("limit", span, f"`{name}` includes itself, through this line", help)
        # On Windows, no relative path leads to another drive.
        is_absolute = os.path.isabs(name) or os.path.splitdrive(name)[0]
        reference = name if is_absolute else os.path.relpath(path, folder or ".")
        document = self._hints.references.include(reference, parser, span)
        if isinstance(document, str) and not (optional and document in (ABSENT, UNTRACKED)):
            self._note(name, span, "" if document == ABSENT else document)
        return document if isinstance(document, Document) else None

    def _note(self, name: str, span: Span, reason: str) -> None:
        self.missing.append(MissingFile(span, name, has_own_suffix(self._hints.path), reason))

    def _count(self, span: Span, characters: int, depth: int) -> None:
        self._nodes += 1
        self._characters += characters
        too_large = self._nodes > limits.MAX_NODES or self._characters > limits.MAX_CHARACTERS
        if too_large or depth > limits.MAX_DEPTH:
            raise limits.exceeded(span, _TOO_MUCH)


def _template(document: Document, outer: Text, include: Include) -> Text:
    """An included file as a text whose placeholders are those that the caller has to fill."""
    node = document.roots[0]
    assert isinstance(node, Scalar)
    # Jinja drops the line break that ends a file.
    text = Text(node, outer.role, 0, len(node.value.removesuffix("\n")))
    text.language = outer.language
    scan, defined = text.scan, include.defined
    uses = (
        use._replace(optional=True) if use.name in include.guarded else use
        for use in scan.placeholders
        if defined is not None and use.name not in defined
    )
    nested = (
        inner._replace(
            defined=None if defined is None or inner.defined is None else defined | inner.defined,
            guarded=include.guarded | inner.guarded,
        )
        for inner in scan.includes
    )
    text.scan = scan._replace(placeholders=tuple(uses), includes=tuple(nested))
    return text
