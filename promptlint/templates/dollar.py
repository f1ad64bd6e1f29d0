"""`dollar`: `$name` and `${name}`, as Python's `string.Template` reads them.

A `$` that starts no name is text, as under `safe_substitute`, so a price needs no doubling.
"""

import re
from string import Template

from promptlint.spelling import quote
from promptlint.templates.base import (
    MAX_FAULTS,
    Language,
    Placeholder,
    Scan,
    TemplateFault,
)
from promptlint.templates.prose import Prose


class Dollar(Language):
    spelling = "${%s}"

    def scan(self, text: str) -> Scan:
        placeholders, faults = [], []
        for match in Template.pattern.finditer(text):
            if match.lastgroup in ("named", "braced"):
                name_start = match.start(match.lastgroup)
                placeholders.append(Placeholder(match[match.lastgroup], *match.span(), name_start))
            elif match.lastgroup == "invalid" and (fault := _unclosed(text, match.start())):
                faults.append(fault)
                if len(faults) == MAX_FAULTS:
                    break
        return Scan(tuple(placeholders), tuple(faults), not faults)

    def escape(self, text: str) -> str:
        return text.replace("$", "$$")

    def unescape(self, text: str) -> str:
        return text.replace("$$", "$")


def _unclosed(text: str, start: int) -> TemplateFault | None:
    """`${name` with no `}` after it on its line. The shell's `${name:-x}` is text."""
    if not text.startswith("${", start):
        return None
    match = re.compile(r"(?m)(\$\{[A-Za-z_][A-Za-z0-9_]*+)[^{}\n]*+(?:$|\{)").match(text, start)
    if not match:
        return None
    repair = match[1] + "}"
    message = f"{quote(match[1])} is never closed, so it is not filled in"
    return TemplateFault(*match.span(1), message, f"Write {quote(repair)}.", repair)


class LooseDollar(Dollar):
    """`$name` among shell variables or mathematics, which are text unless they have a value."""

    def scan(self, text: str) -> Scan:
        prose = Prose(text)
        placeholders = (
            use._replace(optional=prose.doubtful_dollar(use.name, use.start, use.end))
            for use in super().scan(text).placeholders
        )
        return Scan(tuple(placeholders))
