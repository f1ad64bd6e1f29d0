"""A program as expressions and scopes, in terms that fit both Python and TypeScript."""

import re
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import attrgetter
from typing import Literal, NamedTuple

from promptlint.source.file import Span
from promptlint.source.tree import Node
from promptlint.syntax.base import Document, Syntax
from promptlint.syntax.code.text import Code, Dialect

ANY_KEY = ""
ITEM = "[]"
"""In a route: each item of a list."""
REST = "..."
"""In a route: what the other names of a pattern leave over."""

_MAX_POSITIONS = 50
_MANY_PARTS = 20
_START = attrgetter("start")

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
    "extension",  # [target, value] for `+=`.
    "unpacking",  # The targets of a pattern, each with its `route`, and then the value.
    "default",  # [target, value] for a parameter, or for a name in a pattern.
    "import",  # The value of an imported name. Its own name is the dotted path.
    "export",  # [value] for `export default` and `export { a as b }`, with the exported name.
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
        "operator",
        "parent",
        "parts",
        "pieces",
        "route",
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
        self.operator = ""
        """Such as `%`, `not` or `??`, or the keyword of a statement, such as `if` or `for`."""
        self.route: tuple[str, ...] = ()
        """For a parameter, its position, or `*` or `**`. For a name in a pattern or a loop, the
        keys that lead to its value. For an import, the module and the name that it exports."""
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

    @property
    def module(self) -> "Module":
        """The file that it is written in."""
        return self.scope.module

    @property
    def span(self) -> Span:
        return self.scope.module.code.span(self.start, self.end)

    @property
    def text(self) -> str:
        return self.scope.module.code.text[self.start : self.end]

    def contains(self, other: "Expr") -> bool:
        is_within = self.start <= other.start and other.end <= self.end
        return is_within and self.scope.module is other.scope.module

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
        """The value that this target gets, if the code spells that out."""
        parent = self.parent
        if parent and parent.kind in ("assignment", "default") and parent.parts[0] is self:
            return parent.parts[1]
        return None


class Body(Expr):
    """The body of a function, which is translated when its parts are first asked for."""

    __slots__ = ("translate",)
    translate: Callable[[], None]

    def __getattr__(self, name: str) -> list[Expr]:
        if name != "parts":
            raise AttributeError(name)
        self.module.translate_at(self.start)
        return self.parts


class Symbol:
    """A variable, or an attribute of a class, with the places in its file that set or read it."""

    __slots__ = ("_reads", "_targets", "name", "scope")

    def __init__(self, name: str, scope: "Scope") -> None:
        self.name = name
        self.scope = scope
        self._targets: list[Expr] | None = None
        self._reads: list[Expr] | None = None

    @property
    def targets(self) -> list[Expr]:
        if self._targets is None:
            self._targets = []  # Finding the owner of a member may ask for them again.
            self._targets = self._places(are_targets=True)
        return self._targets

    @property
    def reads(self) -> list[Expr]:
        if self._reads is None:
            self._reads = self._places(are_targets=False)
        return self._reads

    def _places(self, are_targets: bool) -> list[Expr]:
        scope, module = self.scope, self.scope.module
        is_attribute = scope.kind == "class"
        if are_targets and scope.kind == "module" and not self._may_be_set_in_a_body():
            named = module.translated(self.name)
        else:
            within = None if is_attribute else scope.owner
            named = module.named(self.name, within, not_before=".([" if are_targets else "")
        named = [expr for expr in named if expr.is_target == are_targets]
        found = [e for e in named if e.kind == "name" and e.scope.lookup(e.name) is self]
        members = (expr for expr in named if is_attribute and expr.kind == "member")
        return found + [member for member in members if class_of(member.parts[0]) is scope]

    def _may_be_set_in_a_body(self) -> bool:
        """Whether a function that is not translated yet may set this variable of a module.

        A Python function with `global` is translated at once.
        """
        module = self.scope.module
        if module.dialect.is_python:
            return False
        targets = (e for e in module.translated(self.name) if e.is_target and e.scope is self.scope)
        statement = next((e.parent and e.parent.parent for e in targets), None)
        is_loose = statement is None or statement.operator == "statement"
        is_variable = statement and module.code.text.startswith(("let", "var"), statement.start)
        return bool(is_loose or is_variable)


