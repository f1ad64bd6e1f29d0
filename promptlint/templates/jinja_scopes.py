"""Which names in a Jinja syntax tree come from the caller.

`jinja2.meta` answers that too, but without positions, and by compiling the template, which
evaluates its constants.
"""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from jinja2 import nodes

from promptlint.templates.base import Include, Placeholder

_FUNCTIONS = ("range", "dict", "lipsum", "cycler", "joiner", "namespace", "super")
_PRESENCE_TESTS = ("defined", "undefined")

# What is known of a name in a scope: the template defines it, or can do without it.
_LOCAL, _OPTIONAL = "local", "optional"


class Scopes:
    """Visit a tree whose line numbers are offsets, then read `uses`, `includes` and `complete`."""

    def __init__(self, optional: Iterable[str]) -> None:
        self.uses: list[Placeholder] = []
        self.includes: list[Include] = []
        self.complete = True
        """Whether every name is seen, but for those in `includes`."""
        self._names = ChainMap(dict.fromkeys(optional, _OPTIONAL) | {"self": _LOCAL})
        self._assigned: set[str] = set()
        self._macros = 0

    def visit(self, node: nodes.Node) -> None:
        getattr(self, f"_visit_{type(node).__name__.lower()}", self._visit_children)(node)

    def _visit_children(self, node: nodes.Node) -> None:
        self._visit_all(node.iter_child_nodes())

    @contextmanager
    def _scope(self, kind: str, names: Iterable[str] = ()) -> Iterator[dict[str, str]]:
        scope = {name: kind for name in names if self._names.get(name) != _LOCAL}
        self._names = self._names.new_child(scope)
        yield scope
        self._names = self._names.parents

    def _visit_all(self, children: Iterable[nodes.Node | None]) -> None:
        for child in children:
            if child is not None:
                self.visit(child)

    def _use(self, node: nodes.Name, *, optional: bool = False, condition: bool = False) -> None:
        known = self._names.get(node.name)
        if known == _LOCAL:
            return
        # A macro runs when it is called, and by then sees what the template has set since.
        exempt = known == _OPTIONAL or (self._macros > 0 and node.name in self._assigned)
        start, end = node.lineno, node.lineno + len(node.name)
        optional = optional or condition or exempt
        self.uses.append(
            Placeholder(node.name, start, end, start, optional, condition and not exempt)
        )

    def _visit_template(self, node: nodes.Template) -> None:
        self._assigned = {name.name for name in node.find_all(nodes.Name) if name.ctx == "store"}
        self._visit_all(node.body)

    def _visit_name(self, node: nodes.Name) -> None:
        if node.ctx == "load":
            self._use(node)
        else:
            self._names[node.name] = _LOCAL

    def _visit_assign(self, node: nodes.Assign) -> None:
        self._visit_all((node.node, node.target))

    def _visit_assignblock(self, node: nodes.AssignBlock) -> None:
        with self._scope(_LOCAL):
            self._visit_all((*node.body, node.filter))
        self.visit(node.target)

    def _visit_for(self, node: nodes.For) -> None:
        self.visit(node.iter)
        with self._scope(_LOCAL, ["loop"]):
            self._visit_all((node.target, node.test, *node.body))
        with self._scope(_LOCAL):
            self._visit_all(node.else_)

    def _visit_with(self, node: nodes.With) -> None:
        self._visit_all(node.values)
        with self._scope(_LOCAL):
            self._visit_all((*node.targets, *node.body))

    def _visit_macro(self, node: nodes.Macro) -> None:
        self._names[node.name] = _LOCAL
        self._macros += 1
        with self._scope(_LOCAL, ["caller", "varargs", "kwargs"]):
            self._visit_all((*node.args, *node.defaults, *node.body))
        self._macros -= 1

    def _visit_callblock(self, node: nodes.CallBlock) -> None:
        self.visit(node.call)
        with self._scope(_LOCAL, ["varargs", "kwargs"]):
            self._visit_all((*node.args, *node.defaults, *node.body))

    def _visit_call(self, node: nodes.Call) -> None:
        if not isinstance(node.node, nodes.Name):
            self.visit(node.node)
        elif node.node.name not in _FUNCTIONS:
            self._use(node.node, optional=True)  # The application may have it as a global.
        self._visit_all(node.iter_child_nodes(exclude=("node",)))

    def _visit_filter(self, node: nodes.Filter) -> None:
        self._apply(node, has_fallback=node.name in ("default", "d"))

    def _visit_test(self, node: nodes.Test) -> None:
        self._apply(node, has_fallback=node.name in _PRESENCE_TESTS)

    def _apply(self, node: nodes.Filter | nodes.Test, *, has_fallback: bool) -> None:
        if has_fallback and isinstance(node.node, nodes.Name):
            self._use(node.node, optional=True)
            self._visit_all(node.iter_child_nodes(exclude=("node",)))
        else:
            self._visit_children(node)

    def _visit_or(self, node: nodes.Or) -> None:
        if isinstance(node.left, nodes.Name):  # `{{ name or "friend" }}`
            self._use(node.left, optional=True)
            self.visit(node.right)
        else:
            self._visit_children(node)

    def _condition(self, node: nodes.Node) -> None:
        """Visit a test. What it asks about is optional for the rest of the current scope."""
        if isinstance(node, nodes.And | nodes.Or | nodes.Not):
            for operand in node.iter_child_nodes():
                self._condition(operand)
            return
        subject = node
        if isinstance(node, nodes.Name):
            self._use(node, condition=True)
        else:
            self.visit(node)
            if isinstance(node, nodes.Test | nodes.Filter) and node.node is not None:
                subject = node.node if self.uses and self.uses[-1].optional else node
        if isinstance(subject, nodes.Name) and subject.name not in self._names:
            self._names[subject.name] = _OPTIONAL

    def _visit_condexpr(self, node: nodes.CondExpr) -> None:
        with self._scope(_OPTIONAL):
            self._condition(node.test)
            self._visit_all((node.expr1, node.expr2))

    def _visit_if(self, node: nodes.If) -> None:
        assigned = []
        with self._scope(_OPTIONAL):
            for branch in (node, *node.elif_, None):
                if branch is not None:
                    self._condition(branch.test)
                with self._scope(_LOCAL) as scope:
                    self._visit_all(branch.body if branch else node.else_)
                assigned.append(scope)
        # What only some branches set may still come from the caller.
        for name in {name for scope in assigned for name in scope}:
            if all(scope.get(name) == _LOCAL for scope in assigned):
                self._names[name] = _LOCAL
            elif name not in self._names:
                self._names[name] = _OPTIONAL

    def _visit_include(self, node: nodes.Include) -> None:
        self._load(node.template, node.with_context, inserts=True, optional=node.ignore_missing)

    def _visit_extends(self, node: nodes.Extends) -> None:
        self._load(node.template, with_context=True)

    def _visit_import(self, node: nodes.Import) -> None:
        self._load(node.template, node.with_context)
        self._names[node.target] = _LOCAL

    def _load(
        self, name: nodes.Expr, with_context: bool, inserts: bool = False, optional: bool = False
    ) -> None:
        if not (isinstance(name, nodes.Const) and isinstance(name.value, str)):
            self.complete = self.complete and not with_context
            self.visit(name)
            return
        local = {key for key, kind in self._names.items() if kind == _LOCAL}
        if self._macros:
            local |= self._assigned
        defined = frozenset(local) if with_context else None
        guarded = frozenset(self._names.keys() - local)
        start = name.lineno + 1
        self.includes.append(
            Include(name.value, start, (start, start), inserts, optional, defined, guarded)
        )

    def _visit_fromimport(self, node: nodes.FromImport) -> None:
        self._load(node.template, node.with_context)
        for name in node.names:
            self._names[name if isinstance(name, str) else name[1]] = _LOCAL
