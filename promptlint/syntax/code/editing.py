"""Turns edits of a program's values into cuts, in the style of the code around them."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from promptlint.source.cuts import Cut, EditError, in_order, spliced
from promptlint.source.edits import Edit
from promptlint.source.file import Source, Span
from promptlint.source.files import Files
from promptlint.source.tree import Node, Scalar
from promptlint.syntax.base import Document
from promptlint.syntax.code.expressions import Expr, Quoted, function_around, key_of, symbol_of
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strictness import COMMENT, new_fault
from promptlint.syntax.code.strings import CodeString, ComputedText
from promptlint.syntax.editing.layout import Layout
from promptlint.syntax.editing.plan import Addition, Plan

_COMMA = rf"(?:\s|{COMMENT})*+,"
_REST_OF_LINE = rf"[ \t]*+,?[ \t]*+(?:{COMMENT})?[ \t]*+(?:\r\n?|\n)"
_REMOVING = ("pop", "popleft", "popitem", "shift", "next")
_OWN_TYPE = (
    r"\binterface NAME\b|\btype NAME\b[^=]*+=[^;\n]*\{"
    r"""|\bimport [^"']*\bNAME\b[^"']*+["'](?:\.|[@~]/)"""
)


class CodePlan(Plan):
    """Works in offsets of the code, and moves each cut into the file at the end."""

    def __init__(self, layout: Layout, edits: Iterable[Edit]) -> None:
        super().__init__(layout, edits)
        assert isinstance(layout.document, Program)
        self._program = layout.document
        self._code = Source(layout.source.path, self._program.code.text)

    def ways(self) -> Iterator[list[Cut]]:
        cuts: list[Cut] = []
        for node, changes in self.texts.items():
            cuts += self._replace_text(node, changes)
        for node, edit in self.rewrites.items():
            cuts += self._set_value(node, self.new_value(edit))
        for node, entries in self.entries.items():
            collection = self._expression(node)
            keys = [key_of(collection.parts[number]) for number in entries.removed]
            keys += (key or "" for added in entries.added.values() for key, _ in added)
            _check_type(collection, keys)
            cuts += self._remove_entries(collection, entries.removed)
            for position, additions in entries.added.items():
                cuts += self._add_entries(collection, position, additions)
        yield in_order([*map(self._program.code.cut_in_file, cuts), *self.splices])

    def parse(self, edited: Source) -> Document:
        """The lint that follows a fix shares this parse."""
        return Files().parse(edited, self._program.syntax.parse)

    def new_fault(self, result: Document) -> str | None:
        assert isinstance(result, Program)
        return new_fault(self._program, result)

    def removed_comments(self) -> set[Span]:
        """A removed entry takes along the comments in it, and one at the end of its line."""
        removed = super().removed_comments()
        for node, entries in self.entries.items():
            for entry in map(self._expression(node).parts.__getitem__, entries.removed):
                lines = self._own_lines(entry, entry)
                _, start, end = self._program.code.span(*(lines or (entry.start, entry.end)))
                removed.update(self.layout.comments_in(start, end))
        return removed

    def _expression(self, node: Node) -> Expr:
        if node not in self._program.written.expressions:
            raise EditError("the value is not written there as a literal")
        return self._program.written.expressions[node]

    def _replace_text(self, node: Node, changes: list[Cut]) -> Iterator[Cut]:
        assert isinstance(node, Scalar)
        if not isinstance(node, CodeString):
            yield from self._set_value(node, spliced(node.value, changes))
            return
        offsets = node.offset_map()
        for start, end, text, _ in changes:
            touched = [r for r in node.ranges if max(r[0], start) < min(r[1], end)]
            if start == end:  # An insertion goes with the text before it.
                quoted = (r for r in node.ranges if isinstance(r[2], Quoted))
                touched = [r for r in quoted if r[0] <= start <= r[1]][:1]
            for first, last, piece in touched:
                if not isinstance(piece, Quoted):
                    raise EditError("part of the text is computed at run time")
                place = offsets.locate(max(start, first), min(end, last))
                if start == last:
                    place = piece.end, piece.end
                yield Cut(*place, _escaped(text, piece.quote, piece.prefix))
                text = ""

    def _set_value(self, node: Node, value: Any) -> Iterator[Cut]:
        expr = self._expression(node)
        if expr.kind == "key":
            entry, mapping, *_ = expr.ancestors()
            _check_type(mapping, [expr.name, value])
            is_shorthand = entry.end == expr.end
            yield Cut(expr.start, expr.end, f"{value}: {expr.name}" if is_shorthand else value)
        elif expr.kind == "member":
            _check_renaming(expr, value)
            start = expr.start + expr.text.rindex(expr.name)
            yield Cut(start, start + len(expr.name), value)
        elif type(value) is str and len(expr.pieces) == 1 and isinstance(node, Scalar):
            yield from self._replace_text(node, [Cut(0, len(node.value), value)])
        else:
            yield Cut(expr.start, expr.end, self._literal(value, expr))

    def _remove_entries(self, collection: Expr, removed: set[int]) -> Iterator[Cut]:
        parts = collection.parts
        if any(_has_side_effect(parts[number]) for number in removed):
            raise EditError("the code that computes the value also changes something else")
        for is_removed, run in groupby(range(len(parts)), removed.__contains__):
            if not is_removed:
                continue
            numbers = list(run)
            first, last = parts[numbers[0]], parts[numbers[-1]]
            before = parts[numbers[0] - 1] if numbers[0] else None
            after = parts[numbers[-1] + 1] if last is not parts[-1] else None
            whole = self._own_lines(first, last)
            comma = self._comma_after(last)
            if whole and (comma is None or comma <= whole[1]):
                # Line by line if it can be, so that the comments between them stay.
                lines = [self._own_lines(parts[number], parts[number]) for number in numbers]
                yield from (Cut(*at, "") for at in (lines if all(lines) else [whole]) if at)
            elif (
                after and not (before and self._ends_line(last)) and self._are_adjacent(last, after)
            ):
                yield Cut(first.start, after.start, "")
            elif before and self._are_adjacent(before, first):
                yield Cut(before.end, last.end, "")
            else:  # A comment may stand before the comma.
                yield Cut(first.start, last.end, "")
                yield from [Cut(comma - 1, comma, "")] if comma else ()

    def _add_entries(self, collection: Expr, position: int, additions: list[Addition]) -> list[Cut]:
        entries = [self._entry(key, value, collection) for key, value in additions]
        parts = collection.parts
        if not parts:
            return [_insertion(collection.start + 1, ", ".join(entries))]
        neighbour = parts[min(position, len(parts) - 1)]
        margin = self._margin(neighbour)
        gap = " " if margin is None else self._code.newline + margin
        added = gap + f",{gap}".join(entries)
        if position < len(parts):
            return [_insertion(neighbour.start, "".join(f"{entry},{gap}" for entry in entries))]
        lines, comma = self._own_lines(neighbour, neighbour), self._comma_after(neighbour)
        if lines and (comma is None or comma <= lines[1]):
            # After any comment, which is about that line.
            end = self._code.line_bounds(lines[1] - 1)[1]
            if comma:
                return [_insertion(end, f"{added},")]
            if end > neighbour.end:
                return [_insertion(neighbour.end, ","), _insertion(end, added)]
        return [_insertion(neighbour.end, f",{added}")]

    def _are_adjacent(self, first: Expr, second: Expr) -> bool:
        """Whether only a comma and blanks stand between two entries, and no comment."""
        return self._code.text[first.end : second.start].strip() == ","

    def _comma_after(self, entry: Expr) -> int | None:
        """The offset just past the comma that ends an entry."""
        match = re.compile(_COMMA).match(self._code.text, entry.end)
        return match.end() if match else None

    def _ends_line(self, entry: Expr) -> re.Match[str] | None:
        return re.compile(_REST_OF_LINE).match(self._code.text, entry.end)

    def _margin(self, entry: Expr) -> str | None:
        """The indentation of an entry that is the first thing on its line."""
        before = self._code.text[self._code.line_bounds(entry.start)[0] : entry.start]
        return None if before.strip() else before

    def _own_lines(self, first: Expr, last: Expr) -> tuple[int, int] | None:
        """The lines of a run of entries, if no other code is on them."""
        margin, rest = self._margin(first), self._ends_line(last)
        return (first.start - len(margin), rest.end()) if margin is not None and rest else None

    def _entry(self, key: str | None, value: Any, near: Expr, nested: bool = False) -> str:
        written = self._literal(value, near)
        if key is None:
            return written
        if near.kind == "arguments" and not nested:
            return f"{key}={written}"
        keys = [part.parts[0] for part in near.parts if part.kind == "pair"]
        is_quoted = bool(keys) and all(other.kind == "string" for other in keys)
        is_bare = self._program.dialect.bare_keys and key.isidentifier() and not is_quoted
        return f"{key if is_bare else self._literal(key, near)}: {written}"

    def _literal(self, value: Any, near: Expr) -> str:
        if isinstance(value, ComputedText):
            raise EditError("it would copy a value that the code computes")
        if isinstance(value, str):
            found = re.compile("[\"']").search(self._code.text, near.start, near.end)
            quote = found[0] if found else '"'
            return quote + _escaped(value, quote, "") + quote
        if isinstance(value, dict):
            inner = ", ".join(self._entry(*entry, near, nested=True) for entry in value.items())
            return f"{{ {inner} }}" if inner and self._program.dialect.bare_keys else f"{{{inner}}}"
        if isinstance(value, list | tuple):
            return f"[{', '.join(self._literal(item, near) for item in value)}]"
        if value is None or isinstance(value, bool):
            return self._program.dialect.constants[value]
        return repr(value)


def _insertion(offset: int, text: str) -> Cut:
    return Cut(offset, offset, text)


def _check_renaming(key: Expr, name: str) -> None:
    """An assigned key is renamed only if nothing else can give its mapping either of the names."""
    symbol = symbol_of(key.parts[0])
    mapping = symbol.targets[0].assigned if symbol and len(symbol.targets) == 1 else None
    if not (symbol and mapping and mapping.bare.kind == "mapping"):
        raise EditError("the mapping that gets the key is not written out")
    keys = list(map(key_of, mapping.bare.parts))
    members = [e.parent for e in symbol.reads if e.parent and e.parent.kind == "member"]
    keys += (each.name for each in members if each is not key)
    if not {"", key.name, name, "update", "setdefault"}.isdisjoint(keys):
        raise EditError("the mapping may get the key in another place too")
    _check_type(mapping.bare, [key.name, name])


def _check_type(mapping: Expr, keys: list[str]) -> None:
    """Refuse to add or remove these keys where TypeScript's compiler may then refuse the object."""
    code = mapping.module.code.text
    declared = "" if mapping.module.dialect.is_python else _declared_type(mapping)
    if mapping.kind != "mapping" or not declared:
        return
    # A library's own type has every key that a fix writes, and requires none that it removes.
    is_own = declared.startswith("{") or any(
        re.search(_OWN_TYPE.replace("NAME", name), code) for name in re.findall(r"\w++", declared)
    )
    if is_own and not all(re.search(rf"\b{re.escape(key)}\?:", code) for key in keys):
        raise EditError("the object has a type of the program's own, which has to change with it")


