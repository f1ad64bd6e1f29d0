"""A piece of a prompt's text that can say where each of its characters stands."""

import re
from collections.abc import Sequence

from promptlint import templates
from promptlint.source.edits import Edit, ReplaceText, SetValue
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, Scalar

_BARE_PLACEHOLDER = r"\{\{\{[^{}]*+\}\}\}|\{\s*+\{[^{}]*+\}\s*+\}|\{\s*+[A-Za-z_][\w.]*+\s*+\}"


class Text:
    """All of a scalar's value, or a slice of it. Indexes count from the slice's start."""

    __slots__ = (
        "_scan",
        "certain",
        "holes",
        "includes",
        "language",
        "node",
        "offset",
        "role",
        "unquoted",
        "value",
    )

    def __init__(self, node: Scalar, role: str = "", start: int = 0, end: int | None = None):
        self.node = node
        self.offset = start
        self.value = node.value[start:end]
        self.role = role
        """`system`, `user`, `assistant` and so on; empty when the file does not say."""
        self.language = "none"
        """The template language that fills it; see `promptlint.templates`."""
        self.certain = True
        """False when `language` is a guess that is too weak to raise a finding on."""
        self.unquoted: Mapping | None = None
        """The mapping that YAML made of a bare `{{name}}`; `value` is then what was written."""
        self.holes: tuple[tuple[int, int], ...] = ()
        """The slices of `value` that a program fills at run time, such as an f-string's fields."""
        self.includes: Sequence[tuple[templates.Include, Text]] = ()
        """The tags of its template that load a file, each with that file's text."""
        self._scan: tuple[str, templates.Scan] | None = None

    @classmethod
    def of(cls, node: Node | None, role: str = "") -> "Text | None":
        """The text in a place where text belongs, even if YAML read it as something else.

        `no`, `1.10` and `{{name}}` are all text to their author; the yaml rules report them.
        """
        if node is None or node.dynamic:
            return None
        if isinstance(node, Scalar):
            return None if node.kind == "null" else cls(node, role)
        if isinstance(node, Mapping) and is_bare_placeholder(node):
            text = cls(Scalar.raw(node.source, node.start, node.end), role)
            text.unquoted = node
            return text
        return None

    @property
    def scan(self) -> templates.Scan:
        """The placeholders and template faults in this text."""
        if self._scan is None or self._scan[0] != self.language:
            self._scan = self.language, templates.scan(self.language, self.value)
        return self._scan[1]

    @scan.setter
    def scan(self, scan: templates.Scan) -> None:
        """For a text whose names depend on the files that include it, or that it includes."""
        self._scan = self.language, scan

    @property
    def computed_names(self) -> list[str]:
        """The code of each part that a program puts in, such as `user.name` in an f-string."""
        return []

    def mark_as_fragment(self) -> None:
        """Note that other text is put around this one, and may close what it opens."""
        self.holes = ((0, 0), *self.holes, (len(self.value),) * 2)

    def span(self, start: int = 0, end: int | None = None) -> Span:
        """Where `value[start:end]` stands in its file."""
        if end is None:
            end = len(self.value)
        return self.node.locate(self.offset + start, self.offset + end)

    def slice(self, start: int, end: int, role: str = "") -> "Text":
        part = Text(self.node, role or self.role, self.offset + start, self.offset + end)
        part.language, part.certain = self.language, self.certain
        part.holes = tuple((a - start, b - start) for a, b in self.holes if start <= a < end)
        return part

    def replace(self, start: int, end: int, text: str) -> Edit:
        """The edit that puts `text` in place of `value[start:end]`."""
        if self.unquoted:
            return SetValue(self.unquoted, self.value[:start] + text + self.value[end:])
        return ReplaceText(self.node, self.offset + start, self.offset + end, text)


def is_bare_placeholder(node: Mapping) -> bool:
    """Whether a mapping was written as `{{name}}`, `{ { name } }` or `{name}`."""
    return (
        node.flow
        and len(node.pairs) == 1
        and re.fullmatch(_BARE_PLACEHOLDER, node.span.text) is not None
    )
