"""`promptlint rule`."""

import click

from promptlint.cli.output import emit
from promptlint.errors import PromptlintError
from promptlint.report.manual import explanation, rule_table
from promptlint.rules import all_rules, rule_names
from promptlint.rules.manual import rules_by_family
from promptlint.spelling import did_you_mean


@click.command("rule")
@click.argument(
    "name",
    metavar="[ID]",
    required=False,
    shell_complete=lambda ctx, param, start: sorted(n for n in rule_names() if n.startswith(start)),
)
def command(name: str | None) -> None:
    """Explain a rule, or list a family's rules, or all of them.

    \b
    Examples:
      promptlint rule
      promptlint rule prefill-whitespace
    """
    families = rules_by_family()
    if name is None:
        emit(rule_table([rule for rules in families.values() for rule in rules]))
    elif name in families:
        emit(rule_table(families[name]))
    elif name in all_rules():
        emit(explanation(all_rules()[name]))
    else:
        hint = did_you_mean(name, rule_names()) or " `promptlint rule` lists them."
        raise PromptlintError(f"`{name}` is not a rule or a family.{hint}")
