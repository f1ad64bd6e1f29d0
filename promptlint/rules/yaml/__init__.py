"""The yaml family: a file that does not load, or does not load as it was written."""
