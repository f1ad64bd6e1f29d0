"""Turns a tree-sitter tree into `Expr`s. Each language adds the nodes of its own grammar."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

import tree_sitter
from tree_sitter import Node as TreeNode

from promptlint.source import limits
from promptlint.syntax.code.expressions import (
    Body,
    Expr,
    ExprKind,
    Module,
    Quoted,
    Scope,
    ScopeKind,
)
from promptlint.syntax.code.parser import LimitError as LimitError
from promptlint.syntax.code.parser import parse_tree

Handler = Callable[[Expr, TreeNode], None]

_MAX_NAME = 100
# A call that ends the program, or that is named for raising if its arguments are wrong.
_MAY_LEAVE = re.compile(
    r"(?:await )?(?:\w++\.)?_?(?:exit|stop|(?:validate|check|require|ensure|assert|verify)\w*+)\("
)
_LINE = re.compile(r"\S(?:[^\r\n]*\S)?")
# Looking outwards from an expression takes a step for each level. A chain of calls is deep too.
_MAX_LEVELS = 10_000


class Translator(ABC):
    """Works through a list of pending nodes, since code can nest deeper than Python recurses."""

    def __init__(self, module: Module) -> None:
        text = module.code.text
        self.text = text
        self.module = module
        self._new: list[Expr] = []
        self._pending: list[tuple[Expr, TreeNode]] = []
        self._comment_mark = "#" if module.dialect.is_python else "//"
        self._tree = parse_tree(text, self.grammar(), self._comment_mark)
        self._handlers = self.handlers()
        # Only a translation of all the code can tell whether a larger program is past the limits.
        self._may_defer = self._tree.root_node.descendant_count < limits.MAX_NODES
        self._is_deferred = False

    @abstractmethod
    def grammar(self) -> tree_sitter.Language: ...

    @abstractmethod
    def handlers(self) -> dict[str, Handler]:
        """What fills in an `Expr`, by the type of its node. Any other node is kind `other`."""

    @abstractmethod
    def pieces(self, expr: Expr, node: TreeNode) -> list[Quoted | Expr] | None:
        """The pieces of a string literal, whose values become parts of `expr`; None if not one."""

    @abstractmethod
    def is_string(self, node: TreeNode) -> bool: ...

    def run(self) -> None:
        """Translate the top level. The bodies of functions wait until they are asked about."""
        self.add_children(self.module.root, self._tree.root_node)
        self._finish()
        self._is_deferred = True

    def _finish(self) -> None:
        handlers = self._handlers
        while self._pending:
            expr, node = self._pending.pop()
            if expr.level > _MAX_LEVELS and not self._is_deferred:
                raise LimitError(f"The code is nested over {_MAX_LEVELS:,} levels deep")
            handlers.get(node.type, self.add_children)(expr, node)
            if len(self._new) > limits.MAX_NODES:
                raise LimitError(f"The program holds over {limits.MAX_NODES:,} expressions")
        self.module.add(self._new)
        self._new = []

    def add_body(self, function: Expr, node: TreeNode | None) -> None:
        """Add the body of a function. A block is left for later, unless it may be too deep."""
        if node is None:
            return
        is_block = node.type in ("block", "statement_block") and node.start_byte < node.end_byte
        if not (is_block and self._may_defer) or node.descendant_count > _MAX_LEVELS // 2:
            self.add(function, node)
            return
        body = Body(node.start_byte, node.end_byte, function.scope, function)
        body.kind = "block"
        del body.parts

        def translate() -> None:
            body.parts = []
            self._pending.append((body, node))
            self._finish()

        body.translate = translate
        function.parts.append(body)
        self._new.append(body)

    def comments(self) -> list[tuple[int, int]]:
        found: list[tuple[int, int]] = []
        pending = [self._tree.root_node]
        while pending:
            node = pending.pop()
            if node.type == "comment" and self.text.startswith(self._comment_mark, node.start_byte):
                lines = _LINE.finditer(self.text, node.start_byte, node.end_byte)
                found += (line.span() for line in lines)
            elif node.type == "comment":
                found.append((node.start_byte, node.start_byte + len(self.text_of(node).rstrip())))
            else:
                pending += node.named_children
        return sorted(found)

    def errors(self) -> list[tuple[int, int]]:
        """The stretches that do not parse."""
        found = []
        pending = [self._tree.root_node]
        while pending:
            node = pending.pop()
            if node.is_error or node.is_missing:
                found.append((node.start_byte, node.end_byte))
            elif node.has_error:
                pending += node.children
        return sorted(found)

    def text_of(self, node: TreeNode) -> str:
        return self.text[node.start_byte : node.end_byte]

    def new(self, parent: Expr, node: TreeNode, kind: ExprKind, name: str = "") -> Expr:
        """Add a part that the caller fills in."""
        expr = Expr(node.start_byte, node.end_byte, parent.scope, parent)
        expr.kind, expr.name = kind, name
        parent.parts.append(expr)
        self._new.append(expr)
        return expr

    def add(self, parent: Expr, node: TreeNode) -> Expr:
        """Add a part that its handler fills in later."""
        expr = Expr(node.start_byte, node.end_byte, parent.scope, parent)
        parent.parts.append(expr)
        self._new.append(expr)
        self._pending.append((expr, node))
        return expr

    def add_children(self, expr: Expr, node: TreeNode) -> None:
        for child in children(node):
            self.add(expr, child)

    def add_fields(self, expr: Expr, node: TreeNode, *names: str) -> None:
        for name in names:
            if child := node.child_by_field_name(name):
                self.add(expr, child)

    def shaped(self, kind: ExprKind, *fields: str) -> Handler:
        """The handler for a node whose parts are these fields, or else its first child."""

        def handle(expr: Expr, node: TreeNode) -> None:
            self.add_fields(expr, node, *fields)
            for child in () if fields else children(node)[:1]:
                self.add(expr, child)
            if len(expr.parts) == (len(fields) or 1):
                expr.kind = kind

        return handle

    def bracketed(self, kind: ExprKind) -> Handler:
        def handle(expr: Expr, node: TreeNode) -> None:
            expr.nesting += 1
            if expr.nesting > limits.MAX_DEPTH:
                if self._is_deferred:
                    return
                raise LimitError(limits.TOO_DEEP)
            # Around a syntax error, the parser may have lost entries or taken in others.
            expr.kind = "other" if node.has_error else kind
            self.add_children(expr, node)

        return handle

    def constant(self, value: bool | None) -> Handler:
        def handle(expr: Expr, node: TreeNode) -> None:
            expr.kind, expr.value = "constant", value

        return handle

    def skip(self, expr: Expr, node: TreeNode) -> None:
        """Leave a node untranslated. Types and the like hold no values."""
        expr.kind = "other"

    def block(self, expr: Expr, node: TreeNode) -> None:
        expr.kind = "block"
        self.add_children(expr, node)

    def name(self, expr: Expr, node: TreeNode) -> None:
        expr.kind, expr.name = "name", self.text[expr.start : expr.end]

    def number(self, expr: Expr, node: TreeNode) -> None:
        """A number with its sign, or else another unary operation."""
        written = self.text_of(node)
        if re.fullmatch(r"-?(?:0|[1-9][0-9_]{0,30})", written):
            expr.kind, expr.value = "constant", int(written.replace("_", ""))
        elif re.fullmatch(r"-?(?:[0-9]{1,30}\.[0-9]{0,30}|\.[0-9]{1,30})", written):
            expr.kind, expr.value = "constant", float(written)
        else:
            self.operation(expr, node)

    def operation(self, expr: Expr, node: TreeNode) -> None:
        """An operator or a keyword with its operands, which has no kind of its own."""
        signs = [child.type for child in node.children if not child.is_named]
        expr.operator = " ".join(signs).rstrip("; ")
        self.add_children(expr, node)

    def statement(self, expr: Expr, node: TreeNode) -> None:
        """An expression whose value is dropped."""
        expr.operator = "statement"
        if _MAY_LEAVE.match(self.text, expr.start):
            expr.scope.function.exits.append(expr)
        self.add_children(expr, node)

    def exit(self, expr: Expr, node: TreeNode) -> None:
        """A statement after which the code that follows may not be run."""
        expr.operator = node.children[0].type
        expr.scope.function.exits.append(expr)
        (self.shaped("return") if expr.operator == "return" else self.add_children)(expr, node)

    def annotate(self, scope: Scope, name: str, node: TreeNode | None) -> None:
        if node:
            scope.annotations[name] = self.text_of(node).lstrip(": ")

    def spread(self, expr: Expr, node: TreeNode) -> None:
        self.shaped("spread")(expr, node)
        expr.name = node.children[0].type

    def member(self, expr: Expr, node: TreeNode) -> None:
        """Any of `a.b`, `a["b"]` and `a[b]`."""
        owner, *rest = [child for child in children(node) if child.type != "optional_chain"]
        expr.kind = "member"
        self.add(expr, owner)
        if len(rest) == 1 and node.children[-1].type != "]":
            expr.name = self.text_of(rest[0])
        elif len(rest) == 1 and re.fullmatch(r"""(["'])[\w-]+\1""", self.text_of(rest[0])):
            expr.name = self.text_of(rest[0])[1:-1]
        elif len(rest) == 1 and re.fullmatch(r"[0-9]{1,4}", self.text_of(rest[0])):
            expr.name = self.text_of(rest[0])
        else:
            for index in rest:
                self.add(expr, index)

    def string(self, expr: Expr, node: TreeNode) -> None:
        if pieces := self.pieces(expr, node):
            expr.kind, expr.pieces = "string", tuple(pieces)
            if len(pieces) == 1 and expr.end - expr.start < _MAX_NAME:
                expr.name = self.text[pieces[0].start : pieces[0].end]

    def binary(self, expr: Expr, node: TreeNode) -> None:
        operator = expr.operator = operator_of(node)
        if operator in ("or", "||", "??"):
            self.shaped("fallback", "left", "right")(expr, node)
            return
        if operator != "+" or node.has_error:
            self.add_children(expr, node)
            return
        operands = []
        while operator_of(node) == "+" and len(sides := children(node)) == 2:
            node = sides[0]
            operands.append(sides[1])
        operands.append(node)
        pieces: list[Quoted | Expr] = []
        for operand in reversed(operands):
            found = self.pieces(expr, operand) if self.is_string(operand) else None
            pieces += found or [self.add(expr, operand)]
        expr.kind = "sum"
        if any(isinstance(piece, Quoted) for piece in pieces):
            expr.kind, expr.pieces = "string", tuple(pieces)

    def interpolated(
        self, expr: Expr, whole: Quoted, values: Iterable[TreeNode]
    ) -> list[Quoted | Expr]:
        """Cut the text of a literal at each interpolation, which holds its value first."""
        pieces: list[Quoted | Expr] = []
        start = whole.start
        for node in values:
            value = self.new(expr, node, "other")
            self.shaped("group")(value, node)
            pieces += whole._replace(start=start, end=node.start_byte), value
            start = node.end_byte
        return [*pieces, whole._replace(start=start)] if pieces else [whole]

    def fork(self, expr: Expr, node: TreeNode, besides: TreeNode | None = None) -> None:
        """A statement whose parts may each be skipped or repeated."""
        expr.operator = node.type.partition("_")[0]
        conditions = node.children_by_field_name(
            "subject" if expr.operator == "match" else "condition"
        )
        for child in children(node):
            if child in conditions:
                self.add(expr, child).decides = expr
            elif child != besides:
                part = self.add(expr, child)
                part.branch = part

    def choice(self, expr: Expr, one: TreeNode, other: TreeNode, condition: TreeNode) -> None:
        expr.kind = "choice"
        self.add(expr, one)
        self.add(expr, other)
        self.add(expr, condition).decides = expr

    def enter(self, expr: Expr, kind: ScopeKind) -> None:
        """Give the parts that are added from now on a scope of their own."""
        expr.scope = Scope(kind, self.module, expr)
        if kind == "function" or kind == "class":
            expr.kind, expr.branch, expr.decides = kind, None, None

    def bind(self, parent: Expr, node: TreeNode, scope: Scope | None) -> Expr:
        """Add a name that is set. `scope` is where it is declared; None if it is not here."""
        target = self.new(parent, node, "name", self.text_of(node))
        target.is_target = True
        if scope:
            scope.declare(target.name)
        return target

    def add_import(self, parent: Expr, node: TreeNode, *route: str) -> Expr:
        """`route` is the module, and then the name that is taken from it, if any."""
        imported = self.new(parent, node, "import", ".".join(route).removesuffix(".default"))
        imported.route = route
        return imported

    def bind_import(self, parent: Expr, node: TreeNode, *route: str) -> None:
        assignment = self.new(parent, node, "assignment")
        assignment.branch = None  # If the import in a `try` fails, the call is not reached.
        self.bind(assignment, node, parent.scope)
        self.add_import(assignment, node, *route)


def children(node: TreeNode | None) -> list[TreeNode]:
    """The named children, without comments."""
    found = node.named_children if node else []
    return [child for child in found if not child.is_extra or child.is_error]


def operator_of(node: TreeNode) -> str:
    operator = node.child_by_field_name("operator")
    return operator.type if operator else ""
