"""A run of proposals as the user sees it: what is sent where, progress, patches and the cost."""

import os
import shlex
import sys
import threading
from collections import Counter
from collections.abc import Callable, Sequence

import click

from promptlint.cli.diffs import print_diff
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.errors import COULD_NOT_RUN, PromptlintError
from promptlint.fix.patches import Change, PatchFolder
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.run import Inputs, lint_inputs
from promptlint.propose import preflight
from promptlint.propose.backends import Backend
from promptlint.propose.backends.offline import OfflineBackend
from promptlint.propose.choice import Service, open_service
from promptlint.propose.connection import is_configured
from promptlint.propose.failures import RefusedError, one_line
from promptlint.propose.job import Job, Task, Verdict
from promptlint.propose.pool import as_finished
from promptlint.report.plain import plural, visible

_REQUESTS_AT_A_TIME = 4
_EXIT_CODES: dict[Verdict, int] = {"refused": 1, "rejected": 1, "failed": COULD_NOT_RUN}
_WORDS: dict[Verdict, str] = {
    "unchanged": "unchanged",
    "skipped": "skipped",
    "refused": "refused",
    "rejected": "answer rejected",
    "failed": "failed",
}


def choose_service(
    linter: Linter, task: Task, backend: str | None, base_url: str | None, with_model: str | None
) -> Service | None:
    """None stands for the offline back end."""
    if backend == "offline" and (base_url or with_model):
        raise click.UsageError("`--backend offline` takes no `--base-url` or `--with-model`.")
    wants_none = backend is None and not with_model and not is_configured(base_url, os.environ)
    if not task.improve and (backend == "offline" or wants_none):
        return None
    return open_service(backend, base_url, with_model, linter.config.settings.context, os.environ)


