"""Three back ends behind one interface, shaped like the templatize, improve and generate endpoints.

An answer is untrusted, so each call takes `accept`, which verifies the answer and raises
`RejectedError` if it fails. A back end that can tell its model what was wrong may then try again.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from promptlint.propose.draft import Draft, Extraction, NewPrompt, Rewrite
from promptlint.propose.http.usage import UsageLog

T = TypeVar("T")


class Backend(ABC):
    name: str
    model: str | None = None
    """The model that does the writing, where that is known."""

    @abstractmethod
    def check(self, draft: Draft, *, rewriting: bool) -> None:
        """Raise `RefusedError` if a request for this prompt could only fail."""

    @abstractmethod
    def templatize(self, draft: Draft, accept: Callable[[Extraction], T], usage: UsageLog) -> T: ...


class ModelBackend(Backend):
    """A back end with a model behind it, which can write as well as extract."""

    @abstractmethod
    def improve(
        self, draft: Draft, feedback: str | None, accept: Callable[[Rewrite], T], usage: UsageLog
    ) -> T: ...

    @abstractmethod
    def generate(
        self, task: str, target_model: str, accept: Callable[[NewPrompt], T], usage: UsageLog
    ) -> T: ...
