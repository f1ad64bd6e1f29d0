"""Turns edits of a YAML tree into the smallest splices that keep how the file is written."""
