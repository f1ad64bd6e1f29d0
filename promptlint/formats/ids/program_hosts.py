"""Finds the host of a model that a program only names: by the code around it, and by its uses."""

import re
from collections.abc import Iterator
from itertools import islice

from promptlint.formats.ids.hosts import (
    Level,
    configures_client,
    host_around,
    host_in,
    may_show_host,
    settings_in,
)
from promptlint.formats.ids.tokenizers import taken_by
from promptlint.syntax.code.expressions import Expr, key_of
from promptlint.values import Evaluator, Uses

_MAX_LEVELS = 12
_MAX_KEYS = 200
_MAX_USES = 20
# The line that opens a branch for one provider, as in `case "azure":` and `if kind == P.AZURE:`.
_BRANCH = r"""(?:\bcase|[^!=]={2,3}) *+(?:["']([\w-]++)["']|[\w.]*\.(\w++))\W*+$"""


def host_of(values: Evaluator, value: Expr, written: str, name: str, uses: Uses) -> str:
    """A host that the clients which get the id agree on, or else the nearest that is named."""
    calls = [call for use in uses.places[:_MAX_USES] if (call := taken_by(use.expr))]
    hosts = {_host_of_client(values, call, written) for call in calls} - {None}
    if len(hosts) == 1 and (host := hosts.pop()):
        return host
    file = Level(value.module.source.path.rpartition("/")[2])
    if host := host_around(written, name, [*_levels(values, value), file]):
        return host
    # OpenRouter and LiteLLM both write the vendor before an id, but only LiteLLM's have dates.
    text = value.module.code.text.lower()
    is_spelt_so = re.fullmatch(r"(?:anthropic|openai)/.*(?<!\d{8})(?<!latest)", written)
    return "openrouter" if is_spelt_so and "openrouter.ai" in text and "litellm" not in text else ""


def _host_of_client(values: Evaluator, call: Expr, written: str) -> str | None:
    """The host that a library's call shows, which may be none. None if it takes no model."""
    origin = values.origin(call.parts[0])
    made = [each.parts[1] for each in (call, *origin.calls)]
    if origin.path.startswith("?") or not any("model" in key_of(p) for p in made[0].parts):
        return None
    level = Level("", settings_in(entry for each in made for entry in _entries(values, each)))
    return host_in(origin.path, is_key=False) or host_around(written, None, [level])


def _levels(values: Evaluator, value: Expr) -> Iterator[Level]:
    """The names and settings around an id, from its own mapping, call or class outwards."""
    around = list(islice(value.ancestors(), _MAX_LEVELS))
    # The id's neighbours are those of the setting that it is the value or the default of.
    setting = next((outer for outer in around if _is_setting(outer)), None)
    holder = setting.parent if setting and setting.kind == "pair" else value.scope.owner
    entries = _entries(values, holder or value.module.root) if setting else ()
    yield Level(_branch_name(value), settings_in(entries))
    for outer in around:
        if outer.kind in ("call", "pair", "assignment"):
            yield Level(outer.parts[0].name)
        elif outer.kind == "mapping" and outer is not holder:
            yield Level("", settings_in(_entries(values, outer)))
        elif outer.kind in ("function", "class"):
            yield Level(outer.name)


def _is_setting(expr: Expr) -> bool:
    if expr.kind == "pair":
        return (
            not key_of(expr).lower().startswith(("default", "fallback"))
            or "model" in key_of(expr).lower()
        )
    return expr.kind in ("assignment", "default")


def _entries(values: Evaluator, holder: Expr) -> Iterator[tuple[str, str]]:
    """The keys of a mapping or a call, or the variables of a scope, each with its text if known."""
    named: list[tuple[str, Expr | None]]
    if holder.kind in ("mapping", "arguments"):
        named = [(key_of(part), part.parts[1]) for part in holder.parts if key_of(part)]
    else:
        symbols = islice(holder.scope.symbols.items(), _MAX_KEYS)
        named = [
            (key, next((t.assigned for t in each.targets), None)) for key, each in list(symbols)
        ]
        named += ((key, None) for key in holder.scope.annotations)
    for key, value in named[:_MAX_KEYS]:
        if value and value.bare.kind == "mapping" and configures_client(key):
            yield from _entries(values, value.bare)
        elif value and (may_show_host(key) or "@" in value.text[:200]):
            # A member such as `Provider.AZURE` says as much by its name.
            member = value.bare.name if value.bare.kind == "member" else ""
            yield key, values.follow(value).string or (member if host_in(member) else "")
        else:
            yield key, ""


def _branch_name(value: Expr) -> str:
    """The provider that the branch around an id is for, if its first line names one."""
    branch, text = value.branch, value.module.code.text
    if branch is None:
        return ""
    lines = text[max(branch.start - 200, 0) : min(branch.start + 200, value.start)]
    first = min(branch.start, 200)
    near = [*lines[:first].strip().splitlines()[-1:], *lines[first:].splitlines()[:1]]
    match = next(filter(None, (re.search(_BRANCH, line) for line in reversed(near))), None)
    return match[1] or match[2] if match else ""
