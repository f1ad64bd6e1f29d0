"""The agents family: skills, subagents and commands that do not load as they were written."""
