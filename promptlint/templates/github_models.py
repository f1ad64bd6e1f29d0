"""GitHub Models: `{{name}}` exactly. Its runners leave `{{ name }}` unfilled."""

import re

from promptlint.templates import simple
from promptlint.templates.base import Language, Placeholder, Scan


class GitHubModels(Language):
    def scan(self, text: str) -> Scan:
        placeholders = tuple(
            Placeholder(match[1], *match.span(), match.start(1))
            for match in re.finditer(r"\{\{([^\W\d][\w.-]*+)\}\}", text)
        )
        faults = simple.LANGUAGE.scan(text).faults
        return Scan(placeholders, faults, not faults)


LANGUAGE = GitHubModels()
