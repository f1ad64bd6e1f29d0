"""The values of a program as they are written, which is what edits are planned and verified on.

No name is followed here. Code that is not a literal is a dynamic list of the literals inside it.
"""

from promptlint.source.tree import Kind, Mapping, Node, Scalar, Sequence
from promptlint.syntax.code.expressions import Expr, Module
from promptlint.syntax.code.strings import CodeString, ComputedText

_KINDS: dict[type, Kind] = {bool: "bool", int: "int", float: "float", type(None): "null"}


def scalar_of(expr: Expr) -> Scalar:
    """The node for a string, a constant or a key; a dynamic one for anything else."""
    if expr.kind == "string":
        return CodeString(expr)
    node = Scalar(*expr.span, "", "code")
    if expr.kind == "key":
        node.value = node.typed = expr.name
    elif expr.kind == "constant":
        node.value = expr.text
        node.kind, node.typed = _KINDS[type(expr.value)], expr.value
    else:
        node.dynamic, node.typed = True, ComputedText()
    return node


class WrittenTree:
    def __init__(self, program: Module) -> None:
        self.expressions: dict[Node, Expr] = {}
        self._outside = [program.root]
        self.roots: list[Node] = []
        while self._outside:
            root = self._code(self._outside.pop())
            if root.items:
                self.roots.append(root)

    def _node(self, expr: Expr) -> Node:
        expr = expr.bare
        if not _is_literal(expr):
            return self._code(expr)
        source, start, end = expr.span
        node: Node
        if expr.kind == "list":
            node = Sequence(source, start, True)
            node.items = [self._node(part) for part in expr.parts]
        elif expr.kind in ("mapping", "arguments"):
            node = Mapping(source, start, True)
            node.pairs = [self._pair(part) for part in expr.parts]
        else:
            node = scalar_of(expr)
            # A scalar has no children, so the literals in an interpolation get roots of their own.
            self._outside += expr.parts
        node.end = end
        self.expressions[node] = expr
        return node

    def _pair(self, expr: Expr) -> tuple[Node, Node]:
        """An entry's key and value. A spread gets a blank key, so that entries keep their index."""
        if expr.kind == "pair":
            return self._node(expr.parts[0]), self._node(expr.parts[1])
        source, start, _ = expr.span
        return Scalar(source, start, start, "", "code"), self._node(expr)

    def _code(self, expr: Expr) -> Sequence:
        source, start, end = expr.span
        node = Sequence(source, start, True)
        node.end, node.dynamic = end, True
        pending = expr.parts[::-1]
        while pending:
            part = pending.pop()
            if _is_literal(part):
                node.items.append(self._node(part))
            elif _is_assigned_key(part):
                key = Scalar(*part.span, part.name, "code")
                self.expressions[key] = part
                node.items.append(key)
            else:
                pending += reversed(part.parts)
        return node


def _is_assigned_key(expr: Expr) -> bool:
    """Whether it is the `options["key"]` or `options.key` that an assignment sets."""
    is_named = expr.kind == "member" and len(expr.parts) == 1 and expr.parts[0].kind == "name"
    return is_named and bool(expr.name) and expr.assigned is not None


def _is_literal(expr: Expr) -> bool:
    return expr.kind in ("string", "constant", "key", "list", "mapping", "arguments")
