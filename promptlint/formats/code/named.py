"""Finds the model ids of a program that no call is seen to send, by the names that they have."""

from collections.abc import Collection, Iterator
from itertools import takewhile

from promptlint.formats.code.following import key_of, positional
from promptlint.formats.code.mutation import LOGGING
from promptlint.formats.code.values import Evaluator
from promptlint.formats.model_ids import is_claude_id, is_for_reference, named_model, names_a_model
from promptlint.formats.names import words
from promptlint.prompt import Prompt, Text
from promptlint.syntax.code.expressions import Expr, symbol_of
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strings import CodeString

_MAX_VARIABLES = 3
# The keys under which an option, a field or a setting gives its value.
_VALUE_KEYS = ("default", "defaultValue", "default_value", "value", "initial", "fallback")
# Functions that give one of their arguments back, as the value or as its default.
_WRAPPERS = frozenset(
    {"getenv", "get", "getattr", "setdefault", "pop", "env", "config", "Field", "field", "default"}
    | {
        "useState",
        "useLocalStorage",
        "ref",
        "signal",
        "writable",
        "atom",
        "Option",
        "Argument",
        "str",
        "String",
    }
)
_MODEL_MAKERS = frozenset({"anthropic", "claude", "lm"})
# A call with one of these words in its name asks about a model, or records its use.
_NOT_SENDING = LOGGING | frozenset(
    {"is", "has", "supports", "includes", "starts", "ends", "startswith", "endswith", "match"}
    | {"track", "capture", "record", "emit", "metrics", "telemetry", "assert", "expect", "equal"}
    | {"validate", "normalize", "parse", "register", "estimate", "calculate", "replace", "find"}
    | {"tokens", "token", "push", "append", "add", "define", "card", "entry", "spec", "meta"}
)
# A mapping with one of these words in a key describes a model, or a call that is over.
_DESCRIBING = frozenset(
    {"price", "pricing", "cost", "label", "display", "window", "usage", "latency", "timestamp"}
    | {"duration", "score", "reason", "supports", "capabilities"}
)


def named_ids(values: Evaluator, besides: Collection[Expr]) -> Iterator[Prompt]:
    program = values.program
    ids = {string.expr: string for string in _ids(program) if string.expr not in besides}
    names = {expr: name for expr in ids if (name := _model_name(expr))}
    if len(names) < len(ids):  # A row of a table counts where it is picked: `model=MODELS.fast`.
        for use in program.expressions:
            if use.kind == "member" and not use.is_target and (name := _model_name(use)):
                names.setdefault(values.follow(use).expr, name)
    # OpenRouter and LiteLLM both write `anthropic/` before an id.
    router = "openrouter" if names and "openrouter" in program.code.text.lower() else ""
    for expr, string in ids.items():
        if expr in names:
            provider = router if string.value.startswith("anthropic/") else ""
            yield named_model(Text(string), names[expr], provider)


def _ids(program: Program) -> Iterator[CodeString]:
    for expr in program.expressions:
        if expr.kind == "string" and "claude" in expr.name and is_claude_id(expr.name):
            yield CodeString(program, expr)


def _model_name(value: Expr, variables: int = 0) -> str | None:
    """The name that says that this value is a model to call, if there is one."""
    inner = value
    for outer in value.ancestors():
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
    return (
        expr.parts[0].is_target and value.kind == "call" and value.parts[0].name.startswith("use")
    )


def _name_from(outer: Expr, inner: Expr, value: Expr) -> str | None:
    """The key, flag or function that calls the value a model. `inner` is the part with it."""
    if outer.kind == "pair" and inner is outer.parts[1]:
        return key_of(outer) if names_a_model(key_of(outer)) else _defaults_name(outer)
    if outer.kind == "call" and inner is outer.parts[1]:
        return _argument_name(outer, value)
    if outer.kind in ("return", "function"):
        name = _function_name(outer)
        return name if names_a_model(name) and not _asks(name) else None
    return None


def _passes_on(outer: Expr, inner: Expr, value: Expr) -> bool:
    """Whether a name for `outer` is a name for the value too."""
    if outer.kind == "pair" and inner is outer.parts[1]:
        return key_of(outer) in _VALUE_KEYS or _is_made_id(outer)
    if outer.kind == "call" and inner is outer.parts[1]:
        return _gives_back(outer, value)
    return outer.kind in ("group", "fallback", "choice", "arguments", "mapping")


