"""Tells the programs that a tool wrote from those that people did."""

import re

_NAME = r"\.(?:min|bundle|generated|gen|d)\.\w+$|(?:^|/)(?:_*generated_*|\.next\b[^/]*)/"
_HEADER_LENGTH = 600
_COMMENT = r"""(?m)^[ \t]*+(?:#|//|/?\*|r?\"\"\"|r?''').*"""
# A header must say that this very file is generated. Others only speak of generated things.
_SENTENCE_START = r"(?:^|[.!:,] | - )\W*?"
_GENERATED = r"(?:auto-?|automatically )?generated\b"
_SURE = (
    r"@generated\b",
    rf"this (?:file|module|code) (?:is|was|has been) {_GENERATED}(?! by hand)",
    r"(?:this )?(?:file|module) (?:is |was |has been )?(?:auto-?|automatically )generated",
    r"(?<=[#/] )file generated from",
)
_LIKELY = (
    rf"(?:code |file )?{_GENERATED}(?: file| code| module)?+(?: by| from| with| using| ?[^\w ]| *$)"
)
_DO_NOT_EDIT = r"\bdo not (?:edit|modify)(?! (?:the|any|their|its|it in)\b(?! (?:file|class)))"
_STRING = r""""(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+'|`(?:[^`\\]++|\\.)*+`|["'`].*+"""
_MINIFIED_LINE = 500
"""The average length of a line of code, above which nobody wrote the file by hand."""


def why_not_written_by_hand(text: str, path: str) -> str | None:
    if re.search(_NAME, path) or _has_generated_header(text[:_HEADER_LENGTH].lower()):
        return "it is generated"
    is_script = not path.endswith((".py", ".ipynb"))
    # A prompt on one line is long too, so the strings do not count.
    if is_script and _has_long_lines(text) and _has_long_lines(re.sub(_STRING, _kept, text)):
        return "it is minified"
    return None


def _has_generated_header(header: str) -> bool:
    if "generated" not in header:
        return False
    comments = "\n".join(re.findall(_COMMENT, header))
    claims = [*_SURE, _LIKELY] if re.search(_DO_NOT_EDIT, header) else _SURE
    return re.search(rf"(?m){_SENTENCE_START}(?:{'|'.join(claims)})", comments) is not None


def _has_long_lines(text: str) -> bool:
    return len(text) > _MINIFIED_LINE * (10 + text.count("\n"))


def _kept(string: re.Match[str]) -> str:
    """A quote that is never closed, as in a regular expression, starts no string."""
    is_closed = len(string[0]) > 1 and string[0][0] == string[0][-1]
    return "''" if is_closed else string[0]
