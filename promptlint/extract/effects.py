"""What is certain of a computed part: whether it is text already, and whether it changes anything.

A string turns each value into text before it works out the next one, while a call works out all of
its arguments first. The two agree only if the later code changes nothing.
"""

import re
from collections.abc import Iterator

from promptlint.syntax.code.expressions import Expr, Symbol, call_of, symbol_of
from promptlint.values.modules import Modules

_MAX_DEPTH = 8
_TEXT_FUNCTIONS = frozenset({"str", "repr", "ascii", "format", "chr", "String"})
_NUMBER_FUNCTIONS = frozenset({"len", "int", "float", "Number", "parseInt", "parseFloat"})
_OTHER_FUNCTIONS = frozenset(
    {"round", "sum", "min", "max", "abs", "sorted", "list", "set", "tuple", "dict", "enumerate"}
    | {"zip", "range", "isinstance", "hasattr", "getattr", "bool", "type", "Boolean", "Date"}
)
_TEXT_METHODS = frozenset(
    {"join", "strip", "lstrip", "rstrip", "upper", "lower", "title", "capitalize", "dumps"}
    | {"strftime", "isoformat", "dedent", "model_dump_json", "stringify", "trim", "substring"}
    | {"toUpperCase", "toLowerCase", "toString", "toFixed", "toISOString", "toUTCString", "charAt"}
    | {"toLocaleString", "toLocaleDateString", "toLocaleTimeString", "padStart", "padEnd"}
    | {"replace", "replaceAll", "format"}
)
_OTHER_METHODS = frozenset(
    {"get", "keys", "values", "items", "entries", "split", "splitlines"}
    | {"map", "filter", "slice", "includes", "startswith", "startsWith", "isArray"}
    | {"now", "today", "round", "floor", "ceil", "min", "max", "model_dump", "find", "some"}
)
_STEADY_CALLS = frozenset({"len", "upper", "lower", "title", "toUpperCase", "toLowerCase"})
_PRIMITIVE = (
    r"""(?:str|int|float|bool|None|string|number|boolean|null|undefined|"[^"]*+"|'[^']*+')"""
)
_PRIMITIVE_TYPE = rf"(?:Optional\[)?{_PRIMITIVE}(?: *+\| *+{_PRIMITIVE})*+\]?"


def descendants(expr: Expr) -> Iterator[Expr]:
    """An expression and all that is inside it."""
    pending = [expr]
    while pending:
        yield (part := pending.pop())
        pending += part.parts


def may_have_effects(expr: Expr, modules: Modules) -> bool:
    """Whether code awaits, assigns, or runs anything but standard functions that only read."""
    for part in descendants(expr):
        sets_outer = part.is_target and (part.kind != "name" or not _is_inside(part, expr))
        is_awaited = part.kind == "group" and part.text.startswith("await")
        if sets_outer or is_awaited or part.operator == "yield":
            return True
        if part.kind == "call" and not _only_reads(part):
            return True
        if part.kind == "member" and not call_of(part) and _may_be_getter(part, modules):
            return True
    return False


def is_repeatable(expr: Expr) -> bool:
    """Whether code without effects gives the same value when it is run again."""
    return not any(
        part.kind == "spread"
        or part.operator == "comprehension"
        or (part.kind == "call" and part.parts[0].name not in _STEADY_CALLS)
        for part in descendants(expr)
    )


def is_text(expr: Expr, *, or_number: bool = False, depth: int = 0) -> bool:
    """Whether the code shows that a value is a string."""
    expr = expr.bare
    if expr.kind == "string":
        return True
    if expr.kind == "constant":
        return or_number and type(expr.value) is int
    if expr.kind == "call":
        callee = expr.parts[0]
        functions = _TEXT_FUNCTIONS | _NUMBER_FUNCTIONS if or_number else _TEXT_FUNCTIONS
        is_method = callee.kind == "member" and callee.name in _TEXT_METHODS
        return is_method or _is_builtin(callee, functions)
    values: list[Expr | None] = []
    if expr.kind in ("choice", "fallback", "sum"):
        values += expr.parts if expr.kind == "sum" else expr.parts[:2]
    elif symbol := _variable(expr):
        values += map(_value_given, symbol.targets)
    return (
        bool(values)
        and depth < _MAX_DEPTH
        and all(v and is_text(v, or_number=or_number, depth=depth + 1) for v in values)
    )


