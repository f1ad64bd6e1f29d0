"""Chooses the compiled module of a TypeScript or JavaScript program, and writes its import."""

import os
import posixpath
import re
from collections.abc import Collection

from promptlint.codegen.functions import words_of
from promptlint.codegen.javascript import JavaScriptWriter
from promptlint.compile import is_module_package, nearest_text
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
from promptlint.formats.compiled import find_header, relative_source
from promptlint.formats.names import suffix_of
from promptlint.source.cuts import Cut
from promptlint.source.files import Files
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.values.modules import Modules, stem_of

_NAME = "compiledPrompts"
_TYPESCRIPT = (".ts", ".tsx", ".mts", ".cts")
_CONFIG = "tsconfig.json"
_PROJECT_FILES = ("package.json", _CONFIG, "deno.json")
# A server sends such a folder to browsers, and nothing above it.
_SERVED = ("public", "static", "assets", "www")
# A framework makes a route of each file in such a folder, or keeps the folder for its routes.
_ROUTES = ("pages", "api")
_RELATIVE = r"""\b(?:from|import) *["'](\.\.?/[^"'\n]++)["']"""
_DENO = r"""\bDeno\.\w|\bfrom *+["'](?:https://|npm:|jsr:)"""
_PAGES = (".html", ".htm", ".ejs", ".hbs", ".php", "manifest.json")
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
        commonjs = requires or (suffix_of(own) == ".mjs" and not is_module_package(files, path))
    if is_typed != (suffix_of(path) in _TYPESCRIPT):
        raise LeftError(f"{path} is not in its program's language. Name another module")
    if requires and not commonjs:
        raise LeftError(f"its program cannot `require` {path}. Name a module that ends in `.cjs`")
    relative = relative_source(path, own)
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


def _uses_require(program: Module, files: Files) -> bool:
    """Whether a program is a CommonJS module. Raises `LeftError` if it may be no module at all."""
    suffix, code = suffix_of(program.source.path), program.code.text
    if suffix in (".mjs", ".mts", ".cjs"):
        return suffix == ".cjs"
    if any(
        re.match(r"(?:import|export)\b(?!\s*+\()", part.text[:20]) for part in program.root.parts
    ):
        return False
    is_commonjs = re.search(r"\brequire\(|\bmodule\.exports\b|\bexports\.\w++ *+=", code)
    asks_if_module = re.search(r"\btypeof +(?:module|exports|require)\b", code)
    if asks_if_module or (not is_commonjs and _may_be_plain_script(program, files)):
        raise LeftError("its program may be a script in a page, which cannot import")
    return suffix not in _TYPESCRIPT and not is_module_package(files, program.source.path)


def _may_be_plain_script(program: Module, files: Files) -> bool:
    """Whether it uses a page, a page names it, or it declares a name that only others can use."""
    name = posixpath.basename(program.source.path)
    return bool(
        re.search(r"\b(?:document|window|chrome|browser|self)\.\w", program.code.text)
        or texts_with(files, name, _PAGES)
        or any(not symbol.reads for symbol in program.root.scope.symbols.values())
    )


def _default_module(program: Module, modules: Modules) -> str:
    """One module serves a package. It stands in the top folder of the package's code."""
    files, own = modules.files, program.source.path
    above = files.folders_above(own)
    is_project = (any(files.is_file(files.join(f, n)) for n in _PROJECT_FILES) for f in above)
    size = next((number for number, found in enumerate(is_project) if found), len(above) - 1)
    served = [folder for folder in above[:size] if posixpath.basename(folder) in _SERVED]
    home = served[0] if served else above[max(size - 1, 0)]
    has_router = files.glob(above[size], "next.config.*") or "expo-router" in nearest_text(
        files, own, "package.json"
    )
    routes = (*_ROUTES, "app", "components") if has_router else _ROUTES
    root = re.search(r'(?m)^[^/\n]*"rootDir"\s*+:\s*+"([^"]++)"', nearest_text(files, own, _CONFIG))
    if root and files.join(above[size], root[1]) in above[: max(size - 1, 0)]:
        home = files.join(above[size], root[1])  # `tsc` refuses a file outside it.
    elif size > 1 and above[size - 2].endswith("supabase/functions"):
        home = files.join(above[size - 2], "_shared")  # Supabase's place for common code.
    elif size and posixpath.basename(home) in routes:
        home = files.join(above[size], "lib")
    elif size and is_loaded_whole(files, home):
        home = above[size]
    suffix = suffix_of(own).removesuffix("x")
    # In TypeScript an import of `a.js` finds `a.ts`, so the two languages need different names.
    if suffix in _TYPESCRIPT:
        return files.join(home, _NAME + suffix)
    return files.join(home, f"compiled-prompts{suffix}")


def _with_alias(program: Module, modules: Modules, path: str) -> str | None:
    """A module's name as in `@/lib/a`, if the program names other modules so."""
    config = nearest_text(modules.files, program.source.path, _CONFIG)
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
    config = nearest_text(modules.files, own, _CONFIG).lower()
    is_deno = re.search(_DENO, program.code.text) or nearest_text(modules.files, own, "deno.json")
    if is_deno or not endings.isdisjoint(_TYPESCRIPT):
        return suffix
    is_node = re.search(r'"module(?:resolution)?"\s*+:\s*+"node(?:next|\d\d)"', config) or (
        '"extends"' in config and "bundler" not in config and is_module_package(modules.files, own)
    )
    is_bundled = "" in endings or (config and not is_node and ".js" not in endings)
    if re.search(r'"allowimportingtsextensions"\s*+:\s*+true', config) and is_node and not written:
        return suffix
    return "" if is_bundled and suffix == ".ts" else suffix.replace("t", "j")


def _insertion(program: Module, name: str, specifier: str, requires: bool) -> Cut:
    """A new import, before those of modules that may import this program back and call it."""
    statements = [each for each in program.root.parts if not each.text.startswith("#!")]
    samples = [each.text for each in statements if imports_in(each) or is_lone_string(each)]
    quote = next((q for text in samples for q in re.findall("[\"']", text)), '"')
    needs_end = (each.text[-1] == ";" or each.text[0] in "([`+-/" for each in statements)
    end = ";" if not samples or any(needs_end) else ""
    quoted = quote + specifier.replace(quote, f"\\{quote}") + quote
    line = f"const {name} = require({quoted})" if requires else f"import * as {name} from {quoted}"
    last = None
    for statement in statements:
        if not (is_lone_string(statement) or _imports_a_library(statement)):
            break
        last = statement
    if last is None:
        return at_the_top(program, [line + end, *([] if imports_in(statements[0]) else [""])])
    return below(last, [*([""] if is_lone_string(last) else []), line + end])


def _imports_a_library(statement: Expr) -> bool:
    is_import = re.match(
        r"import\b|(?:const|let|var)\b[^=]*+= *+require\([^()]*+\);?\Z", statement.text
    )
    names = re.findall(r"""["']([^"']*+)["']""", statement.text)
    return bool(is_import and names) and not re.match(r"[.~#/$]|@/|src/", names[0])
