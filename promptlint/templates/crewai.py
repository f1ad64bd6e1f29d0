"""CrewAI: `{name}`. Every other brace is text, so JSON needs no doubling."""

import re

from promptlint.templates.base import Language, Placeholder, Scan


class CrewAI(Language):
    spelling = "{%s}"

    def scan(self, text: str) -> Scan:
        matches = re.finditer(r"\{([A-Za-z_][A-Za-z0-9_-]*+)\}", text)
        return Scan(
            tuple(Placeholder(match[1], *match.span(), match.start(1)) for match in matches)
        )

    def show(self, value: object) -> str:
        return str(value)


LANGUAGE = CrewAI()
