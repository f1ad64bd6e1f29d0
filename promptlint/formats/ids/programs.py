"""Finds the model ids of a program that no call is seen to send, by the names that they have."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, islice, pairwise

from promptlint.catalog.hosts import host_of_url
from promptlint.catalog.vendors import ANTHROPIC, id_sign, vendor_called, vendor_of, vendors
from promptlint.formats.ids import id_in_url, ids_in, is_id, is_meant_as_id, named_model
from promptlint.formats.ids.classifier import (
    MIN_MODELS_IN_A_TABLE,
    Holder,
    asks_about,
    is_for_reference,
    keeps_records,
    measures,
    names_a_list,
    names_a_model,
    names_a_role,
    names_models,
)
from promptlint.formats.ids.program_hosts import host_of
from promptlint.formats.ids.tokenizers import is_never_sent
from promptlint.formats.names import words
from promptlint.prompt import Prompt, Text
from promptlint.syntax.code.expressions import (
    ITEM,
    Expr,
    Symbol,
    key_of,
    positional,
    symbol_of,
)
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator, Uses
from promptlint.values.strings import TRIMMING

# How far an id is followed to a name: out of how many expressions, through how many variables, and
# through how many uses of each.
_MAX_LEVELS = 50
_MAX_VARIABLES = 2
_MAX_USES = 20
_MAX_KEYS = 50
_MAX_INDEX = 3
_MAX_FOLLOWED = 100
"""How many of a file's ids are followed to their uses."""
_ENVIRONMENT = r"""(?:(?:os\.)?(?:getenv|environ\.get)\(\s*+["']|process\.env\.)(\w++)"""
# The keys under which an option, a field or a setting gives its value.
_VALUE_KEYS = ("default", "defaultValue", "default_value", "value", "initial", "fallback")
# Functions that give one of their arguments back, as the value or as its default.
_WRAPPERS = frozenset(
    {"getenv", "get", "getattr", "setdefault", "pop", "env", "config", "Field", "field", "default"}
    | {"useState", "useLocalStorage", "ref", "signal", "writable", "atom", "str"}
    | {"Option", "Argument", "Query", "Form", "Body"}
)


def named_ids(values: Evaluator, besides: Collection[Expr]) -> Iterator[Prompt]:
    program = values.program
    pattern = id_sign(program.code.text)
    strings = [each for each in program.strings(pattern) if each not in besides] if pattern else []
    for expr in (each for each in strings if "https://" in each.text[:12] and _is_live(each)):
        url = Text(CodeString(expr))
        if text := id_in_url(url):
            yield named_model(text, _holder_name(expr), host_of_url(url.value))
    ids = {expr: texts for expr in strings if (texts := _ids_in(expr))}
    for number, (expr, texts) in enumerate(ids.items()):
        is_followed = number < _MAX_FOLLOWED
        name = _model_name(expr) or (_name_where_picked(values, expr) if is_followed else None)
        if name is None:
            continue
        # Searching other files is slow, and no tokenizer or other server takes Claude's ids.
        is_open = any(vendor_of(text.value) is not vendors()[ANTHROPIC] for text in texts)
        uses = values.uses(expr, is_open) if is_followed else Uses([], complete=False)
        for text in () if is_never_sent(values, uses) else texts:
            if is_meant_as_id(text.value, program.code.text):
                yield named_model(text, name, host_of(values, expr, text.value, name, uses))


def _ids_in(string: Expr) -> list[Text]:
    may_be = is_id(string.name) or (not string.parts and re.search(r"[,;[]", string.text[:300]))
    return ids_in(Text(CodeString(string))) if may_be else []


