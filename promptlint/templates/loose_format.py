"""`{name}` among braces that `str.format` would fail on, as filled by `str.replace`.

A name in code or LaTeX is filled if it has a value, and is text otherwise.
"""

import re

from promptlint.templates.base import NAME, Language, Placeholder, Scan
from promptlint.templates.prose import Prose


class LooseFormat(Language):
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


LANGUAGE = LooseFormat()
