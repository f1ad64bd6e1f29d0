"""TypeScript and JavaScript, with JSX, through tree-sitter."""

import re
from functools import cache

import tree_sitter
import tree_sitter_typescript
from tree_sitter import Node as TreeNode

from promptlint.syntax.code.expressions import Expr, Quoted, Scope
from promptlint.syntax.code.language import CodeSyntax
from promptlint.syntax.code.strings import LETTER_ESCAPES
from promptlint.syntax.code.text import Dialect
from promptlint.syntax.code.translate import Handler, Translator, children, operator_of

_ESCAPE = (
    r"\\(?:\r\n|x[0-9a-fA-F]{2}|u\{[0-9a-fA-F]{1,6}\}"
    r"|u[dD][89abAB][0-9a-fA-F]{2}\\u[0-9a-fA-F]{4}|u[0-9a-fA-F]{4}|[\s\S])"
)
_FUNCTIONS = (
    "function_declaration",
    "function_expression",
    "generator_function",
    "generator_function_declaration",
    "arrow_function",
    "method_definition",
)
_CLASSES = ("class", "class_declaration", "abstract_class_declaration")
_GROUPS = (
    "parenthesized_expression",
    "await_expression",
    "as_expression",
    "satisfies_expression",
    "non_null_expression",
    "jsx_expression",
)
_TYPES = ("type_annotation", "type_arguments", "type_alias_declaration", "interface_declaration")
_FORKS = ("if_statement", "while_statement", "do_statement", "try_statement", "switch_body")
_NAMES = ("identifier", "shorthand_property_identifier_pattern")
_MEMBERS = ("member_expression", "subscript_expression")
_LOAD = r"""(?:require|await\s+import)\(\s*(["'])([^"'\s]{1,200})\1\s*\)"""


@cache
def _grammar(jsx: bool) -> tree_sitter.Language:
    makers = tree_sitter_typescript
    return tree_sitter.Language(makers.language_tsx() if jsx else makers.language_typescript())


