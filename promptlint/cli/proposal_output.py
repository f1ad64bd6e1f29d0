"""What a run of proposals prints: what is sent where, progress, the patches and the cost."""

import shlex
import sys
from collections import Counter

import click

from promptlint.cli.diffs import print_diff
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.errors import COULD_NOT_RUN
from promptlint.fix.patches import PatchFolder
from promptlint.propose.errors import one_line
from promptlint.propose.job import Job, Status
from promptlint.propose.run import ProposalRun
from promptlint.redact import visible
from promptlint.report.plain import plural

_EXIT_CODES: dict[Status, int] = {"refused": 1, "rejected": 1, "failed": COULD_NOT_RUN}
_WORDS: dict[Status, str] = {
    "unchanged": "unchanged",
    "skipped": "skipped",
    "refused": "refused",
    "rejected": "answer rejected",
    "failed": "failed",
}


class ProposalPrinter:
    def __init__(self, run: ProposalRun, folder: PatchFolder | None, quiet: bool) -> None:
        """With no `folder`, the patches are printed."""
        self._run, self._service = run, run.service
        self._folder, self._quiet = folder, quiet
        self._statuses: Counter[Status] = Counter()
        self._patched: list[Job] = []

    def execute(self) -> int:
        """Carry the run out, and return its exit code."""
        for job in self._run.jobs:
            self._print_results(job)
        self._announce()
        try:
            self._print_jobs()
        except KeyboardInterrupt:
            notice("Interrupted. The patches made so far are kept.")
            raise
        finally:
            self._print_summary()
        return max((_EXIT_CODES.get(status, 0) for status in self._statuses), default=0)

    def _announce(self) -> None:
        count = self._run.prompt_count
        prompts = plural(count, "prompt")
        if count and self._service:  # Even under `--quiet`: text is about to leave the machine.
            host = self._service.client.connection.host
            notice(f"Sending {prompts} to {host}, for {self._service.title}.")
        elif count and not self._quiet:
            notice(f"Looking for values in {prompts}, offline.")

    def _print_jobs(self) -> None:
        total = self._run.prompt_count
        shown = bool(self._service and total) and not self._quiet and sys.stderr.isatty()
        with click.progressbar(
            length=total, label="Proposing", show_pos=True, hidden=not shown, file=sys.stderr
        ) as bar:
            for job in self._run.execute(self._folder):
                if shown:
                    click.echo("\r\x1b[K", err=True, nl=False)
                self._print_results(job)
                self._print_patch(job)
                bar.update(len(job.targets))

    def _print_results(self, job: Job) -> None:
        """Prompts of one file that have the same result share a line."""
        alike: dict[tuple[Status, str], list[str]] = {}
        for status, where, reason in job.results:
            self._statuses[status] += 1
            alike.setdefault((status, reason), []).append(where)
        job.results.clear()
        for (status, reason), places in alike.items():
            if reason and (status in _EXIT_CODES or not self._quiet):
                where = (
                    places[0] if len(places) == 1 else f"{job.file.path} ({len(places)} prompts)"
                )
                notice(f"{where}: {_WORDS[status]}: {reason}")

    def _print_patch(self, job: Job) -> None:
        if job.error:
            notice(f"error: {job.error}")
            self._statuses["failed"] += 1
        elif job.change:
            if job.patch:
                summary = one_line(", ".join(dict.fromkeys(job.summary)), 200)
                emit(visible(f"{job.patch}: {summary}", stdout_encoding()) + "\n")
            else:
                print_diff(job.change, job.header)
            self._patched.append(job)
            for note in () if self._quiet else dict.fromkeys(job.dropped):
                notice(f"{job.file.path}: {note}")

    def _print_summary(self) -> None:
        if self._quiet:
            return
        count = len(self._patched)
        made = plural(count, "patch") if count else "No patch"
        rest = ", ".join(f"{self._statuses[s]:,} {s}" for s in _WORDS if self._statuses[s])
        notice(f"{made}. Prompts without one: {rest}." if rest else f"{made}.")
        if self._service is None and not count and self._statuses["unchanged"]:
            notice(
                "Offline, only pasted documents, dates, addresses, ids and the differences "
                "between near-identical prompts are found. With a key, a model finds more."
            )
        requests = [request for job in self._run.jobs for request in job.usage.requests]
        if self._service and requests:
            notice(f"{plural(len(requests), 'request')} used {self._service.cost(requests)}.")
        if self._patched and self._folder:
            folder = shlex.quote(self._folder.from_root(self._patched[0].file))
            notice(
                f"Read each patch, then run in the repository's root: git apply {folder}/*.patch"
            )
