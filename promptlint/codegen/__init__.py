"""Writes prompt files as one module of Python, TypeScript or JavaScript."""
