"""The models of every vendor. Rules ask the catalogue; none tests a model's name."""

import datetime
from collections.abc import Mapping
from functools import cache
from typing import Any

from promptlint.catalog import dates
from promptlint.catalog.model import Model, Status
from promptlint.catalog.vendor import Resolved, Vendor
from promptlint.catalog.vendors import ANTHROPIC, vendor_of
from promptlint.catalog.vendors import vendors as _vendors  # Its own name is that of the package.
from promptlint.errors import PromptlintError
from promptlint.spelling import did_you_mean

__all__ = ["ANTHROPIC", "Catalog", "Model", "Resolved", "Status", "Vendor", "builtin_catalog"]


class Catalog:
    """The vendors' models, with those that the config adds or corrects."""

    def __init__(self, added: dict[str, Model]) -> None:
        self._added = added
        self._added_names = _by_name(added)
        self._known = cache(lambda vendor: _by_name(self.models_of(vendor)))
        self.resolve = cache(self._resolve)

    @property
    def date(self) -> datetime.date:
        """The day of its oldest part."""
        return datetime.date.fromisoformat(min(_vendors()[ANTHROPIC].data["date"], dates.day()))

    @property
    def models(self) -> dict[str, Model]:
        """Anthropic's models and the config's, by id."""
        return _vendors()[ANTHROPIC].models | self._added

    def models_of(self, vendor: Vendor) -> dict[str, Model]:
        own = {name: model for name, model in self._added.items() if model.vendor == vendor.name}
        return vendor.models | own

    def all_models(self) -> list[Model]:
        """Every model on its vendor's own host. This reads the data of all vendors."""
        return [model for each in _vendors().values() for model in self.models_of(each).values()]

    def get(self, name: str) -> Model | None:
        """A model by its id or alias on its vendor's own host."""
        if name in self._added_names:
            return self._added_names[name]
        vendor = vendor_of(name)
        return self._known(vendor).get(name) if vendor else None

    def extended(self, entries: Mapping[str, Mapping[str, Any]]) -> "Catalog":
        """This catalogue with models added or corrected. `like` may name an earlier entry."""
        added = dict(self._added)
        for name, entry in entries.items():
            known = self.get(name)
            is_known = known and known.vendor == entry.get("vendor", ANTHROPIC)
            model = added.get(known.id, known) if known and is_known else Model(name)
            if "like" in entry:
                like = added.get(entry["like"]) or self.get(entry["like"])
                if like is None:
                    hint = did_you_mean(entry["like"], [*added, *(m.id for m in self.all_models())])
                    raise PromptlintError(f"`{name}` is like an unknown `{entry['like']}`.{hint}")
                model = model.abilities_of(like)
            if "retired" in entry:  # A team's own date is to be believed, unless it says otherwise.
                model = model._replace(after="fails", sure=True)
            try:
                model = model.updated(entry)
            except ValueError as error:
                raise PromptlintError(f"A date of the model `{name}` is wrong: {error}.") from None
            if model.vendor not in _vendors():
                names = ", ".join(f"`{vendor}`" for vendor in _vendors())
                raise PromptlintError(f"The `vendor` of the model `{name}` is none of {names}.")
            added[model.id] = model._replace(host=_vendors()[model.vendor].home)
        return Catalog(added)

    def _resolve(self, written: str, provider: str = "") -> Resolved | None:
        """Take an id apart, in any provider's spelling; None if no vendor has such ids."""
        vendor = vendor_of(written, provider)
        own = self._added_names.get(written)  # The config may add a gateway's own names.
        parts = vendor.split(written, provider) if vendor else None
        if vendor and parts and (own is None or own.vendor == vendor.name):
            return vendor.resolve(written, parts, self._known(vendor))
        return own and Resolved(_vendors()[own.vendor], written, "", written, own.host, own, True)

    def is_newer(self, name: str) -> bool:
        """Whether an unknown name may be a model that came out after the catalogue's date."""
        vendor = vendor_of(name)
        return vendor is None or vendor.is_newer(name, self._known(vendor))

    def probable(self, name: str) -> Model | None:
        """The model that an unknown name was most likely meant to be."""
        vendor = vendor_of(name)
        return vendor.probable(name, self._known(vendor)) if vendor else None

    def misspelling_of(self, written: str, loosely: bool) -> Model | None:
        """The Claude model that an id would name but for a typo, or stray characters.

        `loosely` also takes what may be a gateway's alias: `Claude Opus 5` or `opus-5`.
        """
        vendor = _vendors()[ANTHROPIC]
        return vendor.misspelling(written, loosely, self._known(vendor))

    def successor(self, model: Model, day: datetime.date) -> Model | None:
        """The replacement on the model's host, or its replacement if it too is on its way out."""
        seen, host = {model.id}, model.host
        while (found := self.resolve(model.replacement or "", host)) and found.model:
            if found.model.id in seen:
                break
            if found.model.status(day) == "active" and found.model.after != "routed":
                return found.model
            seen.add(found.model.id)
            model = found.model
        return None


def _by_name(models: dict[str, Model]) -> dict[str, Model]:
    """The models by each alias and by id. An id wins over an alias."""
    return {alias: model for model in models.values() for alias in model.aliases} | models


@cache
def builtin_catalog() -> Catalog:
    return Catalog({})
