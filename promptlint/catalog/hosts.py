"""The APIs that a request can be written for, and the hosts that serve models."""

import re

MESSAGES = "messages"
CHAT = "chat"
RESPONSES = "responses"
GENERATE = "generate-content"
OTHER = "other"
"""An API that no request rule knows, such as that of embeddings. Only the model's id is judged."""

GOOGLE = "google"
"""The Gemini API or Vertex, where nothing shows which."""
GATEWAY = "gateway"
"""Any other server. It may give an id a meaning and dates of its own."""

TITLES = {
    "anthropic": "Anthropic's own API",
    "openai": "OpenAI's API",
    "gemini": "the Gemini API",
    "vertex": "Vertex",
    GOOGLE: "the Gemini API and Vertex",
    "bedrock": "Bedrock",
    "groq": "Groq",
    "mistral": "Mistral's API",
    "xai": "xAI's API",
    "azure": "Azure",
    "openrouter": "OpenRouter",
    "ollama": "Ollama",
    GATEWAY: "a gateway",
}
"""Each host, by what a message calls it."""

RESELLERS = ("bedrock", "vertex", "openrouter", "copilot", "cursor", "databricks")
"""Platforms that serve other vendors' models under their own ids and retirement dates."""

_ADDRESSES = {
    "anthropic": r"anthropic\.com",
    "azure": r"azure\.(?:com|us|cn)|azure-api\.net|api\.cognitive\.microsoft\.com",
    "openai": r"api\.openai\.com",
    "gemini": r"generativelanguage\.googleapis\.com",
    "vertex": r"aiplatform\.(?:[\w.]+\.)?googleapis\.com",
    "bedrock": r"bedrock[\w.{}$-]*\.(?:amazonaws\.com|api\.aws)",
    "groq": r"groq\.com",
    "mistral": r"mistral\.ai",
    "xai": r"api\.x\.ai",
    "openrouter": r"openrouter",
    "ollama": r":11434|ollama",
}
# The first match counts, so `azure_openai` is Azure and `openai-compatible` is a gateway.
_PROVIDERS = {
    GATEWAY: r"gateway|compatible|proxy|openai.?like|custom",
    "azure": r"azure|foundry",
    "bedrock": r"bedrock|\baws\b",
    "vertex": r"vertex|\bgcp\b|google.?cloud",
    "openrouter": r"open.?router",
    "ollama": r"ollama",
    "groq": r"groq",
    "anthropic": r"anthropic",
    "openai": r"open.?ai",
    "gemini": r"gemini|google.?(?:gen|gla|ai)|ai.?studio",
    GOOGLE: r"google",
    "mistral": r"mistral",
    "xai": r"\bx.?ai\b",
}


def host_of_url(url: str) -> str:
    """The host behind a base URL or an endpoint. An address that is not known is a gateway's."""
    server = url.lower().partition("://")[2].partition("/")[0] or url.lower()
    return next((host for host, sign in _ADDRESSES.items() if re.search(sign, server)), GATEWAY)


def host_of_provider(name: str) -> str:
    """The host that a provider's name stands for, such as `vertex_ai`; empty if it is not known."""
    if not name or name in TITLES:
        return name
    name = name.lower()
    return next((host for host, sign in _PROVIDERS.items() if re.search(sign, name)), "")
