"""The fix loop, moves to another model, patches and writing files."""

from promptlint.lint.checked import Adjustment
from promptlint.workspace.config import Config


def adjustments_for(config: Config, splices: bool = False) -> list[Adjustment]:
    """What makes a check offer the fixes that `fix` would make. A plain check needs nothing.

    With `splices`, each finding's `repair` becomes replacements of the file's own characters.
    """
    adjustments: list[Adjustment] = []
    if config.move:
        from promptlint.fix.move.repairs import as_check_reports

        adjustments.append(as_check_reports)
    if splices:
        from promptlint.lint.splices import with_splices

        adjustments.append(lambda _, linted: linted._replace(findings=with_splices(linted)))
    return adjustments
