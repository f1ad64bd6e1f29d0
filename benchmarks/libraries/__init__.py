"""Observes what client libraries send, by running them against a server on loopback."""
