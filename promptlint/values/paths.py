"""Works out which file a program names or reads, from the code that builds the path."""

import posixpath
from typing import NamedTuple

from promptlint.syntax.code.expressions import Expr, Module, keyword, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values.base import Evaluation, Frame, Value
from promptlint.values.standard import name_of

_MAX_DEPTH = 20
_JOINING = frozenset(
    {"os.path.join", "os.path.abspath", "os.path.realpath", "os.path.normpath", "os.fspath", "str"}
    | {"pathlib.Path", "pathlib.PurePath", "path.join", "path.resolve", "url.fileURLToPath"}
)
_FOLDER_OF = ("os.path.dirname", "path.dirname")
_WORKING_FOLDER = ("os.getcwd", "pathlib.Path.cwd", "process.cwd")
_OWN_FILE = ("__file__", "__filename", "import.meta.url", "import.meta.filename")
_OWN_FOLDER = ("__dirname", "import.meta.dirname", "import.meta.dir")
_OPENING = ("open", "io.open", "codecs.open", "aiofiles.open", "Bun.file")
_READING = ("readFile", "readFileSync", "readTextFile", "readTextFileSync")


class FilePath(NamedTuple):
    text: str
    module: Module | None = None
    """The program from whose folder it starts. With None, it starts from the working folder."""
    names: tuple[Expr, ...] = ()
    """The literals that it is made of, in order."""
    is_certain: bool = True
    """False if a part of it is only a default, or if it is an ending."""
    is_ending: bool = False
    """Whether it starts from a folder that is not known."""

    def joined(self, *parts: str) -> "FilePath":
        return self._replace(text=posixpath.normpath(posixpath.join(self.text, *parts)))


_SOMEWHERE = FilePath(".", is_certain=False, is_ending=True)


class Paths:
    def __init__(self, values: Evaluation) -> None:
        self._values = values
        self._steps = 0

    def read_by(self, value: Value) -> FilePath | None:
        """The file whose content a call gives."""
        call = value.expr
        if call.kind != "call" or (steps := self._steps) > _MAX_DEPTH:
            return None
        self._steps = steps + 1
        callee, given = call.parts[0], positional(call.parts[1])
        if callee.name in _READING and given:
            return self.of(given[0], value.frame)
        if callee.kind != "member":
            return None
        if callee.name in ("read_text", "read_bytes"):
            return self.of(callee.parts[0], value.frame)
        owner = self._values.pick(callee.parts[0], value.frame)
        if callee.name in ("decode", "toString"):
            return self.read_by(owner)
        return self.opened_by(owner) if callee.name in ("read", "text") else None

    def opened_by(self, value: Value) -> FilePath | None:
        call = value.expr
        if call.kind != "call":
            return None
        callee, given = call.parts[0], positional(call.parts[1])
        if name_of(self._values, callee, value.frame) in _OPENING:
            path = given[0] if given else keyword(call.parts[1], "file")
            return self.of(path, value.frame) if path else None
        is_method = callee.kind == "member" and callee.name == "open"
        return self.of(callee.parts[0], value.frame) if is_method else None

    def of(self, expr: Expr, frame: Frame | None = None, depth: int = 0) -> FilePath | None:
        self._steps += depth > 0
        if depth > _MAX_DEPTH or self._steps > _MAX_DEPTH**2:
            return None
        value = self._values.pick(expr, frame)
        path = self._built(value, depth + 1)
        return path._replace(is_certain=False) if path and value.choice != "certain" else path

    def _built(self, value: Value, depth: int) -> FilePath | None:
        expr = value.expr
        if expr.kind in ("string", "sum"):
            return self._text(value, depth)
        if expr.kind in ("name", "member") and expr.text in (*_OWN_FILE, *_OWN_FOLDER):
            own = FilePath(posixpath.basename(expr.module.source.path), expr.module)
            return own if expr.text in _OWN_FILE else own.joined("..")
        if expr.kind == "member":
            return self._parent(value, depth)
        if expr.kind == "call":
            return self._result(value, depth)
        is_joined = expr.operator == "/" and len(expr.parts) == 2
        return self._join(expr.parts, value.frame, depth) if is_joined else None

    def _text(self, value: Value, depth: int) -> FilePath | None:
        """Text with names in it, and perhaps a folder before it, as in `f"{HERE}/{name}.txt"`."""
        parts: list[str | Expr] = list(value.expr.parts)
        if value.expr.kind == "string":
            string = CodeString(value.expr)
            parts = [p if isinstance(p, Expr) else string.value[a:b] for a, b, p in string.ranges]
        first, *others = [part for part in parts if part] or [""]
        rest = FilePath("", names=(value.expr,))
        for part in others:
            if isinstance(part, str):
                rest = rest._replace(text=rest.text + part)
            elif (inner := self.of(part, value.frame, depth)) and not (
                inner.module or inner.is_ending
            ):
                is_certain = rest.is_certain and inner.is_certain
                rest = FilePath(rest.text + inner.text, None, rest.names + inner.names, is_certain)
            else:
                return None
        start = FilePath(first) if isinstance(first, str) else self.of(first, value.frame, depth)
        start = start or (_SOMEWHERE if rest.text.startswith("/") else None)
        if start is None:
            return None
        names, is_certain = start.names + rest.names, start.is_certain and rest.is_certain
        return start._replace(text=start.text + rest.text, names=names, is_certain=is_certain)

    def _parent(self, value: Value, depth: int) -> FilePath | None:
        member = value.expr
        owner, levels = member.parts[0], int(member.name == "parent")
        if owner.kind == "member" and owner.name == "parents" and member.name.isdecimal():
            owner, levels = owner.parts[0], int(member.name[:9]) + 1
        path = self.of(owner, value.frame, depth) if 0 < levels <= _MAX_DEPTH else None
        return path and path.joined(*[".."] * levels)

    def _result(self, value: Value, depth: int) -> FilePath | None:
        (callee, arguments), frame = value.expr.parts, value.frame
        given = positional(arguments)
        function = name_of(self._values, callee, frame).removeprefix("node:")
        if len(given) != len(arguments.parts):
            return None
        if function in _WORKING_FOLDER:
            return FilePath(".")
        if function in _JOINING or function in _FOLDER_OF:
            path = self._join(given, frame, depth)
            return path.joined("..") if path and function in _FOLDER_OF else path
        if function == "URL" and len(given) == 2:
            return self._join(given[::-1], frame, depth, step="..")
        if function == "importlib.resources.files" and [g.text for g in given] == ["__package__"]:
            return FilePath(".", callee.module)
        if callee.kind == "member" and callee.name in (
            "joinpath",
            "resolve",
            "absolute",
            "with_name",
        ):
            step = ".." if callee.name == "with_name" else "."
            return self._join([callee.parts[0], *given], frame, depth, step)
        return None

    def _join(
        self, parts: list[Expr], frame: Frame | None, depth: int, step: str = "."
    ) -> FilePath | None:
        whole: FilePath | None = None
        for number, part in enumerate(parts):
            path = self.of(part, frame, depth)
            if path is None and number == len(parts) - 1:
                return None
            if path is None or whole is None or path.module or path.is_ending:
                whole = (path or _SOMEWHERE).joined(step if number == 0 else ".")
            else:
                is_certain = whole.is_certain and path.is_certain
                whole = whole.joined(path.text)._replace(
                    names=whole.names + path.names, is_certain=is_certain
                )
        return whole
