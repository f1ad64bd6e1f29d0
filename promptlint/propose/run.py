"""A whole run of `fix --templatize` or `fix --improve`: files in, patches out."""

import threading
from collections.abc import Callable, Iterator, Sequence

from promptlint.errors import PromptlintError
from promptlint.fix.patches import PatchFolder
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.run import Inputs, lint_inputs
from promptlint.propose import preflight
from promptlint.propose.backends.offline.backend import OfflineBackend
from promptlint.propose.errors import RefusedError, one_line
from promptlint.propose.job import Job, ProposalOptions
from promptlint.propose.pool import as_finished
from promptlint.propose.service import Service

_REQUESTS_AT_A_TIME = 4


class ProposalRun:
    """Creating one reads and checks the files. Only `execute` sends or writes anything."""

    def __init__(
        self,
        linter: Linter,
        paths: Sequence[str],
        options: ProposalOptions,
        service: Service | None,
        observe: Callable[[Linted], None],
    ) -> None:
        """With no `service`, the offline back end is used. `observe` sees each linted file."""
        self.options, self.service = options, service
        try:
            preflight.check_texts("`--feedback`", [options.feedback or ""], self._holds_key)
        except RefusedError as error:
            raise PromptlintError(str(error)) from None
        self.jobs: list[Job] = []
        for linted in lint_inputs(linter, Inputs(paths)):
            observe(linted)
            if linted.loaded.is_prompt_file:
                self.jobs.append(Job(linter, linted, options, self._holds_key))
        drafts = (target.draft for job in self.jobs for target in job.targets)
        self._backend = service.backend if service else OfflineBackend(drafts)
        for job in self.jobs:
            job.drop_unsendable(self._backend)

    @property
    def prompt_count(self) -> int:
        return sum(len(job.targets) for job in self.jobs)

    def execute(self, folder: PatchFolder | None) -> Iterator[Job]:
        """Each job as it finishes. With a `folder`, its patch has been written by then."""
        stop = threading.Event()

        def work(job: Job) -> None:
            job.run(self._backend)
            if job.fatal:
                stop.set()

        workers = _REQUESTS_AT_A_TIME if self.service else 1
        for job in as_finished(work, self.jobs, workers, stop):
            try:
                self._save(job, folder)
            except PromptlintError as error:
                job.error = error
            yield job
        if fatal := next((job.fatal for job in self.jobs if job.fatal), None):
            raise fatal

    def _save(self, job: Job, folder: PatchFolder | None) -> None:
        if job.change is None:
            if folder and not job.fatal and all(r.status != "failed" for r in job.results):
                folder.discard(job.file)
            return
        job.header[:0] = self._opening_lines(job)
        # The answer was searched as it came, but JSON escapes could have hidden the key there.
        if self._holds_key("\n".join([*job.header, job.change.new.text])):
            raise PromptlintError(f"No patch for {job.file.path}: it would hold the API key.")
        if folder:
            job.patch = folder.write(job.change, job.header)

    def _opening_lines(self, job: Job) -> Iterator[str]:
        if self.service is None:
            yield "Proposed by the offline back end, with no model and no tokens."
        else:
            yield f"Proposed by {self.service.title}: {self.service.cost(job.usage.requests)}."
        if self.options.feedback:
            yield f"Feedback: {one_line(self.options.feedback)}"

    def _holds_key(self, text: str) -> bool:
        return self.service is not None and self.service.client.connection.reveals(text)
