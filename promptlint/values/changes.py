"""Works out what a program may change in a mapping or a list after it has written it."""

from typing import NamedTuple

from promptlint.syntax.code.expressions import Expr, Symbol, symbol_of

ANY_KEY = ""
_MAX_ALIASES = 8

LOGGING = frozenset({"print", "pprint", "log", "debug", "info", "warn", "warning", "error"})
# Functions that do not change their arguments. Any other function might.
_READ_ARGUMENTS = LOGGING | frozenset(
    {"len", "str", "repr", "isinstance", "dumps", "dump", "stringify", "deepcopy", "dict"}
    | {"create", "stream", "parse", "count_tokens", "countTokens", "tool_runner", "toolRunner"}
    | {"post", "fetch", "request", "Request", "completion", "acompletion", "query"}
    | {"invoke", "ainvoke", "astream", "generateText", "streamText", "generateObject"}
    | {"streamObject", "ChatAnthropic", "ClaudeAgentOptions", "ClaudeCodeOptions", "Agent"}
)
_READ_METHODS = frozenset({"keys", "copy", "index", "count", "includes", "slice", "concat"})


class Changes(NamedTuple):
    """The keys that may change. `ANY_KEY` stands for all of them, and for a list's items."""

    replaced: frozenset[str] = frozenset()
    """Those that may be added, set or deleted."""
    entered: frozenset[str] = frozenset()
    """Those whose value, if it is a mapping or a list, may be changed inside."""

    def joined(self, other: "Changes") -> "Changes":
        return Changes(self.replaced | other.replaced, self.entered | other.entered)

    def spoil(self, key: str, is_collection: bool) -> bool:
        keys = self.replaced | self.entered if is_collection else self.replaced
        return key in keys or ANY_KEY in keys


NONE = Changes()
_ALL = Changes(frozenset({ANY_KEY}))


class Mutations:
    def __init__(self) -> None:
        self._known: dict[Symbol, Changes] = {}

    def of(self, symbol: Symbol, depth: int = 0) -> Changes:
        if symbol not in self._known:
            self._known[symbol] = _ALL  # The answer for a variable that holds itself.
            if depth < _MAX_ALIASES:
                found = [self._through(read, depth) for read in symbol.reads]
                self._known[symbol] = Changes(
                    frozenset(key for changes in found for key in changes.replaced),
                    frozenset(key for changes in found for key in changes.entered),
                )
        return self._known[symbol]

    def _through(self, read: Expr, depth: int) -> Changes:
        """What may happen to a value because of one use of its name."""
        inner, at_risk = read, _ALL
        for outer in read.ancestors():
            if outer.kind == "member" and outer.parts[0] is inner:
                key = frozenset({ANY_KEY if _is_called(outer) else outer.name})
                if outer.is_target:
                    return Changes(replaced=key) if at_risk is _ALL else at_risk
                if _is_called(outer) and outer.name not in ("get", "items", "values"):
                    return NONE if outer.name in _READ_METHODS else at_risk
                at_risk = Changes(entered=key) if at_risk is _ALL else at_risk
            elif outer.kind == "arguments":
                callee = outer.parent.parts[0].name if outer.parent else ""
                return NONE if callee in _READ_ARGUMENTS else at_risk
            elif outer.kind == "assignment":
                alias = symbol_of(outer.parts[0])
                return NONE if alias and self.of(alias, depth + 1) == NONE else at_risk
            elif outer.kind in ("spread", "sum", "string", "member") or inner.decides is outer:
                return NONE
            elif outer.kind not in ("group", "fallback", "choice", "pair", "mapping", "list"):
                return at_risk
            inner = outer
        return at_risk


def _is_called(expr: Expr) -> bool:
    return expr.parent is not None and expr.parent.kind == "call" and expr.parent.parts[0] is expr
