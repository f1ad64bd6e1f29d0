"""The libraries that call a model: how each is called, and what it passes on to the API.

`benchmarks/libraries` runs them and records what they send, and a test holds these rows to that.
"""

import re
from functools import lru_cache

from promptlint.formats.code.libraries import claude, frameworks, gemini, gpt, langchain
from promptlint.formats.code.libraries.rows import Library

LIBRARIES = (
    *(row for module in (claude, gpt, gemini, langchain, frameworks) for row in module.ROWS),
    *(row for module in (claude, gpt, gemini) for row in module.LOOKALIKES),
)
"""The first row that matches a callee has it."""
ENDPOINTS = (*claude.ENDPOINTS, *gpt.ENDPOINTS, *gemini.ENDPOINTS)
"""The rows for plain HTTP. Their `callee` is a pattern for the end of the URL's path."""

PACKAGES = (
    r"(?:npm:)?(?:@ai-sdk/|@?anthropic|@aws-sdk/client-bedrock|@?langchain|ai\.|claude_\w+_sdk"
    r"|google\.gen|instructor|litellm|llama_index\.llms|ollama|pydantic_ai|vertexai)"
)
"""Matches the start of an import whose name a program may call."""
METHODS = (
    r"\b(?:a?create\w*|a?stream|parse|count_?[tT]okens|tool_?[rR]unner|runTools|to_thread|partial|edit"
    r"|converse\w*|generate\w*|embed_?[cC]ontent|getGenerativeModel|chat|a?invoke\w*|send_?[mM]essage\w*|bind\w*)\b"
)
"""Matches the last name of every other callee."""
ADDRESSES = (
    r"/v1/(?:messages|responses|embeddings|completions)|api\.(?:anthropic|openai)\.com"
    r"|chat/completions|[gG]enerateContent\b|/api/(?:chat|generate)"
)
"""Matches a program that may post a request over plain HTTP."""
RECORDS = (
    r"anthropic\..*\.(?:\w+Param|MessageCreateParams\w*)|openai\.types\..*Param"
    r"|google\.(?:genai|generativeai)\.(?:types\.)?(?!Client|GenerativeModel)[A-Z]\w+"
    r"|vertexai\..*\.(?:GenerationConfig|Content)|pydantic_ai\..*ModelSettings|ollama\..*Options"
)
"""Matches the classes that only hold their keywords, as a mapping does."""
ENUMERATIONS = r"@?google\b.*\.(?:(?:Schema)?Type|ThinkingLevel)\.\w+"
"""Matches the constants whose value is their name."""


@lru_cache(maxsize=1024)
def library_at(path: str, is_python: bool) -> Library | None:
    """The row for a callee, by its `Origin.path`."""
    language = "python" if is_python else "typescript"
    rows = (row for row in LIBRARIES if row.language in ("", language))
    return next((row for row in rows if re.fullmatch(row.callee, path)), None)
