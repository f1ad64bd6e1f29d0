"""The dialects that have placeholders and no blocks, each as its runtime fills it."""

import re

from promptlint.templates.base import NAME, ExternalLanguage, Language, Placeholder, Scan
from promptlint.templates.prose import Prose
from promptlint.templates.simple import Simple, unclosed


class CrewAI(Language):
    """CrewAI: `{name}`. Every other brace is text, so JSON needs no doubling."""

    spelling = "{%s}"

    def scan(self, text: str) -> Scan:
        matches = re.finditer(r"\{([A-Za-z_][A-Za-z0-9_-]*+)\}", text)
        return Scan(
            tuple(Placeholder(match[1], *match.span(), match.start(1)) for match in matches)
        )

    def show(self, value: object) -> str:
        return str(value)


class GitHubModels(Language):
    """GitHub Models: `{{name}}` exactly. Its runners leave `{{ name }}` unfilled."""

    def scan(self, text: str) -> Scan:
        placeholders = tuple(
            Placeholder(match[1], *match.span(), match.start(1))
            for match in re.finditer(r"\{\{([^\W\d][\w.-]*+)\}\}", text)
        )
        faults = Simple().scan(text).faults
        return Scan(placeholders, faults, not faults)


class LooseFormat(Language):
    """`{name}` among braces that `str.format` would fail on, as filled by `str.replace`.

    A name in code or LaTeX is filled if it has a value, and is text otherwise.
    """

    spelling = "{%s}"

    def scan(self, text: str) -> Scan:
        prose = Prose(text)
        placeholders = (
            Placeholder(
                match[1], *match.span(), match.start(1), prose.doubtful_brace(match.start())
            )
            for match in re.finditer(rf"\{{(?<!\{{\{{)({NAME})\}}", text)
        )
        return Scan(tuple(placeholders))


_STRING = r""""[^"\n]*+"|'[^'\n]*+'"""
_BLOCK = rf"""\{{\{{((?:{_STRING}|[^{{}}"']++){{0,100}})\}}\}}"""


class SemanticKernel(ExternalLanguage):
    """Semantic Kernel's own language: `{{$name}}`. Without the `$`, a name calls a function."""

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
