"""What a run of proposals prints: what is sent where, progress, the patches and the cost."""

import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Self, get_args

import click

from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.cli.patch_output import print_diff
from promptlint.errors import COULD_NOT_RUN
from promptlint.propose.backends import Backend
from promptlint.propose.cost import UsageLog
from promptlint.propose.errors import one_line
from promptlint.propose.http.client import Client
from promptlint.propose.job import Job, PromptResult, Status
from promptlint.propose.run import ProposalRun, estimate_jobs
from promptlint.redact import visible
from promptlint.report.plain import plural

_MOST_WITHOUT_ASKING = 20
# After this many seconds, a log gets its first line of progress.
_SLOW = 5.0
_EXIT_CODES: dict[Status, int] = {"refused": 1, "rejected": 1, "failed": COULD_NOT_RUN}


class Progress:
    """Shows that answers are on their way: in one line of a terminal, or now and then in a log."""

    def __init__(self, client: Client | None, quiet: bool, total: int = 1) -> None:
        self._client, self._total, self._done = None if quiet else client, total, 0
        self._is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._start, self._width = time.monotonic(), 0
        self._lock, self._ended = threading.Lock(), threading.Event()

    def __enter__(self) -> Self:
        if self._client:
            threading.Thread(target=self._keep_showing, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._ended.set()
            self._erase()

    @contextmanager
    def step(self, prompts: int) -> Iterator[None]:
        """Count prompts as done, and keep the line out of the way while they are reported."""
        with self._lock:
            self._erase()
            yield
            self._done += prompts
            if self._is_terminal:
                self._show()

    def _keep_showing(self) -> None:
        pauses = repeat(1.0) if self._is_terminal else chain([_SLOW], repeat(6 * _SLOW))
        while not self._ended.wait(next(pauses)):
            with self._lock:
                self._show()

    def _show(self) -> None:
        if self._client is None or self._ended.is_set():
            return
        seconds, size = time.monotonic() - self._start, self._client.received
        received = f"{size / 1000:,.1f} kB received" if size else "waiting for the first answer"
        line = f"Proposing: {self._done}/{self._total} done after {seconds:.0f} s, {received}"
        if self._is_terminal:
            click.echo(f"\r{line:{self._width}}", err=True, nl=False)
            self._width = max(self._width, len(line))
        else:
            notice(line + ".")

    def _erase(self) -> None:
        if self._width:
            click.echo(f"\r{' ' * self._width}\r", err=True, nl=False)
        self._width = 0


class ProposalPrinter:
    def __init__(self, run: ProposalRun, quiet: bool) -> None:
        self._run, self._backend, self._quiet = run, run.backend, quiet
        self._statuses: Counter[Status] = Counter()
        self._patched: list[Job] = []
        self._printed: set[PromptResult] = set()

    def dry_run(self) -> int:
        """Say what `execute` would send, and return the exit code."""
        self._print_local_results()
        if self._backend is None:
            _print_line("Nothing would be sent: this run needs no model.")
            return self._exit_code()
        estimates = estimate_jobs(self._run.jobs, self._run.options, self._backend)
        for job, estimate in zip(self._run.jobs, estimates, strict=True):
            if estimate.requests:
                _print_line(f"{job.file.path}: {_requests(estimate)}")
            elif job.targets:
                _print_line(f"{job.file.path}: the same requests as an earlier file")
        _print_line(f"Would send {self._destination(self._backend)}")
        if self._run.prompt_count:
            _print_line(_estimate(estimates))
        return self._exit_code()

    def execute(self) -> int:
        """Carry the run out, and return its exit code."""
        self._print_local_results()
        count = self._run.prompt_count
        if count and self._backend:
            if count > _MOST_WITHOUT_ASKING and not self._is_confirmed(self._backend):
                notice("Nothing was sent. Name fewer files, or see them all with `--dry-run`.")
                return COULD_NOT_RUN
            # Even under `--quiet`: text is about to leave the machine.
            notice(f"Sending {self._destination(self._backend)}")
        elif count and not self._quiet:
            notice(f"Looking for values in {plural(count, 'prompt')}, offline.")
        try:
            self._print_jobs()
        except KeyboardInterrupt:
            notice("Interrupted. The patches made so far are kept.")
            raise
        finally:
            self._print_summary()
        return self._exit_code()

    def _exit_code(self) -> int:
        return max((_EXIT_CODES.get(status, 0) for status in self._statuses), default=0)

    def _destination(self, backend: Backend) -> str:
        prompts, host = plural(self._run.prompt_count, "prompt"), backend.client.connection.host
        tried = " Each rewrite is then tried on its own model." if self._run.options.samples else ""
        return f"{prompts} to {host}, for {backend.title}.{tried}"

    def _is_confirmed(self, backend: Backend) -> bool:
        """A script is never asked, since nobody is there to answer."""
        if not all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr)):
            return True
        notice(f"This would send {self._destination(backend)}")
        notice(_estimate(estimate_jobs(self._run.jobs, self._run.options, backend)))
        return click.confirm("Send them?", err=True)

    def _print_local_results(self) -> None:
        for path, reason in self._run.skipped:
            self._statuses["skipped"] += 1
            notice(f"{path}: skipped: {reason}")
        if self._run.unnamed and self._run.options.improve and not self._quiet:
            notice(
                f"Left out: {plural(self._run.unnamed, 'file')} with prompts in code, text or "
                "data. Such a file is taken only if you name it."
            )
        for job in self._run.jobs:
            self._print_results(job)

    def _print_jobs(self) -> None:
        client = self._backend.client if self._backend and self._run.prompt_count else None
        with Progress(client, self._quiet, self._run.prompt_count) as progress:
            for job in self._run.execute():
                with progress.step(len(job.targets)):
                    self._print_results(job)
                    self._print_patch(job)
                    for note in () if self._quiet else dict.fromkeys(job.notes):
                        notice(f"{job.file.path}: {note}")

    def _print_results(self, job: Job) -> None:
        """Prompts of one file that have the same result share a line."""
        alike: dict[tuple[Status, str], list[str]] = {}
        for status, where, reason in (r for r in job.results if r not in self._printed):
            self._statuses[status] += 1
            alike.setdefault((status, reason), []).append(where)
        self._printed.update(job.results)
        for (status, reason), places in alike.items():
            if reason and (status in _EXIT_CODES or not self._quiet):
                where = (
                    places[0] if len(places) == 1 else f"{job.file.path} ({len(places)} prompts)"
                )
                notice(f"{where}: {'answer ' * (status == 'rejected')}{status}: {reason}")

    def _print_patch(self, job: Job) -> None:
        if job.error:
            notice(f"error: {job.error}")
            self._statuses["failed"] += 1
        elif job.change:
            if job.written:
                patch, *replies = job.written
                summary = one_line(", ".join(dict.fromkeys(job.summary)), 200)
                checks = sum(line.startswith("  - Check: ") for line in job.header)
                to_check = f" ({plural(checks, 'thing')} to check in its header)" if checks else ""
                _print_line(f"{patch}: {summary}{to_check}")
                for path in replies:
                    _print_line(f"{path}: the old and the new replies")
            else:
                print_diff(job.change, job.header)
            self._patched.append(job)

    def _print_summary(self) -> None:
        if self._quiet:
            return
        count = len(self._patched)
        made = plural(count, "patch") if count else "No patch"
        rest = ", ".join(f"{n:,} {s}" for s in get_args(Status) if (n := self._statuses[s]))
        notice(f"{made}. Prompts without one: {rest}." if rest else f"{made}.")
        if (
            not (self._backend or count or self._run.options.variables)
            and self._statuses["unchanged"]
        ):
            notice(
                "Offline, only values with a clear cue are found. Name others with "
                "`--var NAME=TEXT`, or have a model look for them: set `ANTHROPIC_API_KEY`, or "
                "use `--backend openai`."
            )
        if (usage := self._run.usage).requests:
            notice(f"{plural(len(usage.requests), 'request')} used {usage.describe()}.")
        if self._patched and self._run.folder:
            command = self._run.folder.apply_command(self._patched[0].file)
            notice(f"Read each patch, then run in the repository's root: {command}")


def _print_line(line: str) -> None:
    emit(visible(line, stdout_encoding()) + "\n")


def _requests(usage: UsageLog) -> str:
    return f"{plural(len(usage.requests), 'request')}, {usage.describe()}"


def _estimate(estimates: list[UsageLog]) -> str:
    return f"Estimate: {_requests(UsageLog(estimates))}. Thinking and retries add to that."
