"""Makes sure that equal requests in one run are sent, and paid for, only once."""

import json
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class AnswerCache:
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
