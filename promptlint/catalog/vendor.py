"""What every vendor has: signs to search for, a grammar of ids, and its models."""

import os
import re
import sys
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from promptlint.catalog import dates
from promptlint.catalog.hosts import GATEWAY, GOOGLE, host_of_provider
from promptlint.catalog.model import Model, Status
from promptlint.spelling import near_miss

MAX_ID_LENGTH = 256
# Parts of a prefix that choose a library or an API, as in `openai:chat:ID` and `models/ID`.
_NOT_A_HOST = frozenset(
    {"litellm", "models", "chat", "responses", "completion", "embedding", "embeddings", "image"}
)
_VERTEX_RESOURCE = r"(?:projects/.*/)?publishers/google/"


class IdParts(NamedTuple):
    prefix: str
    name: str
    host: str
    may_be_resold: bool = False
    """Whether a reseller spells its own names for the vendor's models with this prefix too."""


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
        return self.model is not None and self.platform in (self.model.host, GOOGLE)

    @property
    def is_replaceable(self) -> bool:
        """Whether a fix may write the replacement unasked. Stored vectors fit one model only."""
        is_text = self.model is not None and self.model.kind == "text"
        return is_text and self.platform in self.maker.confirmed_hosts

    def has_ended(self, day: date) -> bool:
        """Whether requests are known to fail, so that nothing else about them matters."""
        return self.model is not None and self.model.will_fail and self.status(day) == "retired"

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
    family: str = ""
    """The word that marks a text as the name of one of its models, in whatever spelling."""
    short_names: tuple[str, ...] = ()
    """Words that name one of its models, as the keys of a table of aliases do."""
    everyday_ids: tuple[str, ...] = ()
    """Ids that could be anything in a file that does not mention the vendor."""
    gateway_prefixes: tuple[str, ...] = ()
    """Prefixes that name the vendor, but that only gateways such as OpenRouter write."""
    apis: tuple[str, ...] = ()
    """The APIs that its own hosts speak."""
    other_hosts: tuple[str, ...] = ()
    """The hosts besides its home that have dates for its models in `catalog/dates/`."""
    confirmed_hosts: tuple[str, ...] = ()
    """The hosts whose dates and replacements were compared with the vendor's own pages."""
    action_defaults: tuple[tuple[str, str], ...] = ()
    """Releases of its GitHub actions, each with the model that it sends if a step names none."""
    redirects: tuple[str, ...] = ()
    """The environment variables that send its clients to another server."""

    def apis_on(self, host: str) -> frozenset[str]:
        """The APIs whose rules hold on a host. Others' servers may lift or add limits."""
        return frozenset(self.apis if host in (self.home, *self.confirmed_hosts) else ())

    def split(self, written: str, provider: str) -> IdParts | None:
        """The parts of one of this vendor's ids; None for any other text."""
        match = re.fullmatch(rf"((?:[\w.@~-]*+[/:])*)({self.id_pattern})", written)
        if match is None:
            return None
        prefix = re.sub(_VERTEX_RESOURCE, "vertex/", match[1])
        route = [word for word in (provider, *re.findall(r"[^/:]+", prefix)) if word]
        hosts = {host_of_provider(word) or GATEWAY for word in route if word not in _NOT_A_HOST}
        if prefix.startswith(self.gateway_prefixes):
            hosts.add(GATEWAY)
        return IdParts(match[1], match[2], self.host_of(hosts))

    def host_of(self, route: set[str]) -> str:
        """Where a request ends up that passes these hosts: at a stranger's, if there is one."""
        others = route - {self.home}
        return min(others, key=lambda host: (host in self.confirmed_hosts, host), default=self.home)

    def resolve(self, written: str, parts: IdParts, known: Mapping[str, Model]) -> Resolved:
        """Look an id up among `known`, which holds this vendor's models by id and alias."""
        model = known.get(written) or known.get(parts.name)
        prefix, name, host, _ = parts
        return Resolved(self, written, prefix, name, host, self.hosted(model, name, host), True)

    def hosted(self, model: Model | None, name: str, host: str) -> Model | None:
        """A model with the dates of another host than its home, if the catalogue has them."""
        rows = dates.by_name(host) if host in self.other_hosts else {}
        row_id = rows.get(name) or (rows.get(model.id) if model else None)
        if row_id is None or (model and model.host == host):
            return model
        listed = self._listed(row_id, host)
        return listed.abilities_of(model)._replace(id=model.id, host=host) if model else listed

    def respell(self, old: Resolved, target: Resolved) -> str:
        return old.prefix + target.name

    def is_newer(self, name: str, known: Mapping[str, Model]) -> bool:
        """Whether an unknown name may be that of a model which the catalogue has missed."""
        return self.probable(name, known) is None

    def probable(self, name: str, known: Mapping[str, Model]) -> Model | None:
        """The model that an unknown name would be but for its punctuation, or one misspelt word."""
        if not self.confirmed_hosts:  # Then the list of its models is far from whole.
            return None
        vocabulary = {word for other in known for word in re.findall(r"[a-z]{3,}", other)}
        mended = re.sub(r"[a-z]{3,}", lambda word: near_miss(word[0], vocabulary) or word[0], name)
        bare = re.sub(r"[._-]", "", mended)
        return next((known[other] for other in known if re.sub(r"[._-]", "", other) == bare), None)

    def misspelling(self, written: str, loosely: bool, known: Mapping[str, Model]) -> Model | None:
        """The model meant by a text that is too garbled to be one of this vendor's ids."""
        return None

    @cached_property
    def data(self) -> dict[str, Any]:
        """The reviewed JSON file beside the vendor's module, if it has one.

        Its `models` are entries like those of the config. Its `families` give such an entry to
        each text model whose id matches a pattern, in order.
        """
        path = os.path.splitext(sys.modules[type(self).__module__].__file__ or "")[0]
        return dates.read_json(f"{path}.json")

    @cached_property
    def models(self) -> dict[str, Model]:
        """Its models on its home host, by id. They are read when one of its ids is first met."""
        if "models" not in self.data:
            return self.models_on(self.home)
        models: dict[str, Model] = {}
        for name, entry in self.data["models"].items():
            model = Model(name, self.name, host=self.home)
            like = models[entry["like"]] if "like" in entry else model
            models[name] = model.abilities_of(like).updated(entry)
        return models

    def models_on(self, host: str) -> dict[str, Model]:
        """The vendor's models that the generated catalogue lists for a host, by id."""
        own = (name for name in dates.rows(host) if self.split(name, host))
        return {name: self._listed(name, host) for name in own}

    def _listed(self, name: str, host: str) -> Model:
        model = dates.model_of(name, self.name, host)
        for pattern, entry in self.data.get("families", {}).items():
            if model.kind == "text" and re.fullmatch(pattern, name):
                model = model.updated(entry)
        return model