class ProposalRun:
    def __init__(
        self,
        linter: Linter,
        task: Task,
        service: Service | None,
        folder: PatchFolder | None,
        quiet: bool,
    ) -> None:
        """With no `folder`, the patches are printed."""
        self.linter, self.task, self.service = linter, task, service
        self.folder, self.quiet = folder, quiet
        self.verdicts: Counter[Verdict] = Counter()
        self.delivered: list[Job] = []

    def run(self, paths: Sequence[str], explain: Callable[[Linted], None] | None) -> int:
        try:
            preflight.check_words("`--feedback`", [self.task.feedback or ""], self._holds_key)
        except RefusedError as error:
            raise PromptlintError(str(error)) from None
        jobs = []
        for linted in lint_inputs(self.linter, Inputs(paths)):
            if explain:
                explain(linted)
            if linted.loaded.is_prompt_file:
                jobs.append(Job(self.linter, linted, self.task, self._holds_key))
        drafts = (draft for job in jobs for draft in job.drafts)
        backend = self.service.backend if self.service else OfflineBackend(drafts)
        for job in jobs:
            job.screen(backend)
            self._tell_remarks(job)
            if self.folder and not job.subjects:
                self.folder.discard(job.file)
        jobs = [job for job in jobs if job.subjects]
        self._announce(sum(len(job.subjects) for job in jobs))
        try:
            self._work(backend, jobs)
        except KeyboardInterrupt:
            notice("Interrupted. The patches made so far are kept.")
            raise
        finally:
            self._sum_up(jobs)
        return max((_EXIT_CODES.get(verdict, 0) for verdict in self.verdicts), default=0)

    def _holds_key(self, text: str) -> bool:
        return self.service is not None and self.service.client.connection.reveals(text)

    def _announce(self, count: int) -> None:
        prompts = plural(count, "prompt")
        if count and self.service:  # Even under `--quiet`: text is about to leave the machine.
            host = self.service.client.connection.host
            notice(f"Sending {prompts} to {host}, for {self.service.title}.")
        elif count and not self.quiet:
            notice(f"Looking for values in {prompts}, offline.")

    def _work(self, backend: Backend, jobs: list[Job]) -> None:
        stop = threading.Event()
        workers = _REQUESTS_AT_A_TIME if self.service else 1
        shown = bool(self.service and jobs) and not self.quiet and sys.stderr.isatty()
        total = sum(len(job.subjects) for job in jobs)

        def work(job: Job) -> None:
            job.run(backend)
            if job.fatal:
                stop.set()

        with click.progressbar(
            length=total, label="Proposing", show_pos=True, hidden=not shown, file=sys.stderr
        ) as bar:
            for job in as_finished(work, jobs, workers, stop):
                if shown:
                    sys.stderr.write("\r\x1b[K")
                    sys.stderr.flush()
                answered = not job.fatal and all(r.verdict != "failed" for r in job.remarks)
                self._tell_remarks(job)
                if job.change:
                    self._deliver(job, job.change)
                elif self.folder and answered:
                    self.folder.discard(job.file)
                bar.update(len(job.subjects))
        if fatal := next((job.fatal for job in jobs if job.fatal), None):
            raise fatal

    def _tell_remarks(self, job: Job) -> None:
        """Prompts of one file that share a fate share a line."""
        alike: dict[tuple[Verdict, str], list[str]] = {}
        for verdict, where, reason in job.remarks:
            self.verdicts[verdict] += 1
            alike.setdefault((verdict, reason), []).append(where)
        job.remarks.clear()
        for (verdict, reason), places in alike.items():
            if reason and (verdict in _EXIT_CODES or not self.quiet):
                where = (
                    places[0] if len(places) == 1 else f"{job.file.path} ({len(places)} prompts)"
                )
                notice(f"{where}: {_WORDS[verdict]}: {reason}")

    def _deliver(self, job: Job, change: Change) -> None:
        header = [self._credit(job), *job.header]
        if self.task.feedback:
            header.insert(1, f"Feedback: {one_line(self.task.feedback)}")
        try:
            # The answer was searched as it came, but JSON escapes could have hidden the key there.
            if self._holds_key("\n".join([*header, change.new.text])):
                raise PromptlintError(f"No patch for {job.file.path}: it would hold the API key.")
            if self.folder is None:
                print_diff(change, header)
            else:
                line = f"{self.folder.write(change, header)}: {_listed(job.summary)}"
                emit(visible(line, stdout_encoding()) + "\n")
        except PromptlintError as error:
            notice(f"error: {error}")
            self.verdicts["failed"] += 1
        else:
            self.delivered.append(job)
            for note in () if self.quiet else dict.fromkeys(job.dropped):
                notice(f"{job.file.path}: {note}")

    def _credit(self, job: Job) -> str:
        if self.service is None:
            return "Proposed by the offline back end, with no model and no tokens."
        return f"Proposed by {self.service.title}: {self.service.cost(job.meter.requests)}."

    def _sum_up(self, jobs: list[Job]) -> None:
        if self.quiet:
            return
        count = len(self.delivered)
        made = plural(count, "patch") if count else "No patch"
        rest = ", ".join(f"{self.verdicts[v]:,} {v}" for v in _WORDS if self.verdicts[v])
        notice(f"{made}. Prompts without one: {rest}." if rest else f"{made}.")
        if self.service is None and not count and self.verdicts["unchanged"]:
            notice(
                "Offline, only pasted documents, dates, addresses, ids and the differences "
                "between near-identical prompts are found. With a key, a model finds more."
            )
        if self.service and (requests := [use for job in jobs for use in job.meter.requests]):
            notice(f"{plural(len(requests), 'request')} used {self.service.cost(requests)}.")
        if self.delivered and self.folder:
            folder = shlex.quote(self.folder.from_root(self.delivered[0].file))
            notice(
                f"Read each patch, then run in the repository's root: git apply {folder}/*.patch"
            )


def _listed(summary: list[str]) -> str:
    return one_line(", ".join(dict.fromkeys(summary)), 200)
