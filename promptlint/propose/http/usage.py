"""Token counts, as servers report them."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class TokenUsage:
    input_tokens: int = 0
    output_tokens: int = 0

    def __str__(self) -> str:
        return f"{self.input_tokens:,} input and {self.output_tokens:,} output tokens"

    def __add__(self, other: "TokenUsage") -> "TokenUsage":
        return TokenUsage(
            self.input_tokens + other.input_tokens, self.output_tokens + other.output_tokens
        )


def read_usage(reported: Any) -> TokenUsage:
    """A `usage` field: an object, or the list of objects that the prompt-tools examples show."""
    total = TokenUsage()
    for item in reported if isinstance(reported, list) else [reported]:
        if isinstance(item, dict):
            counts = {k: n for k, n in item.items() if type(n) is int and 0 <= n < 10**12}
            inputs = ("input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens")
            total += TokenUsage(
                sum(counts.get(k, 0) for k in inputs), counts.get("output_tokens", 0)
            )
    return total
