"""`$name` among shell variables or mathematics, which are text unless they have a value."""

from promptlint.templates.base import Scan
from promptlint.templates.dollar import Dollar
from promptlint.templates.prose import Prose


class LooseDollar(Dollar):
    def scan(self, text: str) -> Scan:
        prose = Prose(text)
        placeholders = (
            use._replace(optional=prose.doubtful_dollar(use.name, use.start, use.end))
            for use in super().scan(text).placeholders
        )
        return Scan(tuple(placeholders))


LANGUAGE = LooseDollar()
