"""The programs of `matrix.toml`, and what each did when it was last run."""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

HERE = Path(__file__).parent
_RECORD = HERE / "observed.jsonl"

Outcome = dict[str, Any]
"""The `url`, `headers` and `body` of the request that arrived, or else what was `raised`."""


class Program(NamedTuple):
    releases: str
    """The folder beside this file whose requirements and `package.json` it is run with."""
    name: str
    """The group's name, the model and the variant."""
    suffix: str
    code: str
    unchecked: bool
    """Whether promptlint is known not to look for the fault that it has."""


def programs() -> Iterator[Program]:
    matrix = tomllib.loads((HERE / "matrix.toml").read_text(encoding="utf-8"))
    for name, group in matrix["calls"].items():
        suffix = ".py" if "python" in group else ".mjs"
        template = Template(group.get("python") or group["javascript"])
        models = group.get("models", [""])
        for model in matrix["models"][models] if isinstance(models, str) else models:
            for variant in group["variants"]:
                holes = dict(variant) if isinstance(variant, dict) else {"options": variant}
                unchecked = model in holes.pop("unchecked", ())
                defaults = {"model": model, "options": "", **group.get("defaults", {})}
                code = template.substitute(defaults | holes)
                title = " | ".join(filter(None, (name, model, *holes.values())))
                yield Program(group.get("releases", "current"), title, suffix, code, unchecked)


def recorded() -> dict[str, Outcome]:
    """By the program's name."""
    return dict(map(json.loads, _RECORD.read_text(encoding="utf-8").splitlines()))


def record(outcomes: dict[str, Outcome]) -> None:
    rows = ((each.name, outcomes[each.name]) for each in programs() if each.name in outcomes)
    lines = (json.dumps(row, separators=(",", ":")) + "\n" for row in rows)
    _RECORD.write_text("".join(lines), encoding="utf-8", newline="\n")
