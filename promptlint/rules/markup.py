"""Code fences and tags in a prompt's text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_FENCE = r"(?m)^[ \t]*+(?:[-*] ++|\d++\. ++)?(?P<marks>`{3,}+|~{3,}+)(?P<info>[^`\n]*+)$"
# An attribute's value is quoted, or bare. In a template or in JSX, a bare one holds code in braces.
_VALUE = r""""[^"<\n]*+"|'[^'<\n]*+'|(?:\{[^{}<\n]*+\}|[^\s<>"'])++"""
_TAG = (
    r"<(?P<slash>/?)(?P<name>[^\W\d][\w-]*+(?:[.:][\w-]++)*+)(?:=[^\s<>]++)?"
    rf"(?:\s++[\w:.-]++=(?:{_VALUE}))*+[ \t]*+>"
)


ZERO_WIDTH = r"[\xad\u200b-\u200f\u2060\ufeff]"
"""Invisible characters that can split a name. Only `invisible-character` reports them."""


class Fence(NamedTuple):
    start: int
    marks: str
    info: str
    end: int
    """The end of its line."""


class XmlTag(NamedTuple):
    name: str
    closes: bool
    start: int
    end: int


def contains(text: str, part: str) -> bool:
    """`part in text`, but many times faster where the text lacks even its first character."""
    return part[0] in text and part in text


def fences(text: str) -> Iterator[Fence]:
    """The lines that open or close a fenced block."""
    for match in re.finditer(_FENCE, text):
        if is_sentence(match["info"]):
            continue
        yield Fence(match.start("marks"), match["marks"], match["info"].strip(), match.end())


def is_sentence(info: str) -> bool:
    """Whether the text after three backticks shows that they are part of a sentence."""
    return (
        "```" in info
        or re.match(r"\w*+ [a-z]++,? [a-z]|\w*+ (?:code|fence|block)", info) is not None
    )


def without_code(text: str) -> str:
    """The text with fenced blocks and `inline code` blanked out, at the same length."""
    if "`" not in text:
        return text
    pieces, done = [], 0
    opener = None
    for fence in fences(text):
        if opener is None:
            opener = fence if fence.marks[0] == "`" else None
        elif not fence.info and fence.marks.startswith(opener.marks):
            if text[text.rfind("\n", 0, fence.start) + 1 : fence.start].strip():
                continue  # After a bullet, or the `*` of a comment, it closes nothing.
            pieces += [text[done : opener.start], "." * (fence.end - opener.start)]
            done, opener = fence.end, None
    text = "".join(pieces) + text[done:]
    return re.sub(r"`++[^`\n]++`++|`++", lambda code: "." * len(code.group()), text)


def tags(text: str) -> list[XmlTag]:
    return [
        XmlTag(match["name"], bool(match["slash"]), *match.span())
        for match in re.finditer(_TAG, text)
    ]


def tags_balance(text: str) -> bool:
    """Whether each name is closed as often as it is opened. Much cheaper than pairing them."""
    found = re.findall(_TAG, text if text.isascii() else re.sub(ZERO_WIDTH, "", text))
    opened = sorted(name for slash, name in found if not slash)
    return opened == sorted(name for slash, name in found if slash)
