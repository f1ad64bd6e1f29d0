"""A file's decoded text, and the lines and columns in it."""

import codecs
import re
from bisect import bisect_right
from contextlib import suppress
from itertools import accumulate
from typing import Literal, NamedTuple

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
"""What a file starts with if its ASCII characters take more than a byte each."""
# YAML also breaks lines at NEL, U+2028 and U+2029, but git and editors do not.
LINE_END = r"\r\n?|\n"
_CODING_LINE = (
    rb"(?:[ \t\f]*+(?:#[^\r\n]*+)?(?:\r\n?|\n))??[ \t\f]*+#[^\r\n]*?coding[:=][ \t]*+([-\w.]+)"
)
# The encodings that write ASCII as it is. Python has other codecs, such as `punycode`.
_CODE_PAGES = ("iso8859", "cp", "mac", "koi8", "gb", "big5", "euc", "shift_jis", "tis", "johab")
# Up to this offset, counting line ends is quicker than building the table of all lines.
_NEAR_THE_TOP = 1000


class Source:
    """The text of one file, without its byte order mark and with its own line ends.

    Offsets everywhere count code points of `text`.
    """

    __slots__ = ("_line_starts", "bom", "encoding", "path", "text")

    def __init__(self, path: str, text: str, encoding: str = "utf-8", bom: bytes = b"") -> None:
        self.path = path
        self.text = text
        self.encoding = encoding
        self.bom = bom
        self._line_starts: list[int] | None = None

    def with_text(self, text: str) -> "Source":
        return Source(self.path, text, self.encoding, self.bom)

    def to_bytes(self) -> bytes:
        """The exact bytes that this source was, or would be, decoded from."""
        return self.bom + self.text.encode(self.encoding)

    @property
    def newline(self) -> str:
        """The line end of the first line."""
        match = re.search(LINE_END, self.text)
        return match.group() if match else "\n"

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both from 1."""
        starts = self._starts()
        line = bisect_right(starts, offset)
        return line, offset - starts[line - 1] + 1

    def line_bounds(self, offset: int) -> tuple[int, int]:
        """Where the line that holds `offset` starts, and where it ends before its line end."""
        starts = self._starts()
        line = bisect_right(starts, offset)
        start = starts[line - 1]
        if line == len(starts):
            return start, len(self.text)
        end = starts[line]
        return start, end - (2 if self.text.endswith("\r\n", start, end) else 1)

    def _starts(self) -> list[int]:
        if self._line_starts is None:
            text = self.text.replace("\r\n", " \n").replace("\r", "\n")
            lengths = [len(line) + 1 for line in text.split("\n")]
            self._line_starts = [0, *accumulate(lengths[:-1])]
        return self._line_starts


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        source = self.source
        if self.start < _NEAR_THE_TOP and source.text.find("\r", 0, self.start) < 0:
            return source.text.count("\n", 0, self.start) + 1
        return source.position(self.start)[0]

    def starts_in(self, outer: "Span") -> bool:
        return self.source is outer.source and outer.start <= self.start < outer.end


class Repair(NamedTuple):
    """Text to put in place of a span of a file that does not parse."""

    span: Span
    text: str
    safe: bool
    """Whether this is the only way to read it."""


FailureKind = Literal["unreadable", "encoding", "limit", "syntax", "placeholder"]


class SourceError(Exception):
    """Why a file cannot be read or parsed. `repairs` may also cover later errors."""

    def __init__(
        self,
        kind: FailureKind,
        span: Span,
        message: str,
        help: str,
        repair: Repair | None = None,
    ) -> None:
        super().__init__(message)
        self.kind = kind
        self.span = span
        self.message = message
        self.help = help
        self.repairs = [repair] if repair else []


def decode(path: str, data: bytes) -> Source:
    """Decode UTF-8, or UTF-16 or UTF-32 with a byte order mark, or what a Python file declares.

    The `SourceError` for other bytes carries a lossy decoding, which is good enough to
    show, and to tell whether the file holds a prompt.
    """
    bom, encoding = b"", "utf-8"
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            # Tools that add a mark without looking leave several.
            marks = re.match(b"(?:%s)++" % re.escape(mark), data)
            bom, encoding = marks.group() if marks else mark, name
            data = data[len(bom) :]
            break
    if not bom and b"\0" in data[:4]:
        raise SourceError(
            "encoding",
            Span(Source(path, data.replace(b"\0", b"").decode("utf-8", "replace")), 0, 0),
            "The file starts with a NUL byte: it is binary, or UTF-16 or UTF-32 without a "
            "byte order mark",
            "Save the file as UTF-8.",
        )
    try:
        return Source(path, data.decode(encoding), encoding, bom)
    except UnicodeDecodeError as error:
        if not bom and (declared := _as_declared(path, data)):
            return declared
        offset = len(data[: error.start].decode(encoding))
        span = Span(Source(path, data.decode(encoding, "replace")), offset, offset + 1)
        message = f"Byte 0x{data[error.start]:02X} is not valid {encoding.upper()}"
        guess = data[error.start : error.start + 1].decode("cp1252", "ignore")
        if encoding == "utf-8" and guess.strip():
            message += f" (in Windows-1252, for one, it is `{guess}`)"
        raise SourceError("encoding", span, message, "Save the file as UTF-8.") from None


def declared_encoding(path: str, data: bytes) -> str | None:
    """The encoding that the `coding` line of a Python file names."""
    line = re.match(_CODING_LINE, data[:1000]) if path.lower().endswith(".py") else None
    with suppress(LookupError):
        return codecs.lookup(line[1].decode()).name if line else None
    return None


def _as_declared(path: str, data: bytes) -> Source | None:
    """A Python file in the encoding of its `coding` line, if that gives the same bytes back."""
    encoding = declared_encoding(path, data)
    with suppress(UnicodeError):
        if encoding and encoding.startswith(_CODE_PAGES):
            source = Source(path, data.decode(encoding), encoding)
            return source if source.to_bytes() == data else None
    return None
