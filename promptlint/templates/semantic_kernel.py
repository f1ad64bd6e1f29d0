"""Semantic Kernel's own language: `{{$name}}`. Without the `$`, a name calls a function."""

import re

from promptlint.templates.base import ExternalLanguage, Placeholder, Scan
from promptlint.templates.simple import unclosed

_STRING = r""""[^"\n]*+"|'[^'\n]*+'"""
_BLOCK = rf"""\{{\{{((?:{_STRING}|[^{{}}"']++){{0,100}})\}}\}}"""


class SemanticKernel(ExternalLanguage):
    title = "Semantic Kernel"
    spelling = "{{$%s}}"

    def scan(self, text: str) -> Scan:
        placeholders, calls = [], False
        for block in re.finditer(_BLOCK, text):
            if bare := re.compile(r"\s*+\$(\w++)\s*+").fullmatch(text, *block.span(1)):
                placeholders.append(Placeholder(bare[1], *block.span(), bare.start(1)))
                continue
            # A function receives every argument, whether or not the call names it.
            calls = calls or block[1].lstrip()[:1].isalpha()
            for token in re.compile(rf"{_STRING}|\$(\w++)").finditer(text, *block.span(1)):
                if token[1]:
                    placeholders.append(Placeholder(token[1], *token.span(1), token.start(1)))
        openings = list(re.finditer(r"\{\{[ \t]*+\$\w++(?!\s*+\}\})", text))
        faults = unclosed(text, openings) if openings else ()
        return Scan(tuple(placeholders), faults, not calls and not faults)


LANGUAGE = SemanticKernel()
