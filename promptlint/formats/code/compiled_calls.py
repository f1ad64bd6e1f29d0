"""Reads a compiled module, and finds the calls of its functions, from the caller or from it."""

import posixpath
import re
from collections.abc import Iterator

from promptlint.formats.base import Hints, Reading
from promptlint.formats.compiled import CompiledCall, CompiledModule, find_header, read_module
from promptlint.formats.ids import is_test_or_record
from promptlint.source.file import Source, SourceError
from promptlint.syntax import TYPESCRIPT_SUFFIXES, Document, by_suffix
from promptlint.syntax.code.expressions import Expr, Module, Symbol, key_of
from promptlint.syntax.text import PlainText
from promptlint.values.modules import Modules


class _Generated(PlainText):
    """A module is only ever replaced whole, so it has no tree that an edit must keep."""

    def parse(self, source: Source) -> Document:
        return Document(source, self)


def read_compiled(source: Source, module: CompiledModule, hints: Hints) -> Reading:
    """A compiled module has no prompts of its own: its prompt files have them."""
    calls = list(_calls_from_importers(source, hints))
    return Reading(_Generated().parse(source), [], "it is a compiled module", "", calls, module)


def _calls_from_importers(source: Source, hints: Hints) -> Iterator[CompiledCall]:
    """The calls of a module's functions. A caller may hold no word that a scan looks for."""
    folder, name = posixpath.split(source.path)
    stem = name.rpartition(".")[0]
    stem = posixpath.basename(folder) or stem if stem in ("index", "__init__") else stem
    suffixes = (".py",) if name.endswith(".py") else TYPESCRIPT_SUFFIXES
    for path in hints.files.mentioning(stem, suffixes):
        other, syntax = hints.files.read(path), by_suffix(path.lower())
        if not other or not syntax or find_header(other) or is_test_or_record(path):
            continue
        try:
            program = hints.files.parse(other, syntax.parse)
        except SourceError:
            continue
        assert isinstance(program, Module)
        if calls := list(compiled_calls(program, hints, re.escape(stem))):
            hints.references.attach(program)
            yield from calls


def compiled_calls(program: Module, hints: Hints, word: str) -> Iterator[CompiledCall]:
    """The calls in a program, through those of its imports that match the pattern `word`."""
    modules = Modules(program, hints.files)
    names = [
        imported.parent.parts[0].name
        for imported in program.imports
        if imported.parent and re.search(word, (imported.parent.parent or imported).text)
    ]
    has_star = any(re.search(word, star.route[0]) for star in program.stars)
    if not (has_star or any(names)):
        return
    pattern = "" if has_star else rf"\b(?:{'|'.join(map(re.escape, filter(None, names)))})\b"
    read: dict[Module, CompiledModule | None] = {}
    for call in program.calls(pattern):
        owner, name = _function_of(call.parts[0].bare, modules)
        keywords = _keywords(call.parts[1])
        if owner is None or keywords is None:
            continue
        if owner not in read:
            read[owner] = read_module(owner.source, hints)
        if module := read[owner]:
            callee = call.parts[0]
            span = program.code.span(callee.end - len(callee.name or callee.text), callee.end)
            spans = {key_of(entry): entry.parts[0].span for entry in keywords}
            yield CompiledCall(span, spans, name, module)


def _function_of(callee: Expr, modules: Modules) -> tuple[Module | None, str]:
    """The module that a callee comes from, and its name there. The module may lack that name."""
    found = modules.meaning(callee)
    if isinstance(found, Symbol) and found.scope.module is not callee.module:
        return found.scope.module, found.name
    if callee.kind == "member":
        owner = modules.meaning(callee.parts[0])
        return owner if isinstance(owner, Module) else None, callee.name
    symbol = callee.scope.lookup(callee.name) if callee.kind == "name" else None
    imported = symbol.targets[0].assigned if symbol and len(symbol.targets) == 1 else None
    if imported and imported.kind == "import" and len(imported.route) == 2:
        return modules.imported(callee.module, imported.route[0]), imported.route[1]
    return None, ""


def _keywords(arguments: Expr) -> list[Expr] | None:
    """The entries that name a variable; None if there may be others."""
    entries = arguments
    if not arguments.module.dialect.is_python and arguments.parts:
        entries = arguments.parts[0].bare
    is_written = entries.kind in ("arguments", "mapping") and all(map(key_of, entries.parts))
    return entries.parts if is_written else None
