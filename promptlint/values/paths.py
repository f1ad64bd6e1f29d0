"""Works out which file a program names, from the code that builds the path."""

import posixpath
from typing import NamedTuple

from promptlint.syntax.code.expressions import Expr, Module, Symbol, positional, symbol_of
from promptlint.syntax.code.strings import CodeString
from promptlint.values.following import Follower

_MAX_DEPTH = 20
_JOINING = ("os.path.join", "pathlib.Path", "pathlib.PurePath", "?.str", "os.fspath")
_UNCHANGING = ("os.path.abspath", "os.path.realpath", "os.path.normpath")


class FilePath(NamedTuple):
    text: str
    module: Module | None = None
    """The program from whose folder it starts. With None, it starts from the working folder."""

    def joined(self, *parts: str) -> "FilePath":
        return self._replace(text=posixpath.normpath(posixpath.join(self.text, *parts)))


class Paths:
    """Works out a path from the code that builds it. A value that can be overridden is unknown."""

    def __init__(self, follower: Follower) -> None:
        self._follower = follower

    def of(self, expr: Expr, depth: int = 0) -> FilePath | None:
        expr = expr.bare
        if depth > _MAX_DEPTH:
            return None
        if expr.kind == "string":
            return self._string(expr, depth)
        if expr.kind == "name" and expr.name == "__file__":
            return _file_of(expr)
        if symbol := symbol_of(expr):
            value = _only_value(symbol)
            return self.of(value, depth + 1) if value else None
        if expr.kind == "member":
            return self._parent(expr, depth)
        if expr.kind == "call":
            return self._result(expr, depth)
        if len(expr.parts) == 2 and self._operator(expr) == "/":
            return self._join(expr.parts, depth)
        return None

    def _string(self, expr: Expr, depth: int) -> FilePath | None:
        """Plain text, or a folder and then text, as in `f"{HERE}/a.yaml"` or `HERE + "/a.yaml"`."""
        string = CodeString(expr)
        values = [(a, b, piece) for a, b, piece in string.ranges if isinstance(piece, Expr)]
        if not values:
            return FilePath(string.value)
        start, end, folder = values[0]
        is_joined = len(values) == 1 and start == 0 and string.value.startswith("/", end)
        path = self.of(folder, depth + 1) if is_joined else None
        return path and path.joined(string.value[end + 1 :])

    def _operator(self, expr: Expr) -> str:
        return expr.module.code.text[expr.parts[0].end : expr.parts[1].start].strip()

    def _parent(self, member: Expr, depth: int) -> FilePath | None:
        owner, levels = member.parts[0], int(member.name == "parent")
        if owner.kind == "member" and owner.name == "parents" and member.name.isdecimal():
            owner, levels = owner.parts[0], int(member.name[:9]) + 1
        path = self.of(owner, depth + 1) if 0 < levels <= _MAX_DEPTH else None
        return path and path.joined(*[".."] * levels)

    def _result(self, call: Expr, depth: int) -> FilePath | None:
        callee, arguments = call.parts
        values, function = positional(arguments), self._follower.origin(callee).path
        if len(values) != len(arguments.parts):
            return None
        if function in _JOINING or function in _UNCHANGING:
            return self._join(values, depth)
        if function == "os.path.dirname":
            path = self._join(values, depth)
            return path and path.joined("..")
        if function == "importlib.resources.files":
            is_own = [value.name for value in values if value.kind == "name"] == ["__package__"]
            return _file_of(call).joined("..") if is_own else None
        if callee.kind == "member" and callee.name in ("joinpath", "resolve", "absolute"):
            return self._join([callee.parts[0], *values], depth)
        if callee.kind == "member" and callee.name == "with_name":
            return self._join([callee.parts[0], *values], depth, step="..")
        return None

    def _join(self, parts: list[Expr], depth: int, step: str = ".") -> FilePath | None:
        known: list[FilePath] = []
        for part in parts:
            path = self.of(part, depth + 1)
            if path is None or (known and path.module):
                return None
            known.append(path)
        return known[0].joined(step, *(path.text for path in known[1:])) if known else None


def _only_value(symbol: Symbol) -> Expr | None:
    """The value of a variable that is set once, and is not a parameter with a default."""
    target = symbol.targets[0] if len(symbol.targets) == 1 else None
    is_assigned = target and target.parent and target.parent.kind == "assignment"
    return target.assigned if target and is_assigned else None


def _file_of(expr: Expr) -> FilePath:
    return FilePath(posixpath.basename(expr.module.source.path), expr.module)
