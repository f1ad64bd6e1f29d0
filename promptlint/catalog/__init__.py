"""The models, read from a dated data file. Rules ask the catalogue; none tests a model's name."""

import json
import os
import re
from collections.abc import Mapping
from datetime import date
from functools import cache, cached_property
from typing import Any

from promptlint.catalog.model import Model, Status
from promptlint.catalog.spellings import Resolved, family_and_version, split_date, split_id
from promptlint.errors import PromptlintError
from promptlint.spelling import did_you_mean, near_miss

__all__ = ["Catalog", "Model", "Resolved", "Status", "builtin_catalog"]


class Catalog:
    def __init__(self, day: date, models: dict[str, Model]) -> None:
        self.date = day
        self.models = models
        self._by_name = {alias: model for model in models.values() for alias in model.aliases}
        self._by_name.update(models)
        self.resolve = cache(self._resolve)

    def get(self, name: str) -> Model | None:
        """A model by its id or alias on Anthropic's API."""
        return self._by_name.get(name)

    def extended(self, entries: Mapping[str, Mapping[str, Any]]) -> "Catalog":
        """With models added or corrected. `like` may name an earlier entry."""
        models = dict(self.models)
        for name, entry in entries.items():
            known = self.get(name)
            model = models[known.id] if known else Model(name)
            if "like" in entry:
                like = models.get(entry["like"]) or self.get(entry["like"])
                if like is None:
                    hint = did_you_mean(entry["like"], models)
                    raise PromptlintError(f"`{name}` is like an unknown `{entry['like']}`.{hint}")
                model = model.abilities_of(like)
            try:
                models[model.id] = model.updated(entry)
            except ValueError as error:
                raise PromptlintError(f"A date of the model `{name}` is wrong: {error}.") from None
        return Catalog(self.date, models)

    def _resolve(self, written: str, provider: str = "") -> Resolved | None:
        """Take a Claude id apart, in any provider's spelling; None for other vendors' ids."""
        parts = split_id(written, provider)
        if parts is None:
            own = self.get(written)  # The config may add a gateway's own names.
            return Resolved(written, "", written, "anthropic", own, True) if own else None
        prefix, name, platform = parts
        model = self.get(written) or self.get(name)
        if model:
            return Resolved(written, prefix, name, platform, model, True)
        dated = bool(split_date(name)[1])
        model = self._by_version.get(family_and_version(name))
        if platform == "anthropic" and prefix == "anthropic/" and not dated:
            # LiteLLM and OpenRouter share this prefix; only the latter has names of its own.
            platform = "openrouter" if model or "." in name else platform
        return Resolved(
            written, prefix, name, platform, model, platform != "anthropic" and not dated
        )

    @cached_property
    def _by_version(self) -> dict[tuple[str, tuple[int, ...]], Model]:
        return {family_and_version(model.id): model for model in reversed(self.models.values())}

    def is_newer(self, name: str) -> bool:
        """Whether an unknown name may be a model that came out after the catalogue's date."""
        if split_date(name)[1] > self.date.strftime("%Y%m%d"):
            return True
        family, version = family_and_version(name)
        families = {known for known, _ in self._by_version}
        if family not in families:
            if near_miss(family, families):
                return False
            newest = max(known for _, known in self._by_version)
            return not version or version[:1] >= newest[:1]
        newest = max(known for kin, known in self._by_version if kin == family or not family)
        # A number of two digits is a lost hyphen, not a far-off model.
        return version > newest and max(version) < 10

    def probable(self, name: str) -> Model | None:
        """The model that an unknown name was most likely meant to be."""
        family, version = family_and_version(name)
        family = near_miss(family, {known for known, _ in self._by_version}) or family
        digits = tuple(int(digit) for number in version for digit in str(number))
        if not digits:  # The newest of the family.
            digits = max((known for kin, known in self._by_version if kin == family), default=())
        model = self._by_version.get((family, digits)) if digits else None
        return model or self.get(near_miss(name, self._by_name) or "")

    def misspelling_of(self, written: str, loosely: bool) -> Model | None:
        """The model that an id would name but for a typo in `claude`, or stray characters.

        `loosely` also takes what may be a gateway's alias: `Claude Opus 5` or `opus-5`.
        """
        if loosely or not written.isascii():
            written = "-".join(re.findall(r"[a-z0-9]+", written[:100].lower()))
        word, _, rest = written.partition("-")
        if self.get(f"claude-{rest}") and near_miss(word, ["claude"]):
            return self.get(f"claude-{rest}")
        return self.get(f"claude-{written}") if loosely and word.isalpha() else None

    def successor(self, model: Model, day: date) -> Model | None:
        """The named replacement, or its replacement in turn if it too is on its way out."""
        seen = {model.id}
        while (later := self.get(model.replacement or "")) and later.id not in seen:
            if later.status(day) == "active":
                return later
            seen.add(later.id)
            model = later
        return None


@cache
def builtin_catalog() -> Catalog:
    with open(os.path.join(os.path.dirname(__file__), "models.json"), encoding="utf-8") as file:
        data = json.load(file)
    return Catalog(date.fromisoformat(data["date"]), {}).extended(data["models"])
