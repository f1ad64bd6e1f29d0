"""What `--model` and `--from` ask for."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from promptlint.catalog import Catalog, Resolved
from promptlint.errors import PromptlintError
from promptlint.rules import Request
from promptlint.spelling import did_you_mean, either

_STATUSES = ("deprecated", "retired")
DYNAMIC = "dynamic"
"""The word in `--from` for the Claude calls whose model is chosen somewhere else."""
_WORDS = (*_STATUSES, DYNAMIC)


class OldModels(NamedTuple):
    """The models that `--from` names."""

    written: tuple[str, ...]
    ids: frozenset[str]
    """The catalogue's ids for them."""

    def include(self, request: Request) -> bool:
        if has_unknown_model(request):
            return DYNAMIC in self.written
        model = request.resolved.model if request.resolved else None
        return model is not None and model.id in self.ids


class Move(NamedTuple):
    target: Resolved
    old: OldModels | None
    """None takes every Claude prompt."""

    def takes(self, request: Request) -> bool:
        if request.vendor != self.target.vendor:
            return False
        if self.old:
            return self.old.include(request)
        # A fallback or an advisor is meant to differ from the main model.
        return not request.call.nested


def is_for_claude(request: Request) -> bool:
    """Whether a request that names no model is known to go to Claude all the same.

    `check --model` judges the others too, but most runtimes would send them to another vendor.
    """
    call = request.call
    if request.foreign or call.model:
        return False
    return bool(request.resolved or call.provider or request.prompt.runtime.verbatim)


def has_unknown_model(request: Request) -> bool:
    """Whether a request goes to Claude, on a model that is chosen somewhere else."""
    return request.resolved is None and is_for_claude(request)


def parse_target(model: str, catalog: Catalog) -> Resolved:
    resolved = catalog.resolve(model)
    if resolved and resolved.model and resolved.exact:
        return resolved
    problem = f"`--model {model}` is not in the catalogue, so nothing can be judged by it."
    raise _unknown(problem, model, catalog)


def parse_old_models(names: Iterable[str], catalog: Catalog, today: date) -> OldModels:
    """A status stands for the models that have it on Anthropic's own API."""
    written, ids = tuple(names), set[str]()
    for name in written:
        if name in _STATUSES:
            ids.update(model.id for model in catalog.models.values() if model.status(today) == name)
        elif (resolved := catalog.resolve(name)) and resolved.model:
            ids.add(resolved.model.id)
        elif name != DYNAMIC:
            problem = f"`--from {name}` is not a model in the catalogue, {either(_WORDS)}."
            raise _unknown(problem, name, catalog, _WORDS)
    if not written:
        raise PromptlintError(f"`--from` needs a model's id, {either(_WORDS)}.")
    return OldModels(written, frozenset(ids))


def _unknown(
    problem: str, name: str, catalog: Catalog, other_words: Iterable[str] = ()
) -> PromptlintError:
    resolved = catalog.resolve(name)
    guess = catalog.probable(resolved.name) if resolved else None
    known = [*catalog.models, *other_words]
    hint = f" Did you mean `{guess.id}`?" if guess else did_you_mean(name, known)
    return PromptlintError(
        f"{problem}{hint} `promptlint models` lists the known ones, and the config's `models` "
        "table adds more."
    )
