"""Finds the file that an import names, and what a name that is imported stands for."""

import json
import posixpath
import re
import sys
from collections.abc import Iterator
from typing import Any

from promptlint.source.files import Files, has_word
from promptlint.syntax import TYPESCRIPT_SUFFIXES, by_suffix
from promptlint.syntax.code.expressions import Expr, Module, Symbol

Meaning = Symbol | Module | Expr
"""A variable, a whole module, or a value that is exported with no variable."""

_MAX_MODULES = 200
"""How many other files one reading may parse."""
_MAX_LINKS = 20
"""How many imports, or configs that extend another, one chain may have."""
_SOURCE_FOLDERS = (".", "src")
_CONFIG_NAMES = ("tsconfig.json", "tsconfig.app.json", "jsconfig.json")
_NOT_JSON = r'("(?:[^"\\]|\\.)*+")|//[^\n]*+|/\*[\s\S]*?\*/'
_TRAILING_COMMA = r'("(?:[^"\\]|\\.)*+")|,(?=\s*+[}\]])'


class Modules:
    """The programs of a repository, as one of them sees them."""

    def __init__(self, own: Module, files: Files, libraries: str = "") -> None:
        self._libraries = libraries
        self.files = files
        self.is_full = False
        """Whether a file was left unread because too many have been."""
        self._loaded: dict[str, Module | None] = {own.source.path: own}
        self._imported: dict[tuple[Module, str], Module | None] = {}
        self._exported: dict[tuple[Module, str], Meaning | None] = {}
        self._depth = 0

    def load(self, path: str) -> Module | None:
        if path not in self._loaded:
            if len(self._loaded) > _MAX_MODULES:
                self.is_full = True
                return None
            syntax = by_suffix(path.lower())
            document = syntax and self.files.parsed(path, syntax.parse)
            self._loaded[path] = document if isinstance(document, Module) else None
        return self._loaded[path]

    def mentioning(self, word: str, like: Module) -> Iterator[tuple[str, str]]:
        """The path and text of each other program, in the same language, that holds a word."""
        suffixes = (".py",) if like.dialect.is_python else TYPESCRIPT_SUFFIXES
        for path in self.files.mentioning(word, suffixes):
            if path != like.source.path and (source := self.files.read(path)):
                yield path, source.text

    def imported(self, importer: Module, name: str) -> Module | None:
        """The module that an import calls `name`, if it is in the repository."""
        if (importer, name) not in self._imported:
            find = _python_path if importer.dialect.is_python else _script_path
            folder = self.files.beside(importer.source.path, ".")
            path = self.files.remember((find, folder, name), lambda: find(self.files, folder, name))
            # In a library's own repository, its examples call it as everyone else does.
            is_library = self._libraries and re.match(self._libraries, name)
            if path and is_library and f"/{name.partition('.')[0]}/" in f"/{path}":
                path = None
            module = self.load(path) if path and path != importer.source.path else None
            # `providers/openai.py` imports the library of its own name, and so do its neighbours.
            if module and name[0] != "." and any(i.route[0] == name for i in module.imports):
                module = None
            self._imported[importer, name] = module
        return self._imported[importer, name]

    def meaning(self, expr: Expr) -> Meaning | None:
        """What a name, an import or a module's member stands for, behind any re-exports."""
        if self._depth > _MAX_LINKS:
            return None
        self._depth += 1
        try:
            return self._meaning(expr.bare)
        finally:
            self._depth -= 1

    def _meaning(self, expr: Expr) -> Meaning | None:
        if expr.kind == "name":
            symbol = expr.scope.lookup(expr.name)
            if symbol is None and expr.module.dialect.is_python:
                return self.starred(expr.module, expr.name)
            return self._behind(symbol) if symbol else None
        if expr.kind == "import":
            name, *taken = expr.route
            module = self.imported(expr.module, name)
            found = self.exported(module, taken[0]) if module and taken else module
            return found or self._submodule(expr.module, _dotted(expr))
        if expr.kind == "member" and expr.name:
            owner = self.meaning(expr.parts[0])
            found = self.exported(owner, expr.name) if isinstance(owner, Module) else None
            return found or self._submodule(expr.module, _dotted(expr))
        return None

    def _submodule(self, importer: Module, name: str) -> Module | None:
        """A package need not import its modules, or even have an `__init__.py`."""
        return self.imported(importer, name) if name and importer.dialect.is_python else None

    def _behind(self, symbol: Symbol) -> Meaning:
        """What a variable stands for, if only imports set it; otherwise the variable."""
        values = [target.assigned for target in symbol.targets[:_MAX_LINKS]]
        imports = [value for value in values if value and value.kind == "import"]
        found = filter(None, map(self.meaning, imports)) if len(imports) == len(values) else ()
        return next(iter(found), symbol)

    def exported(self, module: Module, name: str) -> Meaning | None:
        if (module, name) not in self._exported:
            self._exported[module, name] = None  # The answer within a circle of imports.
            self._exported[module, name] = self._find_export(module, name)
        return self._exported[module, name]

    def _find_export(self, module: Module, name: str) -> Meaning | None:
        symbol = module.root.scope.symbols.get(name)
        if symbol and (module.dialect.is_python or any(map(is_exported, symbol.targets))):
            return self._behind(symbol)
        value = module.exports[name].parts[0] if name in module.exports else None
        if value is None and not module.dialect.is_python:
            targets = [e for e in module.named(name) if e.is_target and commonjs_name(e) == name]
            value = targets[0].assigned if len(targets) == 1 else None
        if value is None:
            return self.starred(module, name)
        return (value.bare.kind in ("name", "import") and self.meaning(value)) or value

    def starred(self, module: Module, name: str) -> Meaning | None:
        """What the last `import *` or `export *` that has a name gives it."""
        last_first = sorted(module.stars, key=lambda star: -star.start)
        for star in last_first if self._depth <= _MAX_LINKS else ():
            other = self.imported(module, star.route[0])
            if other and (other.stars or has_word(other.code.text, name)):
                self._depth += 1
                found = self.exported(other, name)
                self._depth -= 1
                if found:
                    return found
        return None


