"""What every vendor has: signs to search for, a grammar of ids, and its models."""

import json
import os
import re
import sys
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from promptlint.catalog.hosts import GATEWAY, host_of_provider
from promptlint.catalog.model import Model, Status

MAX_ID_LENGTH = 256


class IdParts(NamedTuple):
    prefix: str
    name: str
    host: str


class Resolved(NamedTuple):
    """A model's id, taken apart."""

    maker: "Vendor"
    written: str
    prefix: str
    name: str
    """The id without what a provider puts around it."""
    platform: str
    """The host that a request with this id goes to."""
    model: Model | None
    exact: bool
    """False when `model` was found by a spelling that the platform does not take."""

    @property
    def vendor(self) -> str:
        return self.maker.name

    @property
    def via_library(self) -> bool:
        """Whether a library or gateway reshapes the request on its way to the API."""
        return "/" in self.prefix or ":" in self.prefix or self.prefix == "databricks-"

    @property
    def has_dates(self) -> bool:
        """Whether the model's dates are those of the host that the request goes to."""
        return self.model is not None and self.model.host == self.platform

    def status(self, day: date) -> Status | None:
        """None for an unknown model, and on a host whose dates the catalogue lacks."""
        if self.model is None or not self.exact:
            return None
        status = self.model.status(day)
        return status if self.has_dates or status == "active" else None

    def respell(self, target: "Resolved") -> str:
        """The id of `target`, spelt for the provider that this id is spelt for."""
        return self.maker.respell(self, target)


class Vendor:
    """A module of `catalog/vendors/` subclasses this, and names an instance `VENDOR`."""

    name: str
    title: str
    home: str
    """The host that a request goes to when nothing shows another."""
    id_pattern: str
    """Matches the name of each of its models, known or not, without a provider's prefix."""
    id_signs: tuple[str, ...]
    """Words in lower case. Each of its ids holds one."""
    library_signs: tuple[str, ...] = ()
    """Words in lower case. A program that calls it through one of its own libraries holds one."""
    words: tuple[str, ...] = ()
    """What programs call it in their names, as in `ANTHROPIC_MODEL`."""
    short_names: tuple[str, ...] = ()
    """Words that name one of its models, as the keys of a table of aliases do."""
    apis: tuple[str, ...] = ()
    """The APIs that its own hosts speak."""

    def apis_on(self, host: str) -> frozenset[str]:
        """The APIs whose rules hold on a host. Others' servers may lift or add limits."""
        return frozenset(self.apis if host == self.home else ())

    def split(self, written: str, provider: str) -> IdParts | None:
        """The parts of one of this vendor's ids; None for any other text."""
        match = re.fullmatch(rf"((?:[\w.@~-]*+[/:])*)({self.id_pattern})", written)
        if match is None:
            return None
        route = [word for word in (provider, *re.findall(r"[^/:]+", match[1])) if word]
        hosts = {host_of_provider(word) or GATEWAY for word in route} - {self.home}
        return IdParts(match[1], match[2], min(hosts, default=self.home))

    def resolve(self, written: str, parts: IdParts, known: Mapping[str, Model]) -> Resolved:
        """Look an id up among `known`, which holds this vendor's models by id and alias."""
        model = known.get(written) or known.get(parts.name)
        return Resolved(self, written, *parts, model, True)

    def respell(self, old: Resolved, target: Resolved) -> str:
        return old.prefix + target.name

    def is_newer(self, name: str, known: Mapping[str, Model]) -> bool:
        """Whether an unknown name may be that of a model which the catalogue has missed."""
        return True

    def probable(self, name: str, known: Mapping[str, Model]) -> Model | None:
        """The model that an unknown name was most likely meant to be."""
        return None

    def misspelling(self, written: str, loosely: bool, known: Mapping[str, Model]) -> Model | None:
        """The model meant by a text that is too garbled to be one of this vendor's ids."""
        return None

    @cached_property
    def data(self) -> dict[str, Any]:
        """The JSON file beside the vendor's module, which is read when an id first needs it."""
        path = os.path.splitext(sys.modules[type(self).__module__].__file__ or "")[0]
        with open(f"{path}.json", encoding="utf-8") as file:
            data: dict[str, Any] = json.load(file)
        return data

    @cached_property
    def models(self) -> dict[str, Model]:
        """Its models by id. An entry has the keys of the config's `models`."""
        models: dict[str, Model] = {}
        for name, entry in self.data["models"].items():
            model = Model(name, self.name, host=self.home)
            like = models[entry["like"]] if "like" in entry else model
            models[name] = model.abilities_of(like).updated(entry)
        return models
