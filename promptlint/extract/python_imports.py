"""Chooses the compiled module of a Python program, and an import that works as the program is run.

Nothing in a Python file says whether it is run as a script or imported from a package, and under
which name. Its own imports show that, and so do the imports of it.
"""

import keyword
import os
import posixpath
import re
import sys
from collections.abc import Collection, Iterator

from promptlint.extract.draft import LeftError
from promptlint.extract.imports import (
    Link,
    at_the_top,
    below,
    bound_name,
    free_name,
    imports_in,
    is_loaded_whole,
    is_lone_string,
    texts_with,
)
from promptlint.formats.compiled import find_header
from promptlint.source.cuts import Cut
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.values.modules import Modules, stem_of

_NAME = "compiled_prompts"
_MAIN = r"""(?m)\A#!|^if +(?:__name__ *== *["']__main__|["']__main__["'] *==)"""
_DEFINITION = r"(?:async +)?def |class |@"
_WITH_COMMANDS = (".md", ".sh", ".yml", ".yaml", ".toml", "dockerfile", "procfile", "makefile")
_LOADS_A_PATH = r"\b(?:spec_from_file_location|SourceFileLoader|run_path|exec|Page)\("

Path = tuple[str, ...]
"""The names that lead to a folder or a module from the repository's root."""


def link(
    program: Module, modules: Modules, first_use: int, wanted: str | None, planned: Collection[str]
) -> Link:
    """`wanted` is the module that the user names, and `planned` are those of other programs."""
    home = _Home(program, modules, first_use)
    target = home.path_of(wanted) if wanted else home.default_module(planned)
    path = home.path(target) + ".py"
    stem = target[-1]
    for imported in home.imports:
        if home.names(imported, target) and (name := bound_name(imported)):
            return Link(path, name, None)
    name = free_name(program, *([] if program.stars else [stem]), _NAME)
    lines = home.import_lines(target, "" if name == stem else f" as {name}")
    return Link(path, name, home.insertion(lines))


