"""What the functions of the standard libraries, and a few as common, give back."""

import re

from promptlint.syntax.code.expressions import ANY_KEY, ITEM, Expr, keyword, positional
from promptlint.values import containers
from promptlint.values.base import Evaluation, Frame, Value, at_most, key_text
from promptlint.values.variables import after_reading, or_else

TRIMMING = ("strip", "lstrip", "rstrip", "trim", "trimStart", "trimEnd")
# By origin, the position of the argument that a function gives if nothing overrides it. The
# keyword `default` does the same.
_DEFAULTS = {
    "os.getenv": 1,
    "os.environ.get": 1,
    "os.environ.setdefault": 1,
    "pydantic.Field": 0,
    "pydantic.v1.Field": 0,
    "dataclasses.field": 0,
    "decouple.config": 1,
    "Field": 0,
    "field": 0,
}
# By origin, the position of the argument that a function gives back.
_UNCHANGED = {"typing.cast": 1, "cast": 1, "Object.freeze": 0, "types.MappingProxyType": 0}
# By origin, the numbers that a conversion leaves as they are written.
_NUMBERS = {
    **dict.fromkeys(("int", "parseInt", "Number.parseInt"), r"-?\d{1,15}"),
    **dict.fromkeys(("float", "parseFloat", "Number"), r"-?\d{1,15}(?:\.\d{1,15})?"),
}
_RECORDS = ("dict", "types.SimpleNamespace")
# A second argument of `get` like this is as likely a key, as in configparser, or an option.
_WORD = r"[A-Za-z_][A-Za-z_.-]*+|\w{1,8}"


def name_of(values: Evaluation, callee: Expr, frame: Frame | None = None) -> str:
    """The origin of a callee, or its code if it starts with a name that the file does not set."""
    first = callee
    while first.kind == "member":
        first = first.parts[0]
    path = values.origin(callee, frame).path
    is_global = first.kind == "name" and not first.scope.lookup(first.name)
    return path.removeprefix("?.") if is_global else path


def unchanged_argument(values: Evaluation, call: Expr) -> Expr | None:
    """The argument that a call such as `cast(Type, value)` gives back."""
    if call.parts[0].name not in ("cast", "freeze", "MappingProxyType"):
        return None
    position, given = _UNCHANGED.get(name_of(values, call.parts[0])), positional(call.parts[1])
    return given[position] if position is not None and position < len(given) else None


def may_give_back(values: Evaluation, call: Expr, argument: Expr) -> bool:
    """Whether the result of a call may be this argument, as it is for a default."""
    callee, arguments = call.parts
    is_default = argument is keyword(arguments, "default") or argument in positional(arguments)[1:]
    if callee.name in ("get", "getenv", "getattr", "pop", "setdefault", "config"):
        return is_default
    is_field = callee.name in ("Field", "field") and (is_default or argument.parent is arguments)
    return is_field or unchanged_argument(values, call) is argument


def is_record(values: Evaluation, call: Expr) -> bool:
    """Whether a call makes a mapping of its keywords."""
    callee, arguments = call.parts
    if arguments.kind != "arguments" or (positional(arguments) and callee.text != "dict"):
        return False
    made = values.callee(callee).expr
    if made.kind == "class":
        return "TypedDict" in made.module.code.text[made.start : made.parts[-1].start]
    name = name_of(values, callee)
    return name in _RECORDS or bool(values.records and re.fullmatch(values.records, name))


