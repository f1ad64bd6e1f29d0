"""Bounds on input, far above what a prompt needs. docs/limits.md states them for users."""

from promptlint.source.file import SourceError, Span

MAX_BYTES = 10 * 1024 * 1024
MAX_NOTEBOOK_BYTES = 50 * 1024 * 1024
"""Most of a large notebook is its outputs, which are not parsed as code."""
MAX_DEPTH = 100
# These two count an alias as a full copy of what it names.
MAX_NODES = 250_000
MAX_CHARACTERS = 20_000_000
MAX_INCLUDES = 1000
MAX_INCLUDE_DEPTH = 20

TOO_DEEP = f"Values are nested over {MAX_DEPTH} levels deep"
TOO_MANY = f"The file holds over {MAX_NODES:,} values"
TOO_MUCH = (
    f"With its aliases written out, the file holds over {MAX_NODES:,} values or "
    f"{MAX_CHARACTERS:,} characters"
)


def max_bytes(path: str) -> int:
    return MAX_NOTEBOOK_BYTES if path.lower().endswith(".ipynb") else MAX_BYTES


def exceeded(span: Span, message: str) -> SourceError:
    return SourceError("limit", span, message, "Simplify the file, or add it to `exclude`.")
