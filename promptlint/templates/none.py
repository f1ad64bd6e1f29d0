"""`none`: every character is text."""

from promptlint.templates.base import Language, Scan


class Verbatim(Language):
    def scan(self, text: str) -> Scan:
        return Scan()


LANGUAGE = Verbatim()
