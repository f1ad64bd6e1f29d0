"""The model catalogue, as tables or as JSON."""

from collections.abc import Iterator
from datetime import date

from promptlint.catalog import Catalog, Model, Vendor
from promptlint.catalog.hosts import TITLES
from promptlint.catalog.vendors import vendors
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
    "Tools on Chat": "chat_tools",
}
_AFTER = {"routed": "routed", "limited": "limited", "unknown": "?", "fails": "probably fails"}


def models_table(catalog: Catalog, day: date, vendor: Vendor | None = None) -> str:
    """A table of one vendor's models; with none, Anthropic's, the config's and a line a vendor."""
    own = list((catalog.models_of(vendor) if vendor else catalog.models).values())
    tables = [_in_use(own, day)]
    if vendor is None:
        leaving = [model for model in own if model.status(day) == "deprecated"]
        tables += [_leaving(catalog, leaving, day, "DEPRECATED"), _overview(catalog, day)]
    else:
        for host, models in _by_host(catalog, vendor):
            heading = f"ENDING ON {TITLES.get(host, vendor.title).upper().removeprefix('THE ')}"
            tables.append(_leaving(catalog, models, day, heading))
    ending = f"Catalogue of {catalog.date}, judged as of {day}. `?` is unconfirmed.\n"
    ending += "" if vendor else "`promptlint models VENDOR` shows one vendor with all its dates.\n"
    return "\n".join([*filter(None, tables), ending])


def _by_host(catalog: Catalog, vendor: Vendor) -> Iterator[tuple[str, list[Model]]]:
    yield vendor.home, list(catalog.models_of(vendor).values())
    for host in vendor.other_hosts:
        yield host, list(vendor.models_on(host).values())


def _in_use(models: list[Model], day: date) -> str:
    """The text models that are served, with each fact that is known of any of them."""
    live = [model for model in models if model.kind == "text" and model.status(day) != "retired"]
    facts = [capabilities(model) for model in live]
    known = [name for name in _FACTS if any(each[name] != "?" for each in facts)]
    rows = [
        [model.id, model.status(day), *(each[name] for name in known)]
        for model, each in zip(live, facts, strict=True)
    ]
    return table([["MODEL", "STATUS", *map(str.upper, known)], *rows]) if rows else ""


def _leaving(catalog: Catalog, models: list[Model], day: date, heading: str) -> str:
    """The models that are deprecated or retired, the latest date first."""
    rows = []
    leaving = (model for model in models if model.status(day) != "active")
    for model in sorted(leaving, key=lambda model: model.retired or date.max, reverse=True):
        successor = catalog.successor(model, day)
        after = "fails" if model.will_fail else _AFTER[model.after]
        retirement = str(model.retired or "unconfirmed")
        rows.append([model.id, retirement, after, successor.id if successor else ""])
    return table([[heading, "RETIREMENT", "THEN", "REPLACEMENT"], *rows]) if rows else ""


def _overview(catalog: Catalog, day: date) -> str:
    rows = [["VENDOR", "ACTIVE", "DEPRECATED", "RETIRED", "NEXT RETIREMENT"]]
    for vendor in vendors().values():
        models = catalog.models_of(vendor).values()
        statuses = [model.status(day) for model in models]
        counts = [str(statuses.count(status)) for status in ("active", "deprecated", "retired")]
        ahead = [m for m in models if m.kind == "text" and m.retired and m.retired > day]
        first = min((model.retired for model in ahead if model.retired), default=None)
        next_ones = [model for model in ahead if model.retired == first]
        listed = ", ".join(model.id for model in next_ones[:4]) + (", ..." if next_ones[4:] else "")
        successors = {catalog.successor(model, day) for model in next_ones}
        if len(successors) == 1 and (successor := successors.pop()):
            listed += f" (move to {successor.id})"
        rows.append([vendor.name, *counts, f"{first}: {listed}" if first else ""])
    return table(rows)


def models_json(catalog: Catalog, day: date, vendor: Vendor | None = None) -> str:
    """Each model on its vendor's own host. With a vendor, also its dates on other hosts."""

    def record(model: Model) -> dict[str, object]:
        fields = {k: str(v) if isinstance(v, date) else v for k, v in model._asdict().items()}
        return {**fields, "status": model.status(day)}

    if vendor is None:
        return dump([record(model) for model in catalog.all_models()])
    return dump([record(model) for _, models in _by_host(catalog, vendor) for model in models])


def capabilities(model: Model) -> dict[str, str]:
    """A model's facts by name. `?` is unconfirmed."""
    return {name: _cell(getattr(model, field)) for name, field in _FACTS.items()}


def _cell(fact: int | str | tuple[str, ...] | None) -> str:
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, int):
        return f"{fact:,}"
    if isinstance(fact, tuple):
        return ",".join(fact) or "no"
    return fact or "?"
