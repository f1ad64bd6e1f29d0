"""Handlebars.Net, which Semantic Kernel uses. It skips the dot that begins `{{ .name }}`."""

import re

from promptlint.templates.base import Scan
from promptlint.templates.handlebars import Handlebars


class HandlebarsNet(Handlebars):
    def scan(self, text: str) -> Scan:
        # A space in the dot's place keeps every offset.
        return super().scan(re.sub(r"(?<=[{~(=\s])\.(?=[^\W\d])", " ", text))


LANGUAGE = HandlebarsNet()
