"""Bounds on input, far above what a prompt needs. docs/limits.md states them for users."""

MAX_BYTES = 10 * 1024 * 1024
MAX_DEPTH = 100
# These two count an alias as a full copy of what it names.
MAX_NODES = 250_000
MAX_CHARACTERS = 20_000_000
