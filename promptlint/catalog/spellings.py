"""How providers and libraries spell a Claude model's id."""

import re
from datetime import date
from typing import Literal, NamedTuple

from promptlint.catalog.model import Model, Status

Platform = Literal["anthropic", "bedrock", "vertex", "openrouter", "gateway"]

HOSTS = ("bedrock", "vertex", "openrouter", "copilot", "cursor", "databricks")
"""Platforms that serve Claude under their own ids and retirement dates."""
MAX_ID_LENGTH = 256
_ID = (
    r"(?i)(?P<prefix>(?:[\w.:/@~-]*[/:.])?(?:databricks-)?)(?P<name>claude[\w.-]*?)"
    r"(?P<suffix>(?:-v\d)?(?:[@:][\w:-]+|\[1m\])?)"
)
_LONG_CONTEXT = "[1m]"  # Claude Code takes this off the id before it sends it.
# Prefixes and providers that lead to Anthropic's API, or to a platform that follows its dates.
_FIRST_PARTY = frozenset(
    {"anthropic", "claude", "messages", "completion", "chat", "litellm"}
    | {"azure", "azure_ai", "foundry"}
)


class Resolved(NamedTuple):
    """A Claude id, taken apart."""

    written: str
    prefix: str
    name: str
    """The id without what a provider puts around it."""
    platform: Platform
    model: Model | None
    exact: bool
    """False when `model` was found by a spelling that the platform does not take."""

    @property
    def via_library(self) -> bool:
        """Whether a library or gateway reshapes the request on its way to the API."""
        return "/" in self.prefix or ":" in self.prefix or self.prefix == "databricks-"

    def status(self, day: date) -> Status | None:
        """None for an unknown model, and on a platform that keeps its own dates."""
        if self.model is None or not self.exact:
            return None
        status = self.model.status(day)
        return status if self.platform == "anthropic" or status == "active" else None

    def respell(self, target: "Resolved") -> str:
        """The id of `target`, spelt for the provider that this id is spelt for."""
        name = target.model.id if target.model else target.name
        stem, snapshot = split_date(name)
        if self.platform == "bedrock" and self.prefix.endswith("."):
            named = target.model.bedrock if target.model else None
            return self.prefix + (named or (f"{name}-v1:0" if snapshot else name))
        if self.platform == "vertex":
            return self.prefix + (f"{stem}@{snapshot}" if snapshot else name)
        if self.platform == "openrouter" or (self.platform == "gateway" and "." in self.name):
            return self.prefix + re.sub(r"(?<=\d)-(?=\d)", ".", stem)
        suffix = _LONG_CONTEXT if self.written.endswith(_LONG_CONTEXT) else ""
        return self.prefix + (target.name if target.platform == "anthropic" else name) + suffix


def split_id(written: str, provider: str) -> tuple[str, str, Platform] | None:
    """The prefix, the name and the platform of a Claude id; None for any other id."""
    if len(written) > MAX_ID_LENGTH or "claude" not in written.lower():
        return None
    match = re.fullmatch(_ID, written)
    if match is None:
        return None
    prefix, name, suffix = match["prefix"], match["name"], match["suffix"]
    if re.fullmatch(r"(?:-v\d)?@\d{8}", suffix):
        name += "-" + suffix[-8:]
    return prefix, name, _platform(f"{provider}/{prefix}".lower(), suffix)


def _platform(route: str, suffix: str) -> Platform:
    if "bedrock" in route or route.endswith("anthropic."):
        return "bedrock"
    if "vertex" in route or "@" in suffix:
        return "vertex"
    if "openrouter" in route:
        return "openrouter"
    direct = suffix in ("", _LONG_CONTEXT) and _FIRST_PARTY.issuperset(re.findall(r"[^/:]+", route))
    return "anthropic" if direct else "gateway"


def split_date(name: str) -> tuple[str, str]:
    stem, _, tail = name.rpartition("-")
    return (stem, tail) if len(tail) == 8 and tail.isdigit() else (name, "")


def family_and_version(name: str) -> tuple[str, tuple[int, ...]]:
    """`claude-3.5-sonnet-latest` and `claude-sonnet-3-5` are both `("sonnet", (3, 5))`."""
    words = re.findall(r"[a-z]+|[0-9]+", split_date(name)[0].lower())[1:]
    version = [int(word) for word in words if word.isdigit()]
    while version and version[-1] == 0:
        version.pop()
    return "-".join(w for w in words if w.isalpha() and w != "latest"), tuple(version)
