"""Finds the platform that serves a model which a program only names."""

from collections.abc import Iterator
from itertools import islice

from promptlint.formats.ids import host_in
from promptlint.formats.names import words
from promptlint.syntax.code.expressions import Expr, Module, key_of

_MAX_LEVELS = 12
_MAX_KEYS = 50
# Programs use these words for things of their own, as in `SalesCopilot` and `open_cursor`.
_EVERYDAY_WORDS = ("", "copilot", "cursor")


def host_around(program: Module, value: Expr) -> str:
    """A `provider` beside the id decides. Failing that, the names of the code around it do."""
    around = list(islice(value.ancestors(), _MAX_LEVELS))
    entries = next((outer.parts for outer in around if outer.kind in ("mapping", "arguments")), [])
    for entry in entries[:_MAX_KEYS]:
        if words(key_of(entry))[-1:] == ("provider",):
            return host_in(entry.parts[1].bare.name)
    names = (*_names(around), program.source.path.rpartition("/")[2])
    return next((host for host in map(host_in, names) if host not in _EVERYDAY_WORDS), "")


def _names(around: list[Expr]) -> Iterator[str]:
    for outer in around:
        if outer.kind in ("call", "pair", "assignment"):
            yield outer.parts[0].name
        elif outer.kind in ("function", "class"):
            yield outer.name
