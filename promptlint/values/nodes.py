"""Gives the node for an expression: the tree that rules read, with names followed."""

from promptlint.source import limits
from promptlint.source.file import Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence
from promptlint.syntax.code.expressions import Expr, Module, Symbol, key_of
from promptlint.syntax.code.strings import ComputedText
from promptlint.syntax.code.written import scalar_of
from promptlint.values.changes import LOGGING
from promptlint.values.following import Follower, Value

_TEXT_KEYS = ("content", "text", "system")
_MAX_VALUES = 50_000
_TOO_MUCH = (
    f"With its names written out, its calls hold over {_MAX_VALUES:,} values or "
    f"{limits.MAX_CHARACTERS:,} characters"
)


class Computed(Scalar):
    """A value that is known only at run time."""

    __slots__ = ("expr",)

    def __init__(self, site: Span, expr: Expr) -> None:
        super().__init__(*site, "", "code")
        self.dynamic, self.typed = True, ComputedText()
        self.expr = expr
        """The code that computes it, as far as that could be followed."""


class NodeBuilder(Follower):
    """Raises `SourceError` if following names gives a tree that is past the limits."""

    def __init__(self, program: Module) -> None:
        super().__init__()
        self.program = program
        self._nodes = self._characters = 0
        self._is_shared: dict[tuple[Symbol, str, Expr], bool] = {}

    def node(self, expr: Expr, shared: bool = False, depth: int = 0, is_text: bool = False) -> Node:
        """The value, at the place where it is written. `shared` says that its parent is.

        A string with values put into it is dynamic, unless it `is_text` for the model to read.
        """
        found = self.follow(expr)
        shared = self._note_uses(found, expr) or shared
        node: Node
        if found.expr.kind in ("mapping", "arguments"):
            node = self._mapping(found, shared, depth + 1)
        elif found.expr.kind in ("list", "sum"):
            node = self._list(found, shared, depth + 1)
        elif found.expr.kind in ("string", "constant") and (is_text or not found.expr.parts):
            node = scalar_of(found.expr)
            self._characters += len(node.value)
        else:
            node = Computed(expr.span, found.expr)
        self._nodes += 1
        if self._nodes > _MAX_VALUES or self._characters > limits.MAX_CHARACTERS:
            raise limits.exceeded(expr.span, _TOO_MUCH)
        if isinstance(node, Sequence) and all(item.dynamic for item in node.items) and node.open:
            node = Computed(expr.span, found.expr)
        node.shared = shared and not node.dynamic
        if node.span != expr.span:
            node.reference = expr.span
        return node

    def _check_depth(self, expr: Expr, depth: int) -> None:
        if depth > limits.MAX_DEPTH:
            raise limits.exceeded(expr.span, limits.TOO_DEEP)

    def _mapping(self, found: Value, shared: bool, depth: int) -> Mapping:
        self._check_depth(found.expr, depth)
        source, start, end = found.expr.span
        node = Mapping(source, start, True)
        node.end, node.open = end, bool(found.changes.replaced)
        unsure: set[str] = set()
        for part in found.expr.parts:
            added = self._entries(part, shared, depth)
            if added is None or added.open:
                # In a mapping the last entry wins. Python refuses a keyword that is given twice.
                node.open |= found.expr.kind == "mapping" or part.name == "**"
                unsure.update(node.entries if found.expr.kind == "mapping" else ())
            if added:
                node.entries.update(added.entries)
                unsure.difference_update(added.entries)
        for name, (key, value) in list(node.entries.items()):
            if name in found.changes.replaced:  # It may even be deleted.
                del node.entries[name]
            elif name in unsure or found.changes.spoil(name, not isinstance(value, Scalar)):
                unknown = Computed(value.reference or value.span, found.expr)
                node.entries[name] = Entry(key, unknown)
        node.pairs = list(node.entries.values())
        return node

    def _entries(self, part: Expr, shared: bool, depth: int) -> Mapping | None:
        """What one part adds to a mapping, if that is known."""
        if key_of(part):
            key = scalar_of(part.parts[0])
            key.shared = shared
            added = Mapping(key.source, key.start, True)
            value = self.node(part.parts[1], shared, depth, is_text=key.value in _TEXT_KEYS)
            added.entries[key.value] = Entry(key, value)
            return added
        spread = self.node(part.parts[0], shared, depth) if part.kind == "spread" else None
        return spread if isinstance(spread, Mapping) else None

    def _list(self, found: Value, shared: bool, depth: int) -> Sequence:
        """A list, or several that `+` joins."""
        self._check_depth(found.expr, depth)
        source, start, end = found.expr.span
        node = Sequence(source, start, True)
        node.end = end
        is_sum = found.expr.kind == "sum"
        for part in found.expr.parts:
            if not is_sum and part.kind != "spread":
                node.items.append(self.node(part, shared, depth))
                continue
            added = self.node(part if is_sum else part.parts[0], shared, depth)
            if isinstance(added, Sequence):
                node.items += added.items
                node.open |= added.open
            else:
                node.items.append(Computed(part.span, part))
                node.open = True
        return node

    def _note_uses(self, found: Value, site: Expr) -> bool:
        """Tell whether other code uses the value too, and note each use as an alias of it."""
        routes = [(symbol, site.bare.name, found.expr) for symbol in found.variables]
        for symbol, key, value in routes:
            if (symbol, key, value) not in self._is_shared:
                uses = [read for read in symbol.reads if _uses_value(read, key)]
                self._is_shared[symbol, key, value] = len(uses) > 1
                for use in uses if len(uses) > 1 else ():
                    self.program.note_use(use, value)
        return any(self._is_shared[route] for route in routes)


def _uses_value(read: Expr, key: str) -> bool:
    """False for a use that takes another key of the value, or that only logs it."""
    outer = read.parent
    if outer and outer.kind == "member" and outer.name:
        return outer.name == key
    call = outer.parent if outer and outer.kind == "arguments" else None
    return call is None or call.parts[0].name not in LOGGING
