"""The shape family: keys, roles and values that a format does not allow."""

from promptlint.rules.shape import keys, structure, values  # noqa: F401