ScopeKind = Literal["module", "function", "class", "block"]


class Scope:
    __slots__ = (
        "annotations",
        "exits",
        "instance",
        "kind",
        "module",
        "outer_names",
        "owner",
        "parent",
        "symbols",
    )

    def __init__(self, kind: ScopeKind, module: "Module", owner: Expr | None = None) -> None:
        parent = owner.scope if owner else None
        self.kind = kind
        self.module = module
        self.owner = owner
        """The function, class or block that has this scope. A module's scope has none."""
        self.parent: Scope | None = parent
        self.symbols: dict[str, Symbol] = {}
        self.annotations: dict[str, str] = {}
        """The types of its names as they are written, in order. A function's own is `return`."""
        self.exits: list[Expr] = []
        """In a function or a module: each `return`, `raise`, `yield`, `break` and the like."""
        self.outer_names: set[str] = set()
        """The names that Python's `global` or `nonlocal` leaves to an outer scope."""
        self.instance: Scope | None = self if kind == "class" else parent and parent.instance
        """The class whose attributes `self` or `this` has here."""

    def declare(self, name: str) -> Symbol:
        if name not in self.symbols:
            self.symbols[name] = Symbol(name, self)
        return self.symbols[name]

    def attribute(self, name: str) -> Symbol | None:
        """The attribute of a class, if its body or one of its methods sets it."""
        key = name if name in self.symbols else f".{name}"  # No bare name may find the latter.
        symbol = self.symbols.setdefault(key, Symbol(name, self))
        return symbol if symbol.targets else None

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


class Module(Document):
    """The expressions of one file. Each way of finding them translates only what it needs."""

    def __init__(self, code: Code, syntax: Syntax, dialect: Dialect) -> None:
        super().__init__(code.source, syntax)
        self.code = code
        self.dialect = dialect
        self.root = Expr(0, len(code.text), Scope("module", self), None)
        self.root.kind = "block"
        self._translated: list[Expr] = []
        self._bodies: list[Body] = []
        """The bodies that are not translated yet, in order. None lies within another."""
        self._by_name: dict[str, list[Expr]] = {}
        self.exports: dict[str, Expr] = {}
        """The expressions of the kind `export`, by name."""
        self.stars: list[Expr] = []
        """The imports of `from a import *` and `export * from "a"`."""

    def add(self, expressions: list[Expr]) -> None:
        """Take in what the translator has made of the top level, or of one body."""
        self._translated += expressions
        for expr in sorted(expressions, key=_START):
            if expr.kind == "name" or expr.kind == "member":
                insort(self._by_name.setdefault(expr.name, []), expr, key=_START)
                if expr.is_target and expr.kind == "name" and not expr.scope.lookup(expr.name):
                    self.root.scope.declare(expr.name)
            elif isinstance(expr, Body):
                insort(self._bodies, expr, key=_START)

    def translate_at(self, offset: int) -> None:
        """Translate the bodies around an offset."""
        while number := bisect_right(self._bodies, offset, key=_START):
            if self._bodies[number - 1].end <= offset:
                break
            self._bodies.pop(number - 1).translate()

    @cached_property
    def expressions(self) -> list[Expr]:
        """Every expression, in the order in which they start. This translates the whole file."""
        while self._bodies:
            self._bodies.pop().translate()
        return sorted(self._translated, key=_START)

    def at(self, offset: int) -> Expr:
        """The innermost expression at an offset."""
        self.translate_at(offset)
        found, pending = self.root, [self.root]
        while pending:
            expr = pending.pop()
            found = expr if expr.level > found.level else found
            parts = expr.parts
            if len(parts) > _MANY_PARTS and expr.kind != "other":
                number = bisect_right(parts, offset, key=_START)
                parts = parts[max(number - 1, 0) : number]
            pending += [part for part in parts if part.start <= offset < part.end]
        return found

    def matching(self, pattern: str) -> Iterator[Expr]:
        """The innermost expression at the start of each match in the code."""
        return (self.at(match.start()) for match in re.finditer(pattern, self.code.text))

    def translated(self, word: str) -> list[Expr]:
        """The names and members called `word` in the code that has been translated so far."""
        return self._by_name.get(word, [])

    def named(self, word: str, within: Expr | None = None, not_before: str = "") -> list[Expr]:
        """The names and members that are called `word`, in order.

        Where one of the characters in `not_before` follows the word, it may be left out.
        """
        text, start, end = self.code.text, (within or self.root).start, (within or self.root).end
        at = text.find(word, start, end) if word else -1
        while at >= 0 and self._bodies:
            after = at + len(word)
            around = text[at - 1 : at] + text[after : after + 1]
            is_part = any(each.isalnum() or each == "_" for each in around)
            if not is_part and around[-1:] not in tuple(not_before):
                self.translate_at(at)
            at = text.find(word, after, end)
        found = self.translated(word)
        return found[bisect_left(found, start, key=_START) : bisect_left(found, end, key=_START)]

    def calls(self, pattern: str = "") -> list[Expr]:
        """The calls whose callee holds a match, outside any arguments. With no pattern, all."""
        if not pattern:
            return [expr for expr in self.expressions if expr.kind == "call"]
        found: dict[Expr, None] = {}
        for expr in self.matching(pattern):
            while (outer := expr.parent) and outer.parts[0] is expr and outer not in found:
                if outer.kind == "call":
                    found[outer] = None
                elif outer.kind not in ("member", "group"):
                    break
                expr = outer
        return sorted(found, key=lambda call: (call.start, call.level))

    def strings(self, pattern: str) -> list[Expr]:
        """The strings whose code holds a match."""
        return [expr for expr in dict.fromkeys(self.matching(pattern)) if expr.kind == "string"]

    @cached_property
    def imports(self) -> list[Expr]:
        """Every expression of the kind `import`, in order."""
        self.named("import")
        self.named("require")
        return sorted((expr for expr in self._translated if expr.kind == "import"), key=_START)

    def span(self, expr: Expr) -> Span:
        return expr.span

    def aliases(self) -> list[Node]:
        return []  # The node of a program's value knows its own uses.


