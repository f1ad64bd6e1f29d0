"""OpenAI. On Azure the same ids are names that customers give their deployments."""

import re
from collections.abc import Mapping

from promptlint.catalog.hosts import CHAT, RESPONSES
from promptlint.catalog.model import Model
from promptlint.catalog.vendor import IdParts, Resolved, Vendor

# `gpt-oss` and `gpt-2` are open weights that anyone serves, and `gpt-35` is Azure's spelling.
_IDS = (
    r"(?:chat)?gpt-(?!35)(?:[3-9]|audio|image|live|realtime|transcribe)[\w.-]*+"
    r"|o[134](?:-(?:mini|pro|preview|deep-research|\d{4}-\d\d-\d\d))*+"
    r"|(?:text|code)-(?:[a-z]+-){0,3}(?:ada|babbage|curie|davinci|cushman)-[\w-]++"
    r"|(?:babbage|davinci)-002|text-embedding-3-\w++|(?:text|omni)-moderation-[\w-]++"
    r"|codex-mini-latest|computer-use-preview[\d-]*+"
    r"|dall-e-\d|sora-\d[\w-]*+|tts-1[\w-]*+|whisper-1"
)
_FINE_TUNED = r"(.*?\bft:)([^:]+):.*"
_PLAIN_WORDS = ("ada", "babbage", "curie", "davinci")


class OpenAI(Vendor):
    name = home = "openai"
    title = "OpenAI"
    family = "gpt"
    id_pattern = _IDS
    library_signs = (
        *("openai", "completions", "litellm", "pydantic_ai", "@ai-sdk", '"ai"', "'ai'"),
        *("inputschema", '"parameters"', "'parameters'"),  # A tool, which may be given to it.
    )
    id_signs = (
        *("gpt-", "o1", "o3", "o4-mini", "davinci", "babbage", "curie-", "-ada-", "cushman"),
        *("embedding-", "-moderation-", "codex-mini", "computer-use-pre"),
        *("dall-e", "sora-2", "tts-1", "whisper-1"),
    )
    words = ("openai", "gpt", "chatgpt")
    short_names = ("gpt", "o", "turbo")
    everyday_ids = ("o1", "o3", "o4")
    apis = (CHAT, RESPONSES)
    confirmed_hosts = (home,)
    redirects = ("OPENAI_BASE_URL", "OPENAI_API_BASE")

    def split(self, written: str, provider: str) -> IdParts | None:
        """A fine-tuned model, as in `ft:BASE:team::id`, has the name and the dates of its base."""
        if tuned := re.fullmatch(_FINE_TUNED, written):
            base = super().split(tuned[1].removesuffix("ft:") + tuned[2], provider)
            return base and base._replace(prefix=tuned[1])
        if provider == self.home and written in _PLAIN_WORDS:
            return IdParts("", written, self.home)
        return super().split(written, provider)

    def resolve(self, written: str, parts: IdParts, known: Mapping[str, Model]) -> Resolved:
        found = super().resolve(written, parts, known)
        if found.model and parts.prefix.endswith("ft:"):
            return found._replace(model=found.model._replace(kind="fine-tuned", replacement=None))
        return found


VENDOR = OpenAI()
