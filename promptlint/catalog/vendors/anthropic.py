"""Anthropic, and how providers and libraries spell the ids of its Claude models."""

import re
from collections.abc import Mapping
from functools import lru_cache

from promptlint.catalog.hosts import GATEWAY, MESSAGES
from promptlint.catalog.model import Model
from promptlint.catalog.vendor import IdParts, Resolved, Vendor
from promptlint.spelling import near_miss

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

_Version = tuple[str, tuple[int, ...]]


class Anthropic(Vendor):
    name = home = "anthropic"
    title = "Anthropic"
    family = "claude"
    id_pattern = r"claude-[a-z-]{0,20}+\d[\w.-]*"
    id_signs = ("claude",)
    library_signs = ("anthropic", ".messages.create(", "converse")
    words = ("anthropic", "claude")
    short_names = ("claude", "opus", "sonnet", "haiku")
    apis = (MESSAGES,)
    other_hosts = ("bedrock", "vertex")
    confirmed_hosts = (home,)
    action_defaults = (("anthropics/claude-code-action@beta", "claude-sonnet-4-20250514"),)

    def apis_on(self, host: str) -> frozenset[str]:
        """Nobody else has Claude's weights, so every host passes a request on to the same API."""
        return frozenset(self.apis)

    def split(self, written: str, provider: str) -> IdParts | None:
        match = re.fullmatch(_ID, written)
        if match is None:
            return None
        prefix, name, suffix = match["prefix"], match["name"], match["suffix"]
        if re.fullmatch(r"(?:-v\d)?@\d{8}", suffix):
            name += "-" + suffix[-8:]
        host = _host(f"{provider}/{prefix}".lower(), suffix)
        # LiteLLM and OpenRouter share this prefix. Only the latter has names of its own.
        is_open = host == self.home and prefix == "anthropic/" and provider != "litellm"
        return IdParts(prefix, name, host, is_open)

    def resolve(self, written: str, parts: IdParts, known: Mapping[str, Model]) -> Resolved:
        found = super().resolve(written, parts, known)
        if found.model:
            return found
        _, name, host, may_be_resold = parts
        dated = bool(_split_date(name)[1])
        model = _by_version(known).get(family_and_version(name))
        if may_be_resold and not dated:
            host = "openrouter" if model or "." in name else host
        model = model and self.hosted(model, model.id, host)
        return found._replace(platform=host, model=model, exact=host != self.home and not dated)

    def respell(self, old: Resolved, target: Resolved) -> str:
        name = target.model.id if target.model else target.name
        stem, snapshot = _split_date(name)
        if old.prefix == "anthropic." and not re.search(r"-v\d", old.written):
            return old.prefix + stem  # Bedrock's Mantle endpoint has no dates and no versions.
        if old.platform == "bedrock" and old.prefix.endswith("."):
            named = target.model.bedrock if target.model else None
            return old.prefix + (named or (f"{name}-v1:0" if snapshot else name))
        if old.platform == "vertex":
            return old.prefix + (f"{stem}@{snapshot}" if snapshot else name)
        if old.platform == "openrouter" or (old.platform == GATEWAY and "." in old.name):
            return old.prefix + re.sub(r"(?<=\d)-(?=\d)", ".", stem)
        suffix = _LONG_CONTEXT if old.written.endswith(_LONG_CONTEXT) else ""
        return old.prefix + (target.name if target.platform == self.home else name) + suffix

    def is_newer(self, name: str, known: Mapping[str, Model]) -> bool:
        if _split_date(name)[1] > self.data["date"].replace("-", ""):
            return True
        family, version = family_and_version(name)
        versions = _by_version(known)
        families = {kin for kin, _ in versions}
        if family not in families:
            if near_miss(family, families):
                return False
            return not version or version[:1] >= max(number for _, number in versions)[:1]
        newest = max(number for kin, number in versions if kin == family or not family)
        # A number of two digits is a lost hyphen, not a far-off model.
        return version > newest and max(version) < 10

    def probable(self, name: str, known: Mapping[str, Model]) -> Model | None:
        family, version = family_and_version(name)
        versions = _by_version(known)
        family = near_miss(family, {kin for kin, _ in versions}) or family
        digits = tuple(int(digit) for number in version for digit in str(number))
        if not digits:  # The newest of the family.
            digits = max((number for kin, number in versions if kin == family), default=())
        model = versions.get((family, digits)) if digits else None
        return model or known.get(near_miss(name, known) or "")

    def misspelling(self, written: str, loosely: bool, known: Mapping[str, Model]) -> Model | None:
        """Finds a typo in `claude` and stray characters, and `loosely` also `Opus 5`."""
        if loosely or not written.isascii():
            written = "-".join(re.findall(r"[a-z0-9]+", written[:100].lower()))
        word, _, rest = written.partition("-")
        if f"claude-{rest}" in known and near_miss(word, ["claude"]):
            return known[f"claude-{rest}"]
        return known.get(f"claude-{written}") if loosely and word.isalpha() else None


@lru_cache(maxsize=256)  # Each unknown id is compared with every known one.
def family_and_version(name: str) -> _Version:
    """`claude-3.5-sonnet-latest` and `claude-sonnet-3-5` are both `("sonnet", (3, 5))`."""
    words = re.findall(r"[a-z]+|[0-9]+", _split_date(name)[0].lower())[1:]
    version = [int(word) for word in words if word.isdigit()]
    while version and version[-1] == 0:
        version.pop()
    return "-".join(w for w in words if w.isalpha() and w != "latest"), tuple(version)


def _by_version(known: Mapping[str, Model]) -> dict[_Version, Model]:
    """The models by version. Of two snapshots the newer counts, which is listed first."""
    models = [model for name, model in known.items() if name == model.id]
    return {family_and_version(model.id): model for model in reversed(models)}


def _host(route: str, suffix: str) -> str:
    if "bedrock" in route or route.endswith("anthropic."):
        return "bedrock"
    if "vertex" in route or "@" in suffix:
        return "vertex"
    if "openrouter" in route:
        return "openrouter"
    direct = suffix in ("", _LONG_CONTEXT) and _FIRST_PARTY.issuperset(re.findall(r"[^/:]+", route))
    return "anthropic" if direct else GATEWAY


def _split_date(name: str) -> tuple[str, str]:
    stem, _, tail = name.rpartition("-")
    return (stem, tail) if len(tail) == 8 and tail.isdigit() else (name, "")


VENDOR = Anthropic()
