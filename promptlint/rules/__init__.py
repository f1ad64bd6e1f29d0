"""The rules, a module or a folder per family. `registry.py` lists the modules."""

from promptlint.rules.base import AnyRule, Context, Problem, Request, Rule, Severity
from promptlint.rules.registry import all_checks, all_rules, rule_names, rules_named

__all__ = [
    "AnyRule",
    "Context",
    "Problem",
    "Request",
    "Rule",
    "Severity",
    "all_checks",
    "all_rules",
    "rule_names",
    "rules_named",
]