def _name_where_picked(values: Evaluator, row: Expr) -> str | None:
    """The name that an id gets where code takes it out of its table: `model=MODELS.fast`."""
    needed = set(_telling_keys(row))
    is_in_short_list = row.parent is not None and len(row.parent.parts) < MIN_MODELS_IN_A_TABLE
    if not is_in_short_list and any(key.isdigit() and int(key) > _MAX_INDEX for key in needed):
        return None
    tables = (_holder_name(each) for each in (row, *islice(row.ancestors(), _MAX_LEVELS)))
    is_of_models = any("model" in name.lower() or vendor_called(name) for name in tables)
    for use in values.flow(row, importers=is_of_models):
        is_whole = not (use.route or use.steps) and use.expr is not row
        # A loop over a few models tries each in turn.
        is_tried = is_in_short_list and len(needed) == 1 and _is_loop_variable(use.expr)
        is_picked = is_whole and (is_tried or needed <= set(_keys_taken(use.expr)))
        if is_picked and (name := _model_name(use.expr)):
            return name
    return None


def _telling_keys(row: Expr) -> Iterator[str]:
    """The keys that code must spell out for a row to count.

    Any row of a short table of aliases may be picked, and so may any vendor's. Of a list or a long
    table, which is a menu, only the row that the code names is.
    """
    inner = row
    for outer in islice(row.ancestors(), _MAX_LEVELS):
        if outer.kind == "list":
            yield str(outer.parts.index(inner))
        elif outer.kind == "mapping":
            if len(outer.parts) >= MIN_MODELS_IN_A_TABLE and not vendor_called(key_of(inner)):
                yield key_of(inner)
        elif outer.kind not in ("pair", "group"):
            return
        inner = outer


def _is_loop_variable(use: Expr) -> bool:
    symbol = symbol_of(use) if use.kind == "name" else None
    return symbol is not None and any(target.route == (ITEM,) for target in symbol.targets)


def _keys_taken(use: Expr) -> Iterator[str]:
    """The keys in an expression such as `MODELS.fast[0]` or `MODELS.get("fast")`."""
    while use.kind in ("member", "call", "group"):
        if use.kind == "call":
            yield from (key.name for key in positional(use.parts[1])[:1])
        yield use.name
        use = use.parts[0]


def _model_name(value: Expr, variables: int = 0) -> str | None:
    """The name that says that this value is a model to call, if there is one."""
    inner = value
    for outer in islice(value.ancestors(), _MAX_LEVELS):
        if inner.decides is outer:
            return None
        if outer.kind in ("assignment", "default") or _sets_state(outer):
            return _variable_name(outer.parts[0], variables) if inner is outer.parts[-1] else None
        if name := _name_from(outer, inner, value):
            return name if _is_live(outer if outer.kind == "pair" else inner) else None
        if not _passes_on(outer, inner, value):
            return None
        inner = outer
    return None


def _sets_state(expr: Expr) -> bool:
    """Whether it is React's `[model, setModel] = useState(...)`."""
    value = expr.parts[-1].bare
    is_hook = value.kind == "call" and value.parts[0].name.startswith("use")
    return is_hook and expr.parts[0].is_target


def _name_from(outer: Expr, inner: Expr, value: Expr) -> str | None:
    """The key, flag or function that calls the value a model. `inner` is the part with it."""
    if outer.kind == "pair" and inner is outer.parts[1]:
        return key_of(outer) if names_a_model(key_of(outer)) else _default_row_name(outer)
    if outer.kind == "call" and inner is outer.parts[1]:
        return _argument_name(outer, value)
    if outer.kind == "fallback" and inner is outer.parts[1]:
        return _variable_read(outer.parts[0])
    if outer.kind == "list":
        return _item_name(outer, inner)
    if outer.kind in ("return", "function"):
        function = next((e for e in (outer, *outer.ancestors()) if e.kind == "function"), None)
        name = (function.name or _holder_name(function)) if function else ""
        return name if names_a_model(name) and not asks_about(name) else None
    return None


