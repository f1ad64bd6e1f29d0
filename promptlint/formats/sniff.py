"""Sets aside, without parsing it, the YAML that no reader could take.

Most of a repository's YAML ends here, so the test is substring searches, and patterns that begin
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
