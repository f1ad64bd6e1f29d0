"""The ways in which a proposal fails, by who is at fault and by how much of the run is lost."""

from promptlint.errors import PromptlintError


class RefusedError(Exception):
    """The prompt cannot be worked on, so nothing is sent for it."""


class SkippedError(Exception):
    """There is nothing to propose for the prompt, and that is no failure."""


class AnswerError(Exception):
    """The server answered, but there is nothing to use: cut off, declined or not JSON."""


class RejectedError(AnswerError):
    """An answer failed verification. The message is written for the model too, which may retry."""


class ApiError(PromptlintError):
    """One request failed. Others may still succeed."""

    def __init__(self, problem: str, status: int | None = None, advice: str = "") -> None:
        super().__init__(f"{problem} {advice}".rstrip())
        self.problem = problem
        self.status = status


class FatalApiError(ApiError):
    """Every other request would fail in the same way, so the run stops."""


def one_line(text: str, limit: int = 300) -> str:
    """Someone else's text, made fit for a terminal line or a patch's header."""
    line = "".join(filter(str.isprintable, " ".join(text.split())))
    return line if len(line) <= limit else line[: limit - 1] + "…"
