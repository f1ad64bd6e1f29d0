"""The template family: placeholders that will not be filled as their author expects."""

from promptlint.rules.template import doubled, placeholders, syntax  # noqa: F401
