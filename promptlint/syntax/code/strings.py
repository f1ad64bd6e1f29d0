"""The values of string literals, with the place of each character."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from promptlint.source.file import Span
from promptlint.source.offsets import OffsetMap, Run, verbatim
from promptlint.source.tree import Scalar
from promptlint.syntax.code.expressions import Expr, Module, Quoted

LETTER_ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}


class ComputedText(str):
    """Text that stands for an expression. Written as a literal, it would mean something else."""

    __slots__ = ()


class CodeString(Scalar):
    """A string of a program. A value that is put into it at run time reads `{its.code}`."""

    __slots__ = ("expr", "program", "ranges", "runs")

    def __init__(self, expr: Expr) -> None:
        self.program = program = expr.module
        self.expr = expr
        self.runs: list[Run] = []
        self.ranges: list[tuple[int, int, Quoted | Expr]] = []
        """Each piece, after the start and the end of what it adds to `value`."""
        texts, length = [], 0
        for piece in expr.pieces:
            start = length
            for text, run in _read(program, piece):
                texts.append(text)
                self.runs.append(run)
                length += len(text)
            self.ranges.append((start, length, piece))
        super().__init__(*expr.span, "".join(texts), "code")

    @property
    def is_interpolated(self) -> bool:
        return bool(self.expr.parts)

    @property
    def is_tagged(self) -> bool:
        """Whether a function such as `dedent` gets it as it is written, and reads its escapes."""
        return self.expr.parent is not None and self.expr.parent.kind == "call"

    def quoted_at(self, index: int) -> Quoted | None:
        """The piece of text that a character of the value comes from, unless it is computed."""
        number = bisect_right(self.ranges, index, key=lambda entry: entry[0]) - 1
        piece = self.ranges[number][2] if 0 <= index < len(self.value) else None
        return piece if isinstance(piece, Quoted) else None

    def data(self) -> Any:
        return ComputedText(self.value) if self.is_interpolated or self.reference else self.value

    def offset_map(self) -> OffsetMap:
        """A map to offsets in the code, which in a notebook is not the text of the file."""
        return OffsetMap(self.runs, self.expr.pieces[0].start)

    def locate(self, start: int, end: int) -> Span:
        return self.program.code.span(*super().locate(start, end)[1:])


def _read(program: Module, piece: Quoted | Expr) -> Iterator[tuple[str, Run]]:
    code = program.code.text
    if isinstance(piece, Expr):
        text = f"{{{_name_of(piece)}}}"
        yield text, (len(text), piece.start, piece.end)
        return
    special = [r"\r\n?"]
    if "r" not in piece.prefix:
        special.append(program.dialect.escape)
    if "f" in piece.prefix:
        special.append(r"\{\{|\}\}")
    start = piece.start
    for match in re.compile("|".join(special)).finditer(code, start, piece.end):
        text = _unescaped(match[0], program.dialect.letter_escapes)
        yield code[start : match.start()], verbatim(start, match.start())
        yield text, (len(text), *match.span())
        start = match.end()
    yield code[start : piece.end], verbatim(start, piece.end)


def _name_of(value: Expr) -> str:
    """A computed part's code, spelt the same however it is formatted.

    Code that is long, or that could be taken for the text's own markup, is cut short.
    """
    code = re.sub(r"\s*+([^\w\s])\s*+", r"\1", " ".join(value.bare.text[:200].split()))
    plain = re.match(r"(?:(?!=>)[^{}<>`]){0,60}", code.replace("'", '"'))
    assert plain is not None
    return plain[0] if len(plain[0]) == len(code) else f"{plain[0]}..."


def _unescaped(written: str, letters: dict[str, str]) -> str:
    if written[0] != "\\":
        return "\n" if written[0] == "\r" else written[0]
    letter, digits = written[1], written[2:].strip("{}")
    try:
        if letter == "N" and digits:
            return unicodedata.lookup(digits)
        if letter in "xuU" and digits:
            units = "".join(chr(int(unit, 16)) for unit in digits.split("\\u"))
            return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    except (KeyError, ValueError, OverflowError):
        return written
    if letter in "01234567":
        return chr(int(written[1:], 8))
    if letter in "\r\n":
        return ""
    return letters.get(letter, letter)
