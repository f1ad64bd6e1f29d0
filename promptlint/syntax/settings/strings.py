"""The strings of TOML and JSON, with the place of each character."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache

from promptlint.source.file import Source
from promptlint.source.offsets import OffsetMap, Run, verbatim
from promptlint.source.tree import Scalar

_LINE_END = r"\r\n?"
_ESCAPE = (
    r"\\(?:u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|u[0-9a-fA-F]{4}"
    r"|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|[\\\"/bfnrt]|[ \t]*+[\r\n]\s*+)"
)


class QuotedString(Scalar):
    """A string whose `start` and `end` are inside its quotes."""

    __slots__ = ("quote",)

    def __init__(self, source: Source, start: int, end: int, quote: str) -> None:
        written = source.text[start:end]
        has_escapes = "\\" in written and quote[0] == '"'
        super().__init__(source, start, end, written, "code" if has_escapes else "raw")
        self.quote = quote
        if has_escapes or len(quote) == 3:
            body = source.text[self._first() : end]
            self.value = self.typed = self._special().sub(lambda m: _unescaped(m[0]), body)

    def offset_map(self) -> OffsetMap:
        return OffsetMap(self._runs(), self.start)

    def spell(self, text: str) -> str:
        """How a text is written between this string's quotes, as far as it can be."""
        if self.quote == '"':
            return json.dumps(text, ensure_ascii=False)[1:-1]
        if self.quote == '"""':
            text = text.replace("\\", "\\\\").replace('"""', '""\\"')
        return text.replace("\n", "\r\n") if "\r\n" in self.span.text else text

    def _first(self) -> int:
        """Where the value starts. TOML drops a line break that follows the opening quotes."""
        line_break = re.compile(r"\r?\n").match(self.source.text, self.start, self.end)
        return line_break.end() if line_break else self.start

    def _special(self) -> re.Pattern[str]:
        return re.compile(f"{_LINE_END}|{_ESCAPE}" if self.quote[0] == '"' else _LINE_END)

    def _runs(self) -> Iterator[Run]:
        start = self._first()
        for match in self._special().finditer(self.source.text, start, self.end):
            yield verbatim(start, match.start())
            yield len(_unescaped(match[0])), *match.span()
            start = match.end()
        yield verbatim(start, self.end)


@lru_cache(maxsize=1024)
def _unescaped(written: str) -> str:
    if written[0] == "\r":
        return "\n"
    if written[1].isspace():  # A backslash that ends a line joins it to the next.
        return ""
    value: str = chr(int(written[2:], 16)) if written[1] == "U" else json.loads(f'"{written}"')
    return "\ufffd" if "\ud800" <= value <= "\udfff" else value
