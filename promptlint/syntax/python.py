"""Python, through tree-sitter, which also takes syntax that is newer than the interpreter."""

import re
from functools import cache

import tree_sitter
import tree_sitter_python
from tree_sitter import Node as TreeNode

from promptlint.syntax.code.expressions import ITEM, REST, Expr, Quoted, Scope
from promptlint.syntax.code.language import CodeSyntax
from promptlint.syntax.code.strings import LETTER_ESCAPES
from promptlint.syntax.code.text import Dialect
from promptlint.syntax.code.translate import Handler, LimitError, Translator, children, operator_of

_ESCAPE = (
    r"\\(?:\r\n?|[\n\\'\"abfnrtv]|[0-7]{1,3}|x[0-9a-fA-F]{2}|N\{[^{}\n]{1,99}\}|U[0-9a-fA-F]{8}"
    r"|u[dD][89abAB][0-9a-fA-F]{2}\\u[0-9a-fA-F]{4}|u[0-9a-fA-F]{4})"
)
# The grammar's scanner overruns a buffer, and crashes the process, from some 380 open blocks on.
_MAX_INDENTATIONS = 300
_INDENTATION = r"(?:\A|[\r\n])((?:[ \t\f]|\\\r?\n|\\\r)*+)(\S?)"
_MAX_KEYS = 10
_TUPLES = ("pattern_list", "tuple_pattern", "expression_list", "tuple")
_EXITS = (
    "return_statement",
    "raise_statement",
    "assert_statement",
    "break_statement",
    "continue_statement",
    "yield",
)
_COMPREHENSIONS = (
    "list_comprehension",
    "set_comprehension",
    "dictionary_comprehension",
    "generator_expression",
)


@cache
def _grammar() -> tree_sitter.Language:
    return tree_sitter.Language(tree_sitter_python.language())


