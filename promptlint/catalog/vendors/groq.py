"""Groq, which serves open models. It stands as their vendor, since their dates are its own."""

import re

from promptlint.catalog.hosts import GATEWAY, host_of_provider
from promptlint.catalog.vendor import IdParts, Vendor

# Groq takes these in any case, and many programs write `Llama3`.
_ONLY_ON_GROQ = (
    r"(?i:llama-?3[\w.-]*-(?:instant|versatile|specdec|preview|8192)|mixtral-8x7b-32768|gemma2-9b-it"
    r"|mistral-saba-24b|qwen-qwq-32b|playai-tts[\w-]*+|groq/compound[\w-]*+)"
)
# Other hosts use these names too.
_SHARED = (
    r"(?:meta-llama/llama|moonshotai/kimi-k|qwen/qwen|qwen-|llama-guard|deepseek-r1-distill|gemma-)"
    r"[\w.-]++|openai/gpt-oss-[\w-]++|(?:distil-)?whisper-large-[\w-]++"
)


class Groq(Vendor):
    name = home = "groq"
    title = "Groq"
    id_pattern = f"{_ONLY_ON_GROQ}|{_SHARED}"
    id_signs = (
        "llama",
        "lama3-",
        "lama-3",
        "tral-",
        "gemma",
        "emma2-",
        "qwen",
        "kimi-k",
        "gpt-oss",
        "groq/",
    )
    words = ("groq",)
    short_names = ("llama", "mixtral", "gemma", "qwen")

    def split(self, written: str, provider: str) -> IdParts | None:
        prefix = "" if written.startswith("groq/compound") else written[:5]
        prefix = prefix if prefix in ("groq/", "groq:") else ""
        name = written.removeprefix(prefix)
        if not re.fullmatch(self.id_pattern, name):
            return None
        name = name.lower()
        shown = host_of_provider(provider) or (GATEWAY if provider else "")
        if shown or prefix or re.fullmatch(_ONLY_ON_GROQ, name):
            return IdParts(prefix, name, shown or self.home)
        return IdParts(prefix, name, GATEWAY)


VENDOR = Groq()
