"""Sets aside, without parsing them, the files in which no reader could find a prompt.

Most of a repository's files end here, so the test is substring searches, and patterns that begin
with a literal and run only when that literal is present.
"""

import re

from promptlint.catalog.vendors import families, mentions_id

PERSONA_OPENINGS = (
    *("you are ", "you're ", "you’re ", "act as ", "your task", "your job"),
    *("你是", "您是", "あなたは", "당신은"),
    *("ты ", "du bist ", "tu es ", "eres ", "você é ", "sei un"),
)
_FAMILIES = tuple(word for word in families() if word != "nova")  # Ordinary words hold that one.
_SUFFICIENT = (
    *("prompt", "instruct", "backstory", "expected_output", "preamble"),
    *_FAMILIES,
    *PERSONA_OPENINGS,
)
# A block scalar, a list of sentences, or a value of several words.
_TEXT = (
    r"""[\w-]{0,40}+["']? *+:\s++(?:- ++)?+(?:[|>&]|[^\s:#]++ ++[^\s:#]|["'][^\s"']*+ |[^\0-~])"""
)
_KEYS = (
    ("system", "system" + _TEXT),
    ("template", "template" + _TEXT),
    ("user", "user" + _TEXT),
    ("persona", "persona" + _TEXT),
    ("messages", r"""messages["']? *+:"""),
    ("role", r"""role["']? *+: *+["']?(?:system|user|assistant|human|developer)\b"""),
    ("input_variables", "input_variables"),
    ("template_format", "template_format"),
    ("execution_settings", "execution_settings"),
)
MODEL_WORDS = (
    *_FAMILIES,
    *("llm", "openai", "anthropic", "genai", "groq", "bedrock", "langchain", "langgraph", "crewai"),
    *("autogen", "pydantic_ai", "ai-sdk", "from agents ", 'from "ai"', "from 'ai'", "smolagents"),
    *("modelcontextprotocol", "fastmcp", "mcp.server", "google.adk", "@mastra", "from agno"),
    *("chat.completions", "chat/completions", "system_prompt", "systemprompt", "dspy"),
    *(".generate_content(", ".generatecontent("),
)
"""A program that holds one of these, in any case, has to do with models."""
_DATA_WORDS = ("prompt", "instruction", "system", "backstory", "persona")
# After such a word in a key: a table, a list, or a string of several words or in another script.
_DATA_VALUE = r"""[\w.-]{0,40}+(?:\]|["']? *+[:=]\s*+(?:[\[{]|["']++(?:[^\s"']*+\s|[^\0-~]|\\u)))"""
_MAX_DATA_LENGTH = 60_000
"""A longer TOML or JSON file is a program's data, unless its path speaks of prompts."""


def data_may_hold_prompts(text: str, path: str) -> bool:
    """Whether a TOML or JSON file has a key that may hold a prompt, or may define a tool."""
    if "prompt" in path.lower() or ("tool" in path.lower() and '"properties"' in text):
        return True
    is_list = path.lower().endswith(".json") and text.lstrip().startswith("[")
    text = "" if is_list or len(text) > _MAX_DATA_LENGTH else text.lower()
    return any(word in text and re.search(word + _DATA_VALUE, text) for word in _DATA_WORDS)


def may_hold_prompts(text: str) -> bool:
    text = text.lower()
    if not _has_sign(text):
        return False
    # In other YAML, most of these words are in comments.
    return "#" not in text or _has_sign(re.sub(r"[\r\n] *+#[^\r\n]*+", "", f"\n{text}"))


def _has_sign(text: str) -> bool:
    for word in _SUFFICIENT:
        if word in text:
            return True
    # Some ids are of no family, as `o3-mini` and `text-embedding-004` are.
    if any(word in text for word in ("model", "llm", "embed", "engine")) and mentions_id(text):
        return True
    return any(word in text and re.search(pattern, text) for word, pattern in _KEYS)
