"""The files that coding agents load: skills, subagents, commands, Copilot's and Cursor's."""
