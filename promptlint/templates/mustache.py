"""Mustache, where any text between the braces is a key."""

import re

from promptlint.templates.base import (
    NAME,
    ExternalLanguage,
    FaultError,
    Placeholder,
    RenderError,
    Scan,
)
from promptlint.templates.braces import (
    MUSTACHE_TAGS,
    is_half_closed,
    stray_tag,
    unclosed_block,
    unclosed_placeholder,
)

_TAG = re.compile(rf"\{{\{{\s*+([#^/!>&={{<$]?)\s*+({NAME}(?=\.|\s*+\}}\}}))?")


class Mustache(ExternalLanguage):
    title = "Mustache"
    tags = MUSTACHE_TAGS

    def scan(self, text: str) -> Scan:
        placeholders: list[Placeholder] = []
        try:
            complete = _read(text, placeholders)
        except FaultError as error:
            return Scan(tuple(placeholders), (error.fault,), complete=False)
        return Scan(tuple(placeholders), (), complete)

    def show(self, value: object) -> str:
        text = super().show(value)
        if re.search('[&<>"]', text):
            raise RenderError("Mustache would HTML-escape a value, and its engines differ in how.")
        return text


def _read(text: str, placeholders: list[Placeholder]) -> bool:
    """Collect the names, and say whether they are all of them."""
    sections: list[tuple[str, int, int]] = []
    complete, end = True, 0
    while tag := _TAG.search(text, end):
        start, (sigil, name) = tag.start(), tag.groups()
        close = text.find("}}", tag.end(1))
        if close < 0 or is_half_closed(text, start):
            raise FaultError(unclosed_placeholder(text, start))
        end, key = close + 2, text[tag.end(1) : close].strip()
        if sigil in ("=", "<", "$"):  # Other delimiters or inheritance: the rest is unknown.
            return False
        complete = complete and sigil != ">" and (key != "." or bool(sections))
        if name and sigil in ("", "&", "{", "#", "^"):
            span = (start, end) if not sigil and key == name else tag.span(2)
            tested = sigil in ("#", "^") and not sections
            placeholders.append(
                Placeholder(name, *span, tag.start(2), tested or bool(sections), tested)
            )
        if sigil in ("#", "^"):
            sections.append((key, start, end))
        elif sigil == "/":
            opened = sections.pop()[0] if sections else None
            if opened != key:
                raise FaultError(stray_tag(text, start, end, opened and "{{/" + opened + "}}"))
    if sections:
        key, start, end = sections[-1]
        raise FaultError(unclosed_block(text, start, end, "{{/" + key + "}}"))
    return complete
