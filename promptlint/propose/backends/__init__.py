"""The back ends that ask a model, behind one interface: templatize, improve, compare, generate.

An answer is untrusted, so each call takes `accept`, which verifies the answer and raises
`RejectedError` if it fails. A back end that can tell its model what was wrong may then try again.
The `offline` package needs no model, and only finds values.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

from promptlint.catalog import Model
from promptlint.propose.cost import UsageLog
from promptlint.propose.draft import Difference, Draft, Extraction, NewPrompt, Rewrite
from promptlint.propose.errors import RefusedError
from promptlint.propose.http.cache import AnswerCache
from promptlint.propose.http.client import Client

T = TypeVar("T")


class Backend(ABC):
    def __init__(self, client: Client, title: str, model: Model | None) -> None:
        self.client = client
        self.title = title
        self.model = model
        """The model that does the writing, if the catalogue knows it."""
        self.cache = AnswerCache()

    @abstractmethod
    def check(self, draft: Draft, *, rewriting: bool) -> None:
        """Raise `RefusedError` if a request for this prompt could only fail."""

    @abstractmethod
    def templatize_request(self, draft: Draft) -> dict[str, Any]:
        """The body that `templatize` sends."""

    @abstractmethod
    def improve_request(self, draft: Draft, feedback: str | None) -> dict[str, Any]:
        """The body that `improve` sends."""

    def compare_request(
        self, old: Draft, new: Draft, feedback: str | None
    ) -> dict[str, Any] | None:
        """The body that `compare` sends; None if this back end cannot compare."""
        return None

    def compare(
        self, old: Draft, new: Draft, feedback: str | None, usage: UsageLog
    ) -> list[Difference]:
        """What the two versions say differently, according to a fresh conversation."""
        raise RefusedError(f"{self.title} has no request for that.")

    @abstractmethod
    def templatize(self, draft: Draft, accept: Callable[[Extraction], T], usage: UsageLog) -> T: ...

    @abstractmethod
    def improve(
        self, draft: Draft, feedback: str | None, accept: Callable[[Rewrite], T], usage: UsageLog
    ) -> T: ...

    @abstractmethod
    def generate(
        self, task: str, target_model: str, accept: Callable[[NewPrompt], T], usage: UsageLog
    ) -> T: ...
