"""The modules that hold rules."""

from functools import cache
from importlib import import_module

from promptlint.rules.base import FOR_OTHER_APIS, REGISTERED, AnyRule

_MODULES = (
    "agents.arguments",
    "agents.fields",
    "agents.header",
    "compiled",
    "libraries",
    "meta",
    "model",
    "prompt_tools",
    "references",
    "request.blocks",
    "request.caching",
    "request.gemini",
    "request.openai",
    "request.openai_schemas",
    "request.options",
    "request.sampling",
    "request.schemas",
    "request.server_tools",
    "request.thinking",
    "request.tool_calls",
    "request.tools",
    "request.turns",
    "shape.keys",
    "shape.structure",
    "shape.schema",
    "strings",
    "template.doubled",
    "template.fills",
    "template.placeholders",
    "template.syntax",
    "text.characters",
    "text.conflicts",
    "text.fences",
    "text.tags",
    "text.tool_names",
    "version",
    "yaml.duplicates",
    "yaml.escapes",
    "yaml.folding",
    "yaml.loading",
    "yaml.scalars",
)


@cache
def all_rules() -> dict[str, AnyRule]:
    """Every rule, by its id."""
    for name in _MODULES:
        import_module(f"{__package__}.{name}")
    return REGISTERED


def all_checks() -> list[AnyRule]:
    """Every rule, and again each one that has a check of its own for other APIs."""
    return [*all_rules().values(), *FOR_OTHER_APIS]


def rules_named(name: str) -> set[str]:
    """The ids that a rule's id or a family's name stands for; none if it is neither."""
    return {rule.id for rule in all_rules().values() if name in (rule.id, rule.family)}


def rule_names() -> set[str]:
    return {name for rule in all_rules().values() for name in (rule.id, rule.family)}
