"""Chooses the compiled module of a TypeScript or JavaScript program, and writes its import."""

import os
import posixpath
import re
from collections.abc import Collection

from promptlint.compile.functions import words_of
from promptlint.compile.javascript import JavaScriptWriter
from promptlint.extract.draft import LeftError
from promptlint.extract.imports import (
    Link,
    at_the_top,
    below,
    bound_name,
    free_name,
    imports_in,
    is_loaded_whole,
)
from promptlint.formats.compiled import find_header
from promptlint.formats.names import suffix_of
from promptlint.source.cuts import Cut
from promptlint.source.files import Files
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.values.modules import Modules, stem_of

_NAME = "compiledPrompts"
_TYPESCRIPT = (".ts", ".tsx", ".mts", ".cts")
_PROJECT_FILES = ("package.json", "tsconfig.json", "deno.json")
# A server sends such a folder to browsers, and nothing above it.
_SERVED = ("public", "static", "assets", "www")
# A framework makes a route of each file in such a folder, or keeps the folder for its routes.
_ROUTES = ("pages", "api")
_RELATIVE = r"""\b(?:from|import) *["'](\.\.?/[^"'\n]++)["']"""
_EXTENSION = r"\.[cm]?[jt]sx?$"


def link(
    program: Module, modules: Modules, first_use: int, wanted: str | None, planned: Collection[str]
) -> Link:
    """`wanted` is the module that the user names, and `planned` are those of other programs."""
    files, own = modules.files, program.source.path
    is_typed = suffix_of(own) in _TYPESCRIPT
    requires = _uses_require(program, files)
    path = wanted or _default_module(program, modules)
    existing = files.read(path)
    header = find_header(existing) if existing else None
    commonjs = header[0].commonjs if header else suffix_of(path) == ".cjs"
    if suffix_of(path) == ".js" and not header:
        commonjs = requires or (suffix_of(own) == ".mjs" and not _is_module_package(files, path))
    if is_typed != (suffix_of(path) in _TYPESCRIPT):
        raise LeftError(f"{path} is not in its program's language. Name another module")
    if requires and not commonjs:
        raise LeftError(f"its program cannot `require` {path}. Name a module that ends in `.cjs`")
    relative = os.path.relpath(path, os.path.dirname(own) or ".").replace(os.sep, "/")
    stem = re.sub(_EXTENSION, "", relative if relative.startswith("../") else f"./{relative}")
    aliased = _with_alias(program, modules, path)
    for imported in (each for part in program.root.parts for each in imports_in(part)):
        is_same = len(imported.route) == 1 and re.sub(_EXTENSION, "", imported.route[0]) in (
            stem,
            aliased,
        )
        if is_same and imported.end < first_use and (name := bound_name(imported)):
            return Link(path, name, None, commonjs)
    words = words_of(posixpath.basename(stem))
    is_named = words and words[0].isidentifier()
    natural = [JavaScriptWriter(typed=False).name_of(words)] if is_named else []
    name = free_name(program, *natural, _NAME)
    specifier = (aliased or stem) + (
        _extension(program, modules, path) if is_typed else suffix_of(path)
    )
    return Link(path, name, _insertion(program, name, specifier, requires), commonjs)


def _package_text(files: Files, path: str, name: str) -> str:
    """The nearest file of some name above a program, such as its `package.json`."""
    found = (files.read(files.join(folder, name)) for folder in files.folders_above(path))
    return next((source.text for source in found if source), "")


def _is_module_package(files: Files, path: str) -> bool:
    package = _package_text(files, path, "package.json")
    return re.search(r'"type"\s*+:\s*+"module"', package) is not None


def _uses_require(program: Module, files: Files) -> bool:
    """Whether it is a CommonJS module. Raises `LeftError` if it may be no module at all."""
    suffix, code = suffix_of(program.source.path), program.code.text
    if suffix in (".mjs", ".mts", ".cjs"):
        return suffix == ".cjs"
    if any(
        re.match(r"(?:import|export)\b(?!\s*+\()", part.text[:20]) for part in program.root.parts
    ):
        return False
    is_commonjs = re.search(r"\brequire\(|\bmodule\.exports\b|\bexports\.\w++ *+=", code)
    if not is_commonjs and re.search(r"\b(?:document|window|chrome|browser|self)\.\w", code):
        raise LeftError("its program imports and exports nothing, and may be a script in a page")
    return suffix not in _TYPESCRIPT and not _is_module_package(files, program.source.path)