def _has_too_many_indentations(text: str) -> bool:
    # Without these, no line is indented by more than a third of that many columns.
    widening = (" " * (_MAX_INDENTATIONS // 3), "\t", "\f", "\\\n", "\\\r")
    if not any(map(text.__contains__, widening)):
        return False
    indentations = {space for space, code in set(re.findall(_INDENTATION, text)) if code}
    return len(indentations) > _MAX_INDENTATIONS


class _PythonTranslator(Translator):
    def grammar(self) -> tree_sitter.Language:
        if _has_too_many_indentations(self.text):
            raise LimitError(f"The code is indented in over {_MAX_INDENTATIONS} different ways")
        return _grammar()

    def handlers(self) -> dict[str, Handler]:
        forks = ("if_statement", "while_statement", "try_statement", "match_statement")
        return {
            "identifier": self.name,
            "string": self.string,
            "concatenated_string": self.string,
            "integer": self.number,
            "float": self.number,
            "unary_operator": self.number,
            "true": self.constant(True),
            "false": self.constant(False),
            "none": self.constant(None),
            "attribute": self.member,
            "subscript": self.member,
            "call": self.shaped("call", "function", "arguments"),
            "argument_list": self.bracketed("arguments"),
            "dictionary": self.bracketed("mapping"),
            "list": self.bracketed("list"),
            "tuple": self.bracketed("list"),
            "pair": self.shaped("pair", "key", "value"),
            "keyword_argument": self._keyword,
            "list_splat": self.spread,
            "dictionary_splat": self.spread,
            "parenthesized_expression": self.shaped("group"),
            "await": self.shaped("group"),
            "expression_statement": self.statement,
            "not_operator": self.operation,
            "comparison_operator": self.operation,
            "decorator": self.operation,
            "binary_operator": self.binary,
            "boolean_operator": self.binary,
            "conditional_expression": self._conditional,
            "assignment": self._assignment,
            "augmented_assignment": self._assignment,
            "named_expression": self._assignment,
            "as_pattern": self._with,
            "case_clause": self._case,
            "if_clause": self._filter,
            "as_pattern_target": self._targets,
            "delete_statement": self._targets,
            "case_pattern": self._case_pattern,
            "for_statement": self._loop,
            "for_in_clause": self._loop,
            "elif_clause": self._elif,
            "global_statement": self._outer_names,
            "nonlocal_statement": self._outer_names,
            "function_definition": self._function,
            "lambda": self._function,
            "class_definition": self._class,
            "import_statement": self._import,
            "import_from_statement": self._import,
            "block": self.block,
            "type": self.skip,
            **dict.fromkeys(_EXITS, self.exit),
            **dict.fromkeys(forks, self.fork),
            **dict.fromkeys(_COMPREHENSIONS, self._comprehension),
        }

    def is_string(self, node: TreeNode) -> bool:
        return node.type in ("string", "concatenated_string")

    def pieces(self, expr: Expr, node: TreeNode) -> list[Quoted | Expr] | None:
        if node.has_error:
            return None
        pieces: list[Quoted | Expr] = []
        for literal in [node] if node.type == "string" else children(node):
            opening, *inner, _ = literal.children
            written = self.text_of(opening).lower()
            prefix = written.rstrip("'\"`")
            quote = written[len(prefix) :]
            if prefix.strip("rfu"):  # Bytes and templates are not text.
                return None
            start, end = literal.start_byte, literal.end_byte
            whole = Quoted(opening.end_byte, end - len(quote), quote, prefix, start, end)
            values = [child for child in inner if child.type == "interpolation"]
            pieces += self.interpolated(expr, whole, values)
        return pieces

    def _keyword(self, expr: Expr, node: TreeNode) -> None:
        key, value = node.child_by_field_name("name"), node.child_by_field_name("value")
        if key and value:
            expr.kind = "pair"
            self.new(expr, key, "key", self.text_of(key))
            self.add(expr, value)

    def _conditional(self, expr: Expr, node: TreeNode) -> None:
        if len(parts := children(node)) == 3:
            self.choice(expr, parts[0], parts[2], parts[1])

    def _assignment(self, expr: Expr, node: TreeNode) -> None:
        field = node.child_by_field_name
        left, right = field("left") or field("name"), field("right") or field("value")
        scope = expr.scope.function
        if left:
            self.annotate(scope, self.text_of(left), field("type"))
        if left is None or right is None:
            return
        if node.type == "augmented_assignment":
            expr.operator = operator_of(node)
            if self._target(expr, left, scope) and expr.operator == "+=":
                expr.kind = "extension"
            self.add(expr, right)
            return
        pairs = [(left, right)]
        unpacked = left.type in _TUPLES and right.type in _TUPLES
        if unpacked and len(children(left)) == len(children(right)):
            pairs = list(zip(children(left), children(right), strict=True))
            expr.operator = "statement"
        for target, value in pairs:
            assignment = expr if len(pairs) == 1 else self.new(expr, node, "other")
            assignment.kind = (
                "assignment" if self._target(assignment, target, scope) else "unpacking"
            )
            self.add(assignment, value)

    def _with(self, expr: Expr, node: TreeNode) -> None:
        """`with value as name` counts as an assignment, which it is for files and clients."""
        parts = children(node)
        names = children(parts[-1]) if len(parts) == 2 else []
        is_with = expr.parent is not None and expr.parent.start == expr.start
        if is_with and [name.type for name in names] == ["identifier"]:
            expr.kind = "assignment"
            self.bind(expr, names[0], expr.scope)
            self.add(expr, parts[0])
        else:
            self.add_children(expr, node)

    def _target(self, parent: Expr, node: TreeNode, scope: Scope, *route: str) -> bool:
        """Add all that a pattern sets, and tell whether that is one name or member."""
        pending = [(node, route)]
        while pending:
            part, keys = pending.pop()
            inner = children(part)
            if part.type == "identifier":
                self.bind(parent, part, scope).route = keys
            elif part.type in ("attribute", "subscript"):
                target = self.add(parent, part)
                target.is_target, target.route = True, keys
            else:
                is_fixed = part.type in _TUPLES and not any("splat" in n.type for n in inner)
                pending += (
                    (each, (*keys[:_MAX_KEYS], str(number) if is_fixed else REST))
                    for number, each in enumerate(inner)
                )
        return node.type in ("identifier", "attribute", "subscript")

    def _case(self, expr: Expr, node: TreeNode) -> None:
        expr.branch = expr
        self.add_children(expr, node)

    def _filter(self, expr: Expr, node: TreeNode) -> None:
        """The `if` of a `case` or of a comprehension."""
        expr.decides = expr.parent
        self.add_children(expr, node)

    def _targets(self, expr: Expr, node: TreeNode) -> None:
        self._target(expr, node, expr.scope)

    def _case_pattern(self, expr: Expr, node: TreeNode) -> None:
        """Sets the names that it captures. A dotted name or a class only compares."""
        pending = [node]
        while pending:
            part = pending.pop()
            if part.type == "identifier":
                self.bind(expr, part, expr.scope)
            elif part.type in ("class_pattern", "keyword_pattern"):
                pending += children(part)[1:]
            elif part.type != "dotted_name" or part.named_child_count == 1:
                pending += children(part)

    def _loop(self, expr: Expr, node: TreeNode) -> None:
        if left := node.child_by_field_name("left"):
            self._target(expr, left, expr.scope, ITEM)
        self.fork(expr, node, besides=left)

    def _elif(self, expr: Expr, node: TreeNode) -> None:
        self.fork(expr, node)
        for part in expr.parts:
            if part.decides is expr:  # The condition also decides on the clauses after this one.
                part.decides = expr.parent

    def _comprehension(self, expr: Expr, node: TreeNode) -> None:
        self.enter(expr, "block")
        expr.operator = "comprehension"
        self.add_children(expr, node)

    def _outer_names(self, expr: Expr, node: TreeNode) -> None:
        if expr.scope.parent:
            expr.scope.outer_names.update(map(self.text_of, children(node)))

    def _define(self, expr: Expr, node: TreeNode) -> None:
        if name := node.child_by_field_name("name"):
            expr.name = self.bind(expr, name, expr.scope).name

    def _function(self, expr: Expr, node: TreeNode) -> None:
        self._define(expr, node)
        outer = expr.scope
        self.enter(expr, "function")
        self.annotate(expr.scope, "return", node.child_by_field_name("return_type"))
        listed = children(node.child_by_field_name("parameters"))
        takes_positions = True
        for number, parameter in enumerate(p for p in listed if p.type != "positional_separator"):
            written = self.text_of(parameter)
            stars = written[: len(written) - len(written.lstrip("*"))]
            takes_positions = takes_positions and not stars
            name = parameter
            while name.type != "identifier" and (inner := children(name)):
                name = inner[0]
            if name.type != "identifier":
                continue
            value = parameter.child_by_field_name("value")
            holder = self.new(expr, parameter, "default") if value else expr
            target = self.bind(holder, name, expr.scope)
            target.route = (str(number) if takes_positions else stars,)
            self.annotate(expr.scope, target.name, parameter.child_by_field_name("type"))
            if value:
                self.add(holder, value).scope = outer
        if self.text.find("global ", expr.start, expr.end) < 0:
            self.add_body(expr, node.child_by_field_name("body"))
        else:  # It may declare a variable of the module.
            self.add_fields(expr, node, "body")

    def _class(self, expr: Expr, node: TreeNode) -> None:
        self._define(expr, node)
        self.add_fields(expr, node, "superclasses")
        self.enter(expr, "class")
        self.add_fields(expr, node, "body")

    def _import(self, expr: Expr, node: TreeNode) -> None:
        module = node.child_by_field_name("module_name")
        if module and node.children[-1].type == "wildcard_import":
            self.module.stars.append(self.add_import(expr, node, self.text_of(module)))
        for imported in node.children_by_field_name("name"):
            alias = imported.child_by_field_name("alias")
            name = imported.child_by_field_name("name") or imported
            if module:
                self.bind_import(expr, alias or name, self.text_of(module), self.text_of(name))
            elif alias:
                self.bind_import(expr, alias, self.text_of(name))
            elif name.children:  # `import a.b` sets `a`.
                self.bind_import(expr, name.children[0], self.text_of(name.children[0]))


class Python(CodeSyntax):
    languages: tuple[str, ...] = ("python", "code")
    dialect = Dialect(
        True,
        _ESCAPE,
        {**LETTER_ESCAPES, "a": "\a"},
        {True: "True", False: "False", None: "None"},
        bare_keys=False,
    )
    translator = _PythonTranslator


SYNTAX = Python()
