"""The request family: what the Messages API refuses or wastes."""

from promptlint.rules.request import (  # noqa: F401
    blocks,
    caching,
    options,
    sampling,
    schemas,
    server_tools,
    thinking,
    tool_calls,
    tools,
    turns,
)
