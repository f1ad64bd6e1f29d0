"""The back ends that ask a model, behind one interface: templatize, improve, compare, generate.

An answer is untrusted, so each call takes `accept`, which verifies the answer and raises
`RejectedError` if it fails. A back end that can tell its model what was wrong may then try again.
The `offline` package needs no model, and only finds values.
"""

import json
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from promptlint.catalog import Model
from promptlint.propose.cost import UsageLog
from promptlint.propose.draft import Difference, Draft, Extraction, NewPrompt, Rewrite
from promptlint.propose.errors import RefusedError
from promptlint.propose.http.client import Client

T = TypeVar("T")


class AnswerCache:
    """Makes sure that equal requests in one run are sent, and paid for, only once."""

    def __init__(self) -> None:
        self._answers: dict[str, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(self, request: object, send: Callable[[], T]) -> T:
        """The first caller sends. Later ones wait for its answer, or for its error."""
        ours: Future[T] = Future()
        with self._lock:
            answer: Future[T] = self._answers.setdefault(json.dumps(request), ours)
        if answer is ours:
            try:
                ours.set_result(send())
            except Exception as error:
                ours.set_exception(error)
        return answer.result()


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
        """The request that `templatize` makes."""

    @abstractmethod
    def improve_request(self, draft: Draft, feedback: str | None) -> dict[str, Any]:
        """The request that `improve` makes."""

    def compare_request(
        self, old: Draft, new: Draft, feedback: str | None
    ) -> dict[str, Any] | None:
        """The request that `compare` makes; None if this back end cannot compare."""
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
