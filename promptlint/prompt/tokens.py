"""Token counts, estimated offline. Claude's tokenizer is not public, so these are rough."""

import json

from promptlint.catalog import Model
from promptlint.prompt.model import Prompt
from promptlint.source.tree import items_of


def estimate_tokens(prompt: Prompt, model: Model | None = None) -> int:
    """A middling guess for the prompt's own text and tools, before any variable is filled."""
    size = sum(_size(text.value) for text in prompt.texts) + _size_of_tools(prompt)
    return round(size / 4 * (model.token_factor if model else 1))


def fewest_tokens(text: str) -> int:
    """A count that the real one will not fall below: a token a word, or per eight characters."""
    words = text.split()
    return max(len(words), sum(map(len, words)) // 8)


def most_tokens(text: str, model: Model) -> int:
    """A count that the real one is unlikely to pass, even for code or tables of figures."""
    digits = sum(map(text.count, "0123456789"))
    return round((digits + (_size(text) - digits) / 3) * model.token_factor) + 1


def _size_of_tools(prompt: Prompt) -> int:
    """A deferred tool costs nothing until the model has searched for it."""
    entry = prompt.calls[0].parameters.get("tools") if prompt.calls else None
    tools = [tool.data() for tool in items_of(entry.value if entry else None) if not tool.dynamic]
    loaded = [t for t in tools if isinstance(t, dict) and t.get("defer_loading") is not True]
    return sum(_size(json.dumps(tool, ensure_ascii=False, default=str)) for tool in loaded)


def _size(text: str) -> int:
    """Bytes track tokens better than characters do, across scripts."""
    return len(text.encode("utf-8", "replace"))