def _passes_on(outer: Expr, inner: Expr, value: Expr) -> bool:
    """Whether a name for `outer` is a name for the value too."""
    if outer.kind == "pair" and inner is outer.parts[1]:
        call = outer.parent and outer.parent.parent
        is_maker = call is not None and call.kind == "call" and _makes_a_model(call)
        return key_of(outer) in _VALUE_KEYS or (is_maker and key_of(outer) == "id")
    if outer.kind == "call" and inner is outer.parts[1]:
        callee, position = outer.parts[0].name, _position(outer, value)
        is_key = position == 0 and callee in ("get", "getenv", "pop")
        return _has_keyword(inner, value) or (callee in _WRAPPERS and not is_key)
    if outer.kind in ("member", "call"):  # The two steps of `value.strip()`.
        return (outer if outer.kind == "member" else inner).name in (*TRIMMING, "split")
    if outer.kind == "list":  # With one item there is nothing to pick from, nor in a default.
        is_default = outer.parent is not None and key_of(outer.parent) in _VALUE_KEYS
        return len(outer.parts) == 1 or is_default
    return outer.kind in ("group", "fallback", "choice", "arguments", "mapping")


def _variable_name(target: Expr, variables: int) -> str | None:
    """The variable's own name, or that of a place where it is used, as in `model=SONNET`."""
    if not _is_live(target):
        return None
    function = target.scope.function.owner if target.route else None
    verb = "".join(words(function.name)[:1]) if function else ""
    if function and (keeps_records(Holder("call", verb), "program") or measures(function.name)):
        return None  # A parameter of a function such as `track_request` or `estimate_cost`.
    symbol = symbol_of(target)
    uses = symbol.reads[:_MAX_USES] if symbol else []
    if names_a_model(target.name) or (_lists_ids(target.assigned) and names_models(target.name)):
        is_local = target.kind == "name" and target.scope.function.kind == "function"
        return None if is_local and uses and all(map(_is_in_help, uses)) else target.name
    if variables >= _MAX_VARIABLES or is_for_reference(target.name):
        return None
    return next(filter(None, (_model_name(use, variables + 1) for use in uses)), None)


def _lists_ids(value: Expr | None) -> bool:
    """Whether a variable's value is a default that lists ids, as `Field(default=[a, b])` is."""
    kind = value.bare.kind if value else ""
    return kind in ("call", "string", "fallback")


def _is_in_help(use: Expr) -> bool:
    pair = next((outer for outer in use.ancestors() if outer.kind not in ("group", "string")), None)
    return pair is not None and key_of(pair) in ("help", "description")


def _item_name(items: Expr, item: Expr) -> str | None:
    """The flag before an item, as in `["--model", id]`, or the name of a list of fallbacks."""
    if item.kind != "mapping" and names_a_list(name := _holder_name(items), len(items.parts)):
        return name
    flags = (flag.name for flag, after in pairwise(positional(items)) if after is item)
    return next((flag for flag in flags if flag.startswith("--") and names_a_model(flag)), None)


def _argument_name(call: Expr, value: Expr) -> str | None:
    """The name in `getenv("MODEL", id)`, `add_argument("--model", default=id)` or `Model(id)`."""
    given, position = positional(call.parts[1]), _position(call, value)
    for earlier in given[:position]:
        # `getenv("MODELS", "a,b")` and `add_argument("--models", default=[a, b])`.
        if earlier.kind == "string" and names_models(earlier.name):
            return earlier.name
    if call.parts[0].name in _WRAPPERS and (variable := _variable_read(call)):
        return variable
    if asks_about(call.parts[0].name):
        return None
    if position is not None and names_a_model(parameter := _parameter_name(call, position)):
        return parameter
    is_row = call.parent is not None and call.parent.kind == "list"
    is_first = position == 0 or not given
    return call.parts[0].name if is_first and _makes_a_model(call) and not is_row else None


