"""A whole run of `fix --templatize` or `fix --improve`, and what it would cost."""

import json
import threading
from collections.abc import Callable, Iterator, Sequence
from queue import Empty, SimpleQueue
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.errors import PromptlintError
from promptlint.fix.patches import PatchFolder
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.run import Inputs, lint_inputs
from promptlint.propose import preflight
from promptlint.propose.backends import Backend
from promptlint.propose.backends.locate import NamedValues
from promptlint.propose.backends.offline.finder import OfflineFinder
from promptlint.propose.cost import TokenUsage, UsageLog, estimate_size
from promptlint.propose.errors import RefusedError, whole_sentences
from promptlint.propose.job import Job, ValueFinder
from promptlint.propose.options import ProposalOptions
from promptlint.propose.target import Target, has_text_to_offer
from promptlint.propose.trial import trial_report
from promptlint.spelling import did_you_mean

_REQUESTS_AT_A_TIME = 4
# Guesses, in tokens, for what a model writes: a list of variables or of changes, and a reply.
_SHORT_ANSWER = 200
_TRIAL_REPLY = 500


class ProposalRun:
    """Creating one reads and checks the files. Only `execute` sends or writes anything."""

    def __init__(
        self,
        linter: Linter,
        paths: Sequence[str],
        options: ProposalOptions,
        backend: Backend | None,
        folder: PatchFolder | None,
        observe: Callable[[Linted], None],
        notify: Callable[[str], None],
    ) -> None:
        """With no `backend`, no model is asked. `observe` sees each linted file."""
        self.options, self.backend, self.folder = options, backend, folder
        try:
            preflight.check_texts("`--feedback`", [options.feedback or ""], backend)
        except RefusedError as error:
            raise PromptlintError(str(error)) from None
        self.jobs: list[Job] = []
        self.skipped: list[tuple[str, str]] = []
        """The named files that have nothing for this run, each with the reason."""
        self.unnamed = 0
        """How many files were left out since only a scan came upon them."""
        for linted in lint_inputs(linter, Inputs(paths), notify):
            observe(linted)
            self._take(linter, linted)
        self._check_sample_names()
        self._find = self._choose_finder()

    def _take(self, linter: Linter, linted: Linted) -> None:
        loaded, file = linted.loaded, linted.loaded.file
        runtimes = [prompt.runtime for prompt in loaded.prompts if has_text_to_offer(prompt)]
        is_code = any(runtime.program for runtime in runtimes)
        # A script that scans a folder must not come to pay for every string in it.
        if file.scanned and (is_code or any(r.loose or r.one_text for r in runtimes)):
            self.unnamed += 1
        elif is_code and not self.options.improve:
            self.skipped.append((file.path, preflight.why_not_in_code(file.path)))
        elif runtimes or loaded.failures:
            self.jobs.append(job := Job(linter, linted, self.options, self.backend))
            if self.backend and self.folder and job.targets and (why := self.folder.why_kept(file)):
                job.refuse(why)
        elif loaded.is_prompt_file and not file.scanned:
            self.skipped.append((file.path, "it has no prompt's text of its own."))

    def _choose_finder(self) -> ValueFinder | None:
        drafts = [target.draft for job in self.jobs for target in job.targets]
        if self.options.variables:
            return NamedValues(self.options.variables, drafts).find
        return None if self.backend else OfflineFinder(drafts).find

    def _check_sample_names(self) -> None:
        """Prompts may share a `--vars` file, so a name is a mistake only if no prompt has it."""
        given = [name for sample in self.options.samples for name in sample]
        files = [job.targets[0].file for job in self.jobs if job.targets and given]
        known = {name for f in files for prompt in f.prompts for name in prompt.variable_names()}
        for name in given:
            if files and name not in known:
                raise PromptlintError(
                    f"`--vars` has a value for `{name}`, which is no variable of these prompts."
                    + did_you_mean(name, known)
                )

    @property
    def prompt_count(self) -> int:
        return sum(len(job.targets) for job in self.jobs)

    @property
    def usage(self) -> UsageLog:
        trials = (trial.usage for job in self.jobs for trial in job.trials.values())
        return UsageLog([*(job.usage for job in self.jobs), *trials])

    def execute(self) -> Iterator[Job]:
        """Each job as it finishes. With a folder, its patch has been written by then."""
        stop = threading.Event()

        def work(job: Job) -> None:
            if self.backend:
                job.ask(self._find)
            elif self._find and job.targets:
                job.templatize_locally(self._find)
            if job.fatal:
                stop.set()

        workers = _REQUESTS_AT_A_TIME if self.backend else 1
        for job in _as_finished(work, self.jobs, workers, stop):
            try:
                self._save(job)
            except PromptlintError as error:
                job.error = error
            yield job
        if fatal := next((job.fatal for job in self.jobs if job.fatal), None):
            raise fatal

    def _save(self, job: Job) -> None:
        folder = self.folder
        if job.change is None:
            # An earlier patch is out of date only if the model has been heard on every prompt.
            is_heard = not job.fatal and all(r.status != "failed" for r in job.results)
            if folder and is_heard and (job.targets or not self.backend):
                folder.discard(job.file)
            return
        job.header[:0] = self._opening_lines(job)
        # Each answer was searched, but the key could be made of pieces of several.
        if preflight.holds_key("\n".join([*job.header, job.change.new.text]), self.backend):
            raise PromptlintError(f"No patch for {job.file.path}: it would hold the API key.")
        if folder:
            job.written.append(folder.write(job.change, job.header))
        if folder and self.backend and any(trial.results for trial in job.trials.values()):
            report = trial_report(job.file.path, job.trials.values())
            report = self.backend.client.connection.redact(report)
            job.written.append(folder.write_replies(job.file, report))

    def _opening_lines(self, job: Job) -> Iterator[str]:
        if self.backend:
            yield f"Proposed by {self.backend.title}: {job.usage.describe()}."
        elif self.options.variables:
            yield "Made from `--var`, with no model and no tokens."
        else:
            yield "Proposed by the offline back end, with no model and no tokens."
        if self.options.feedback:
            yield f"Feedback: {whole_sentences(self.options.feedback)}"