class _TypeScriptTranslator(Translator):
    def grammar(self) -> tree_sitter.Language:
        # `<T>value` is a type assertion in these files, and an element in all others.
        return _grammar(not self.module.source.path.lower().endswith((".ts", ".mts", ".cts")))

    def handlers(self) -> dict[str, Handler]:
        return {
            "identifier": self.name,
            "this": self.name,
            "string": self.string,
            "template_string": self.string,
            "number": self.number,
            "unary_expression": self._unary,
            "true": self.constant(True),
            "false": self.constant(False),
            "null": self.constant(None),
            "call_expression": self._call,
            "new_expression": self.shaped("call", "constructor", "arguments"),
            "arguments": self.bracketed("arguments"),
            "object": self.bracketed("mapping"),
            "array": self.bracketed("list"),
            "pair": self._pair,
            "jsx_attribute": self._pair,
            "shorthand_property_identifier": self._shorthand,
            "spread_element": self.spread,
            "return_statement": self.shaped("return"),
            "binary_expression": self.binary,
            "ternary_expression": self._ternary,
            "variable_declarator": self._declarator,
            "public_field_definition": self._field,
            "enum_assignment": self._field,
            "enum_declaration": self._class,
            "assignment_expression": self._assignment,
            "augmented_assignment_expression": self._assignment,
            "update_expression": self._update,
            "statement_block": self._scoped_block,
            "for_statement": self._loop,
            "for_in_statement": self._loop,
            "catch_clause": self._loop,
            "switch_statement": self._switch,
            "import_statement": self._import,
            **dict.fromkeys(_MEMBERS, self.member),
            **dict.fromkeys(_FUNCTIONS, self._function),
            **dict.fromkeys(_CLASSES, self._class),
            **dict.fromkeys(_GROUPS, self.shaped("group")),
            **dict.fromkeys(_TYPES, self.skip),
            **dict.fromkeys(_FORKS, self.fork),
        }

    def is_string(self, node: TreeNode) -> bool:
        return node.type in ("string", "template_string")

    def pieces(self, expr: Expr, node: TreeNode) -> list[Quoted | Expr] | None:
        if node.has_error:
            return None
        start, end = node.start_byte, node.end_byte
        # The attribute of an element has no escapes.
        is_attribute = self.text.endswith("=", 0, start) and _is_in(expr, "pair")
        whole = Quoted(start + 1, end - 1, self.text[start], "r" * is_attribute, start, end)
        values = [child for child in node.named_children if child.type == "template_substitution"]
        return self.interpolated(expr, whole, values)

    def _unary(self, expr: Expr, node: TreeNode) -> None:
        (self._update if node.children[0].type == "delete" else self.number)(expr, node)

    def _update(self, expr: Expr, node: TreeNode) -> None:
        self._pattern(expr, node.child_by_field_name("argument"), None)

    def _call(self, expr: Expr, node: TreeNode) -> None:
        if node.end_byte - node.start_byte < 250 and (module := self._module(node)):
            expr.kind, expr.name = "import", module
        else:
            self.shaped("call", "function", "arguments")(expr, node)

    def _module(self, node: TreeNode | None) -> str | None:
        """The module that `require(...)` or `await import(...)` loads."""
        match = node and re.compile(_LOAD).fullmatch(self.text, node.start_byte, node.end_byte)
        return match[2] if match else None

    def _pair(self, expr: Expr, node: TreeNode) -> None:
        if len(parts := children(node)) != 2:
            self.add_children(expr, node)
            return
        key, value = parts
        expr.kind = "pair"
        if key.type == "property_identifier":
            self.new(expr, key, "key", self.text_of(key))
        else:
            self.add(expr, key)
        self.add(expr, value)

    def _shorthand(self, expr: Expr, node: TreeNode) -> None:
        expr.kind = "pair"
        self.new(expr, node, "key", self.text_of(node))
        self.new(expr, node, "name", self.text_of(node))

    def _ternary(self, expr: Expr, node: TreeNode) -> None:
        if len(parts := children(node)) == 3:
            self.choice(expr, parts[1], parts[2], parts[0])

    def _declarator(self, expr: Expr, node: TreeNode) -> None:
        name, value = node.child_by_field_name("name"), node.child_by_field_name("value")
        if name and (module := self._module(value)):
            self._bind_exports(expr, name, module)
            return
        is_var = expr.parent is not None and self.text.startswith("var", expr.parent.start)
        is_single = self._pattern(expr, name, expr.scope.function if is_var else expr.scope)
        if value:
            expr.kind = "assignment" if is_single else "other"
            self.add(expr, value)

    def _field(self, expr: Expr, node: TreeNode) -> None:
        name, value = node.child_by_field_name("name"), node.child_by_field_name("value")
        if name and value:
            expr.kind = "assignment"
            self.bind(expr, name, expr.scope)
            # Unlike in Python, the value does not see the other fields by their bare names.
            self.add(expr, value).scope = Scope("block", self.module, expr)

    def _assignment(self, expr: Expr, node: TreeNode) -> None:
        is_single = self._pattern(expr, node.child_by_field_name("left"), None)
        self.add_fields(expr, node, "right")
        if is_single and len(expr.parts) == 2 and operator_of(node) in ("", "??=", "||="):
            expr.kind = "assignment"

    def _pattern(self, parent: Expr, node: TreeNode | None, scope: Scope | None) -> bool:
        """Add all that a pattern sets, and tell whether that is one name or member."""
        pending = [node] if node else []
        while pending:
            part = pending.pop()
            field = part.child_by_field_name
            if part.type in _NAMES:
                self.bind(parent, part, scope)
            elif part.type in _MEMBERS:
                self.add(parent, part).is_target = True
            elif part.type == "pair_pattern":
                pending += children(part)[1:]
            elif inner := field("pattern") or field("left"):
                value = field("value") or field("right")
                if value and inner.type in _NAMES:
                    default = self.new(parent, part, "default")
                    self.bind(default, inner, scope)
                    self.add(default, value)
                else:
                    pending.append(inner)
            else:
                pending += reversed(children(part))
        return node is not None and node.type in (*_NAMES, *_MEMBERS)

    def _scoped_block(self, expr: Expr, node: TreeNode) -> None:
        self.enter(expr, "block")
        self.block(expr, node)

    def _loop(self, expr: Expr, node: TreeNode) -> None:
        """A loop or a `catch`, with the variables that it sets."""
        self.enter(expr, "block")
        field = node.child_by_field_name
        pattern = field("left") or field("parameter")
        self._pattern(expr, pattern, expr.scope if field("kind") or field("parameter") else None)
        self.fork(expr, node, besides=pattern)

    def _switch(self, expr: Expr, node: TreeNode) -> None:
        self.enter(expr, "block")
        self.add_children(expr, node)
        for subject in expr.parts[:1]:
            subject.decides = expr

    def _define(self, expr: Expr, node: TreeNode) -> None:
        if name := node.child_by_field_name("name"):
            expr.name = self.text_of(name)
            if node.type.endswith("_declaration"):
                self.bind(expr, name, expr.scope)

    def _function(self, expr: Expr, node: TreeNode) -> None:
        self._define(expr, node)
        owner = expr.scope
        self.enter(expr, "function")
        is_method = owner.kind == "class" and node.type == "method_definition"
        if node.type != "arrow_function" and not is_method:
            expr.scope.instance = None
        parameters = node.child_by_field_name("parameters")
        self._pattern(expr, parameters or node.child_by_field_name("parameter"), expr.scope)
        for parameter in children(parameters) if is_method else ():
            name = parameter.child_by_field_name("pattern")
            if name and name.start_byte > parameter.start_byte:  # As in `private model = "…"`.
                assignment = self.new(expr, name, "assignment")
                self.bind(assignment, name, owner).scope = owner
                self.new(assignment, name, "name", self.text_of(name))
        self.add_body(expr, node.child_by_field_name("body"))

    def _class(self, expr: Expr, node: TreeNode) -> None:
        self._define(expr, node)
        self.enter(expr, "class")
        self.add_fields(expr, node, "body")

    def _import(self, expr: Expr, node: TreeNode) -> None:
        if source := node.child_by_field_name("source"):
            for clause in children(node):
                for names in children(clause) if clause.type == "import_clause" else ():
                    self._bind_exports(expr, names, self.text_of(source)[1:-1])

    def _bind_exports(self, expr: Expr, names: TreeNode, module: str) -> None:
        """Bind one name to a module, or the names in braces to what it exports."""
        if names.type in ("named_imports", "object_pattern"):
            for entry in children(names):
                parts = children(entry) or [entry]
                self.bind_import(expr, parts[-1], f"{module}.{self.text_of(parts[0])}")
        else:
            self.bind_import(expr, (children(names) or [names])[0], module)


def _is_in(expr: Expr, kind: str) -> bool:
    return expr.parent is not None and expr.parent.kind == kind


class TypeScript(CodeSyntax):
    languages = ("typescript", "code")
    comment_forms = ("// %s",)
    dialect = Dialect(
        False,
        _ESCAPE,
        LETTER_ESCAPES,
        {True: "true", False: "false", None: "null"},
        bare_keys=True,
    )
    translator = _TypeScriptTranslator


SYNTAX = TypeScript()
