"""TypeScript and JavaScript, with JSX, through tree-sitter."""

import re
from functools import cache

import tree_sitter
import tree_sitter_typescript
from tree_sitter import Node as TreeNode

from promptlint.syntax.code.expressions import ITEM, REST, Expr, ExprKind, Quoted, Scope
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
_EXITS = (
    "return_statement",
    "throw_statement",
    "break_statement",
    "continue_statement",
    "yield_expression",
)
_MAX_KEYS = 10
_NAMES = ("identifier", "shorthand_property_identifier_pattern")
_MEMBERS = ("member_expression", "subscript_expression")
_ASSIGNMENTS: dict[str, ExprKind] = {
    **dict.fromkeys(("", "??=", "||="), "assignment"),
    "+=": "extension",
}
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
            "undefined": self.name,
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
            "expression_statement": self.statement,
            "export_statement": self._export,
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
            **dict.fromkeys(_EXITS, self.exit),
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
        is_raw = is_attribute or self.text.endswith("String.raw`", 0, start + 1)
        whole = Quoted(start + 1, end - 1, self.text[start], "r" * is_raw, start, end)
        values = [child for child in node.named_children if child.type == "template_substitution"]
        return self.interpolated(expr, whole, values)

    def _unary(self, expr: Expr, node: TreeNode) -> None:
        (self._update if node.children[0].type == "delete" else self.number)(expr, node)

    def _update(self, expr: Expr, node: TreeNode) -> None:
        self._pattern(expr, node.child_by_field_name("argument"), None)

    def _call(self, expr: Expr, node: TreeNode) -> None:
        if node.end_byte - node.start_byte < 250 and (module := self._module(node)):
            expr.kind, expr.name, expr.route = "import", module, (module,)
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
        elif key.type == "computed_property_name":
            self.shaped("group")(self.new(expr, key, "other"), key)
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
            self._bind_exports(expr, name, module, is_default=False)
            return
        is_var = expr.parent is not None and self.text.startswith("var", expr.parent.start)
        scope = expr.scope.function if is_var else expr.scope
        is_single = self._pattern(expr, name, scope)
        if name and is_single:
            self.annotate(scope, self.text_of(name), node.child_by_field_name("type"))
        if value:
            expr.kind = "assignment" if is_single else "unpacking"
            self.add(expr, value)
        else:
            expr.operator = "declaration"

    def _field(self, expr: Expr, node: TreeNode) -> None:
        name, value = node.child_by_field_name("name"), node.child_by_field_name("value")
        if name:
            self.annotate(expr.scope, self.text_of(name), node.child_by_field_name("type"))
        if name and value:
            expr.kind = "assignment"
            self.bind(expr, name, expr.scope)
            # Unlike in Python, the value does not see the other fields by their bare names.
            self.add(expr, value).scope = Scope("block", self.module, expr)

    def _assignment(self, expr: Expr, node: TreeNode) -> None:
        is_single = self._pattern(expr, node.child_by_field_name("left"), None)
        self.add_fields(expr, node, "right")
        expr.operator = operator_of(node)
        if is_single and len(expr.parts) == 2:
            expr.kind = _ASSIGNMENTS.get(expr.operator, "other")
        elif len(expr.parts) > 1:
            expr.kind = "unpacking"

    def _pattern(
        self, parent: Expr, node: TreeNode | None, scope: Scope | None, *route: str
    ) -> bool:
        """Add all that a pattern sets, and tell whether that is one name or member."""
        pending = [(node, route)] if node else []
        while pending:
            part, keys = pending.pop()
            field = part.child_by_field_name
            if part.type in _NAMES:
                self.bind(parent, part, scope).route = keys
            elif part.type in _MEMBERS:
                target = self.add(parent, part)
                target.is_target, target.route = True, keys
            elif part.type == "pair_pattern":
                pending += ((inner, keys) for inner in children(part)[1:])
            elif inner := field("pattern") or field("left"):
                value = field("value") or field("right")
                if value and inner.type in _NAMES:
                    default = self.new(parent, part, "default")
                    self.bind(default, inner, scope).route = keys
                    self.add(default, value)
                else:
                    pending.append((inner, keys))
            else:
                entries = reversed(list(enumerate(children(part))))
                pending += ((e, (*keys[:_MAX_KEYS], self._key(part, e, n))) for n, e in entries)
        return node is not None and node.type in (*_NAMES, *_MEMBERS)

    def _key(self, pattern: TreeNode, entry: TreeNode, number: int) -> str:
        """The key that one entry of a pattern takes."""
        if pattern.type == "array_pattern":
            has_holes = re.search(r"[\[,]\s*+,", self.text_of(pattern))
            return REST if has_holes or entry.type == "rest_pattern" else str(number)
        key = entry.child_by_field_name("key") or entry.child_by_field_name("left") or entry
        is_named = pattern.type == "object_pattern" and "identifier" in key.type
        return self.text_of(key) if is_named else REST

    def _scoped_block(self, expr: Expr, node: TreeNode) -> None:
        self.enter(expr, "block")
        self.block(expr, node)

    def _loop(self, expr: Expr, node: TreeNode) -> None:
        """A loop or a `catch`, with the variables that it sets."""
        self.enter(expr, "block")
        field = node.child_by_field_name
        pattern = field("left") or field("parameter")
        scope = expr.scope if field("kind") or field("parameter") else None
        self._pattern(expr, pattern, scope, ITEM if operator_of(node) == "of" else REST)
        self.fork(expr, node, besides=pattern)

    def _switch(self, expr: Expr, node: TreeNode) -> None:
        self.enter(expr, "block")
        expr.operator = "switch"
        self.add_children(expr, node)
        for subject in expr.parts[:1]:
            subject.decides = expr

    def _define(self, expr: Expr, node: TreeNode) -> None:
        if name := node.child_by_field_name("name"):
            expr.name = self.text_of(name)
            is_method = expr.scope.kind == "class" and node.type == "method_definition"
            if is_method and any(child.type == "get" for child in node.children):
                expr.operator = "get"
            if is_method or node.type.endswith("_declaration"):
                self.bind(expr, name, expr.scope)

    def _function(self, expr: Expr, node: TreeNode) -> None:
        self._define(expr, node)
        owner = expr.scope
        self.enter(expr, "function")
        is_method = owner.kind == "class" and node.type == "method_definition"
        if node.type != "arrow_function" and not is_method:
            expr.scope.instance = None
        parameters = node.child_by_field_name("parameters")
        self.annotate(expr.scope, "return", node.child_by_field_name("return_type"))
        for number, parameter in enumerate(
            children(parameters) or [node.child_by_field_name("parameter")]
        ):
            self._pattern(expr, parameter, expr.scope, str(number))
            if parameter and (name := parameter.child_by_field_name("pattern")):
                self.annotate(expr.scope, self.text_of(name), parameter.child_by_field_name("type"))
        for parameter in children(parameters) if is_method else ():
            name = parameter.child_by_field_name("pattern")
            if name and name.start_byte > parameter.start_byte:  # As in `private model = "…"`.
                assignment = self.new(expr, name, "assignment")
                self.bind(assignment, name, owner).scope = owner
                self.new(assignment, name, "name", self.text_of(name))
        self.add_body(expr, node.child_by_field_name("body"))

    def _class(self, expr: Expr, node: TreeNode) -> None:
        self._define(expr, node)
        for heritage in (child for child in children(node) if child.type == "class_heritage"):
            for clause in children(heritage):
                self.add_fields(expr, clause, "value")
        self.enter(expr, "class")
        self.add_fields(expr, node, "body")

    def _import(self, expr: Expr, node: TreeNode) -> None:
        if source := node.child_by_field_name("source"):
            for clause in children(node):
                for names in children(clause) if clause.type == "import_clause" else ():
                    is_default = names.type == "identifier"
                    self._bind_exports(expr, names, self.text_of(source)[1:-1], is_default)

    def _export(self, expr: Expr, node: TreeNode) -> None:
        expr.operator = "export"
        source = node.child_by_field_name("source")
        origin = (self.text_of(source)[1:-1],) if source else ()
        is_default = any(child.type in ("default", "=") for child in node.children)
        for child in children(node):
            if child.type == "export_clause":
                for names in filter(None, map(children, children(child))):
                    export = self._add_export(expr, names[0], self.text_of(names[-1]))
                    if origin:
                        self.add_import(export, names[0], *origin, self.text_of(names[0]))
                    else:
                        self.new(export, names[0], "name", self.text_of(names[0]))
            elif child.type == "namespace_export" and origin:
                name = self.text_of(child).split()[-1]
                self.add_import(self._add_export(expr, child, name), child, *origin)
            elif child != source:
                self.add(self._add_export(expr, child, "default") if is_default else expr, child)
        if origin and any(child.type == "*" for child in node.children):
            self.module.stars.append(self.add_import(expr, node, *origin))

    def _add_export(self, statement: Expr, node: TreeNode, name: str) -> Expr:
        export = self.module.exports[name] = self.new(statement, node, "export", name)
        return export

    def _bind_exports(self, expr: Expr, names: TreeNode, module: str, is_default: bool) -> None:
        """Bind one name to a module, or the names in braces to what it exports."""
        if names.type in ("named_imports", "object_pattern"):
            for entry in children(names):
                parts = children(entry) or [entry]
                self.bind_import(expr, parts[-1], module, self.text_of(parts[0]))
        else:
            route = (module, "default") if is_default else (module,)
            self.bind_import(expr, (children(names) or [names])[0], *route)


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
