"""Finds the places that read or set a variable, in its own file and in those that import it."""

import re

from promptlint.syntax.code.expressions import Expr, Module, Symbol
from promptlint.values import classes
from promptlint.values.base import LITERALS, Evaluation
from promptlint.values.modules import is_exported, stem_of


def reads(values: Evaluation, symbol: Symbol) -> list[Expr] | None:
    """Each expression that may read a variable or an attribute; None if not all can be seen."""
    scope = symbol.scope
    if scope.kind == "class" and scope.owner:
        return attribute_reads(values, scope.owner, symbol.name)
    # Those who import a name again from the file that imported it are found from its source.
    sources = (target.assigned for target in symbol.targets)
    is_passed_on = all(s and s.kind == "import" and s.route[-1] == symbol.name for s in sources)
    is_public = scope.module.dialect.is_python or any(map(is_exported, symbol.targets))
    if scope.kind != "module" or is_passed_on or not is_public:
        return symbol.reads
    others = importers(values, scope.module, symbol.name)
    return None if others is None else [*symbol.reads, *others]


def attribute_reads(values: Evaluation, definition: Expr, name: str) -> list[Expr] | None:
    """A member of that name counts, unless its owner is known to be something else."""

    def may_read(expr: Expr) -> bool:
        if owner := classes.owner_class(values, expr):
            return classes.are_related(values, owner, definition)
        if expr.kind == "name" or values.modules.meaning(expr):
            return False
        holder = values.callee(expr.parts[0]).expr
        return holder.kind not in LITERALS and values.origin(holder).path.startswith("?")

    def find() -> list[Expr] | None:
        found = classes.mentions(values, definition, name, r"\b")
        return found and [expr for expr in found if not expr.is_target and may_read(expr)]

    return values.once((attribute_reads, definition, name), find, None)


def importers(values: Evaluation, module: Module, name: str) -> list[Expr] | None:
    """The imports and members by which other files take what a module exports as `name`."""
    exported = values.modules.exported(module, name)
    if name == "default":
        found = whole_importers(values, module)
        return found and [expr for expr in found if expr.route[1:] in ((), ("default",))]
    word = re.escape(name)
    imported = rf"import (?:\*|[\w ,]*\b{word}\b|\([^)]*\b{word}\b)"
    if not module.dialect.is_python:
        imported = rf"{word}\b[^{{}}();=]*+\}}\s*+(?:from|=)"
    found = _elsewhere(values, module, name, rf"\.{word}(?<!self\.{word})\b", imported)
    if found is None:
        return None
    # A name that an import sets is reached from that import. Only `import *` leaves one unset.
    taken = (e for e in found if e.kind != "name" or not e.scope.lookup(name))
    return [e for e in taken if not e.is_target and values.modules.meaning(e) is exported]


def whole_importers(values: Evaluation, module: Module) -> list[Expr] | None:
    """Every import of a module."""
    found = []
    for path, _ in values.modules.mentioning(stem_of(module), module):
        other = values.modules.load(path)
        for expr in other.imports if other else ():
            is_like = stem_of(module) in expr.route[0] or not expr.route[0].strip("./")
            if is_like and values.modules.imported(expr.module, expr.route[0]) is module:
                found.append(expr)
    return None if values.modules.is_full else found


def outside_targets(values: Evaluation, symbol: Symbol) -> list[Expr]:
    """Where other files set a variable of a Python module, as in `config.MODEL = name`."""
    module = symbol.scope.module
    if symbol.scope.kind != "module" or not module.dialect.is_python:
        return []
    word = re.escape(symbol.name)
    pattern = rf"\.{word}(?<!self\.{word})[ \t]*+\+?=(?!=)"
    found = _elsewhere(values, module, symbol.name, pattern) or []
    targets = (expr for expr in found if expr.is_target and expr.kind == "member")
    return [target for target in targets if values.modules.meaning(target) is symbol]


def _elsewhere(values: Evaluation, module: Module, name: str, *patterns: str) -> list[Expr] | None:
    """The names, members and imports called `name`, in the other files that match any pattern."""
    found: list[Expr] = []
    for path, text in values.modules.mentioning(name, module):
        if any(re.search(each, text) for each in patterns) and (other := values.modules.load(path)):
            found += other.named(name)
            found += (expr for expr in other.imports if expr.route[1:] == (name,))
    return None if values.modules.is_full else found
