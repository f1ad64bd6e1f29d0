"""The model catalogue, as a table or as JSON."""

from datetime import date

from promptlint.catalog import Catalog, Model
from promptlint.report.json import dump
from promptlint.report.plain import table

# The facts that people are shown, each with its field of `Model`.
_FACTS = {
    "Context": "context",
    "Output": "max_output",
    "Prefill": "prefill",
    "Sampling": "sampling",
    "Forced tool": "forced_tool",
    "Thinking": "thinking",
    "Effort": "effort",
}


def models_table(catalog: Catalog, day: date) -> str:
    models = list(catalog.models.values())
    headings = ["MODEL", "STATUS", *map(str.upper, _FACTS)]
    live = [
        [model.id, model.status(day), *capabilities(model).values()]
        for model in models
        if model.status(day) != "retired"
    ]
    retiring = [
        [model.id, str(model.retired or "unconfirmed"), successor.id if successor else ""]
        for model in models
        if model.status(day) != "active"
        for successor in [catalog.successor(model, day)]
    ]
    return (
        f"{table([headings, *live])}\n"
        f"{table([['DEPRECATED OR RETIRED', 'RETIREMENT', 'REPLACEMENT'], *retiring])}\n"
        f"Catalogue of {catalog.date}, judged as of {day}. `?` is unconfirmed.\n"
    )


def models_json(catalog: Catalog, day: date) -> str:
    def record(model: Model) -> dict[str, object]:
        fields = {k: str(v) if isinstance(v, date) else v for k, v in model._asdict().items()}
        return {**fields, "status": model.status(day)}

    return dump([record(model) for model in catalog.models.values()])


def capabilities(model: Model) -> dict[str, str]:
    """Each fact by its name. `?` is unconfirmed."""
    return {name: _cell(getattr(model, field)) for name, field in _FACTS.items()}


def _cell(fact: int | str | tuple[str, ...] | None) -> str:
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, int):
        return f"{fact:,}"
    if isinstance(fact, tuple):
        return ",".join(fact) or "none"
    return fact or "?"
