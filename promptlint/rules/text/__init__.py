"""The text family: faults in the words that a reviewer is unlikely to see."""

from promptlint.rules.text import characters, fences, tags  # noqa: F401