class _Home:
    """Where a program stands, and what is known of how it is loaded."""

    def __init__(self, program: Module, modules: Modules, first_use: int) -> None:
        self._program, self._modules, self._files = program, modules, modules.files
        self._own = self.path_of(program.source.path)
        self._folder = self._own[:-1]
        self._statements = list(_opening_statements(program, first_use))
        self.imports = [each for statement in self._statements for each in imports_in(statement)]
        """Those that run before any prompt is needed."""
        self._top = next(filter(None, map(self._package_named, self.imports)), None)
        """The outermost package around it, if it imports from that by name."""
        ways = list(self._ways_imported())
        self._importers = {root for root, _ in ways}
        self._is_relative = any(each.route[0].startswith(".") for each in self.imports)
        self._is_member = (
            self._is_relative
            or self._own[-1] == "__init__"
            or (
                bool(self._importers) and self._folder not in self._importers and not self._is_run()
            )
        )
        """Whether it is only ever loaded as a part of a package."""
        if self._importers == {None} and self._is_member and not self._top:
            tops = {self._package_named_first(other) for _, other in ways}
            self._top = tops.pop() if len(tops) == 1 else None

    def path_of(self, path: str) -> Path:
        relative = os.path.relpath(path, self._files.root).replace(os.sep, "/")
        return tuple(relative.removesuffix(".py").split("/"))

    def default_module(self, planned: Collection[str]) -> Path:
        """One module serves a whole package. A script has one beside it."""
        in_package = self._top or self._is_member
        folder = (self._top or self._package()) if in_package else self._script_folder()
        if folder and is_loaded_whole(self._files, self.path(folder)) and not self._ships(folder):
            folder, in_package = folder[:-1], False
        # Two modules of one name, outside any package, would take each other's place.
        paths = {*planned, *self._files.ending_in(f"{_NAME}.py")}
        others = {self.path_of(path)[:-1] for path in paths if path.endswith(f"{_NAME}.py")}
        if in_package and (folder in others or () not in others or not folder):
            return (*folder, _NAME)
        if not folder:
            codes = texts_with(self._files, _NAME, (".py",)) if () not in others else []
            is_taken = any(re.search(rf"(?m)^ *+import {_NAME}\b", code) for code in codes)
            return ("root_prompts" if is_taken else _NAME,)
        if not others or (folder in others and () not in others):
            return (*folder, _NAME)
        stem = re.sub(r"\W|^(?=\d)", "_", folder[-1]).lower()
        old = self._files.read(self.path((*folder, f"{stem}_prompts.py")))
        is_taken = old is not None and not find_header(old)
        return (*folder, f"{stem}_{_NAME}" if is_taken else f"{stem}_prompts")

    def names(self, imported: Expr, target: Path) -> bool:
        """Whether an import is of this module."""
        level, names = _dotted(imported)
        if level:
            return (*self._folder[: len(self._folder) - level + 1], *names) == target
        return target[-len(names) :] == names and _is_within(self._own, target[: -len(names)])

    def import_lines(self, target: Path, alias: str) -> list[str]:
        """Raises `LeftError` if no import is known to work."""
        self._refuse_other_package(target)
        package = self._top or self._package()
        is_named = self._is_member and self._importers == {package[:-1]} and not self._is_relative
        if (self._top or (is_named and package)) and _is_within(target, package):
            return [_absolute(target[len(package) - 1 :], alias)]
        if self._is_member and _is_within(target, package):
            return [self._relative(target, alias)]
        if not self._top and not self._is_member and _is_within(target, self._script_folder()):
            self._refuse_loading_by_path()
            plain = _absolute(target[len(self._script_folder()) :], alias)
            if self._is_script():
                return [plain]
            return [
                "if __package__:",
                f"    {self._relative(target, alias)}",
                "else:",
                f"    {plain}",
            ]
        for root in self._roots():
            if _is_within(target, root):
                return [_absolute(target[len(root) :], alias)]
        raise LeftError(
            f"nothing shows that its program can import {'/'.join(target)}.py. Name a module in "
            "its own package or folder with `--module`"
        )

    def insertion(self, lines: list[str]) -> Cut:
        last = next((each for each in reversed(self._statements) if _is_opening(each)), None)
        if last is None:
            is_definition = re.match(_DEFINITION, self._program.root.parts[0].text)
            return at_the_top(self._program, [*lines, *[""] * (2 if is_definition else 1)])
        later = self._first_sorted_after(lines[0], last) if len(lines) == 1 else None
        if later:
            return Cut(later.start, later.start, lines[0] + self._program.source.newline, rank=-1)
        is_grouped = len(lines) == 1 and any(map(self._is_local, imports_in(last)))
        return below(last, lines if is_grouped else ["", *lines])

    def _first_sorted_after(self, line: str, last: Expr) -> Expr | None:
        """The first of the closing imports from modules within the package that `line` names."""
        package = re.match(r"from (\.*+)([\w.]*+) ", line)
        inner = package and rf"from {re.escape(package[1] + (package[2] and package[2] + '.'))}\w"
        statements, source = self._statements, self._program.source
        first = None
        for statement in reversed(statements[: statements.index(last) + 1]):
            is_below_a_comment = re.search(r"#.*\n\Z", source.text[: statement.start][-200:])
            if not inner or not re.match(inner, statement.text) or is_below_a_comment:
                break
            first = (
                statement if source.text[statement.start - 1 : statement.start] in "\n" else None
            )
        return first

    def path(self, names: Path) -> str:
        return self._files.join(self._files.root, *names)

    def _is_run(self) -> bool:
        """Whether its code, or a command in the repository, shows that it is run as a script."""
        name = f"{self._own[-1]}.py"
        command = rf"\b(?:python[\d.]*+|run)\W++[\w./-]*?\b{re.escape(name)}"
        if name == "__main__.py" or re.search(_MAIN, self._program.code.text):
            return True
        return any(re.search(command, t) for t in texts_with(self._files, name, _WITH_COMMANDS))

    def _ships(self, package: Path) -> bool:
        """Whether a package is installed, so that a module outside it would be left behind."""
        top = package[:-2] if package[-2:-1] == ("src",) else package[:-1]
        names = ("pyproject.toml", "setup.py", "setup.cfg")
        found = (self._files.read(self.path((*top, name))) for name in names)
        return any(source and package[-1] in source.text.replace("-", "_") for source in found)

    def _refuse_loading_by_path(self) -> None:
        """A file that is loaded by its path has neither a package nor its own folder to import."""
        if not self._folder or self._imports_a_neighbour():
            return
        name = f"{self._own[-1]}.py"
        for path, code in self._modules.mentioning(name, self._program):
            is_named = re.search(rf"""["'/]{re.escape(name)}["']""", code)
            is_apart = self.path_of(path)[:-1] != self._script_folder()
            if is_named and is_apart and re.search(_LOADS_A_PATH, code):
                raise LeftError(f"{path} may load its program by path, and an import would fail")

    def _exists(self, path: Path) -> bool:
        name = self.path(path)
        return self._files.is_file(f"{name}.py") or self._files.is_folder(name)

    def _roots_of(self, imported: Expr) -> list[Path]:
        """The folders above the program from which an absolute import leads to a module."""
        level, names = _dotted(imported)
        if level or names[0] in sys.stdlib_module_names:
            return []
        folders = (self._folder[:size] for size in range(len(self._folder), -1, -1))
        return [
            folder
            for folder in folders
            if self._files.is_file(self.path((*folder, f"{names[0]}.py")))
            or self._exists((*folder, *names[:2]))
        ]

    def _is_local(self, imported: Expr) -> bool:
        return imported.route[0].startswith(".") or bool(self._roots_of(imported))

    def _package_named(self, imported: Expr) -> Path | None:
        roots = self._roots_of(imported)
        package = (*roots[0], _dotted(imported)[1][0]) if len(roots) == 1 else None
        return package if package and _is_within(self._own, package) else None

    def _package_named_first(self, importer: Module) -> Path | None:
        """The package that a neighbour imports by name, with no need to set the path first."""
        is_neighbour = self.path_of(importer.source.path)[:-1] == self._folder
        if not is_neighbour or "sys.path" in importer.code.text:
            return None
        imports = (each for part in importer.root.parts for each in imports_in(part))
        return next(filter(None, map(self._package_named, imports)), None)

    def _ways_imported(self) -> Iterator[tuple[Path | None, Module]]:
        """Each importer, after the folder that its import starts from, unless it is relative."""
        own = self._folder if self._own[-1] == "__init__" else self._own
        for path, _ in self._modules.mentioning(stem_of(self._program), self._program):
            other, folder = self._modules.load(path), self.path_of(path)[:-1]
            for imported in (*other.imports, *other.stars) if other else ():
                level, dotted = _dotted(imported)
                for names in filter(None, (dotted, dotted[:-1])):
                    if level and (*folder[: len(folder) - level + 1], *names) == own:
                        yield None, imported.module
                    elif not level and own[-len(names) :] == names:
                        root = own[: -len(names)]
                        if root == folder or not self._exists((*folder, names[0])):
                            yield root, imported.module

    def _package(self) -> Path:
        """The package around it that every import of it goes through."""
        roots = [root for root in self._importers if root is not None and root != self._folder]
        size = max(map(len, roots), default=len(self._folder) - 1) + 1
        levels = [_dotted(imported)[0] for imported in self.imports]
        return self._folder[: min(size, len(self._folder) + 1 - max([1, *levels]))]

    def _script_folder(self) -> Path:
        """Streamlit runs each file in `pages` from the folder above, and shows each as a page."""
        is_page = self._folder[-1:] == ("pages",) and "streamlit" in self._program.code.text
        return self._folder[:-1] if is_page else self._folder

    def _imports_a_neighbour(self) -> bool:
        return [self._folder] in map(self._roots_of, self.imports)

    def _is_script(self) -> bool:
        """Whether its own folder is certain to be on the path of imports."""
        if not self._folder or self._script_folder() != self._folder or self._imports_a_neighbour():
            return True
        is_package = self._exists((*self._folder, "__init__"))
        is_named = all(map(str.isidentifier, self._own[-2:]))
        return not is_named or (self._importers == {self._folder} and not is_package)

    def _roots(self) -> list[Path]:
        """The folders that are on the path of imports whenever it runs, innermost first."""
        found = [roots[0] for roots in map(self._roots_of, self.imports) if len(roots) == 1]
        if self._is_member:
            found += [root for root in self._importers if root is not None]
        return sorted(found, key=len, reverse=True)

    def _refuse_other_package(self, target: Path) -> None:
        """Importing a module runs the `__init__.py` above it, which may import the program back."""
        for size in range(1, len(target)):
            package = target[:size]
            source = self._files.read(self.path((*package, "__init__.py")))
            is_loaded = _is_within(self._own, package) or any(
                package[-1] in _dotted(imported)[1] for imported in self.imports
            )
            if source and not is_loaded and re.search(r"\bimport\b", source.text):
                raise LeftError(
                    f"importing the module would run {source.path}, which may make a circle of "
                    "imports. Name a module elsewhere"
                )

    def _relative(self, target: Path, alias: str) -> str:
        shared = len(posixpath.commonprefix([self._folder, target[:-1]]))
        *packages, name = _importable(target[shared:])
        dots = "." * (len(self._folder) - shared + 1)
        return f"from {dots}{'.'.join(packages)} import {name}{alias}"


