"""Converts between our offsets and the editor's positions, which usually count UTF-16 units.

pygls's own conversion also ends lines at U+2028 and at form feeds, which editors do not.
"""

import re
from itertools import islice

from lsprotocol import types
from pygls.workspace import PositionCodec

from promptlint.source.file import LINE_END, Source, Span


def range_of(span: Span, codec: PositionCodec) -> types.Range:
    source, start, end = span
    return types.Range(_position(source, start, codec), _position(source, max(start, end), codec))


def offset_of(text: str, position: types.Position, codec: PositionCodec) -> int:
    """A position beyond the end of its line, or of the text, stands for that end."""
    line_end = re.compile(LINE_END)
    above = list(islice(line_end.finditer(text), position.line))
    if len(above) < position.line:
        return len(text)
    offset, units = above[-1].end() if above else 0, 0
    while units < position.character and offset < len(text) and text[offset] not in "\r\n":
        units += codec.client_num_units(text[offset])
        offset += 1
    return offset


def _position(source: Source, offset: int, codec: PositionCodec) -> types.Position:
    line, column = source.position(offset)
    before = source.text[offset - column + 1 : offset]
    if line == 1 and source.encoding == "utf-8":  # The editor sent the byte order mark as text.
        before = source.bom.decode() + before
    units = len(before) if before.isascii() else codec.client_num_units(before)
    return types.Position(line - 1, units)