def _as_finished(
    work: Callable[[Job], None], jobs: Sequence[Job], workers: int, stop: threading.Event
) -> Iterator[Job]:
    """Each job once its work is done. After `stop` is set, no further job is started.

    The threads are daemons: an executor would wait at exit for replies that nobody wants now.
    """
    waiting: SimpleQueue[Job] = SimpleQueue()
    finished: SimpleQueue[Job | Exception | None] = SimpleQueue()
    for job in jobs:
        waiting.put(job)

    def serve() -> None:
        try:
            while not stop.is_set():
                work(job := waiting.get_nowait())
                finished.put(job)
        except Empty:
            pass
        except Exception as error:
            finished.put(error)
        finished.put(None)

    for _ in range(workers):
        threading.Thread(target=serve, daemon=True).start()
    try:
        while workers:
            result = finished.get()
            if isinstance(result, Exception):
                raise result
            if result is None:
                workers -= 1
            else:
                yield result
    finally:
        stop.set()


class _Planned(NamedTuple):
    step: str
    body: object
    output_tokens: int
    model: Model | None


def estimate_jobs(jobs: list[Job], options: ProposalOptions, backend: Backend) -> list[UsageLog]:
    """For each job, its requests. A request counts for the first job that would send it."""
    logs, seen = [], set()
    for job in jobs:
        logs.append(log := UsageLog())
        for target in job.targets:
            for step, body, output_tokens, model in _planned(job, target, options, backend):
                if (identity := step + json.dumps(body)) not in seen:
                    seen.add(identity)
                    log.record(TokenUsage(estimate_size(body, model), output_tokens), model)
    return logs


def _planned(
    job: Job, target: Target, options: ProposalOptions, backend: Backend
) -> Iterator[_Planned]:
    draft, model = target.draft, backend.model
    asks_for_values = options.templatize and not options.variables
    if asks_for_values and not preflight.why_no_variables(target, options):
        yield _Planned("templatize", backend.templatize_request(draft), _SHORT_ANSWER, model)
    if options.improve:
        size = estimate_size([part.text for part in draft.parts], model) + _SHORT_ANSWER
        yield _Planned("improve", backend.improve_request(draft, options.feedback), size, model)
        # The new text is taken to be as long as the old one.
        if comparison := backend.compare_request(draft, draft, options.feedback):
            yield _Planned("compare", comparison, _SHORT_ANSWER, model)
    for old in job.trials[target.index].old if options.samples else ():
        for side in ("new",) if old.is_retired else ("old", "new"):
            yield _Planned(side, old.body, _TRIAL_REPLY, old.model)
