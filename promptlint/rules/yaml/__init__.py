"""The yaml family: a file that does not load, or does not load as it was written."""

from promptlint.rules.yaml import duplicates, escapes, folding, loading, scalars  # noqa: F401
