"""TOML and JSON, which write their strings, lists and tables in nearly the same way."""

import re

from promptlint.source import limits
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.tree import Mapping, Node, Scalar, Sequence
from promptlint.syntax.base import Document
from promptlint.syntax.settings.base import SettingsDocument, SettingsSyntax, add_entry
from promptlint.syntax.settings.strings import QuotedString

_STRING = re.compile(
    r'''"""((?:[^"\\]++|\\.|"(?!"")|"(?="""))*+)"""'''
    r"""|'''((?:[^']++|'(?!'')|'(?='''))*+)'''"""
    r"""|"((?:[^"\\\r\n]++|\\.)*+)"|'([^'\r\n]*+)'""",
    re.DOTALL,
)
_BARE_KEY = re.compile(r"[\w$-]++")
# A number, a boolean, or a date, which may have a space before its time.
_BARE_VALUE = re.compile(r"[\w.+:-]++(?: \d\d:[\w.+:-]++)?")


class ValueParser:
    """Reads one value after another, from `offset` on."""

    def __init__(self, document: SettingsDocument, comment: str, separator: str) -> None:
        """`comment` is the pattern of a comment, and `separator` stands after a key."""
        self.document = document
        self.source = document.source
        self.offset = 0
        self._space = re.compile(rf"\s*+({comment})?")
        self._separator = separator
        self._nodes = 0
        self._token_start = -1

    def skip_space(self) -> None:
        if self.offset != self._token_start:
            while (match := self._match(self._space)) and match.lastindex:
                self.document.comments.append(Span(self.source, *match.span(1)))
            self._token_start = self.offset

    def at_end(self) -> bool:
        self.skip_space()
        return self.offset == len(self.source.text)

    def take(self, token: str) -> bool:
        """Pass over a token, if it comes next."""
        self.skip_space()
        found = self.source.text.startswith(token, self.offset)
        self.offset += len(token) if found else 0
        return found

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self.error(f"`{token}`")

    def error(self, expected: str) -> SourceError:
        span = Span(self.source, self.offset, self.offset)
        return SourceError("syntax", span, f"Expected {expected} here", "Correct the syntax.")

    def value(self, depth: int) -> Node:
        if self.take("{"):
            mapping = Mapping(self.source, self.offset - 1, flow=True)
            while not self._closes(mapping, "}", bool(mapping.pairs), depth):
                self.entry(mapping, depth + 1)
            return mapping
        if self.take("["):
            sequence = Sequence(self.source, self.offset - 1, flow=True)
            while not self._closes(sequence, "]", bool(sequence.items), depth):
                sequence.items.append(self.value(depth + 1))
            return sequence
        return self._scalar(_BARE_VALUE, "a value")

    def entry(self, mapping: Mapping, depth: int) -> None:
        """Read a key with its value, and add them to a mapping."""
        *outer, key = self.dotted_key(depth)
        self.expect(self._separator)
        add_entry(table_at(mapping, outer), key, self.value(depth + len(outer)))

    def dotted_key(self, depth: int) -> list[Scalar]:
        keys: list[Scalar] = []
        while not keys or self.take("."):
            keys.append(self._scalar(_BARE_KEY, "a key"))
            self._check_limits(keys[-1], depth + len(keys))
        return keys

    def _closes(self, node: Mapping | Sequence, bracket: str, started: bool, depth: int) -> bool:
        self._check_limits(node, depth + 1)
        may_go_on = not started or self.take(",")
        if self.take(bracket):
            node.end = self.offset
            return True
        if not may_go_on:
            raise self.error(f"`,` or `{bracket}`")
        return False

    def _scalar(self, bare: re.Pattern[str], what: str) -> Scalar:
        self.skip_space()
        match = self._match(_STRING) or self._match(bare)
        if match is None:
            raise self.error(what)
        if not match.lastindex:
            return Scalar.raw(self.source, *match.span())
        start, end = match.span(match.lastindex)
        return QuotedString(self.source, start, end, self.source.text[match.start() : start])

    def _check_limits(self, node: Node, depth: int) -> None:
        """Count one more key or item, which stands at this depth."""
        self._nodes += 1
        if depth > limits.MAX_DEPTH:
            raise limits.exceeded(node.span, limits.TOO_DEEP)
        if self._nodes > limits.MAX_NODES:
            raise limits.exceeded(node.span, limits.TOO_MANY)

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.source.text, self.offset)
        self.offset = match.end() if match else self.offset
        return match


def table_at(mapping: Mapping, keys: list[Scalar]) -> Mapping:
    """The table that dotted keys lead to, made if it is new. In a list of tables, the last one."""
    for key in keys:
        inner = mapping.get(key.value)
        if isinstance(inner, Sequence) and inner.items:
            inner = inner.items[-1]
        if not isinstance(inner, Mapping):
            inner = Mapping(key.source, key.start, flow=False)
            add_entry(mapping, key, inner)
        mapping = inner
    return mapping


class Json(SettingsSyntax):
    """JSON, with the comments, bare keys and final commas that settings files often have."""

    languages = ("json",)
    comment_forms = ()  # Most programs refuse a comment in JSON.

    def parse(self, source: Source) -> Document:
        document = SettingsDocument(source, self)
        parser = ValueParser(document, r"//[^\r\n]*+|/\*(?s:.*?)\*/", ":")
        document.roots.append(parser.value(0))
        if not parser.at_end():
            raise parser.error("the end of the file")
        return document


JSON = Json()


class Toml(SettingsSyntax):
    """TOML. The standard library's parser gives no positions."""

    languages = ("toml",)

    def parse(self, source: Source) -> Document:
        document = SettingsDocument(source, self)
        parser = ValueParser(document, r"#[^\r\n]*+", "=")
        table = root = Mapping(source, 0, flow=False)
        depth = 0
        while not parser.at_end():
            if parser.take("["):
                table, depth = _read_header(parser, root)
            else:
                parser.entry(table, depth)
        document.roots.append(root)
        return document


def _read_header(parser: ValueParser, root: Mapping) -> tuple[Mapping, int]:
    """The table that `[name]` or `[[name]]` opens, and its depth."""
    in_list = parser.take("[")
    keys = parser.dotted_key(0)
    parser.expect("]]" if in_list else "]")
    if in_list:
        outer, key = table_at(root, keys[:-1]), keys[-1]
        tables = outer.get(key.value)
        if not isinstance(tables, Sequence):
            tables = Sequence(key.source, key.start, flow=False)
            add_entry(outer, key, tables)
        tables.items.append(Mapping(key.source, key.start, flow=False))
    return table_at(root, keys), len(keys)


TOML = Toml()
