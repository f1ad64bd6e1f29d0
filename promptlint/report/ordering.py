"""The order for reports whose readers may see only the beginning."""

from collections.abc import Iterable

from promptlint.lint.finding import Finding

_LEVELS = ("error", "warning", "note")


def most_serious_first(findings: Iterable[Finding]) -> list[Finding]:
    """By level, with leaked credentials first within a level. Other findings keep their order."""
    return sorted(findings, key=lambda f: (_LEVELS.index(f.severity), f.rule != "secret"))
