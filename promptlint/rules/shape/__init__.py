"""The shape family: keys, roles and values that a format does not allow."""

from promptlint.rules.shape import structure, values  # noqa: F401
