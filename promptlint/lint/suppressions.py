"""Reads `# promptlint: ignore[rule-id]` comments and works out what each one covers."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from promptlint.rules import AnyRule
from promptlint.rules.meta import Suppression
from promptlint.source.file import Source, Span
from promptlint.syntax import Document, Extents
from promptlint.syntax.yaml import SYNTAX as YAML

_MAX_LAYERS_TRIED = 8
_MARK = r"(?:#|//|/\*|<!--)"
# In a notebook a quote comes before the first character of a line, and in JSX a brace.
_COMMENT = (
    rf"(?<![^\s\"{{]){_MARK}[ \t]*+promptlint[ \t]*+:[ \t]*+ignore(?P<file>-file)?(?![\w-])"
    r"(?:[ \t]*+\[(?P<names>[^\[\]#\r\n]*+)\])?"
)


class Suppressions:
    """The ignore comments of one file. `document` is None for a file that does not parse."""

    def __init__(self, source: Source, document: Document | None) -> None:
        self.comments: list[Suppression] = []
        self._covers: dict[str, _Ranges] = {}
        """By the name of a rule or a family."""
        spans = document.syntax.comments(document) if document else _likely_comments(source)
        coverage, pattern = _Coverage(source, document, spans), re.compile(_COMMENT)
        for match in (m for span in spans for m in pattern.finditer(source.text, *span[1:])):
            names = re.findall(r"[^\s,]+", match["names"] or "")
            comment = Suppression(Span(source, *match.span()), names, set())
            self.comments.append(comment)
            start, end = (0, len(source.text)) if match["file"] else coverage.of(match.start())
            for name in names:
                self._covers.setdefault(name, _Ranges()).add(start, end, comment)

    def hides(self, rule: AnyRule, offset: int) -> bool:
        """Whether a finding is suppressed. The comments that cover it are marked as used."""
        hidden = False
        for name in (rule.id, rule.family):
            for comment in self._covers[name].at(offset) if name in self._covers else ():
                comment.used.add(name)
                hidden = True
        return hidden

    def names_at(self, offset: int) -> tuple[str, ...]:
        """The rules and families that are ignored at an offset."""
        return tuple(name for name, ranges in self._covers.items() if any(ranges.at(offset)))


class _Ranges:
    """The ranges that comments cover, in layers. Within a layer, they are in order and apart."""

    def __init__(self) -> None:
        self._layers: list[list[tuple[int, int, Suppression]]] = []

    def add(self, start: int, end: int, comment: Suppression) -> None:
        # Only the newest layers are tried, or many comments above one line would be quadratic.
        recent = self._layers[-_MAX_LAYERS_TRIED:]
        layer = next((layer for layer in recent if layer[-1][1] < start), None)
        if layer is None:
            self._layers.append(layer := [])
        layer.append((start, end, comment))

    def at(self, offset: int) -> Iterator[Suppression]:
        for layer in self._layers:
            index = bisect_right(layer, offset, key=lambda covered: covered[0])
            if index and offset <= layer[index - 1][1]:
                yield layer[index - 1][2]


class _Coverage:
    """Works out the lines that a comment covers."""

    def __init__(self, source: Source, document: Document | None, comments: list[Span]) -> None:
        self.source = source
        self.extents = document.syntax.extents(document) if document else Extents({}, {})
        self.gap = re.compile(f"(?:{(document.syntax if document else YAML).between_comments})*+")
        self.comment_ends = {comment.start: comment.end for comment in comments}
        self.skipped = (0, 0)

    def of(self, comment: int) -> tuple[int, int]:
        """The range that a comment covers: its line if it follows code, else what begins below."""
        line_bounds = self.source.line_bounds
        start, end = line_bounds(comment)
        if self.source.text[start:comment].strip() not in ("", '"', "{"):
            return start, line_bounds(self.extents.beside.get(start, end))[1]
        if not self.skipped[0] <= end <= self.skipped[1]:  # Skip a run of comments only once.
            self.skipped = end, self._next_content(end)
        below, below_end = line_bounds(self.skipped[1])
        return start, line_bounds(self.extents.below.get(below, below_end))[1]

    def _next_content(self, offset: int) -> int:
        while True:
            gap = self.gap.match(self.source.text, offset)
            offset = gap.end() if gap else offset
            if offset not in self.comment_ends:
                return offset
            offset = self.comment_ends[offset]


def _likely_comments(source: Source) -> list[Span]:
    """The comments of a file that does not parse, by their marks alone."""
    found = re.finditer(rf"(?<!\S){_MARK}[^\r\n]*+", source.text)
    return [Span(source, *match.span()) for match in found]
