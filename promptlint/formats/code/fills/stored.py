"""Finds the text that a program loads: a whole file, a key of a data file, or a row of a table."""

import re
from typing import NamedTuple

from promptlint.formats.code.elsewhere import locate
from promptlint.formats.code.fills import REFERENCE
from promptlint.formats.names import suffix_of
from promptlint.source.files import Files
from promptlint.source.tree import Node, Scalar
from promptlint.syntax import Document
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.values import Evaluator, FilePath, Frame, Value
from promptlint.values.paths import Paths
from promptlint.values.standard import name_of

_DECODERS = (
    r"(?:yaml\.\w*load|json\.loads?|(?:tomllib|tomli|toml)\.loads?|JSON\.parse|js-yaml\.load)"
)
_MAX_KEYS = 8


class Stored(NamedTuple):
    """Where a text is kept."""

    path: FilePath
    keys: tuple[tuple[str, Expr], ...] = ()
    """The keys that lead to it in a data file, each with the code that gives it."""
    is_optional: bool = False
    """Whether the code does without a key that is not there."""
    load: Expr | None = None
    """The call that decodes the data file."""

    @property
    def name(self) -> str:
        return self.keys[-1][0] if self.keys else self.path.text


def stored_at(values: Evaluator, value: Value, depth: int = 0) -> Stored | None:
    """The place that a computed value is read from."""
    if path := Paths(values).read_by(value):
        return Stored(path)
    return _in_data(values, value, depth)


def _in_data(values: Evaluator, value: Value, depth: int) -> Stored | None:
    expr, frame = value.expr, value.frame
    if depth > _MAX_KEYS or expr.kind not in ("member", "call"):
        return None
    given = positional(expr.parts[1]) if expr.kind == "call" else []
    if expr.kind == "member":
        owner, key = expr.parts[0], expr.parts[-1] if len(expr.parts) == 2 else expr
    elif given and expr.parts[0].name == "get" and expr.parts[0].kind == "member":
        owner, key = expr.parts[0].parts[0], given[0]
    elif given and re.fullmatch(_DECODERS, name_of(values, expr.parts[0], frame)):
        content = values.pick(given[0], frame)
        path = Paths(values).read_by(content) or Paths(values).opened_by(content)
        return Stored(path, load=expr) if path else None
    else:
        return None
    written = values.pick(key, frame) if key is not expr else None
    name = written.string if written else expr.name
    owners = [each for each in values.resolve(owner, frame) if not each.is_empty]
    outer = _in_data(values, owners[0], depth + 1) if name and len(owners) == 1 else None
    if outer is None or not name:
        return None
    keys = (*outer.keys, (name, written.expr if written else expr))
    return outer._replace(keys=keys, is_optional=outer.is_optional or expr.kind == "call")


def referred_to(values: Evaluator, call: Expr) -> Stored | None:
    """The place that a `REFERENCE` names, which a call gives to a loader of the project's own."""
    given = positional(call.parts[1])
    if len(call.parts[1].parts) != 1 or not given or not re.fullmatch(REFERENCE, given[0].name):
        return None
    loader = values.definition(call.parts[0]) if given[0].kind == "string" else None
    if loader is None or "yaml" not in loader.module.code.text:
        return None
    file, _, keys = given[0].name.partition(":")
    text, is_near = file.lstrip(".").replace(".", "/") + ".yaml", file.startswith(".")
    path = FilePath(text, call.module if is_near else None, (given[0],), is_certain=False)
    return Stored(path, tuple((key, given[0]) for key in keys.split(".")))


def frames_of(frame: Frame | None) -> list[Frame]:
    """A frame and those of its callers."""
    return [frame, *frames_of(frame.caller)] if frame else []


def data_in(files: Files, path: str) -> Document | None:
    if suffix_of(path) == ".toml":
        from promptlint.syntax.settings.tables import TOML

        return files.parsed(path, TOML.parse)
    from promptlint.syntax.yaml import parse_yaml

    return files.parsed(path, parse_yaml)


def text_at(values: Evaluator, stored: Stored) -> Scalar | None:
    """The text that is kept at a place, if there is one."""
    path = locate(values.files, stored.path, values.program)
    if path is None:
        return None
    if not stored.keys:
        source = values.files.read(path)
        return Scalar.raw(source, 0, len(source.text)) if source else None
    node = root_of(values.files, path)
    node = node and node.at(key for key, _ in stored.keys)
    return node if isinstance(node, Scalar) and node.is_text else None


def root_of(files: Files, path: str) -> Node | None:
    document = data_in(files, path)
    return document.roots[0] if document and len(document.roots) == 1 else None
