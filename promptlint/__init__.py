"""A linter for prompts kept in git."""

__version__ = "0.1.0"
