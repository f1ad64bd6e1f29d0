"""What is known of one model."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal, NamedTuple

Status = Literal["active", "deprecated", "retired"]
Kind = Literal[
    "text",
    "embedding",
    "audio",
    "image",
    "video",
    "moderation",
    "completion",
    "agent",
    "fine-tuned",
]
"""`completion` is for the older API of that name. An `agent` searches or acts by itself."""


class Model(NamedTuple):
    """None means unconfirmed, and no rule reports on it. The config schema describes each field."""

    id: str
    vendor: str = "anthropic"
    kind: Kind = "text"
    aliases: tuple[str, ...] = ()
    bedrock: str | None = None
    context: int | None = None
    max_output: int | None = None
    prefill: bool | None = None
    sampling: Literal["none", "one", "any", "without-reasoning", "ignored"] | None = None
    thinking: tuple[str, ...] | None = None
    thinks_by_default: bool | None = None
    effort: tuple[str, ...] | None = None
    effort_needs_thinking: tuple[str, ...] = ()
    forced_tool: bool | None = None
    system_role: Literal["yes", "no", "unclear"] | None = None
    schema_limits: bool | None = None
    foreign_keywords: bool | None = None
    apis: tuple[str, ...] | None = None
    chat_tools: Literal["yes", "reasoning-off", "unless-effort", "never"] | None = None
    refuses: tuple[str, ...] = ()
    may_refuse: tuple[str, ...] = ()
    cache_minimum: int | None = None
    token_factor: float = 1.0
    input_price: float | None = None
    output_price: float | None = None
    host: str = "anthropic"
    """The host whose dates these are."""
    deprecated: date | None = None
    retired: date | None = None
    after: Literal["fails", "routed", "limited", "unknown"] = "fails"
    sure: bool = True
    replacement: str | None = None

    def status(self, day: date) -> Status:
        """The status on `host`. `Resolved.status` also asks where a request goes."""
        if self.retired and day >= self.retired:
            return "retired"
        return "deprecated" if self.deprecated and day >= self.deprecated else "active"

    @property
    def will_fail(self) -> bool:
        """Whether requests are known to fail once it is retired. Only then is that an error."""
        return self.sure and self.after == "fails"

    def abilities_of(self, other: "Model") -> "Model":
        """This model's names and dates, with everything else from `other`."""
        own = ("id", "aliases", "bedrock", "deprecated", "retired", "after", "sure", "replacement")
        return other._replace(**{field: getattr(self, field) for field in own})

    def updated(self, entry: Mapping[str, Any]) -> "Model":
        """This model with the fields of an entry of a data file or the config."""
        fields: dict[str, Any] = {}
        for key, value in entry.items():
            if key in ("deprecated", "retired"):
                fields[key] = date.fromisoformat(value)
            elif key != "like":
                fields[key.replace("-", "_")] = tuple(value) if isinstance(value, list) else value
        return self._replace(**fields)
