"""Lists what one prompt sends differently from another, for a person to read."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from promptlint.history.snapshot import SentText, Snapshot, pair_calls, same
from promptlint.history.words import Piece, compare_words, kept_places
from promptlint.redact.passwords import mask_prose, mask_setting

_SHORT = 60
"""A parameter's text that is longer than this is compared word by word."""


class Setting(NamedTuple):
    """A model, parameter or variable. None stands for absent."""

    name: str
    old: str | None
    new: str | None


class Passage(NamedTuple):
    """A text, with credentials masked. If no piece differs, then a credential did."""

    label: str
    pieces: list[Piece]


def differences(old: Snapshot, new: Snapshot) -> Iterator[Setting | Passage]:
    several = max(len(old.calls), len(new.calls)) > 1
    for before, after in pair_calls(old.calls, new.calls):
        model = after.get("model") or before.get("model")
        for key in before | after:
            name = f"{key} of {model}" if several and model and key != "model" else key
            yield from _values(name, before.get(key), after.get(key))
    for name in dict.fromkeys([*old.variables, *new.variables]):
        if name in old.defaults and name in new.defaults:
            yield from _values(f"default of {name}", old.defaults[name], new.defaults[name])
        elif (was := _variable(old, name)) != (now := _variable(new, name)):
            yield Setting(f"variable {name}", was, now)
    yield from _passages(old.parts, new.parts)


def _variable(sent: Snapshot, name: str) -> str | None:
    if name in sent.defaults:
        return f"default {mask_setting(name, _json(sent.defaults[name]))}"
    if name not in sent.variables:
        return None
    return "required" if name in sent.required else "no default"


def _values(name: str, old: Any, new: Any) -> Iterator[Setting | Passage]:
    if same(old, new):
        return
    before, after = _by_name(old), _by_name(new)
    if before is not None and after is not None:
        if same(before, after):
            yield Setting(f"order of {name}", ", ".join(before), ", ".join(after))
        for key in before | after:
            yield from _values(f"{name}.{key}", before.get(key), after.get(key))
    elif isinstance(old, str) and isinstance(new, str) and max(len(old), len(new)) > _SHORT:
        yield _passage(name, mask_setting(name, old), mask_setting(name, new))
    else:
        yield Setting(name, _shown(name, old), _shown(name, new))


def _by_name(value: Any) -> dict[str, Any] | None:
    """A mapping as it is, and a list of named things, such as tools, by their names."""
    if isinstance(value, dict):
        return value
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        return None
    named = {item["name"]: item for item in value if isinstance(item.get("name"), str)}
    return named if len(named) == len(value) else None


def _shown(name: str, value: Any) -> str | None:
    if value is None:
        return None
    is_one_word = isinstance(value, str) and value.split() == [value]
    return mask_setting(name, value if is_one_word else _json(value))


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _passages(old: list[SentText], new: list[SentText]) -> Iterator[Setting | Passage]:
    """Texts that both sides have are set aside, so that an inserted turn does not shift all."""
    for before, after in _changed_runs(old, new):
        if len(before) == len(after):
            pairs = list(zip_longest(before, after))
        else:
            pairs = []
            for role in dict.fromkeys(part.role for part in before + after):
                removed, added = ([p for p in side if p.role == role] for side in (before, after))
                pairs += zip_longest(removed, added)
        for was, now in pairs:
            label = (now or was).label
            if was and now and was.role != now.role:
                yield Setting(f"role of {label}", was.role, now.role)
            if not (was and now):
                label += " (added)" if now else " (removed)"
            if not (was and now and was.text == now.text):
                yield _passage(label, was.text if was else "", now.text if now else "")


def _changed_runs(
    old: list[SentText], new: list[SentText]
) -> Iterator[tuple[list[SentText], list[SentText]]]:
    keys = ([f"{part.role}\0{part.text}" for part in parts] for parts in (old, new))
    i = j = 0
    for x, y in (*kept_places(*keys), (len(old), len(new))):
        yield old[i:x], new[j:y]
        i, j = x + 1, y + 1


def _passage(label: str, old: str, new: str) -> Passage:
    return Passage(label, compare_words(mask_prose(old), mask_prose(new)))
