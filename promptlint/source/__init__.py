"""Bytes to text to a tree with exact positions, and edits back to bytes. Knows no prompts."""
