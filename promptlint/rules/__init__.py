"""The rules, one module per family. Importing a module registers its rules."""

from promptlint.rules import meta  # noqa: F401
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