def _variable_read(expr: Expr) -> str | None:
    """The environment variable that some code reads. Its default is a setting under any name."""
    match = re.match(_ENVIRONMENT, expr.text[:200])
    is_plain = match and not (is_for_reference(match[1]) or "token" in match[1].lower())
    return match[1] if match and is_plain else None


def _position(call: Expr, value: Expr) -> int | None:
    """The index of the positional argument that holds the value."""
    given = enumerate(positional(call.parts[1]))
    return next((number for number, argument in given if argument.contains(value)), None)


def _has_keyword(arguments: Expr, value: Expr) -> bool:
    argument = next(e for e in chain([value], value.ancestors()) if e.parent is arguments)
    return argument.kind == "pair"


def _parameter_name(call: Expr, position: int) -> str:
    """What a function or a class of this file calls its argument."""
    function = _definition(symbol_of(call.parts[0]))
    if function and function.kind == "class":
        function = _constructor(function)
    if function is None or function.kind != "function":
        return ""
    names = [part.parts[0] if part.kind == "default" else part for part in function.parts]
    others = ("self", "cls", function.name)
    parameters = [name.name for name in names if name.is_target and name.name not in others]
    return parameters[position] if position < len(parameters) else ""


def _definition(symbol: Symbol | None) -> Expr | None:
    target = symbol.targets[0] if symbol and symbol.targets else None
    return target and (target.assigned or target.parent)


def _constructor(definition: Expr) -> Expr | None:
    methods = (part for body in definition.parts[-1:] for part in body.parts)
    return next((part for part in methods if part.name in ("__init__", "constructor")), None)


def _makes_a_model(call: Expr) -> bool:
    name = call.parts[0].name
    is_vendors = "OpenAI" in name or any(map(vendor_called, words(name)))
    is_maker = names_a_model(name) or name == "LM" or is_vendors
    return is_maker and not asks_about(name)


def _default_row_name(pair: Expr) -> str | None:
    """A name for a row of a table of defaults or of roles, or of one by vendor."""
    key = pair.parts[0].name
    rows = pair.parent if pair.parent and pair.parent.kind == "mapping" else None
    table = _holder_name(rows) if rows else ""
    if rows and rows.parent and rows.parent.parent and vendor_called(table):
        table = _holder_name(rows.parent.parent)  # `MODELS = {openai: {fast: id}}`
    is_short = rows is not None and len(rows.parts) < MIN_MODELS_IN_A_TABLE
    table_words = set(words(table))
    is_of_models = not table_words.isdisjoint(("model", "models"))
    has_defaults = not table_words.isdisjoint(("default", "defaults"))
    is_vendor = vendor_called(key) is not None
    is_role = is_short and names_a_role(table, key)
    if (is_of_models and (has_defaults or key == "default")) or is_vendor or is_role:
        return f"{table}.{key}".lstrip(".")
    return None


def _is_live(expr: Expr) -> bool:
    """False for a name or an entry in a catalogue, a record of a call, or a log."""
    for outer in expr.ancestors():
        if outer.kind == "function":
            break
        if outer.kind in ("class", "call"):
            name = outer.parts[0].name if outer.kind == "call" else outer.name
            return not keeps_records(Holder("call", name), "program")
        if outer.kind == "mapping" or outer.kind == "list":
            # A provider's row has a label too, but its `defaultModel` is called.
            is_row = outer is expr.parent and "default" not in words(key_of(expr))
            keys = [key_of(part) for part in outer.parts[:_MAX_KEYS]]
            models, name = sum(map(is_id, keys)), _holder_name(outer)
            holder = Holder(outer.kind, name, keys if is_row else [], models, len(outer.parts))
            if keeps_records(holder, "program"):
                return False
    return True


def _holder_name(value: Expr) -> str:
    """The variable or the key that a value is given to."""
    holder = next((outer for outer in value.ancestors() if outer.kind != "group"), None)
    is_named = holder is not None and holder.kind in ("assignment", "default", "pair")
    return holder.parts[0].name if holder and is_named else ""
