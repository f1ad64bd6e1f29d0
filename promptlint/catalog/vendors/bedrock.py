"""The models other than Claude on Amazon Bedrock, whose ids start with their maker's name."""

import re

from promptlint.catalog.vendor import IdParts, Vendor

_PREFIX = r"(?:[\w:/-]*[/:])?(?:(?:us|us-gov|eu|apac|au|jp|ca|global)\.)?"


class Bedrock(Vendor):
    name = home = "bedrock"
    title = "Bedrock"
    id_pattern = (
        r"(?:ai21|amazon|cohere|deepseek|google|meta|minimax|mistral|moonshot(?:ai)?|nvidia|qwen"
        r"|twelvelabs|writer|zai)\.[a-z][a-z\d]*+-[\w.-]*\d[\w.-]*+(?::\d)?"
    )
    id_signs = (
        "-v1:",
        "-v2:0",
        "tral-",
        "gemma",
        "qwen",
        "kimi-k",
        "zai.glm",
        "minimax.",
        "nemotron",
    )

    def split(self, written: str, provider: str) -> IdParts | None:
        match = re.fullmatch(f"({_PREFIX})({self.id_pattern})", written)
        return match and IdParts(match[1], match[2], self.home)


VENDOR = Bedrock()
