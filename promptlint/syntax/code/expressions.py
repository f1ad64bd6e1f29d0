"""A program as expressions and scopes, in terms that fit both Python and TypeScript."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

ExprKind = Literal[
    "string",  # See `pieces`. Literals that are joined, also by `+`, make one string.
    "constant",  # A number, a boolean or null, in `value`.
    "name",  # A variable. `self` and `this` are names too.
    "key",  # A key that has no quotes.
    "member",  # [owner] for `a.b`, `a["b"]` and `a[0]`; [owner, index] with no name for `a[b]`.
    "call",  # [callee, arguments]
    "arguments",  # Values, pairs and spreads.
    "mapping",  # Pairs and spreads.
    "list",  # Values and spreads.
    "pair",  # [key, value]
    "spread",  # [value]. Its name is `*`, `**` or `...`.
    "group",  # [value] in parentheses, awaited, or with a type.
    "fallback",  # [first, second] for `or`, `||` and `??`.
    "choice",  # [one value, the other, the condition]
    "sum",  # The operands of `+`, of which none is a string.
    "assignment",  # [target, value]
    "default",  # [target, value] for a parameter, or for a name in a pattern.
    "import",  # The value of an imported name. Its own name is the dotted path.
    "return",  # [value]
    "function",
    "class",
    "block",
    "other",
]


class Quoted(NamedTuple):
    """Text in a string literal: all between its quotes, or up to an interpolated value."""

    start: int
    end: int
    quote: str
    prefix: str
    """Python's letters before the quote, in lower case. `r` also marks a JSX attribute."""
    literal_start: int
    literal_end: int


class Expr:
    """A piece of a program. `start` and `end` are offsets in `Code.text`."""

    __slots__ = (
        "branch",
        "decides",
        "end",
        "is_target",
        "kind",
        "level",
        "name",
        "nesting",
        "parent",
        "parts",
        "pieces",
        "scope",
        "start",
        "value",
    )

    def __init__(self, start: int, end: int, scope: "Scope", parent: "Expr | None") -> None:
        self.kind: ExprKind = "other"
        self.start = start
        self.end = end
        self.scope = scope
        """Where its names are looked up. For a function or a class, the scope inside it."""
        self.parent = parent
        self.parts: list[Expr] = []
        self.name = ""
        """Also the text of a short string as it is written, since that may be a key."""
        self.value: float | None = None
        self.pieces: tuple[Quoted | Expr, ...] = ()
        """A string's text and interpolated values, in order."""
        self.is_target = False
        """Whether it is assigned to or deleted, and not read."""
        self.branch: Expr | None = parent.branch if parent else None
        """The innermost code around it that may be skipped or repeated."""
        self.decides: Expr | None = parent.decides if parent else None
        """The statement whose condition it is part of."""
        self.level: int = parent.level + 1 if parent else 0
        """How many expressions are around it."""
        self.nesting: int = parent.nesting if parent else 0
        """How many brackets with values are open around it."""

    def contains(self, other: "Expr") -> bool:
        return self.start <= other.start and other.end <= self.end

    def ancestors(self) -> Iterator["Expr"]:
        outer = self.parent
        while outer:
            yield outer
            outer = outer.parent

    @property
    def bare(self) -> "Expr":
        """The expression without parentheses, `await` or type assertions around it."""
        inner = self
        while inner.kind == "group":
            inner = inner.parts[0]
        return inner

    @property
    def assigned(self) -> "Expr | None":
        """For a target: the value that it gets, if the code spells that out."""
        parent = self.parent
        if parent and parent.kind in ("assignment", "default") and parent.parts[0] is self:
            return parent.parts[1]
        return None


class Symbol:
    """A variable, or an attribute of a class, with every place that sets or reads it."""

    __slots__ = ("reads", "targets")

    def __init__(self) -> None:
        self.targets: list[Expr] = []
        self.reads: list[Expr] = []


ScopeKind = Literal["module", "function", "class", "block"]


class Scope:
    __slots__ = ("instance", "kind", "outer_names", "parent", "symbols")

    def __init__(self, kind: ScopeKind, parent: "Scope | None") -> None:
        self.kind = kind
        self.parent = parent
        self.symbols: dict[str, Symbol] = {}
        self.outer_names: set[str] = set()
        """Those that Python's `global` or `nonlocal` leaves to an outer scope."""
        self.instance: Scope | None = self if kind == "class" else parent and parent.instance
        """The class whose attributes `self` or `this` has here."""

    def declare(self, name: str) -> Symbol:
        return self.symbols.setdefault(name, Symbol())

    def lookup(self, name: str) -> Symbol | None:
        """The variable of this name. A class's attributes are not visible in its methods."""
        scope: Scope | None = self
        while scope:
            visible = scope is self or scope.kind != "class"
            if visible and name in scope.symbols and name not in scope.outer_names:
                return scope.symbols[name]
            scope = scope.parent
        return None

    @property
    def function(self) -> "Scope":
        """The nearest scope that is not a block's."""
        scope = self
        while scope.kind == "block" and scope.parent:
            scope = scope.parent
        return scope


def symbol_of(expr: Expr) -> Symbol | None:
    """What `name`, `self.name` or `ClassName.name` refers to, if the file defines it."""
    if expr.kind == "name":
        return expr.scope.lookup(expr.name)
    owner = class_of(expr.parts[0]) if expr.kind == "member" else None
    return owner.symbols.get(expr.name) if owner else None


def class_of(expr: Expr) -> Scope | None:
    """The class that `self`, `this` or a class's name stands for."""
    if expr.kind != "name":
        return None
    if expr.name in ("self", "cls", "this"):
        return expr.scope.instance
    symbol = expr.scope.lookup(expr.name)
    definition = symbol.targets[0].parent if symbol and len(symbol.targets) == 1 else None
    return definition.scope if definition and definition.kind == "class" else None
