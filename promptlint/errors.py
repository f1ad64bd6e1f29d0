"""The exception that stands for "the job could not be done"."""

COULD_NOT_RUN = 2
"""Its exit code."""


class PromptlintError(Exception):
    """A failure with a message written for the user. The command line exits 2 on it."""
