"""What `--model` and `--from` ask for."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from promptlint.catalog import Catalog, Model, Resolved
from promptlint.catalog.hosts import OTHER
from promptlint.errors import PromptlintError
from promptlint.rules import Request
from promptlint.spelling import did_you_mean, either

_STATUSES = ("deprecated", "retired")
DYNAMIC = "dynamic"
"""The word in `--from` for the calls whose model is chosen somewhere else."""
_WORDS = (*_STATUSES, DYNAMIC)


class OldModels(NamedTuple):
    """The models that `--from` names."""

    written: tuple[str, ...]
    models: dict[str, Model]
    """By their ids in the catalogue."""
    today: date

    def include(self, request: Request) -> bool:
        if has_unknown_model(request):
            return DYNAMIC in self.written
        return request.resolved is not None and self.has(request.resolved)

    def has(self, named: Resolved) -> bool:
        if named.model is None:
            return False
        return named.model.id in self.models or named.status(self.today) in self.written


class Move(NamedTuple):
    target: Resolved
    old: OldModels | None
    """None takes every prompt of the target's vendor."""
    ids_in: frozenset[str] = frozenset()
    """In a file that the user did not name: the named files, whose ids alone are moved."""

    def asks_for(self, request: Request) -> bool:
        """Whether the flags choose a request. A move stays within one vendor."""
        model = request.call.model
        is_named = not self.ids_in or (model is not None and model.node.source.path in self.ids_in)
        if request.vendor != self.target.vendor or not is_named:
            return False
        # A fallback or an advisor is meant to differ from the main model.
        return self.old.include(request) if self.old else not request.call.nested

    def takes(self, request: Request) -> bool:
        return self.asks_for(request) and is_movable(request)


def is_movable(request: Request) -> bool:
    """Whether another text model can answer a request. Stored vectors fit one model only."""
    named = request.resolved
    if named is None or request.call.api == OTHER:
        return request.call.api != OTHER
    # Anthropic has only text models, so an id that the catalogue lacks is one too.
    return named.model.kind == "text" if named.model else not request.foreign


def goes_to_its_vendor(request: Request) -> bool:
    """Whether a request that names no model is known to go to `request.vendor` all the same.

    `check --model` judges the others too, but most runtimes would send them to another vendor.
    """
    call, runtime = request.call, request.prompt.runtime
    if call.model or call.default_model or not request.vendor:
        return False
    return bool(request.resolved or call.provider or runtime.verbatim)


def has_unknown_model(request: Request) -> bool:
    """Whether a request goes to a known vendor, on a model that is chosen somewhere else."""
    return request.resolved is None and goes_to_its_vendor(request)


def parse_target(model: str, catalog: Catalog) -> Resolved:
    resolved = catalog.resolve(model)
    if not (resolved and resolved.model and resolved.exact):
        problem = f"`--model {model}` is not in the catalogue, so nothing can be judged by it."
        raise _unknown(problem, model, catalog)
    if resolved.model.kind != "text":
        raise PromptlintError(
            f"`--model {model}` is not a text model, and only those are moved. Change "
            f"{resolved.model.kind} models by hand."
        )
    return resolved


def parse_old_models(names: Iterable[str], catalog: Catalog, today: date) -> OldModels:
    """A status stands for the models that have it on their vendor's own API, or on their host."""
    written, models = tuple(names), list[Model]()
    for name in written:
        if name in _STATUSES:
            models += (model for model in catalog.all_models() if model.status(today) == name)
        elif (resolved := catalog.resolve(name)) and resolved.model:
            models.append(resolved.model)
        elif name != DYNAMIC:
            problem = f"`--from {name}` is not a model in the catalogue, {either(_WORDS)}."
            raise _unknown(problem, name, catalog, _WORDS)
    if not written:
        raise PromptlintError(f"`--from` needs a model's id, {either(_WORDS)}.")
    return OldModels(written, {model.id: model for model in models}, today)


def _unknown(
    problem: str, name: str, catalog: Catalog, other_words: Iterable[str] = ()
) -> PromptlintError:
    resolved = catalog.resolve(name)
    guess = catalog.probable(resolved.name) if resolved else None
    known = [*(model.id for model in catalog.all_models()), *other_words]
    hint = f" Did you mean `{guess.id}`?" if guess else did_you_mean(name, known)
    return PromptlintError(
        f"{problem}{hint} `promptlint models` lists the known ones, and the config's `models` "
        "table adds more."
    )
