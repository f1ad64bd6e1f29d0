"""The generated part of the catalogue: one file a host, written by `scripts/update_catalog.py`."""

import os
from datetime import timedelta
from functools import cache
from typing import Any

from promptlint.catalog.model import Model

NOTICE = timedelta(days=180)
"""How long before its retirement a model counts as deprecated. Some dates are years ahead."""

_FOLDER = os.path.dirname(__file__)


def read_json(path: str) -> dict[str, Any]:
    """The content of a data file of the catalogue; empty if there is no such file."""
    import json

    try:
        with open(path, encoding="utf-8") as file:
            data: dict[str, Any] = json.load(file)
    except FileNotFoundError:
        return {}
    return data


def day() -> str:
    """When the files were generated."""
    return str(read_json(os.path.join(_FOLDER, "sources.json"))["date"])


@cache
def rows(host: str) -> dict[str, dict[str, Any]]:
    """A host's entries by id. They have the keys of the config's `models`, and `sources`."""
    return read_json(os.path.join(_FOLDER, f"{host}.json"))


@cache
def by_name(host: str) -> dict[str, str]:
    """The id of a host's row for each id and alias."""
    named = rows(host).items()
    return {alias: name for name, row in named for alias in (name, *row.get("aliases", ()))}


def model_of(name: str, vendor: str, host: str) -> Model:
    """A row as a model. Unless the row says otherwise, nobody knows what follows its date."""
    row = {key: value for key, value in rows(host)[name].items() if key != "sources"}
    model = Model(name, vendor, host=host, after="unknown", sure=False).updated(row)
    return model._replace(deprecated=model.retired and model.retired - NOTICE)
