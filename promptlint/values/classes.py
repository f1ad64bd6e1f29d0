"""Classes of the repository: their instances, their bases, and who sets their attributes."""

import re

from promptlint.syntax.code.expressions import Expr, Scope, Symbol, class_of, positional
from promptlint.values.base import Evaluation, Frame, Value
from promptlint.values.modules import stem_of

SELF = ("self", "cls", "this")
_MAX_CLASSES = 20
_IS_SET = r"[ \t]*+(?::[^=\n]++)?[+|?]*+=(?![=>])"
# The class in `Client`, `"Client"`, `Client | None`, `Optional[Client]` or `Promise<Client>`.
_TYPE = (
    r"""["']?(?:(?:\w+\.)?(?:Optional|Annotated|Final|ClassVar|Promise|Readonly)[\[<])*["']?"""
    r"""(?:None\s*\|\s*)?([\w$]+(?:\.[\w$]+)*)["']?(?:\s*\|\s*(?:None|null|undefined))*"""
    r"""(?:["'\]>]*|,[\s\S]*)"""
)


def bases(definition: Expr) -> list[Expr]:
    written = [part for part in definition.parts[:-1] if not part.is_target]
    return positional(written[0]) if written and written[0].kind == "arguments" else written


def lineage(values: Evaluation, definition: Expr) -> list[Expr]:
    """A class, and then the classes of the repository that it inherits from, nearest first."""

    def find() -> list[Expr]:
        found = [definition]
        for base in bases(definition):
            if (parent := values.callee(base).expr).kind == "class":
                inherited = lineage(values, parent)
                found = [each for each in found if each not in inherited] + inherited
        return found[:_MAX_CLASSES]

    return values.once((lineage, definition), find, [definition])


def own_attribute(values: Evaluation, definition: Expr, name: str) -> Symbol | None:
    """The attribute as the nearest class that sets it has it."""
    symbols = (each.scope.attribute(name) for each in lineage(values, definition))
    return next(filter(None, symbols), None)


def fields(definition: Expr) -> list[str]:
    """The names that the body of a Python class gives a type, in order."""
    names = (statement.text.partition(":")[0].strip() for statement in definition.parts[-1].parts)
    return [name for name in names if name in definition.scope.annotations]


def constructor(values: Evaluation, definition: Expr) -> Expr | None:
    name = "__init__" if definition.module.dialect.is_python else "constructor"
    symbol = own_attribute(values, definition, name)
    function = symbol.targets[-1].parent if symbol else None
    return function if function and function.kind == "function" else None


def class_of_value(values: Evaluation, value: Value) -> Expr | None:
    """The class that a value is, or is an instance of."""
    expr = value.expr
    if expr.kind == "class":
        return expr
    if expr.kind == "name" and expr.name in SELF:
        return expr.scope.instance.owner if expr.scope.instance else None
    if expr.kind == "call":
        made = values.callee(expr.parts[0], value.frame).expr
        if made.kind == "name" and made.name == "cls" and made.scope.instance:
            return made.scope.instance.owner
        if made.kind == "class":
            return made
    stated = stated_type(values, expr, value.frame)
    found = values.callee(stated[0]).expr if stated and not stated[1] else None
    return found if found and found.kind == "class" else None


def stated_type(
    values: Evaluation, expr: Expr, frame: Frame | None
) -> tuple[Expr, list[str]] | None:
    """The type that an annotation gives a value: where its first name is set, and the others."""
    scope: Scope | None = None
    name = expr.name
    if expr.kind == "name":
        symbol = expr.scope.lookup(name)
        scope = symbol.scope if symbol else None
    elif expr.kind == "member":
        scope = class_of(expr.parts[0])
    elif (
        expr.kind == "call"
        and (function := values.callee(expr.parts[0], frame).expr).kind == "function"
    ):
        scope, name = function.scope, "return"
    match = scope and re.fullmatch(_TYPE, scope.annotations.get(name, ""))
    if not scope or not match:
        return None
    first, *others = match[1].split(".")
    symbol = scope.lookup(first)
    return (symbol.targets[0], others) if symbol and symbol.targets else None


