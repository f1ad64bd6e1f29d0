"""The rules, a module or a folder per family. Importing a module registers its rules."""

from promptlint.rules import (  # noqa: F401
    agents,
    code,
    meta,
    model,
    prompt_tools,
    references,
    request,
    shape,
    template,
    text,
    version,
    yaml,
)
from promptlint.rules.base import (
    RULES,
    AnyRule,
    Context,
    Problem,
    Request,
    Rule,
    Severity,
    rule_names,
    rules_for,
    rules_named,
)

__all__ = [
    "RULES",
    "AnyRule",
    "Context",
    "Problem",
    "Request",
    "Rule",
    "Severity",
    "rule_names",
    "rules_for",
    "rules_named",
]
