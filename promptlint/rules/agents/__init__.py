"""The agents family: skills, subagents and commands that do not load as they were written."""

from promptlint.rules.agents import arguments, fields, header  # noqa: F401
