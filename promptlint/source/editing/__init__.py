"""The edit engine: turns edits into the smallest splices that make them, and verifies the result.

`check` does not import this package, except to put fixes into a SARIF report.
"""

from promptlint.source.editing.apply import (
    Batch,
    Edited,
    Splicer,
    apply_edits,
    apply_fixes,
    repair,
)
from promptlint.source.editing.cuts import EditError
from promptlint.source.editing.emit import dump

__all__ = [
    "Batch",
    "EditError",
    "Edited",
    "Splicer",
    "apply_edits",
    "apply_fixes",
    "dump",
    "repair",
]