def decorators(function: Expr) -> list[str]:
    """The code of each decorator of a Python function, without its `@`."""
    siblings = function.parent.parts if function.parent and function.parent.kind == "other" else []
    is_decorated = bool(siblings) and siblings[0].operator == "@"
    return [part.text[1:] for part in siblings[:-1]] if is_decorated else []


def is_property(function: Expr) -> bool:
    return function.operator == "get" or any(d.endswith("property") for d in decorators(function))


def mentions(values: Evaluation, definition: Expr, name: str, after: str) -> list[Expr] | None:
    """The names and members that may be an attribute of a class; None if there are too many.

    `after` is a pattern for what follows the name. Another file counts if it inherits from the
    class, or if it names the class or its module and has the member on anything but `self`.
    """
    word = re.escape(name)  # A pattern that starts with a literal is searched for much faster.
    anywhere = rf"{word}(?<![\w$]{word}){after}"
    outside = rf"\.{word}(?<!self\.{word})(?<!this\.{word}){after}"
    inherits = rf"class [^\n]*[\s(.,]{re.escape(definition.name)}\b"
    stem = stem_of(definition.module)
    signs = (definition.name, f"{stem} import", f"import {stem}", f"/{stem}")
    found = list(definition.module.matching(anywhere))
    for path, text in values.modules.mentioning(name, definition.module):
        is_heir = definition.name in text and re.search(inherits, text) is not None
        pattern = anywhere if is_heir else outside
        if any(sign in text for sign in signs) and re.search(pattern, text):
            other = values.modules.load(path)
            found += other.matching(pattern) if other else ()
    named = (expr for expr in found if expr.kind in ("name", "member") and expr.name == name)
    return None if values.modules.is_full else list(dict.fromkeys(named))


def owner_class(values: Evaluation, expr: Expr) -> Expr | None:
    """The class whose attribute a member is, or a name in the body of a class."""
    if expr.kind == "name":
        symbol = expr.scope.lookup(expr.name)
        return symbol.scope.owner if symbol and symbol.scope.kind == "class" else None
    return class_of_value(values, values.callee(expr.parts[0]))


def are_related(values: Evaluation, one: Expr, other: Expr) -> bool:
    return one in lineage(values, other) or other in lineage(values, one)


def outside_targets(values: Evaluation, definition: Expr, name: str, exact: bool) -> list[Expr]:
    """Where other code sets an attribute: on an instance, on the class, or in a subclass.

    With `exact`, the owner is known to be of this class and of none that inherits from it.
    """
    own, found = lineage(values, definition), []
    for target in mentions(values, definition, name, _IS_SET) or ():
        owner = owner_class(values, target) if target.is_target else None
        if owner is None or not are_related(values, owner, definition):
            continue
        is_inside = target.kind == "name" or class_of(target.parts[0]) is not None
        if not (is_inside and (exact or owner in own)):
            found.append(target)
    return found


def is_overridden(values: Evaluation, method: Expr, receiver: Value | None) -> bool:
    """Whether `self` may be of a subclass that has another method of this name."""
    definition = class_of_value(values, receiver) if receiver else None
    if not receiver or definition is None or receiver.expr.kind != "name":
        return False
    return overriding(values, definition, method.name) != []


def overriding(values: Evaluation, definition: Expr, name: str) -> list[Expr] | None:
    """The methods of this name that subclasses define; None if there is no telling."""
    found, methods = mentions(values, definition, name, r"\("), []
    for target in found or ():
        owner = owner_class(values, target) if target.is_target else None
        if owner and target.parent and definition in lineage(values, owner)[1:]:
            methods.append(target.parent)
    return None if found is None else methods
