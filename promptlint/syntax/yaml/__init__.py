"""YAML, and JSON as a part of it."""

from collections.abc import Iterable
from functools import lru_cache

from promptlint.source.file import Source, SourceError, Span
from promptlint.source.tree import Node
from promptlint.syntax.base import Document, Extents, Syntax
from promptlint.syntax.yaml.structure import find_comments, find_extents, route_to

_MAX_INDENT = 200


class Yaml(Syntax):
    languages: tuple[str, ...] = ("yaml",)
    between_comments = r"\s++|---(?!\S)"
    plan_class = "yaml.editing.plan.YamlPlan"

    def parse(self, source: Source) -> Document:
        document = Document(source, self)
        parse_region(document, 0, len(source.text))
        return document

    def comments(self, document: Document) -> list[Span]:
        return find_comments(document)

    def extents(self, document: Document) -> Extents:
        return find_extents(document)

    def route(self, source: Source, offset: int) -> Iterable[str]:
        line_start = source.line_bounds(offset)[0]
        if source.text[line_start : line_start + _MAX_INDENT].lstrip().startswith("#"):
            return ()  # A comment on a line of its own belongs to no key.
        return route_to(_roots(source), offset)


def parse_region(document: Document, start: int, end: int) -> None:
    """Add the YAML in a part of a file to its document. PyYAML is slow to import, so that waits."""
    from promptlint.syntax.yaml import parse

    parse.parse_region(document, start, end)


SYNTAX = Yaml()
parse_yaml = SYNTAX.parse


@lru_cache(maxsize=1)
def _roots(source: Source) -> list[Node]:
    try:
        return parse_yaml(source).roots
    except SourceError:
        return []
