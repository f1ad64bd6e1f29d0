"""Reads `# promptlint: ignore[rule-id]` comments and works out what each one covers."""

import re
from bisect import bisect_right

from promptlint.rules import RULES
from promptlint.rules.meta import Suppression
from promptlint.source.file import Source, Span
from promptlint.source.tree import Document, Mapping, Scalar, Sequence

_COMMENT = (
    r"(?<!\S)#[ \t]*+promptlint[ \t]*+:[ \t]*+ignore(?P<file>-file)?(?![\w-])"
    r"(?:[ \t]*+\[(?P<names>[^\[\]#\r\n]*+)\])?"
)
_GAP = r"(?:\s++|#[^\r\n]*+|---(?!\S))*+"


class Suppressions:
    """The ignore comments of one file. `document` is None for a file that does not parse."""

    def __init__(self, source: Source, document: Document | None) -> None:
        self.comments: list[Suppression] = []
        self._covers: dict[str, list[tuple[int, int, Suppression]]] = {}
        """By the name of a rule or a family."""
        if "promptlint" not in source.text:
            return
        layout = _Layout(source, document)
        for match in re.finditer(_COMMENT, source.text):
            if layout.is_text(match.start()):
                continue
            names = re.findall(r"[^\s,]+", match["names"] or "")
            comment = Suppression(Span(source, *match.span()), names, set())
            self.comments.append(comment)
            start, end = (
                (0, len(source.text)) if match["file"] else layout.covered_by(match.start())
            )
            for name in names:
                self._covers.setdefault(name, []).append((start, end, comment))

    def hides(self, rule: str, offset: int) -> bool:
        """Whether a finding is suppressed. The comments that cover it are marked as used."""
        hidden = False
        for name in (rule, RULES[rule].family):
            for start, end, comment in self._covers.get(name, ()):
                if start <= offset <= end:
                    comment.used.add(name)
                    hidden = True
        return hidden


class _Layout:
    """Where a file's texts, keys and items begin and end."""

    def __init__(self, source: Source, document: Document | None) -> None:
        self.source = source
        self.texts: list[tuple[int, int]] = []
        self.ends: dict[int, int] = {}
        """By the start of a line: the end of the outermost entry or item that begins on it."""
        self.blocks: dict[int, int] = {}
        """By the start of a line: the end of the block scalar whose header is on it."""
        self.resume = (0, 0)
        for node in document.walk() if document else ():
            if node.alias:
                continue
            if isinstance(node, Scalar):
                self._add_scalar(node)
            elif isinstance(node, Mapping):
                for key, value in node.pairs:
                    self.ends.setdefault(self._line(key.site.start), value.site.end)
            elif isinstance(node, Sequence):
                for item in node.items:
                    self.ends.setdefault(self._line(item.site.start), item.site.end)

    def _add_scalar(self, node: Scalar) -> None:
        start = node.start
        if node.style in ("|", ">"):
            line, start = self.source.line_bounds(start)
            self.blocks[line] = node.end
        self.texts.append((start, node.end))

    def _line(self, offset: int) -> int:
        return self.source.line_bounds(offset)[0]

    def is_text(self, offset: int) -> bool:
        index = bisect_right(self.texts, (offset, len(self.source.text)))
        return index > 0 and offset < self.texts[index - 1][1]

    def covered_by(self, comment: int) -> tuple[int, int]:
        text = self.source.text
        start, end = self.source.line_bounds(comment)
        if text[start:comment].strip():
            return start, self.source.line_bounds(self.blocks.get(start, end))[1]
        if not self.resume[0] <= end <= self.resume[1]:  # Skip a run of comments only once.
            gap = re.compile(_GAP).match(text, end)
            self.resume = end, gap.end() if gap else end
        below, below_end = self.source.line_bounds(self.resume[1])
        return start, self.source.line_bounds(self.ends.get(below, below_end))[1]
