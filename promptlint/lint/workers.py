"""Checks a large set of files on several cores, with the same results as one would give."""

import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context, parent_process

from promptlint.errors import PromptlintError
from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linter
from promptlint.workspace.discovery import File

_FILES_PER_TASK = 50


class _Worker:
    """The state of a worker process, which inherits the config when it is forked."""

    linter: Linter
    splices: bool

    @classmethod
    def start(cls, linter: Linter, splices: bool) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles an interrupt.
        threading.Thread(target=_end_with_parent, daemon=True).start()
        # A linter of its own, since two processes cannot share a pipe to git.
        cls.linter, cls.splices = Linter(linter.config), splices

    @classmethod
    def check(cls, file: File) -> Checked:
        checked = Checked.of(cls.linter, cls.linter.lint(file), cls.splices)
        if cls.splices:
            return checked
        return checked._replace(findings=list(map(_without_edits, checked.findings)))


def _without_edits(finding: Finding) -> Finding:
    """An edit holds its node, and through it a parse tree that may not be picklable."""
    return finding._replace(repair=None)


def _end_with_parent() -> None:
    """A worker that outlived a killed parent would hold the caller's pipes open for good."""
    if parent := parent_process():
        parent.join()
        os._exit(1)


def check_in_workers(
    linter: Linter, files: list[File], splices: bool, workers: int
) -> list[Checked]:
    try:
        pool = ProcessPoolExecutor(workers, get_context("fork"), _Worker.start, (linter, splices))
    except (OSError, NotImplementedError):  # Some sandboxes have no semaphores.
        return [Checked.of(linter, linter.lint(file), splices) for file in files]
    try:
        return list(pool.map(_Worker.check, files, chunksize=_FILES_PER_TASK))
    except BrokenProcessPool:
        raise PromptlintError(
            "A worker process was killed, so the check is incomplete. The system may have run "
            "out of memory. Run the command again, or on fewer files."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