def is_primitive(expr: Expr, depth: int = 0) -> bool:
    """Whether the code or an annotation says that a value is no list, mapping or other object."""
    expr = expr.bare
    if expr.kind == "constant" or is_text(expr, or_number=True):
        return True
    if depth > _MAX_DEPTH:
        return False
    if expr.kind in ("choice", "fallback"):
        return all(is_primitive(part, depth + 1) for part in expr.parts[:2])
    if expr.kind == "call":
        return bool(re.fullmatch(_PRIMITIVE_TYPE, _result_type(expr.parts[0])))
    if symbol := _variable(expr):
        annotation = symbol.scope.annotations.get(symbol.name, "")
        values = [_value_given(target) for target in symbol.targets]
        return bool(re.fullmatch(_PRIMITIVE_TYPE, annotation)) or (
            bool(values) and all(value and is_primitive(value, depth + 1) for value in values)
        )
    if expr.module.dialect.is_python:
        return False
    is_length = expr.kind == "member" and expr.name == "length"
    return is_length or expr.kind == "sum" or expr.operator in ("-", "*", "/", "%")


def may_be_undefined(expr: Expr, depth: int = 0) -> bool:
    """Whether TypeScript may say so of a value that is otherwise known to be primitive."""
    expr = expr.bare
    if symbol := _variable(expr):
        code = expr.module.code.text
        if "undefined" in symbol.scope.annotations.get(symbol.name, "") or any(
            code.startswith("?", target.end) for target in symbol.targets
        ):
            return True
        values = [value for target in symbol.targets if (value := _value_given(target))]
    elif expr.kind in ("choice", "fallback"):
        values = expr.parts[:2] if expr.kind == "choice" else expr.parts[1:]
    else:
        return expr.kind in ("call", "member") and "?." in expr.text
    return depth > _MAX_DEPTH or any(may_be_undefined(value, depth + 1) for value in values)


def _variable(expr: Expr) -> Symbol | None:
    return expr.scope.lookup(expr.name) if expr.kind == "name" else None


def _result_type(callee: Expr) -> str:
    """The annotation of the result of a function in the same file, if that is always defined."""
    symbol = symbol_of(callee)
    function = symbol.targets[0].parent if symbol and len(symbol.targets) == 1 else None
    is_plain = function and function.kind == "function" and not function.text.startswith("async")
    annotation = function.scope.annotations.get("return", "") if function and is_plain else ""
    return "" if "undefined" in annotation else annotation


def _value_given(target: Expr) -> Expr | None:
    """What a statement assigns or adds. A parameter's default says nothing of its arguments."""
    outer = target.parent
    is_given = outer and outer.kind in ("assignment", "extension") and outer.parts[0] is target
    return outer.parts[1] if outer and is_given else None


def _is_inside(name: Expr, outer: Expr) -> bool:
    """Whether a variable belongs to a lambda or a comprehension within an expression."""
    symbol = _variable(name)
    return bool(symbol and symbol.scope.owner and outer.contains(symbol.scope.owner))


def _is_builtin(callee: Expr, names: frozenset[str]) -> bool:
    return callee.kind == "name" and callee.name in names and not _variable(callee)


def _may_be_getter(member: Expr, modules: Modules) -> bool:
    """Whether the repository has a getter of that name, or its file a way to compute any member."""
    program, word = member.module, re.escape(member.name)
    getter = rf"property\s++def {word}\b|\bget\s++{word}\s*+\(|\b{word}\s*+=\s*+property\("
    if re.search(rf"{getter}|def __get(?:attr|item)|\bProxy\(|defineProperty", program.code.text):
        return True
    others = modules.mentioning(member.name, program) if member.name.isidentifier() else ()
    return any(re.search(getter, code) for _, code in others)


def _only_reads(call: Expr) -> bool:
    callee, arguments = call.parts
    if callee.kind != "member":
        return _is_builtin(callee, _TEXT_FUNCTIONS | _NUMBER_FUNCTIONS | _OTHER_FUNCTIONS)
    if callee.name in ("map", "filter", "find", "some"):  # Only a function in sight can be judged.
        return all(part.kind == "function" or part.name == "Boolean" for part in arguments.parts)
    is_queue = callee.name == "get" and not arguments.parts
    return not is_queue and (callee.name in _TEXT_METHODS or callee.name in _OTHER_METHODS)
