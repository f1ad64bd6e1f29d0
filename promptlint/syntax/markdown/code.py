"""Tells the prose of a Markdown text from its code, where links and comments are only samples."""

import re

from promptlint.source.cuts import Cut, spliced

_FENCE = r"(?<![^\r\n])[ \t>]*+(?:[-*] ++|\d++\. ++)?(`{3,}+|~{3,}+)([^`\r\n]*+)(?![^\r\n])"


def fenced_blocks(text: str) -> list[tuple[int, int]]:
    """The start and end of each outermost block that is closed.

    Prompts nest fences of one length, so a fence that names a language always opens a block.
    """
    blocks: list[tuple[int, int]] = []
    opened: list[re.Match[str]] = []
    for fence in re.finditer(_FENCE, text):
        if opened and not fence[1].startswith(opened[-1][1]):
            continue
        if not opened or fence[2].strip():
            opened.append(fence)
            continue
        start = opened.pop().start()
        while blocks and blocks[-1][0] > start:
            blocks.pop()
        blocks.append((start, fence.end()))
    return blocks


def blank_fences(text: str) -> str:
    """The text at the same length, with spaces in place of its fenced blocks."""
    blanks = (Cut(start, end, " " * (end - start)) for start, end in fenced_blocks(text))
    return spliced(text, blanks)


def blank_code(text: str) -> str:
    """The text at the same length, with spaces in place of fenced blocks and inline code."""
    return re.sub(r"`++[^`\r\n]++`++|`++", lambda code: " " * len(code[0]), blank_fences(text))
