"""What requests cost: as servers report it, or as estimated before anything is sent."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from promptlint.catalog import Model

_BYTES_PER_TOKEN = 4
_INPUT_KEYS = ("input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens")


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
            inputs = sum(counts.get(key, 0) for key in _INPUT_KEYS) or counts.get(
                "prompt_tokens", 0
            )
            outputs = counts.get("output_tokens") or counts.get("completion_tokens", 0)
            total += TokenUsage(inputs, outputs)
    return total


class UsageLog:
    """Each request's tokens and model, including the requests whose answer was of no use."""

    def __init__(self, logs: Iterable["UsageLog"] = ()) -> None:
        """The new log starts with the requests of `logs`."""
        self.requests: list[tuple[TokenUsage, Model | None]] = [
            request for log in logs for request in log.requests
        ]

    def record(self, usage: TokenUsage, model: Model | None) -> None:
        self.requests.append((usage, model))

    def describe(self) -> str:
        total = sum((usage for usage, _ in self.requests), TokenUsage())
        if total == TokenUsage():
            return "an unreported number of tokens" if self.requests else "no tokens"
        dollars = 0.0
        for usage, model in self.requests:
            if not model or model.input_price is None or model.output_price is None:
                return f"{total}, at an unknown price"
            dollars += usage.input_tokens * model.input_price / 1e6
            dollars += usage.output_tokens * model.output_price / 1e6
        return f"{total}, about ${dollars:,.{2 if dollars >= 0.1 else 4}f} at list price"


def estimate_size(data: object, model: Model | None) -> int:
    """A rough count of the tokens in a request or a text."""
    size = len(json.dumps(data, ensure_ascii=False).encode(errors="replace"))
    return round(size / _BYTES_PER_TOKEN * (model.token_factor if model else 1))
