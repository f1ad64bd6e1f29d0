"""Braces that do not pair up, and the faults that several languages share."""

import re

from promptlint.spelling import quote
from promptlint.templates.base import MAX_TAGS, NAME, TemplateFault

CLOSERS = {"{{": "}}", "{%": "%}", "{#": "#}"}
AS_RAW = "If it is meant as text, put it between `{% raw %}` and `{% endraw %}`."
JSON_OPENING = r"""\{\s*+["'][^"'\n]*+["']\s*+:"""
"""A brace and a key in quotes, as a JSON object begins."""

# Each alternative also ends with the text, so that one left open is passed over only once.
JINJA_TAGS = (
    r"(?s)\{%[-+]?\s*+(raw|verbatim|comment)\b.*?(?:\{%[-+]?\s*+end\1|\Z)"
    r"|\{\{.*?(?:\}\}|\Z)|\{%.*?(?:%\}|\Z)|\{#.*?(?:#\}|\Z)"
)
MUSTACHE_TAGS = r"(?s)\{\{~?!--.*?(?:--~?\}\}|\Z)|\{\{.*?(?:\}\}|\Z)"

_OPENING = rf"\{{\{{([ \t]*+)(\$?{NAME}(?:\.\w++)*)(?:([ \t]*+)\}}(?!\}}))?"


def closing_braces(text: str) -> dict[int, int]:
    """The offset of the `}` that closes each `{`, for those that are closed."""
    pairs, opened = {}, []
    for brace in re.finditer("[{}]", text):
        if brace[0] == "{":
            opened.append(brace.start())
        elif opened:
            pairs[opened.pop()] = brace.start()
    return pairs


def unclosed_placeholder(text: str, start: int) -> TemplateFault:
    """The fault for a `{{` at `start` that lacks its `}}`, with a repair if a name follows."""
    match = re.compile(_OPENING).match(text, start)
    if not match:
        return unclosed_tag(start, "{{", "}}")
    gap, name, closing_gap = match.groups()
    half_closed = closing_gap is not None
    repair = "{{" + gap + name + (closing_gap if half_closed else gap) + "}}"
    return TemplateFault(
        start,
        match.end(),
        f"{quote(text[start : match.end()])} is never closed, so it is not filled in",
        f"Write {quote(repair)}.",
        repair,
        safe=half_closed,
    )


def is_half_closed(text: str, start: int) -> bool:
    """Whether `{{name}`, with one closing brace, stands at `start`."""
    match = re.compile(_OPENING).match(text, start)
    return match is not None and match[3] is not None and not text.startswith(" }", match.end())


def unclosed_tag(start: int, opener: str, closer: str) -> TemplateFault:
    return TemplateFault(
        start,
        start + len(opener),
        f"This `{opener}` is never closed",
        f"Add the missing `{closer}`.",
    )


def too_many_tags(start: int, end: int) -> TemplateFault:
    message = f"This template has more than {MAX_TAGS:,} tags"
    return TemplateFault(start, end, message, "Split it.", limit=True)


def unclosed_block(text: str, start: int, end: int, closer: str) -> TemplateFault:
    return TemplateFault(
        start,
        end,
        f"{quote(text[start:end])} is never closed",
        f"Add {quote(closer)} where the block ends.",
    )


def stray_tag(text: str, start: int, end: int, expected: str | None) -> TemplateFault:
    """A tag that ends or continues a block other than the open one, which `expected` closes."""
    tag = quote(text[start:end])
    if expected is None:
        return TemplateFault(
            start, end, f"{tag} belongs to no open block", "Remove it, or open its block."
        )
    return TemplateFault(
        start, end, f"{tag} does not fit the open block", f"That block ends with {quote(expected)}."
    )
