"""What a file declares of its prompt: variables, in a list or by name, and a version."""

import re
from collections.abc import Iterable

from promptlint.formats.calls import model_text, with_fallback
from promptlint.prompt import Prompt, Text, Variable
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, is_null


def read_variables(node: Node | None) -> dict[str, Variable] | None:
    """None where nothing is declared, or not all of it can be read."""
    if node is None or node.dynamic:
        return None
    if isinstance(node, Mapping):
        found = [_variable(key, value) for key, value in node.entries.values()]
    elif isinstance(node, Sequence):
        found = [variable for item in node.items if (variable := _listed(item))]
        if len(found) < len(node.items):
            return None
    else:
        return None
    return {variable.name: variable for variable in found} or None


def read_version(node: Node) -> Scalar | None:
    version = node.get("version")
    return (
        version
        if isinstance(version, Scalar) and not version.dynamic and not is_null(version)
        else None
    )


def add_if_used(prompt: Prompt, supplied: Iterable[Variable]) -> None:
    """Declare names that get a value from elsewhere, without asking that each be used."""
    if prompt.variables is not None:
        used = {use.name for text in prompt.texts for use in text.scan.placeholders}
        for variable in supplied:
            if variable.name in used:
                prompt.variables.setdefault(variable.name, variable)


def default_model(prompt: Prompt, model: Text | None) -> Text | None:
    """The default of a model written as `{{model}}` or `${MODEL:-id}`; any other model as it is."""
    if model is None or not model.value.startswith(("{", "$")):
        return model
    match = re.fullmatch(r"(?:\{\{|\$?\{|\$) *+([\w-]++) *+\}{0,2}", model.value)
    if match is None:
        return with_fallback(model)
    variable = (prompt.variables or {}).get(match[1])
    default = (variable.default if variable else None) or prompt.node.at(("variables", match[1]))
    return model_text(default) or model


def _listed(item: Node) -> Variable | None:
    if isinstance(item, Scalar):
        return Variable(item.value, item) if item.is_text else None
    name = item.get("name") or item.get("key")
    if isinstance(name, Scalar):
        return _variable(name, item) if name.is_text else None
    if isinstance(item, Mapping) and len(item.entries) == 1:
        return _variable(*next(iter(item.entries.values())))
    return None


def _variable(name: Scalar, details: Node) -> Variable:
    default = None if is_null(details.get("default")) else details.get("default")
    required = details.get("required") or details.get("is_required")
    optional = isinstance(required, Scalar) and required.data() is False
    return Variable(name.value, name, default is None and not optional, default)
