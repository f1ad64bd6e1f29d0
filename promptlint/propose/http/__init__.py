"""The HTTP client that talks to the Messages API, a gateway or a local server."""
