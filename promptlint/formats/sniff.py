"""Sets aside, without parsing them, the files in which no reader could find a prompt.

Most of a repository's files end here, so the test is substring searches, and patterns that begin
with a literal and run only when that literal is present.
"""

import re

PERSONA_OPENINGS = (
    *("you are ", "you're ", "you’re ", "act as ", "your task", "your job"),
    *("你是", "あなたは", "당신은", "ты ", "du bist ", "tu es ", "eres ", "você é ", "sei un"),
)
_SUFFICIENT = (
    *("prompt", "instruct", "backstory", "expected_output", "preamble"),
    *("claude", "gpt-", "gemini", "llama", "mistral", "deepseek", "qwen"),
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
    *("llm", "openai", "anthropic", "claude", "gemini", "genai", "gpt", "ollama", "groq"),
    *("mistral", "deepseek", "bedrock", "langchain", "langgraph", "llama_index", "crewai"),
    *("autogen", "pydantic_ai", "ai-sdk", "from agents ", 'from "ai"', "from 'ai'", "smolagents"),
    *("modelcontextprotocol", "fastmcp", "mcp.server", "google.adk", "@mastra", "from agno"),
    *("chat.completions", "chat/completions", "system_prompt", "systemprompt"),
)
"""A program that holds one of these, in any case, has to do with models."""
_PERSONA_BYTES = (*(word.encode() for word in PERSONA_OPENINGS), "Ты ".encode())
_TEXT_PATHS = ("prompt", "templat", "persona", "instruct", "system", ".j2", ".jinja", ".hbs")
_DATA_WORDS = (b"prompt", b"instruction", b"system", b"backstory", b"persona")
# After such a word in a key: a table, a list, or a string of several words or in another script.
_DATA_VALUE = (
    rb"""[\w.-]{0,40}+(?:\]|["']? *+[:=]\s*+(?:[\[{]|["']++[^\s"']*+[\s\x80-\xff]|["'][^\0-~]))"""
)
_MAX_DATA_BYTES = 200_000
"""A larger TOML or JSON file is a program's data, unless its path speaks of prompts."""


_CODE_WORDS = (
    *(word.encode() for word in ("prompt", "instruction", '"system"', "'system'", *MODEL_WORDS)),
    *(b'"role"', b"'role'", b"role:"),
    *_PERSONA_BYTES,
)


def code_may_hold_prompts(path: str, data: bytes) -> bool:
    """Whether a program is worth searching for the strings that may be prompts."""
    return "prompt" in path.lower() or any(map(data.__contains__, _CODE_WORDS))


def text_may_be_prompt(path: str, data: bytes) -> bool:
    """Whether a text, Markdown or template file is worth a closer look."""
    path, opening = path.lower(), data[:600]
    if any(word in path for word in _TEXT_PATHS):
        return True
    return any(word in opening for word in _PERSONA_BYTES)


def data_may_hold_prompts(path: str, data: bytes) -> bool:
    """Whether a TOML or JSON file has a key that may hold a prompt."""
    if "prompt" in path.lower():
        return True
    data = data if len(data) < _MAX_DATA_BYTES else b""
    return any(word in data and re.search(word + _DATA_VALUE, data) for word in _DATA_WORDS)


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
    return any(word in text and re.search(pattern, text) for word, pattern in _KEYS)
