"""The request family: what the Messages API refuses or wastes."""

from promptlint.rules.request import caching, sampling, schemas, thinking, tools, turns  # noqa: F401
