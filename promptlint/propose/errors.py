"""The ways in which a proposal fails, by who is at fault and by how much of the run is lost."""

import re

from promptlint.errors import PromptlintError

SENTENCE_END = re.compile(
    r"(?<!\b[A-Za-z]\.[A-Za-z])(?<!\b[MD][rs])(?<!\bvs)[.!?][\"”')]? (?![a-z])|[。！？]"
)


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
    """Someone else's text, made fit for a line of a terminal."""
    line = _printable(text)
    return line if len(line) <= limit else line[: limit - 1] + "…"


def whole_sentences(text: str, limit: int = 1000) -> str:
    """Someone else's text on one line. The sentence that reaches `limit` is the last one kept."""
    line = _printable(text)
    end = SENTENCE_END.search(line, limit)
    return line if end is None or end.end() == len(line) else f"{line[: end.end()].rstrip()} […]"


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))