def symbol_of(expr: Expr) -> Symbol | None:
    """What `name`, `self.name` or `ClassName.name` refers to, if the file defines it."""
    if expr.kind == "name":
        return expr.scope.lookup(expr.name)
    owner = class_of(expr.parts[0]) if expr.kind == "member" else None
    return owner.attribute(expr.name) if owner and expr.name else None


def class_of(expr: Expr) -> Scope | None:
    """The class that `self`, `this` or a class's name stands for."""
    if expr.kind != "name":
        return None
    if expr.name in ("self", "cls", "this"):
        return expr.scope.instance
    symbol = expr.scope.lookup(expr.name)
    definition = symbol.targets[0].parent if symbol and len(symbol.targets) == 1 else None
    return definition.scope if definition and definition.kind == "class" else None


def positional(arguments: Expr) -> list[Expr]:
    """The arguments that have no keyword, or the items of a list, up to any spread."""
    values = []
    for part in arguments.parts[:_MAX_POSITIONS] if arguments.kind in ("arguments", "list") else ():
        if part.kind in ("pair", "spread"):
            break
        values.append(part)
    return values


def keyword(entries: Expr, name: str) -> Expr | None:
    """The value that arguments or a mapping give this key, unless a later spread may replace it."""
    for part in reversed(entries.parts):
        if part.kind == "spread" and entries.kind == "mapping":
            return None
        if key_of(part) == name:
            return part.parts[1]
    return None


def key_of(entry: Expr) -> str:
    """The key of an entry; empty if it is computed, or if the entry has none."""
    is_written = entry.kind == "pair" and entry.parts[0].kind in ("key", "string")
    return entry.parts[0].name if is_written else ""


def parameters(function: Expr) -> list[Expr]:
    """The targets that a function's arguments set, in order."""
    targets = (part.parts[0] if part.kind == "default" else part for part in function.parts)
    return [target for target in targets if target.is_target and target.route]


def function_around(expr: Expr) -> Expr | None:
    return next((outer for outer in expr.ancestors() if outer.kind == "function"), None)


def call_of(callee: Expr) -> Expr | None:
    """The call that calls this expression, if it is called."""
    outer = callee.parent
    return outer if outer and outer.kind == "call" and outer.parts[0] is callee else None
