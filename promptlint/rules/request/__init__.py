"""The request family: what the Messages API refuses or wastes."""
