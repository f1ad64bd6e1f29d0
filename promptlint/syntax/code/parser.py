"""Runs tree-sitter within bounds. It cannot recover from a lack of memory, but ends the process."""

import re

import tree_sitter

_MAX_STEPS = 15_000
"""The parser reports its progress every hundred operations. So many reports take 150 MB."""
_SMALL = 20_000
"""A text of fewer characters cannot cost much, and is quicker to parse in one piece."""
_CHUNK = 4096
_MAX_READINGS = 50
"""How many times over the parser may read a text, as it looks ahead and goes back."""
# Checked before parsing, since the parser is very slow to recover from brackets that do not match.
_MAX_BRACKETS = 100_000
_MAX_COMMAS = 500_000
_COMMENT_LINES = rb"\n(?:[ \t]*+%b[^\n]*+\n\s*+){20,}"


class LimitError(Exception):
    """The program is too large, or nested too deeply. The argument says which."""


def parse_tree(text: str, grammar: tree_sitter.Language, comment_mark: str) -> tree_sitter.Tree:
    """The tree, whose offsets count characters. Raises `LimitError`.

    One of its comments may hold several lines that each start with `comment_mark`.
    """
    if sum(map(text.count, "([{")) > _MAX_BRACKETS:
        raise LimitError(f"The program opens over {_MAX_BRACKETS:,} brackets")
    if text.count(",") > _MAX_COMMAS:
        raise LimitError(f"The program holds over {_MAX_COMMAS:,} values")
    data = _with_comments_joined(_one_byte_each(text), comment_mark.encode())
    if len(data) < _SMALL:
        return tree_sitter.Parser(grammar).parse(data)
    steps, chunks = _MAX_STEPS, _MAX_READINGS * (len(data) // _CHUNK + 20)

    def read(offset: int, point: object) -> bytes:
        nonlocal chunks
        chunks -= 1
        return data[offset : offset + _CHUNK] if chunks > 0 else b""

    def should_stop(offset: int, has_error: bool) -> bool:
        nonlocal steps
        steps -= 1
        return steps <= 0

    try:
        tree = tree_sitter.Parser(grammar).parse(read, progress_callback=should_stop)
    except ValueError:  # It was stopped.
        tree = None
    if tree is None or chunks <= 0:
        raise LimitError("The program is too large to parse")
    return tree


def _one_byte_each(text: str) -> bytes:
    """The text with `_` for all that is not ASCII, so that the parser counts in characters."""
    if "\0" in text or not text.isascii():
        # Encoding writes `?` for those characters, so the text's own are set aside as NUL.
        marked = text.replace("\0", "_").replace("?", "\0").encode("ascii", "replace")
        data = marked.replace(b"?", b"_").replace(b"\0", b"?")
    else:
        data = text.encode("ascii")
    return re.sub(rb"\r(?!\n)", b"\n", data) if b"\r" in data else data


def _with_comments_joined(data: bytes, mark: bytes) -> bytes:
    """Make one line of a long run of comments. At each, the parser would read all the rest."""

    def joined(run: re.Match[bytes]) -> bytes:
        lines = run[0].rstrip()
        return b"\n" + re.sub(rb"[\r\n]", b" ", lines[1:]) + run[0][len(lines) :]

    if data.count(mark) < 20:
        return data
    return re.sub(_COMMENT_LINES % mark, joined, b"\n" + data)[1:]
