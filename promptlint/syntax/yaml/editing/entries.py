"""Adds and removes the entries of a mapping and the items of a list."""

from promptlint.source.cuts import Cut, EditError
from promptlint.source.file import Span
from promptlint.source.limits import MAX_DEPTH
from promptlint.source.tree import Mapping
from promptlint.syntax.editing.layout import Collection, Place
from promptlint.syntax.editing.plan import Addition, EntryChanges
from promptlint.syntax.yaml.editing import emit, replacing
from promptlint.syntax.yaml.editing.layout import YamlLayout


def comments_of_entry(layout: YamlLayout, node: Collection, position: int) -> list[Span]:
    """The comments that end the lines of a key and its value, and go when the key goes.

    Those of a list item stay, since an item is often removed to be put somewhere else.
    """
    entry = layout.entry_spans(node)[position]
    if not isinstance(node, Mapping) or (node.flow and not layout.opens_line(entry.start)):
        return []
    end = layout.last_line_end(entry.value)
    comments = layout.comments_in(entry.start, min(end, node.end) if node.flow else end)
    return [comment for comment in comments if not layout.opens_line(comment.start)]


class EntryEditor:
    def __init__(
        self,
        layout: YamlLayout,
        place: Place,
        changes: EntryChanges,
        moved: dict[str, emit.WrittenScalar],
    ) -> None:
        assert isinstance(place.node, Collection)
        self.layout = layout
        self.place = place
        self.node = place.node
        self.removed = changes.removed
        self.added = changes.added
        self.entry_spans = layout.entry_spans(self.node)
        self.kept = [
            number for number in range(len(self.entry_spans)) if number not in self.removed
        ]
        self.conventions = layout.conventions(place)._replace(texts=moved)
        self.dropped = {
            comment
            for position in self.removed
            for comment in comments_of_entry(layout, self.node, position)
        }
        # At one offset, inner collections close before outer ones and open after them.
        self.closing = MAX_DEPTH + 1 - place.depth
        self.opening = -self.closing

    def cuts(self) -> list[Cut]:
        if not self.node.flow:
            return self._in_block()
        if not self.layout.has_brackets(self.node):
            raise EditError("the mapping is written without braces inside a list")
        return self._in_brackets() if self.kept else [self._refilled()]

    def _comments(self, start: int, end: int) -> list[Span]:
        return [found for found in self.layout.comments_in(start, end) if found not in self.dropped]

    def _additions(self, first: int, last: int) -> list[Addition]:
        return [entry for number in range(first, last + 1) for entry in self.added.get(number, ())]

    def _in_block(self) -> list[Cut]:
        layout, entry_spans = self.layout, self.entry_spans
        if not self.kept and not self.added:
            empty = "{}" if isinstance(self.node, Mapping) else "[]"
            return [replacing.put(layout, self.place, empty, dropped=self.dropped)]
        cuts, first = [], 0
        if not layout.opens_line(entry_spans[0].start):
            first = (self.kept or [len(entry_spans)])[0] + 1
            cuts.append(self._beside_dash(first - 1))
        for number in sorted(self.added):
            if number >= first:
                offset = (
                    self._below(number - 1) if number else layout.line_start(entry_spans[0].start)
                )
                cuts.append(Cut(offset, offset, self._lines([], number, number), self.closing))
        for number in self.removed:
            if number >= first:
                start, end = layout.line_start(entry_spans[number].start), self._below(number)
                cuts.append(Cut(start, end, self._lines(self._comments(start, end), 0, -1)))
        return cuts

    def _beside_dash(self, first_kept: int) -> Cut:
        """The first entry shares its line with a dash, so whichever comes first must move there."""
        start = self.entry_spans[0].start
        margin = " " * self.layout.column(start)
        if first_kept < len(self.entry_spans):
            end = self.entry_spans[first_kept].start
        else:
            end, margin = self._below(first_kept - 1), ""
        text = self._lines(self._comments(start, end), 0, first_kept) + margin
        return Cut(start, end, text.lstrip(" "), self.opening)

    def _below(self, number: int) -> int:
        """Where the line after an entry starts."""
        indent = self.layout.column(self.node.start)
        return self.layout.next_line(
            self.layout.end_with_comments(self.entry_spans[number].value, indent)
        )

    def _lines(self, comments: list[Span], first: int, last: int) -> str:
        """Comments that stay, then what is added at the positions from `first` to `last`."""
        indent = self.layout.column(self.node.start)
        lines = [replacing.alone(self.layout, comment, indent) for comment in comments]
        for key, value in self._additions(first, last):
            lines += emit.entry_lines(key, value, indent, self.conventions)
        return "".join(line + self.layout.newline for line in lines)

    def _in_brackets(self) -> list[Cut]:
        cuts, first = [], 0
        for number in self.kept:
            if first < number or number in self.added:
                cuts.append(self._before_kept(first, number))
            first = number + 1
        if first < len(self.entry_spans) or first in self.added:
            cuts.append(self._after_kept(first))
        return cuts

    def _before_kept(self, first: int, kept: int) -> Cut:
        start, end = self.entry_spans[first].start, self.entry_spans[kept].start
        text = "".join(found.text + self._new_line(end) for found in self._comments(start, end))
        for entry in self._additions(first, kept):
            text += f"{self._written(entry, end)},{self._separator(end)}"
        return Cut(start, end, text, self.opening)

    def _after_kept(self, first: int) -> Cut:
        layout, model = self.layout, self.entry_spans[first - 1]
        end = layout.past_comma(self.entry_spans[-1].end)
        comma = "," if end > self.entry_spans[-1].end else ""
        if layout.text.startswith("#", layout.past_blanks(end)):
            end = layout.line_end(end)
        new_line = self._new_line(model.start)
        entries = [
            self._written(e, model.start) for e in self._additions(first, len(self.entry_spans))
        ]
        comments = self._comments(model.end, end)
        text = "," if entries else comma
        for number, comment in enumerate(comments):
            beside = number == 0 and not layout.opens_line(comment.start)
            text += replacing.beside(layout, comment) if beside else new_line + comment.text
        if entries:
            separator = new_line if comments else self._separator(model.start)
            text += ",".join(separator + entry for entry in entries) + comma
        elif comments and end != layout.line_end(end):
            text += new_line
        return Cut(model.end, end, text, self.closing)

    def _refilled(self) -> Cut:
        """All that stands between the brackets, when no old entry is left."""
        start, end = self.node.start + 1, self.node.end - 1
        new_line = self._new_line(start) + " " * self.conventions.step
        comments = [found.text + new_line for found in self._comments(start, end)]
        entries = self._additions(0, len(self.entry_spans))
        text = ", ".join(emit.flow_entry(*entry, self.conventions) for entry in entries)
        return Cut(start, end, (" " if comments else "") + "".join(comments) + text)

    def _new_line(self, offset: int) -> str:
        """A line break, indented for the entry at `offset`."""
        layout = self.layout
        extra = "" if layout.opens_line(offset) else " " * self.conventions.step
        return layout.newline + layout.margin(offset) + extra

    def _separator(self, offset: int) -> str:
        return self._new_line(offset) if self.layout.opens_line(offset) else " "

    def _written(self, entry: Addition, beside: int) -> str:
        """An entry in brackets, spread over lines if it goes into JSON that is."""
        layout, (key, value) = self.layout, entry
        step = layout.margin(beside).removeprefix(layout.margin(self.node.start))
        if not (self.conventions.json and layout.opens_line(beside) and step):
            return emit.flow_entry(key, value, self.conventions)
        return self._new_line(beside).join(emit.json_lines(key, value, step, self.conventions))
