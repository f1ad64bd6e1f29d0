"""Handlebars source as a flat list of tags whose blocks are known to pair up."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.spelling import quote
from promptlint.templates import braces
from promptlint.templates.base import MAX_TAGS, FaultError, TemplateFault

MAX_DEPTH = 100

_ID = r"""(?:[^\s!"#%-,./;->@\[-^`{-~]++|\[[^\]\n]*+\])"""
_SEGMENT = rf"(?:\.\.|\.(?=[=~}}\s/)|])|{_ID})"
_OPENER = re.compile(r"\{\{(~?)(#>|#\*|\s*+else(?![^\s~}])|[#/^>&{*!]|)")
_TOKEN = re.compile(
    rf"""\s*+(?:
      (?P<close>\}}?~?\}}\}})
    | (?P<literal>"(?:[^"\\]|\\"?)*+"|'(?:[^'\\]|\\'?)*+'
        |(?:-?\d++(?:\.\d++)?|true|false|null|undefined)(?=[~}}\s)]))
    | as\s++\|(?P<parameters>[^|{{}}]++)\|
    | (?P<key>{_ID})\s*+=
    | (?P<path>@?{_SEGMENT}(?:[./]{_SEGMENT})*)
    | (?P<bracket>[()])
    )""",
    re.VERBOSE,
)
_BARE_END = re.compile(r"\s*+~?\}\}")
_KINDS = {
    **dict.fromkeys(("", "&", "{"), "value"),
    **dict.fromkeys(("#", "#>", "#*", "^"), "open"),
    **dict.fromkeys((">", "*"), "partial"),
    "else": "else",
    "/": "close",
}


class Word(NamedTuple):
    kind: str  # `path`, `literal`, `key`, `parameters` or `bracket`.
    text: str
    start: int


class HandlebarsTag(NamedTuple):
    kind: str  # `value`, `open`, `else`, `close`, `partial`, `comment` or `escape`.
    start: int
    end: int
    sigil: str = ""
    words: tuple[Word, ...] = ()

    @property
    def head(self) -> str:
        """The helper or path that the tag begins with."""
        return self.words[0].text if self.words else ""


def parse(text: str) -> list[HandlebarsTag]:
    """Raises `FaultError` where Handlebars would refuse the text."""
    tags, opened = list[HandlebarsTag](), list[HandlebarsTag]()
    for tag in _tags(text):
        tags.append(tag)
        if len(tags) > MAX_TAGS:
            raise FaultError(braces.too_many_tags(tag.start, tag.end))
        if tag.kind == "open":
            opened.append(tag)
            if len(opened) > MAX_DEPTH:
                message = f"This template nests more than {MAX_DEPTH} blocks"
                fault = TemplateFault(tag.start, tag.end, message, "Simplify it.", limit=True)
                raise FaultError(fault)
        elif tag.kind in ("else", "close") and not opened:
            raise FaultError(braces.stray_tag(text, tag.start, tag.end, None))
        elif tag.kind == "close" and (block := opened.pop()).head != tag.head:
            raise FaultError(braces.stray_tag(text, tag.start, tag.end, _closer(block)))
    if opened:
        block = opened[-1]
        raise FaultError(braces.unclosed_block(text, block.start, block.end, _closer(block)))
    return tags


def segments(path: str) -> list[str]:
    """The steps of a path such as `../user.[first name]`, without its `@`."""
    return re.findall(rf"\.\.|^\.|{_ID}", path.removeprefix("@"))


def _closer(block: HandlebarsTag) -> str:
    return "{{/" + block.head + "}}"


def _tags(text: str) -> Iterator[HandlebarsTag]:
    offset = 0
    while opener := _OPENER.search(text, offset):
        start = opener.start()
        if start > offset and text[start - 1] == "\\":
            yield HandlebarsTag("escape", start - 1, start)
            if not text.endswith("\\\\", offset, start):
                offset = start + 2
                continue
        if text.startswith("{{{{", start):
            tag = _raw_block(text, start)
        elif opener[2] == "!":
            tag = _comment(text, opener)
        else:
            tag = _expression(text, opener)
        yield tag
        offset = tag.end


def _raw_block(text: str, start: int) -> HandlebarsTag:
    """`{{{{raw}}}}…{{{{/raw}}}}`, which the application fills, as it does a partial."""
    close = re.compile(rf"\{{{{4}}/{_ID}\}}{{4}}").search(text, start)
    if not close:
        raise FaultError(braces.unclosed_tag(start, "{{{{", "{{{{/…}}}}"))
    return HandlebarsTag("partial", start, close.end())


def _comment(text: str, opener: re.Match[str]) -> HandlebarsTag:
    dashes = "--" if text.startswith("--", opener.end()) else ""
    close = re.compile(dashes + r"~?\}\}").search(text, opener.end())
    if not close:
        raise FaultError(braces.unclosed_tag(opener.start(), opener[0] + dashes, dashes + "}}"))
    return HandlebarsTag("comment", opener.start(), close.end())


def _expression(text: str, opener: re.Match[str]) -> HandlebarsTag:
    start, offset, sigil = opener.start(), opener.end(), opener[2].strip()
    if sigil in ("else", "^") and (bare := _BARE_END.match(text, offset)):
        return HandlebarsTag("else", start, bare.end())
    words = []
    while (token := _TOKEN.match(text, offset)) and token.lastgroup != "close":
        kind = token.lastgroup or ""
        words.append(Word(kind, token[kind], token.start(kind)))
        offset = token.end()
    kind = _KINDS[sigil]
    triple = token is not None and token["close"] in ("}}}", "}~}}")
    if not token or triple != (sigil == "{") or not _well_formed(words):
        raise FaultError(_unreadable(text, start, triple))
    return HandlebarsTag(kind, start, token.end(), sigil, tuple(words))


def _well_formed(words: list[Word]) -> bool:
    if not words:
        return False
    depth = 0
    for word in words:
        if word.kind == "bracket":
            depth += 1 if word.text == "(" else -1
        if depth < 0:
            return False
    return depth == 0 and "key" not in (words[0].kind, words[-1].kind)


def _unreadable(text: str, start: int, triple: bool) -> TemplateFault:
    close = text.find("}}", start)
    if close < 0 or braces.is_half_closed(text, start):
        return braces.unclosed_placeholder(text, start)
    end = close + (3 if triple else 2)
    advice = "Correct the tag, or write `\\{{` for braces that are text."
    if triple:
        advice = "Put a space between the placeholder and the `}` that follows it."
    return TemplateFault(start, end, f"Handlebars cannot read {quote(text[start:end])}", advice)
