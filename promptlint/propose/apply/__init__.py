"""Writes an answer into its file, in memory, and verifies the result."""