def _declared_type(value: Expr) -> str:
    while value.parent and value.parent.kind == "group":
        if stated := re.match(r"\s*+satisfies\s(.*)", value.parent.text[len(value.text) :], re.S):
            return stated[1]
        value = value.parent
    outer, function = value.parent, function_around(value)
    if outer and outer.kind == "assignment" and (symbol := symbol_of(outer.parts[0])):
        return symbol.scope.annotations.get(symbol.name, "")
    is_result = outer is not None and outer.kind in ("return", "function")
    return function.scope.annotations.get("return", "") if function and is_result else ""


def _has_side_effect(entry: Expr) -> bool:
    """Such as `(t := 0.3)`, or `options.pop("temperature")`, which keeps it out of `**options`."""
    pending = [entry]
    while pending:
        expr = pending.pop()
        if expr.is_target or (expr.kind == "call" and expr.parts[0].name in _REMOVING):
            return True
        pending += expr.parts if expr.kind != "function" else ()
    return False


def _escaped(text: str, quote: str, prefix: str) -> str:
    """Text as it is written between these quotes. What a raw string cannot hold fails to verify."""
    if "f" in prefix:
        text = text.replace("{", "{{").replace("}", "}}")
    if "r" in prefix:
        return text
    text = text.replace("\\", "\\\\").replace(quote[0], "\\" + quote[0])
    if quote == "`":
        text = text.replace("${", "\\${")
    return re.sub(r"[\x00-\x1f\x7f\u2028\u2029]", lambda match: ascii(match[0])[1:-1], text)