def _absolute(names: Path, alias: str) -> str:
    *packages, name = _importable(names)
    return (
        f"from {'.'.join(packages)} import {name}{alias}" if packages else f"import {name}{alias}"
    )


def _importable(names: Path) -> Path:
    for name in names:
        if not name.isidentifier() or keyword.iskeyword(name):
            raise LeftError(f"Python cannot import `{name}` by that name. Name another module")
    return names


def _dotted(imported: Expr) -> tuple[int, Path]:
    """The number of leading dots of an import, and the names that follow."""
    module, *taken = imported.route
    statement = imported.parent and imported.parent.parent
    # `import a.b` sets only `a`, which is all that the import's route has.
    written = (
        statement
        and not taken
        and re.compile(r"[\w.]++").match(imported.module.code.text, imported.start)
    )
    module = written[0] if written and written[0].startswith(f"{module}.") else module
    names = (*module.lstrip(".").split("."), *taken)
    return len(module) - len(module.lstrip(".")), tuple(filter(None, names))


def _is_within(path: Path, folder: Path) -> bool:
    return len(path) > len(folder) and path[: len(folder)] == folder


def _opening_statements(program: Module, first_use: int) -> Iterator[Expr]:
    """The statements before the first that needs a prompt, or that defines code which may."""
    for statement in program.root.parts:
        if statement.end > first_use or re.match(_DEFINITION, statement.text[:20]):
            return
        yield statement


def _is_opening(statement: Expr) -> bool:
    """Whether a statement is an import, or the docstring."""
    is_docstring = statement is statement.module.root.parts[0] and is_lone_string(statement)
    return is_docstring or re.match(r"(?:import|from)\s", statement.text) is not None
