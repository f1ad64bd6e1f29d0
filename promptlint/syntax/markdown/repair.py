"""Parses a header as Claude Code does: as YAML, and if that fails, again with values in quotes.

The values are not really quoted, which would move every offset. They are masked with letters in
a copy of the same length, and put back in the tree.
"""

import re
from typing import NamedTuple

from promptlint.source.cuts import Cut, spliced
from promptlint.source.file import Repair, Source, SourceError, Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence, entries_of
from promptlint.syntax.base import Document
from promptlint.syntax.yaml import SYNTAX as YAML
from promptlint.syntax.yaml import parse_region

_GOES_ON = r"(?:\s*?[\r\n][ \t]*+#[^\r\n]*+)*+\s*?[\r\n](?:[ \t]++\S|- )"
# PyYAML refuses these or breaks lines at them. To the loaders they are ordinary characters, so
# a character for private use stands in for each.
_CONTROLS = [code for code in (*range(1, 0x20), *range(0x7F, 0xA0)) if chr(code) not in "\t\r\n"]
_SPECIALS = (*_CONTROLS, 0x2028, 0x2029, 0xFFFE, 0xFFFF)
_HIDE = {code: 0x10F000 + number for number, code in enumerate(_SPECIALS)}
# The same goes for a comma at the start of a value.
_LEADING_COMMA, _HIDDEN_COMMA = r"([\r\n][\w-]++:[ \t]++),", "\U0010efff"
_SHOW = {stand_in: code for code, stand_in in _HIDE.items()} | {ord(_HIDDEN_COMMA): ord(",")}


class Quoting(NamedTuple):
    """Which unindented, unquoted `key: value` lines a loader puts quotes in. Both are patterns."""

    key: str
    value_holds: str


def parse_header(region: Span, quoting: Quoting) -> tuple[Document, list[Entry]]:
    """The tree, and the entries that were repaired. Raises `SourceError` if it is past repair."""
    text = region.source.text[: region.end].translate(_HIDE)
    text = re.sub(_LEADING_COMMA, rf"\1{_HIDDEN_COMMA}", text)
    try:
        return _parse_copy(region, text), []
    except SourceError as error:
        if error.kind == "limit":
            raise
        strict_error = error
    values = _values_to_quote(text, region.start, quoting)
    # Quotes around the first line of a longer value, such as the `|` of a block, break it.
    one_line = {start: end for start, end in values if not re.compile(_GOES_ON).match(text, end)}
    parsed = _parse_copy(region, _masked(text, one_line))
    if len(one_line) < len(values):
        strict_error.help += " Claude Code does not repair it beside a value of several lines."
        raise strict_error
    repaired = []
    for key, value in [*(lost for _, lost, _ in parsed.duplicates), *_top_entries(parsed)]:
        if isinstance(value, Scalar) and one_line.pop(value.start, None) == value.end:
            value.value = value.typed = value.span.text
            repaired.append(Entry(key, value))
    if one_line:  # It only looked like a field, inside quotes or brackets.
        raise strict_error
    return parsed, repaired


def _top_entries(parsed: Document) -> list[Entry]:
    return list(entries_of(parsed.roots[0]).values()) if parsed.roots else []


def _values_to_quote(text: str, start: int, quoting: Quoting) -> list[tuple[int, int]]:
    found = []
    line = re.compile(rf"(?<=[\r\n]){quoting.key}:[ \t]++(?P<value>[^\r\n]++)")
    for field in line.finditer(text, start):
        value = field["value"].rstrip(" \t")
        is_quoted = value.startswith(("'", '"')) and value.endswith(value[0])
        if not is_quoted and re.search(quoting.value_holds, value) and not _is_list(value):
            found.append((field.start("value"), field.start("value") + len(value)))
    return found


def _is_list(value: str) -> bool:
    try:
        return value[0] == "[" and value[-1] == "]" and bool(YAML.parse(Source("", value)).roots)
    except SourceError:
        return False


def _masked(text: str, values: dict[int, int]) -> str:
    masked = spliced(text, (Cut(start, end, "x" * (end - start)) for start, end in values.items()))
    return re.sub(r"(?<=[\r\n])\t++", lambda tabs: " " * len(tabs[0]), masked)


def _parse_copy(region: Span, text: str) -> Document:
    """Parse the region in an altered copy of its file, and tie the nodes to the file itself."""
    source = region.source
    parsed = Document(Source(source.path, text), YAML)
    parse_region(parsed, region.start, region.end)
    is_altered = not source.text.startswith(text)
    for node in parsed.walk():
        if is_altered and isinstance(node, Scalar) and node.kind == "str":
            node.locate(0, 0)  # This keeps the offsets, worked out from the text that was parsed.
            node.value = node.typed = node.value.translate(_SHOW)
        elif is_altered and isinstance(node, Mapping):
            node.entries = {key.translate(_SHOW): entry for key, entry in node.entries.items()}
        node.source = source
        node.alias = node.alias and node.alias._replace(source=source)
    for _, value in _top_entries(parsed):
        _require_indentation(value)
    return parsed


def _require_indentation(value: Node) -> None:
    """YAML asks for it inside quotes and brackets too, and only PyYAML lets that pass."""
    is_quoted = isinstance(value, Scalar) and value.style in ("'", '"')
    if is_quoted or (isinstance(value, Mapping | Sequence) and value.flow):
        unindented = re.compile(r"(?<=[\r\n])\S" if is_quoted else r"(?<=[\r\n])[^\s#\]}]")
        if found := unindented.search(value.source.text, value.start, value.end):
            span = Span(value.source, *found.span())
            message = "This line is a part of the value above, and is not indented"
            repair = Repair(value.span, unindented.sub(r"  \g<0>", value.span.text), safe=False)
            raise SourceError("syntax", span, message, "Indent it.", repair)