def is_exported(target: Expr) -> bool:
    """Whether `export` stands before the declaration of a name."""
    outer = target.parent
    while outer and outer.operator != "export" and outer.kind not in ("block", "export"):
        outer = outer.parent
    return outer is not None and outer.operator == "export"


def commonjs_name(target: Expr) -> str | None:
    """The name in `exports.name` or `module.exports.name`; empty for `module.exports` itself."""
    if target.kind != "member" or target.module.dialect.is_python:
        return None
    owner = target.parts[0]
    if owner.name == "module" and target.name == "exports":
        return ""
    is_exports = owner.name == "exports" and (not owner.parts or owner.parts[0].name == "module")
    return target.name if is_exports and target.name else None


def whole_export(module: Module) -> Expr | None:
    """The value of `module.exports = value`."""
    targets = [e for e in module.named("exports") if e.is_target and commonjs_name(e) == ""]
    return targets[0].assigned if len(targets) == 1 else None


def stem_of(module: Module) -> str:
    """The word by which other files import a module."""
    folder, name = posixpath.split(module.source.path)
    stem = name.rpartition(".")[0]
    return posixpath.basename(folder) or stem if stem in ("__init__", "index") else stem


def _dotted(expr: Expr) -> str:
    """The name that an import, or a member of one, would have if it were a Python module."""
    names: list[str] = []
    while expr.kind == "member":
        names.insert(0, expr.name)
        expr = expr.parts[0]
    symbol = expr.scope.lookup(expr.name) if expr.kind == "name" else None
    source = symbol.targets[0].assigned if symbol and symbol.targets else expr
    if source is None or source.kind != "import" or not all(map(str.isidentifier, names)):
        return ""
    first, *rest = *source.route, *names
    return first + ("" if first.endswith(".") else ".") + ".".join(rest) if rest else ""


