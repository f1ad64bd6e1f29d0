"""Changes the text of a scalar, keeping as much as possible of how it is written.

Each function offers ways to write the new text, from the least change to the most. The first that
the parser reads back as that text is taken.
"""

import re
from collections.abc import Iterable, Iterator

from promptlint.source.cuts import Cut, EditError, in_order, narrowed, spliced
from promptlint.source.file import Source, SourceError
from promptlint.source.tree import Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.editing.layout import Place
from promptlint.syntax.yaml.editing import emit, replacing
from promptlint.syntax.yaml.editing.layout import BLOCK_HEADER, YamlLayout
from promptlint.syntax.yaml.editing.wrapping import folded_lines
from promptlint.syntax.yaml.parse import parse_region
from promptlint.syntax.yaml.quoting import end_before_comment
from promptlint.syntax.yaml.structure import is_block_scalar

_BLANK_LINE = re.compile(r" *+(?:\r\n?|\n)")


class TextEditor:
    """Edits one scalar. `changes` are cuts of its value; the results are cuts of the file."""

    def __init__(self, layout: YamlLayout, place: Place, limit: int) -> None:
        assert isinstance(place.node, Scalar)
        self.layout = layout
        self.place = place
        self.node = place.node
        self.limit = limit
        """Where the file will end, if nothing follows the scalar."""
        self.in_block_context = not (place.brackets or place.is_key)

    def replace(self, changes: list[Cut]) -> list[Cut]:
        node = self.node
        value = spliced(node.value, changes)
        if node.style == "raw":
            return [self._in_raw_text(change) for change in changes]
        if is_block_scalar(node):
            ways = self._in_block(changes, value)
        else:
            ways = self._in_line(changes, value)
        return self._first_correct(ways, value)

    def set(self, value: str) -> list[Cut]:
        if self.node.style == ">" and (cuts := self._rewrapped(value)):
            return cuts
        change = narrowed(self.node.value, Cut(0, len(self.node.value), value))
        if self.node.style in ('"', ">") and "\n" in change.text.rstrip("\n"):
            return [self._rewrite(value)]
        return self.replace([change])

    def _rewrapped(self, value: str) -> list[Cut] | None:
        """A `|` block would have each paragraph of a wrapped text on one long line."""
        layout, old = self.layout, self.node.value.rstrip("\n")
        if not old.strip():
            return None
        start, end = layout.line_start(self._start(0)), self._end(len(old))
        margin = " " * layout.block_indent(self.node)
        written = [line.removeprefix(margin) for line in layout.text[start:end].splitlines()]
        lines = folded_lines(value.rstrip("\n"), written)
        if lines is None:
            return None
        cuts = [Cut(start, end, layout.newline.join(line and margin + line for line in lines))]
        return cuts if self._reads_as(cuts, value) else None

    def restyle(self, value: str) -> list[Cut]:
        if self.node.style in ("|", "raw"):
            return self.set(value)
        header = Cut(self.node.start, self.node.start + 1, "|")
        return self._first_correct([[header]] if self.node.style == ">" else [], value)

    def absorb_comment(self) -> list[Cut]:
        rest = _cut_off(self.node)
        if self.node.style or self.place.is_key or not rest.lstrip().startswith("#"):
            raise EditError("no comment follows the text")
        value = absorbed(self.node)
        written = self.layout.text[self.node.start : self.node.end] + rest
        text = self._in_quotes(written.lstrip(" \t"), value)
        lead = " " if self.node.start == self.node.end else ""
        return [Cut(self.node.start, self.node.end + len(rest), lead + text)]

    def _first_correct(self, ways: Iterable[list[Cut]], value: str) -> list[Cut]:
        return next((cuts for cuts in ways if self._reads_as(cuts, value)), None) or [
            self._rewrite(value)
        ]

    def _reads_as(self, cuts: list[Cut], value: str) -> bool:
        """Parse the edited scalar alone, in surroundings like its own."""
        layout, node, place = self.layout, self.node, self.place
        end = min(layout.next_token(node.end), self.limit) if is_block_scalar(node) else node.end
        written = spliced(layout.text, cuts, node.start, end)
        if place.is_key:
            sample, number = f"{{{written}: 0}}" if place.brackets else f"{written}: 0", 1
        elif place.brackets:
            sample, number = f"[0, {written}]", 2
        else:
            sample, number = f"{' ' * layout.indent(place)}key: {written}", 2
        document = Document(Source("", sample), layout.document.syntax)
        try:
            parse_region(document, 0, len(sample))
        except SourceError:
            return False
        nodes = list(document.walk())
        read = nodes[number] if len(nodes) == 3 else None
        return isinstance(read, Scalar) and read.is_text and read.value == value

    def _rewrite(self, value: str) -> Cut:
        layout, place, style = self.layout, self.place, self.node.style
        conventions = layout.conventions(place)
        wants_block = "\n" in value or is_block_scalar(self.node)
        if self.in_block_context and wants_block and emit.fits_block(value):
            indent = layout.indent(place)
            step = conventions.step
            if is_block_scalar(self.node) and self.node.value.strip():
                step = min(max(layout.block_indent(self.node) - indent, 1), 9)
            return replacing.put(layout, place, *emit.block_scalar(value, indent, step))
        if style == '"' or (style == "'" and emit.fits_single_quotes(value)):
            return replacing.put(layout, place, emit.quoted(value, style))
        write = emit.key_text if place.is_key else emit.inline
        return replacing.put(layout, place, write(value, conventions, place.brackets is not None))

    def _start(self, index: int) -> int:
        """Where the character at `index` of the value is written."""
        return self.node.locate(index, index).start

    def _end(self, index: int) -> int:
        """Where the character before `index` of the value ends."""
        return self.node.locate(index - 1, index).end

    def _in_raw_text(self, change: Cut) -> Cut:
        span = self.node.locate(change.start, change.end)
        return Cut(span.start, span.end, change.text.replace("\n", self.layout.newline))

    def _in_line(self, changes: list[Cut], value: str) -> Iterator[list[Cut]]:
        """Plain and quoted scalars, whose lines are folded."""
        node = self.node
        added = "".join(change.text for change in changes)
        if node.start == node.end or (node.style != '"' and not emit.fits_single_quotes(added)):
            return
        cuts = [self._between_folds(change) for change in changes]
        if node.style:
            yield [cut._replace(text=emit.escaped(cut.text, node.style)) for cut in cuts]
            return
        flow = self.place.brackets is not None
        was_ambiguous = node.kind == "str" and not emit.fits_plain(node.value, flow)
        in_json = node.kind != "str" and flow and self.layout.conventions(self.place).json
        if not in_json and (emit.fits_plain(value, flow) or (was_ambiguous and "\t" not in added)):
            yield cuts
        written = spliced(self.layout.text, cuts, node.start, node.end)
        yield [Cut(node.start, node.end, self._in_quotes(written, value))]

    def _between_folds(self, change: Cut) -> Cut:
        """Take a fold whole: the line break, and the blanks on both sides of it."""
        old, (start, end, text, _) = self.node.value, change
        after_word = start > 0 and not old[start - 1].isspace()
        left = self._end(start) if after_word and old[start : start + 1].isspace() else None
        left = self._start(start) if left is None else left
        if start == end:
            return Cut(left, left, text)
        return Cut(left, self._start(end) if old[end - 1].isspace() else self._end(end), text)

    def _in_quotes(self, plain: str, value: str) -> str:
        """A plain scalar in quotes, with its lines as they are."""
        quote = emit.quote_for(value.replace("\n", ""), self.layout.conventions(self.place))
        pieces = re.split(r"([\r\n][\r\n \t]*+)", plain)
        pieces[::2] = [emit.escaped(line, quote) for line in pieces[::2]]
        return quote + "".join(pieces) + quote

    def _in_block(self, changes: list[Cut], value: str) -> Iterator[list[Cut]]:
        """The lines hold all but the final line breaks, which the header decides."""
        old, new = self.node.value.rstrip("\n"), value.rstrip("\n")
        if not old.strip() or not new.strip():
            return
        margin = " " * self.layout.block_indent(self.node)
        cuts = [self._in_lines(change, old, margin) for change in _of_body(changes, old, new)]
        yield in_order([*cuts, *self._header_and_end(value, self._end(len(old)), len(margin))])

    def _in_lines(self, change: Cut, body: str, margin: str) -> Cut:
        layout, (start, end, text, _) = self.layout, change
        opens_line = start == 0 or body[start - 1] == "\n"
        left = self._end(start) if start == len(body) else self._start(start)
        right = self._end(end) if end == len(body) else self._start(end)
        if self.node.style == ">":  # One line break would be folded away.
            text = re.sub(r"(?<=[^\n])\n", "\n\n", text if opens_line else "." + text)
            text = text if opens_line else text[1:]
        lines = text.split("\n")
        goes_on = body[end : end + 1] not in ("", "\n")
        written = [line and margin + line for line in lines]
        if not lines[-1] and goes_on:
            written[-1] = margin
        if opens_line:
            left = layout.line_start(left)
        else:
            written[0] = lines[0]
        return narrowed(layout.text, Cut(left, right, layout.newline.join(written)))

    def _header_and_end(self, value: str, body_end: int, indent: int) -> Iterator[Cut]:
        layout = self.layout
        match = BLOCK_HEADER.match(layout.text, self.node.start)
        assert match
        header = match.group()
        wanted = len(value) - len(value.rstrip("\n"))
        ends = [body_end]
        while blank := _BLANK_LINE.match(layout.text, ends[-1], self.limit):
            ends.append(blank.end())
        there = len(ends) - 1
        kept = 0 if "-" in header else there if "+" in header else min(there, 1)
        if kept != wanted:
            header = header.replace("+", "").replace("-", "") + {0: "-", 1: ""}.get(wanted, "+")
            if there < wanted:
                yield Cut(ends[-1], ends[-1], layout.newline * (wanted - there))
            elif wanted > 1:
                yield Cut(ends[wanted], ends[-1], "")
        if emit.needs_indicator(value) and not header[1:].strip("+-"):
            header = f"{header[0]}{indent - layout.indent(self.place)}{header[1:]}"
        yield Cut(*match.span(), header)


def absorbed(node: Scalar) -> str:
    """A plain scalar's text with the rest of its last line, up to any real comment."""
    return (node.value + _cut_off(node)).strip(" \t")


def _cut_off(node: Scalar) -> str:
    text = node.source.text
    mark = text.find("#", node.end, node.source.line_bounds(node.end)[1])
    return text[node.end : end_before_comment(node.source, mark)] if mark >= 0 else ""


def _of_body(changes: list[Cut], old: str, new: str) -> list[Cut]:
    """Restate changes of a value as changes from `old` to `new`, which lack its final breaks."""
    inner = []
    shift = 0
    for change in changes:
        grown = len(change.text) - (change.end - change.start)
        if change.end >= len(old):
            break
        inner.append(change)
        shift += grown
    else:
        return inner
    start = inner[-1].end if inner else 0
    if start + shift > len(new):  # Only line breaks are left after the last of them.
        inner, start, shift = [], 0, 0
    return in_order([*inner, narrowed(old, Cut(start, len(old), new[start + shift :]))])
