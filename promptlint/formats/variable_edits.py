"""The edits that formats share when they declare new variables."""

from typing import Any

from promptlint.prompt import NewVariable, Prompt
from promptlint.source.edits import AddItem, AddKey, Edit, SetValue
from promptlint.source.tree import Mapping, Node, Sequence, entries_of, is_null


def undeclared_names(prompt: Prompt) -> list[str]:
    """Once a file declares one variable it must declare all, so those in use are added too."""
    if prompt.variables is not None:
        return []
    uses = (use for text in prompt.texts for use in text.scan.placeholders)
    return list(dict.fromkeys(use.name for use in uses if not use.optional))


def extend_declaration(
    prompt: Prompt, roots: list[Node], variables: list[NewVariable]
) -> list[Edit]:
    """Add the names to a declaration of any shape, in the manner of its last entry."""
    if not prompt.variables:
        empty = (e.value for k, e in entries_of(prompt.node).items() if k.endswith("variables"))
        names = next((node for node in empty if isinstance(node, Sequence)), None)
        return _add_items(names, [variable.name for variable in variables])
    last = list(prompt.variables.values())[-1].node
    holder = _parent(roots, last)
    if not isinstance(holder, Mapping):
        return _add_items(holder, [variable.name for variable in variables])
    if entry := holder.entry(last.value):
        like = entry.value
        return add_entries(holder, [], {v.name: _imitate(like, v) for v in variables}) or []
    key = next(key for key, entry in holder.entries.items() if entry.value is last)
    items = [{key: v.name, **_imitate(holder, v)} for v in variables]
    return _add_items(_parent(roots, holder), items)


def _parent(roots: list[Node], child: Node) -> Node | None:
    nodes = (node for root in roots for node in root.walk())
    return next((node for node in nodes if any(c is child for c in node.children())), None)


def _imitate(like: Node, variable: NewVariable) -> Any:
    if not isinstance(like, Mapping):
        return variable.value
    kind = like.string("type")
    return ({"type": "str" if kind == "str" else "string"} if kind else {}) | variable.details


def add_entries(
    node: Node, route: list[str], entries: dict[str, Any], before: str | None = None
) -> list[Edit] | None:
    """Add entries to the mapping at `route`, creating it if need be."""
    if not isinstance(node, Mapping) or is_read_only(node):
        return None
    if not route:
        return [AddKey(node, key, value) for key, value in entries.items()]
    child = node.get(route[0])
    if child is not None and not is_null(child) and (child.data() != {} or is_read_only(child)):
        return add_entries(child, route[1:], entries)
    for key in reversed(route[1:]):
        entries = {key: entries}
    if child is not None:
        return [SetValue(child, entries)]
    return [AddKey(node, route[0], entries, before if before in node.entries else None)]


def append_items(root: Node, key: str, items: list[Any]) -> list[Edit] | None:
    node = root.get(key)
    if node is None:
        return [AddKey(root, key, items)] if isinstance(root, Mapping) else None
    return [SetValue(node, items)] if is_null(node) else _add_items(node, items) or None


def _add_items(node: Node | None, items: list[Any]) -> list[Edit]:
    if not isinstance(node, Sequence) or is_read_only(node):
        return []
    return [AddItem(node, len(node.items), item) for item in items]


def is_read_only(node: Node | None) -> bool:
    """Whether a value is absent, is computed at run time, or is also used elsewhere."""
    return node is None or node.shared or node.alias is not None or node.dynamic