def result(values: Evaluation, call: Expr, frame: Frame | None) -> list[Value] | None:
    callee, arguments = call.parts
    given = positional(arguments)
    if is_record(values, call):
        return [Value(arguments, frame)]
    if same := unchanged_argument(values, call):
        return values.resolve(same, frame)
    name = name_of(values, callee, frame)
    if name in _DEFAULTS:
        return _default(values, arguments, _DEFAULTS[name], frame)
    if name in ("str", "String", "String.raw"):
        found = values.resolve(given[0] if given else arguments, frame)
        return found if all(value.expr.kind == "string" for value in found) else None
    if name in _NUMBERS and given and all(base.value == 10 for base in given[1:]):
        numbers = [_as_number(value, _NUMBERS[name]) for value in values.resolve(given[0], frame)]
        return None if None in numbers else list(filter(None, numbers))
    if name == "random.choice" and given:
        return containers.part_of(values, values.pick(given[0], frame), ITEM)
    return _method(values, call, frame) if callee.kind == "member" else None


def _as_number(value: Value, pattern: str) -> Value | None:
    text = key_text(value) or ""
    if not re.fullmatch(pattern, text):
        return None
    number = float(text) if "." in text else int(text)
    return value._replace(converted=number) if value.string else value


def _default(
    values: Evaluation, arguments: Expr, position: int, frame: Frame | None
) -> list[Value] | None:
    given = positional(arguments)
    value = given[position] if position < len(given) else keyword(arguments, "default")
    factory = keyword(arguments, "default_factory")
    if factory and factory.kind == "function":
        value = factory.parts[-1]
    elif factory and values.pick(factory).expr.kind == "class":
        value = factory  # A class has the attributes that a plain instance of it has.
    return at_most(values.resolve(value, frame), "default") if value else None


def _method(values: Evaluation, call: Expr, frame: Frame | None) -> list[Value] | None:
    callee, given = call.parts[0], positional(call.parts[1])
    if callee.name in (*TRIMMING, "lower", "toLowerCase") and not given:
        found = values.resolve(callee.parts[0], frame)
        texts = [value.string for value in found]
        is_same = all(text and re.fullmatch(r"[^\sA-Z]+", text) for text in texts)
        return found if is_same else None
    if callee.name == "find" and given:
        return containers.part_of(values, values.pick(callee.parts[0], frame), ITEM)
    if callee.name in ("get", "pop", "setdefault") and 0 < len(given) < 3:
        return _get(values, call, frame)
    return None


def _get(values: Evaluation, call: Expr, frame: Frame | None) -> list[Value] | None:
    callee, (key, *rest) = call.parts[0], positional(call.parts[1])
    owner = values.pick(callee.parts[0], frame)
    default = values.resolve(rest[0], frame) if rest else None
    table = containers.entries(values, owner)
    if table is not None:
        rows = at_most(rows_for(values, owner, key, frame), owner.choice)
        is_absent = not table.open and owner.choice == "certain" and values.key(key, frame)
        if default is None or (rows and any(row.choice != "one-of" for row in rows)):
            return rows or None
        default = after_reading(default, values.resolve(key, frame))
        return default if is_absent else or_else([*rows, Value(call, frame)], default)
    is_function = owner.expr.kind == "import" or values.pick(key, frame).string is None
    if default is None or is_function:
        return None
    usual = values.pick(rest[0], frame)
    is_option = not call.module.dialect.is_python and usual.expr.kind == "mapping"
    is_key = callee.name == "get" and re.fullmatch(_WORD, usual.string or "") is not None
    is_dict = owner.expr.route == ("**",)
    return None if is_option or (is_key and not is_dict) else at_most(default, "default")


def rows_for(values: Evaluation, table: Value, index: Expr, frame: Frame | None) -> list[Value]:
    """The rows that a computed key may pick. That of the key's default is the default."""
    found: dict[Expr, Value] = {}
    is_free = False
    for key in values.resolve(index, frame):
        name = key_text(key)
        is_free |= name is None or key.choice == "default"
        for row in (name and containers.part_of(values, table, name)) or ():
            found.setdefault(
                row.expr, row.at_most(key.choice)._replace(reads=key.reads + row.reads)
            )
    for row in (is_free and containers.part_of(values, table, ANY_KEY)) or ():
        found.setdefault(row.expr, row)
    return list(found.values())