def _variable_name(target: Expr, variables: int) -> str | None:
    """The variable's own name, or that of a place where it is used, as in `model=SONNET`."""
    if not _is_live(target) or is_for_reference(target.name):
        return None
    if names_a_model(target.name):
        return target.name
    symbol = symbol_of(target) if variables < _MAX_VARIABLES else None
    uses = symbol.reads[:20] if symbol else []
    return next(filter(None, (_model_name(use, variables + 1) for use in uses)), None)


def _argument_name(call: Expr, value: Expr) -> str | None:
    """The name in `getenv("MODEL", id)`, `add_argument("--model", default=id)` or `Model(id)`."""
    callee, given = call.parts[0], positional(call.parts[1])
    for earlier in given:
        if earlier.contains(value):
            break
        if names_a_model(earlier.name.split("<")[0]) and earlier.kind == "string":
            return earlier.name
    is_first = bool(given) and given[0].contains(value)
    is_row = call.parent is not None and call.parent.kind == "list"
    return (
        callee.name
        if (is_first or not given) and _makes_a_model(callee.name) and not is_row
        else None
    )


def _makes_a_model(name: str) -> bool:
    is_maker = names_a_model(name) or not _MODEL_MAKERS.isdisjoint(words(name))
    return is_maker and not _asks(name)


def _is_made_id(pair: Expr) -> bool:
    """Whether it is the `id` in `Claude(id=...)`."""
    call = pair.parent and pair.parent.parent
    is_call = call is not None and call.kind == "call" and _makes_a_model(call.parts[0].name)
    return is_call and pair.parts[0].name == "id"


def _gives_back(call: Expr, value: Expr) -> bool:
    callee, given = call.parts[0], positional(call.parts[1])
    if callee.name in ("get", "getenv", "pop") and given and given[0].contains(value):
        return False  # It is the key.
    return callee.name in _WRAPPERS or not any(argument.contains(value) for argument in given)


def _defaults_name(pair: Expr) -> str | None:
    """The name of a table such as `DEFAULT_MODEL_BY_PROVIDER`, if the pair is a row of one."""
    tables = takewhile(lambda outer: outer.kind in ("mapping", "pair", "group"), pair.ancestors())
    names = [_holder_name(table) for table in tables if table.kind == "mapping"]
    is_of_models = bool(names) and not {"model", "models"}.isdisjoint(words(names[0]))
    is_default = any("default" in name.lower() for name in names)
    return f"{names[0]}.{pair.parts[0].name}" if is_of_models and is_default else None


def _holder_name(value: Expr) -> str:
    holder = next((outer for outer in value.ancestors() if outer.kind != "group"), None)
    is_named = holder is not None and holder.kind in ("assignment", "default", "pair")
    return holder.parts[0].name if holder and is_named else ""


def _function_name(inner: Expr) -> str:
    around = (inner, *inner.ancestors())
    function = next((outer for outer in around if outer.kind == "function"), None)
    return (function.name or _holder_name(function)) if function else ""


def _asks(name: str) -> bool:
    return is_for_reference(name) or not _NOT_SENDING.isdisjoint(words(name))


def _is_live(expr: Expr) -> bool:
    """False within a table, a record or a log: the statement around the expression tells."""
    for outer in (expr, *expr.ancestors()):
        if outer.kind in ("function", "class"):
            return outer.kind == "function" or not is_for_reference(outer.name)
        if outer.kind in ("mapping", "arguments"):
            keys = (part.parts[0].name for part in outer.parts[:50] if part.kind == "pair")
            if outer is expr.parent and any(_DESCRIBING.intersection(words(key)) for key in keys):
                return False
        name = _holder_name(outer)
        if outer.kind in ("mapping", "list") and name:
            is_catalogue = "models" in words(name) and outer.kind == "list"
            if is_catalogue or is_for_reference(name):
                return False
        if outer.kind == "call" and _records(outer.parts[0].name):
            return False
    return True


def _records(name: str) -> bool:
    parts = words(name)
    return is_for_reference(name) or not {
        *LOGGING,
        "track",
        "capture",
        "record",
        "emit",
    }.isdisjoint(parts)