def _python_path(files: Files, folder: str, name: str) -> str | None:
    path = name.lstrip(".").replace(".", "/")
    if name.startswith("."):
        roots = [files.join(folder, *[".."] * (len(name) - len(name.lstrip(".")) - 1))]
    elif path.partition("/")[0] in sys.stdlib_module_names:
        return None
    else:
        top = path.partition("/")[0]
        roots = files.remember((_python_roots, folder), lambda: _python_roots(files, folder))
        if top != path:
            roots = [root for root in roots if files.is_folder(files.join(root, top))]
        elif files.is_file(beside := files.join(folder, f"{path}.py")):  # Not one in `src/`, then.
            above = files.folders_above(beside)
            roots = [root for root in roots if root in above]
        # A file within a package of that name means its own, and not a copy further up.
        roots = [r for r in roots if f"{folder}/".startswith(f"{files.join(r, top)}/")][:1] or roots
    endings = (f"{path}/__init__.py", f"{path}.py") if path else ("__init__.py",)
    return next(filter(files.is_file, (files.join(r, e) for r in roots for e in endings)), None)


def _python_roots(files: Files, folder: str) -> list[str]:
    """Where absolute imports may start. A package does only for a script that is run from it."""
    above = files.folders_above(files.join(folder, "__init__.py"))
    above.sort(key=lambda each: files.is_file(files.join(each, "__init__.py")))
    roots = (files.join(each, inner) for each in above for inner in _SOURCE_FOLDERS)
    return [root for root in dict.fromkeys(roots) if root in above or files.is_folder(root)]


def _script_path(files: Files, folder: str, name: str) -> str | None:
    if name.startswith("."):
        bases = [files.join(folder, name)]
    else:
        aliases = files.remember((_aliases, folder), lambda: _aliases(files, folder))
        bases = [
            files.join(target.replace("*", match[1] if "*" in pattern else ""))
            for pattern, target in aliases
            if (match := re.fullmatch(re.escape(pattern).replace(r"\*", "(.*)", 1), name))
        ]
    for base in bases:
        stem = re.sub(r"\.[cm]?[jt]sx?$", "", base)  # `./a.js` names `a.ts` too.
        paths = [base] if stem != base else []
        paths += [stem + suffix for suffix in TYPESCRIPT_SUFFIXES]
        if files.is_folder(base):
            paths += [files.join(base, f"index{suffix}") for suffix in TYPESCRIPT_SUFFIXES]
        if found := next(filter(files.is_file, paths), None):
            return found
    return None


def _aliases(files: Files, folder: str) -> list[tuple[str, str]]:
    """Each pattern in the `paths` of the nearest config that has any, with where it leads."""
    for above in files.folders_above(files.join(folder, "index.ts")):
        for name in _CONFIG_NAMES:
            base, paths, home = _compiler_options(files, files.join(above, name))
            found = [
                (pattern, files.join(base or home, target))
                for pattern in sorted(paths, key=lambda each: -len(each.partition("*")[0]))
                for target in (paths[pattern] if isinstance(paths[pattern], list) else ())
                if isinstance(target, str)
            ]
            if found or base:
                return [*found, ("*", files.join(base, "*"))] if base else found
    return []


def _compiler_options(files: Files, path: str) -> tuple[str | None, dict[str, Any], str]:
    """`baseUrl`, `paths` and the folder of the config that has those, through `extends`."""
    base, paths, home = None, None, "."
    pending = [path]
    for _ in range(_MAX_LINKS):
        if not pending:
            break
        path = pending.pop()
        config = _read_json(files, path)
        options = config.get("compilerOptions")
        options = options if isinstance(options, dict) else {}
        if base is None and isinstance(options.get("baseUrl"), str):
            base = files.beside(path, options["baseUrl"])
        if paths is None and isinstance(options.get("paths"), dict):
            paths, home = options["paths"], files.beside(path, ".")
        extended = config.get("extends")
        for name in extended if isinstance(extended, list) else [extended]:
            if isinstance(name, str) and name.startswith("."):
                pending.append(files.beside(path, name.removesuffix(".json") + ".json"))
    return base, paths or {}, home


def _read_json(files: Files, path: str) -> dict[str, Any]:
    """A config, which may have comments and trailing commas; empty if it cannot be read."""
    source = files.read(path)
    text = re.sub(_NOT_JSON, lambda match: match[1] or "", source.text if source else "{}")
    try:
        config = json.loads(re.sub(_TRAILING_COMMA, lambda match: match[1] or "", text))
    except (ValueError, RecursionError):
        return {}
    return config if isinstance(config, dict) else {}
