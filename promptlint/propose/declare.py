"""Declaring new variables in each format, with their old values as defaults where it has those."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from promptlint.prompt import Prompt
from promptlint.source import tree
from promptlint.source.edits import AddItem, AddKey, Edit, SetValue, Splice
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, entries_of, is_null, items_of


class NewVariable(NamedTuple):
    name: str
    value: str
    description: str

    @property
    def details(self) -> dict[str, Any]:
        described = {"description": self.description} if self.description else {}
        return described | {"default": self.value}


Variables = Sequence[NewVariable]

# Values that a runtime would not pass on unchanged: it resolves them, or reads them as markup.
_ALTERED = {
    "prompty": r"\A\$\{",
    "promptfoo": r"\A(?:file://|package:)|\{[{%#]",
    "semantic-kernel": r"[&<>]",
    "dotprompt": r"<<<",
}


def why_no_defaults(prompt: Prompt) -> str | None:
    """Why this prompt's callers would have to pass new variables; None if its file can."""
    root = prompt.node
    if not prompt.runtime.known or (prompt.guessed and prompt.variables is None):
        return "the program that loads it is not known to fill in defaults"
    if prompt.format == "prompty" and not _is_prompty_2(root):
        return "not every runtime for this generation of Prompty header applies defaults"
    if prompt.format == "promptfoo" and (prompt.variables is None or not root.get("prompts")):
        return "its values come from other files"
    if prompt.format not in _WRITERS:
        return f"the {prompt.format} format has no place for defaults"
    if _WRITERS[prompt.format](prompt, [NewVariable("name", "value", "")]) is None:
        return "its variables are declared in a place that cannot be edited"
    return None


def is_passed_on(prompt: Prompt, value: str) -> bool:
    """Whether a default reaches the model exactly as it is written."""
    return prompt.format not in _ALTERED or not re.search(_ALTERED[prompt.format], value)


def declare(prompt: Prompt, roots: Sequence[Node], variables: Variables) -> list[Edit]:
    writer = _WRITERS.get(prompt.format)
    return (writer and writer(prompt, variables)) or _extend_names(prompt, roots, variables)


def make_room(prompt: Prompt) -> list[Edit]:
    """Splices that turn a list of `variables` into a mapping, which can hold defaults.

    They go item by item, so that the comments among the names stay.
    """
    names = prompt.node.get("variables")
    if not prompt.runtime.own_format or not isinstance(names, tree.Sequence) or _is_fixed(names):
        return []
    source, entry = names.source, prompt.node.entry("variables")
    assert entry
    margin = " " * (source.position(entry.key.start)[1] + 1)
    written = [f"{item.span.text}: {{}}" for item in names.items]
    is_json = isinstance(prompt.node, Mapping) and prompt.node.flow
    if names.flow and written and "#" not in names.span.text and not is_json:
        lines = "".join(source.newline + margin + line for line in written)
        end = source.line_bounds(names.end)[1]
        colon = len(source.text[: names.start].rstrip())
        return [Splice(Span(source, colon, end), source.text[names.end : end] + lines)]
    edits: list[Edit] = []
    for item, line in zip(names.items, written, strict=True):
        start = item.start if names.flow else source.line_bounds(item.start)[0]
        edits.append(Splice(Span(source, start, item.end), line if names.flow else margin + line))
    if names.flow:
        edits.append(Splice(Span(source, names.start, names.start + 1), "{"))
        edits.append(Splice(Span(source, names.end - 1, names.end), "}"))
    return edits


def _undeclared(prompt: Prompt) -> list[str]:
    """Once a file declares one variable it must declare all, so those in use are added too."""
    if prompt.variables is not None:
        return []
    uses = (use for text in prompt.texts for use in text.scan.placeholders)
    return list(dict.fromkeys(use.name for use in uses if not use.optional))


def _messages(prompt: Prompt, variables: Variables) -> list[Edit] | None:
    root = prompt.node
    if isinstance(root.get("variables"), tree.Sequence):
        return None if prompt.variables is None or _is_fixed(root.get("variables")) else []
    entries: dict[str, Any] = {name: {} for name in _undeclared(prompt)}
    entries |= {variable.name: variable.details for variable in variables}
    first = next((key for key in entries_of(root) if key in ("system", "messages")), None)
    return _put(root, ["variables"], entries, before=first)


def _semantic_kernel(prompt: Prompt, variables: Variables) -> list[Edit] | None:
    items: list[dict[str, Any]] = [{"name": name} for name in _undeclared(prompt)]
    items += [{"name": v.name, **v.details, "is_required": False} for v in variables]
    return _append(prompt.node, "input_variables", items)


