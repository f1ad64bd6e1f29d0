"""The HTTP client that talks to a hosted API, a gateway or a local server."""
