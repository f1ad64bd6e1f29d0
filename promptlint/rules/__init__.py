"""The rules, a module per family or part of one. Importing a module registers its rules."""

from promptlint.rules import (  # noqa: F401
    caching,
    characters,
    fences,
    meta,
    model,
    prompt_tools,
    sampling,
    schemas,
    shape,
    shape_fields,
    tags,
    template,
    thinking,
    tools,
    turns,
    version,
    yaml_folding,
    yaml_scalars,
    yaml_syntax,
)
from promptlint.rules.base import (
    RULES,
    Context,
    Problem,
    Request,
    Rule,
    Scope,
    Severity,
    rule_names,
    rules_named,
)

__all__ = [
    "RULES",
    "Context",
    "Problem",
    "Request",
    "Rule",
    "Scope",
    "Severity",
    "rule_names",
    "rules_named",
]
