"""Finds a Python program's calls of `promptlint.load(path).render(...)`, and their prompts."""

import posixpath
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.formats.base import Hints
from promptlint.formats.code.following import Follower, key_of, keyword, positional
from promptlint.prompt import Prompt, RenderCall
from promptlint.syntax.code.expressions import Expr, Symbol, symbol_of
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strings import CodeString

_MAX_DEPTH = 20
_JOINING = ("os.path.join", "pathlib.Path", "pathlib.PurePath", "?.str", "os.fspath")
_UNCHANGING = ("os.path.abspath", "os.path.realpath", "os.path.normpath")


class _Path(NamedTuple):
    text: str
    from_program: bool = False
    """Whether it starts from the program's folder, and not from the working folder."""

    def joined(self, *parts: str) -> "_Path":
        return self._replace(text=posixpath.normpath(posixpath.join(self.text, *parts)))


def render_calls(program: Program, hints: Hints) -> Iterator[RenderCall]:
    follower = Follower()
    paths = _Paths(program, follower, posixpath.basename(hints.path))
    for call in program.calls():
        callee, arguments = call.parts
        origin = follower.origin(callee) if callee.name == "render" else None
        if not (origin and origin.path == "promptlint.load().render" and origin.calls):
            continue
        if arguments.kind != "arguments" or not all(map(key_of, arguments.parts)):
            continue
        if prompt := _loaded_prompt(origin.calls[0].parts[1], paths, hints):
            keywords = {key_of(part): program.span(part.parts[0]) for part in arguments.parts}
            span = program.code.span(callee.end - len(callee.name), callee.end)
            yield RenderCall(span, keywords, prompt)


def _loaded_prompt(arguments: Expr, paths: "_Paths", hints: Hints) -> Prompt | None:
    # Another config, or a spread that may hold one, can change how the file is read.
    if keyword(arguments, "config") or any(part.kind == "spread" for part in arguments.parts):
        return None
    given = dict(zip(("path", "name"), positional(arguments), strict=False))
    path, name = (given.get(key) or keyword(arguments, key) for key in ("path", "name"))
    place, wanted = path and paths.of(path), name and paths.of(name)
    if not place or (name and not wanted):
        return None
    # The program may be started from its own folder, or from any above it.
    depth = 0 if place.from_program else hints.path.count("/")
    files = [hints.references.prompts_in("../" * up + place.text) for up in range(depth + 1)]
    prompts = [
        prompt
        for prompts in files
        for prompt in prompts
        if prompt.runtime.own_format and (not wanted or prompt.name == wanted.text)
    ]
    return prompts[0] if len(prompts) == 1 else None


class _Paths:
    """Works out a path from the code that builds it. A value that can be overridden is unknown."""

    def __init__(self, program: Program, follower: Follower, file_name: str) -> None:
        self._program = program
        self._follower = follower
        self._file = _Path(file_name, from_program=True)

    def of(self, expr: Expr, depth: int = 0) -> _Path | None:
        expr = expr.bare
        if depth > _MAX_DEPTH:
            return None
        if expr.kind == "string":
            return self._string(expr, depth)
        if expr.kind == "name" and expr.name == "__file__":
            return self._file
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

    def _string(self, expr: Expr, depth: int) -> _Path | None:
        """Plain text, or a folder and then text, as in `f"{HERE}/a.yaml"` or `HERE + "/a.yaml"`."""
        string = CodeString(self._program, expr)
        values = [(a, b, piece) for a, b, piece in string.ranges if isinstance(piece, Expr)]
        if not values:
            return _Path(string.value)
        start, end, folder = values[0]
        is_joined = len(values) == 1 and start == 0 and string.value.startswith("/", end)
        path = self.of(folder, depth + 1) if is_joined else None
        return path and path.joined(string.value[end + 1 :])

    def _operator(self, expr: Expr) -> str:
        return self._program.code.text[expr.parts[0].end : expr.parts[1].start].strip()

    def _parent(self, member: Expr, depth: int) -> _Path | None:
        owner, levels = member.parts[0], int(member.name == "parent")
        if owner.kind == "member" and owner.name == "parents" and member.name.isdecimal():
            owner, levels = owner.parts[0], int(member.name[:9]) + 1
        path = self.of(owner, depth + 1) if 0 < levels <= _MAX_DEPTH else None
        return path and path.joined(*[".."] * levels)

    def _result(self, call: Expr, depth: int) -> _Path | None:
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
            return self._file.joined("..") if is_own else None
        if callee.kind == "member" and callee.name in ("joinpath", "resolve", "absolute"):
            return self._join([callee.parts[0], *values], depth)
        if callee.kind == "member" and callee.name == "with_name":
            return self._join([callee.parts[0], *values], depth, step="..")
        return None

    def _join(self, parts: list[Expr], depth: int, step: str = ".") -> _Path | None:
        known: list[_Path] = []
        for part in parts:
            path = self.of(part, depth + 1)
            if path is None or (known and path.from_program):
                return None
            known.append(path)
        return known[0].joined(step, *(path.text for path in known[1:])) if known else None


def _only_value(symbol: Symbol) -> Expr | None:
    """The value of a variable that is set once, and is not a parameter with a default."""
    target = symbol.targets[0] if len(symbol.targets) == 1 else None
    is_assigned = target and target.parent and target.parent.kind == "assignment"
    return target.assigned if target and is_assigned else None
