"""The line of a file that the text report shows, with carets under the finding."""

import json
import re
from collections.abc import Callable
from functools import lru_cache

from promptlint.redact import escape_characters, mask
from promptlint.report.plain import width
from promptlint.source.file import Source, Span

# A longer line is cut, and starts this many characters before the finding.
_MAX_LINE = 100
_CONTEXT = 30
_MAX_VALUE = 500
"""How far before a line the name of a password on it is looked for."""
_JSON_ESCAPE = r"\\u[dD][89abAB]\w\w\\u[0-9a-fA-F]{4}|\\u[0-9a-fA-F]{4}|\\[\"\\/bfnrt]"


def frame(span: Span, encoding: str) -> tuple[str, str]:
    """The part of the span's first line that is around it, and the carets to put below."""
    source, start, end = span
    line_start, line_end = source.line_bounds(start)
    text = _masked(source, line_start, line_end)
    is_notebook = source.path.lower().endswith(".ipynb")
    if is_notebook:
        line_start, line_end = _line_in_string(text, start, line_start, line_end)
    left = line_start
    if line_end - line_start > _MAX_LINE:
        left = max(line_start, min(start - _CONTEXT, line_end - _MAX_LINE))
    right = min(line_end, left + _MAX_LINE)
    # Each step keeps one piece for each character of the file, so that offsets still apply.
    pieces = _unescaped(text[left:right]) if is_notebook else list(text[left:right])
    escaped = iter(escape_characters("".join(pieces), encoding))
    shown = [piece and next(escaped) for piece in pieces]
    margin = next((n for n, piece in enumerate(pieces) if piece.strip()), len(pieces))
    if start - left >= margin:  # Tabs that indent are shown as such only if they are the fault.
        shown[:margin] = [piece.replace("<TAB>", "    ") for piece in shown[:margin]]
    lead = "..." if left > line_start else ""
    indent = len(lead) + width("".join(shown[: start - left]))
    carets = max(1, width("".join(shown[start - left : end - left])))
    return lead + "".join(shown) + ("..." if right < line_end else ""), " " * indent + "^" * carets


def _line_in_string(text: str, offset: int, start: int, end: int) -> tuple[int, int]:
    """The line of code at an offset in a notebook, which keeps its code in JSON strings."""
    left = max(start, offset - 2 * _MAX_LINE)
    while left > start and text[left - 1] == "\\":
        left -= 1
    for token in re.compile(r'("|\\r\\n|\\n)|\\.').finditer(text, left, end):
        if token[1] and token.end() > offset:
            return start, max(offset, token.start())
        if token[1]:
            start = token.end()
    return start, end


def _unescaped(text: str) -> list[str]:
    pieces = list(text)
    for escape in re.finditer(_JSON_ESCAPE, text):
        character = json.loads(f'"{escape[0]}"')
        if len(character) == 1:
            pieces[slice(*escape.span())] = [character, *[""] * (len(escape[0]) - 1)]
    return pieces


def _masked(source: Source, start: int, end: int) -> str:
    """The file's text, in which at least one line is masked."""
    from promptlint.redact.passwords import mask_file, may_have_password

    near = source.text[max(0, start - _MAX_VALUE) : end]
    if end - start > _MAX_VALUE or may_have_password(near):
        return _whole_file(mask_file, source.text, source.path)
    return _whole_file(mask, source.text)


@lru_cache(maxsize=2)
def _whole_file(masker: Callable[..., str], *arguments: str) -> str:
    """The whole file is masked at once, since a private key spans many lines."""
    return masker(*arguments)
