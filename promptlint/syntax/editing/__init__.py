"""Applies edits in any syntax: batches them, and verifies the result by parsing it again.

`check` does not import this package, except to put fixes into a SARIF report.
"""

from promptlint.source.cuts import EditError
from promptlint.syntax.editing.apply import (
    Batch,
    Edited,
    Splicer,
    apply_edits,
    apply_fixes,
    repair,
)

__all__ = [
    "Batch",
    "EditError",
    "Edited",
    "Splicer",
    "apply_edits",
    "apply_fixes",
    "repair",
]
