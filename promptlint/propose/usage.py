"""Token counts, as servers report them."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Usage:
    input_tokens: int = 0
    output_tokens: int = 0

    def __add__(self, other: "Usage") -> "Usage":
        return Usage(
            self.input_tokens + other.input_tokens, self.output_tokens + other.output_tokens
        )


def read_usage(reported: Any) -> Usage:
    """A `usage` field: an object, or the list of objects that the prompt-tools examples show."""
    total = Usage()
    for item in reported if isinstance(reported, list) else [reported]:
        if isinstance(item, dict):
            counts = {k: n for k, n in item.items() if type(n) is int and 0 <= n < 10**12}
            inputs = ("input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens")
            total += Usage(sum(counts.get(k, 0) for k in inputs), counts.get("output_tokens", 0))
    return total


class Meter:
    """Records every answered request, including those whose answer was of no use."""

    def __init__(self) -> None:
        self.requests: list[Usage] = []

    def record(self, usage: Usage) -> None:
        self.requests.append(usage)
