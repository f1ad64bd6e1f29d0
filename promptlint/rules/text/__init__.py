"""The text family: faults in the words that a reviewer is unlikely to see."""

from promptlint.rules.text import characters, conflicts, fences, tags, tool_names  # noqa: F401
