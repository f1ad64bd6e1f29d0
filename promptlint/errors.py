"""The exception that stands for "the job could not be done"."""


class PromptlintError(Exception):
    """A failure with a message written for the user. The command line exits 2 on it."""