def _default_module(program: Module, modules: Modules) -> str:
    """One module serves a package. It stands in the top folder of the package's code."""
    files, own = modules.files, program.source.path
    above = files.folders_above(own)
    is_project = (any(files.is_file(files.join(f, n)) for n in _PROJECT_FILES) for f in above)
    size = next((number for number, found in enumerate(is_project) if found), len(above) - 1)
    served = [folder for folder in above[:size] if posixpath.basename(folder) in _SERVED]
    home = served[0] if served else above[max(size - 1, 0)]
    is_next = bool(files.glob(above[size], "next.config.*"))
    if size and posixpath.basename(home) in (*_ROUTES, *(("app", "components") * is_next)):
        home = files.join(above[size], "lib")
    elif size and is_loaded_whole(posixpath.basename(home), program, modules):
        home = above[size]
    suffix = suffix_of(own).removesuffix("x")
    # In TypeScript an import of `a.js` finds `a.ts`, so the two languages need different names.
    if suffix in _TYPESCRIPT:
        return files.join(home, _NAME + suffix)
    return files.join(home, f"compiled-prompts{suffix}")


def _with_alias(program: Module, modules: Modules, path: str) -> str | None:
    """A module's name as in `@/lib/a`, if the program names other modules so."""
    config = _package_text(modules.files, program.source.path, "tsconfig.json")
    for imported in program.imports:
        alias, _, rest = re.sub(_EXTENSION, "", imported.route[0]).partition("/")
        other = modules.imported(program, imported.route[0]) if f'"{alias}/*"' in config else None
        top, found, _ = f"./{other.source.path}".rpartition(f"/{rest}") if other else ("", "", "")
        relative = os.path.relpath(path, top).replace(os.sep, "/") if found else "../"
        if not relative.startswith("../"):
            return f"{alias}/{re.sub(_EXTENSION, '', relative)}"
    return None


def _extension(program: Module, modules: Modules, path: str) -> str:
    """What follows the name of a TypeScript module in an import, as other imports have it."""
    suffix, own = suffix_of(path), program.source.path
    others = (code for _, code in modules.mentioning(stem_of(program), program))
    written = re.findall(_RELATIVE, program.code.text) or [
        name for code in others for name in re.findall(_RELATIVE, code) if stem_of(program) in name
    ]
    endings = {suffix_of(name) for name in written}
    config = _package_text(modules.files, own, "tsconfig.json").lower()
    if not endings.isdisjoint(_TYPESCRIPT) or _package_text(modules.files, own, "deno.json"):
        return suffix
    is_node = re.search(r'"module(?:resolution)?"\s*+:\s*+"node(?:next|\d\d)"', config)
    is_bundled = "" in endings or (config and not is_node and ".js" not in endings)
    if re.search(r'"allowimportingtsextensions"\s*+:\s*+true', config) and is_node and not written:
        return suffix
    return "" if is_bundled and suffix == ".ts" else suffix.replace("t", "j")


def _insertion(program: Module, name: str, specifier: str, requires: bool) -> Cut:
    """It goes before the program's other modules, which may import this one back and call it."""
    statements = [each for each in program.root.parts if not each.text.startswith("#!")]
    samples = [each.text for each in statements if imports_in(each) or _is_directive(each)]
    quote = next((q for text in samples for q in re.findall("[\"']", text)), '"')
    needs_end = (each.text[-1] == ";" or each.text[0] in "([`+-/" for each in statements)
    end = ";" if not samples or any(needs_end) else ""
    quoted = quote + specifier.replace(quote, f"\\{quote}") + quote
    line = f"const {name} = require({quoted})" if requires else f"import * as {name} from {quoted}"
    last = None
    for statement in statements:
        if not (_is_directive(statement) or _imports_a_library(statement)):
            break
        last = statement
    if last is None:
        return at_the_top(program, [line + end, *([] if imports_in(statements[0]) else [""])])
    return below(last, [*([""] if _is_directive(last) else []), line + end])


def _is_directive(statement: Expr) -> bool:
    return statement.operator == "statement" and [p.kind for p in statement.parts] == ["string"]


def _imports_a_library(statement: Expr) -> bool:
    is_import = re.match(
        r"import\b|(?:const|let|var)\b[^=]*+= *+require\([^()]*+\);?\Z", statement.text
    )
    names = re.findall(r"""["']([^"']*+)["']""", statement.text)
    return bool(is_import and names) and not re.match(r"[.~#/$]|@/|src/", names[0])
