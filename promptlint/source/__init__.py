"""Bytes to text to a YAML tree with exact positions, and edits back to bytes. Knows no prompts."""