def _prompty(prompt: Prompt, variables: Variables) -> list[Edit] | None:
    root = prompt.node
    kind = {"kind" if _is_prompty_2(root) else "type": "string"}
    if isinstance(root.get("inputs"), tree.Sequence):
        return _append(root, "inputs", [{"name": v.name, **kind, **v.details} for v in variables])
    return _put(root, ["inputs"], {v.name: kind | v.details for v in variables})


def _is_prompty_2(root: Node) -> bool:
    inputs = root.get("inputs")
    has_kinds = any(entry.value.get("kind") for entry in entries_of(inputs).values())
    return bool(has_kinds or items_of(inputs) or root.at(["model", "id"]))


def _dotprompt(prompt: Prompt, variables: Variables) -> list[Edit] | None:
    root, schema = prompt.node, prompt.node.at(["input", "schema"])
    defaults = _put(root, ["input", "default"], {v.name: v.value for v in variables})
    if schema is None or defaults is None:
        return defaults
    if schema.get("properties"):
        fields = _put(schema, ["properties"], {v.name: {"type": "string"} for v in variables})
    else:
        described = {f"{v.name}?": f"string, {v.description}".rstrip(", ") for v in variables}
        fields = _put(schema, [], described)
    return fields and fields + defaults


def _promptfoo(prompt: Prompt, variables: Variables) -> list[Edit] | None:
    values = {variable.name: variable.value for variable in variables}
    return _put(prompt.node, ["defaultTest", "vars"], values, before="tests")


_WRITERS: dict[str, Callable[[Prompt, Variables], list[Edit] | None]] = {
    "messages": _messages,
    "semantic-kernel": _semantic_kernel,
    "prompty": _prompty,
    "dotprompt": _dotprompt,
    "promptfoo": _promptfoo,
}


def _extend_names(prompt: Prompt, roots: Sequence[Node], variables: Variables) -> list[Edit]:
    """Add the names to a declaration of any shape, in the manner of its last entry."""
    if not prompt.variables:
        empty = (e.value for k, e in entries_of(prompt.node).items() if k.endswith("variables"))
        names = next((node for node in empty if isinstance(node, tree.Sequence)), None)
        return _add_items(names, [variable.name for variable in variables])
    last = list(prompt.variables.values())[-1].node
    holder = _parent(roots, last)
    if not isinstance(holder, Mapping):
        return _add_items(holder, [variable.name for variable in variables])
    if entry := holder.entry(last.value):
        like = entry.value
        return _put(holder, [], {v.name: _imitate(like, v) for v in variables}) or []
    key = next(key for key, entry in holder.entries.items() if entry.value is last)
    items = [{key: v.name, **_imitate(holder, v)} for v in variables]
    return _add_items(_parent(roots, holder), items)


def _parent(roots: Sequence[Node], child: Node) -> Node | None:
    nodes = (node for root in roots for node in root.walk())
    return next((node for node in nodes if any(c is child for c in node.children())), None)


def _imitate(like: Node, variable: NewVariable) -> Any:
    if not isinstance(like, Mapping):
        return variable.value
    kind = like.string("type")
    return ({"type": "str" if kind == "str" else "string"} if kind else {}) | variable.details


def _put(
    node: Node, route: list[str], entries: dict[str, Any], before: str | None = None
) -> list[Edit] | None:
    """Add entries to the mapping at `route`, creating it if need be."""
    if not isinstance(node, Mapping) or _is_fixed(node):
        return None
    if not route:
        return [AddKey(node, key, value) for key, value in entries.items()]
    child = node.get(route[0])
    if child is not None and not is_null(child) and (child.data() != {} or _is_fixed(child)):
        return _put(child, route[1:], entries)
    for key in reversed(route[1:]):
        entries = {key: entries}
    if child is not None:
        return [SetValue(child, entries)]
    return [AddKey(node, route[0], entries, before if before in node.entries else None)]


def _append(root: Node, key: str, items: list[Any]) -> list[Edit] | None:
    node = root.get(key)
    if node is None:
        return [AddKey(root, key, items)] if isinstance(root, Mapping) else None
    return [SetValue(node, items)] if is_null(node) else _add_items(node, items) or None


def _add_items(node: Node | None, items: list[Any]) -> list[Edit]:
    if not isinstance(node, tree.Sequence) or _is_fixed(node):
        return []
    return [AddItem(node, len(node.items), item) for item in items]


def _is_fixed(node: Node | None) -> bool:
    return node is None or node.shared or node.alias is not None or node.dynamic
