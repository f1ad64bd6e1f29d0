"""Checks a large set of files on several cores, with the same results as one would give."""

import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

from promptlint.lint.checked import Checked
from promptlint.lint.linter import Linter
from promptlint.lint.names import Claim, Names
from promptlint.workspace.discovery import File

_FILES_PER_TASK = 50


class _Result(NamedTuple):
    checked: Checked
    claims: list[Claim]
    notices: list[str]


class _Worker:
    """The state of a worker process, which inherits the linter when it is forked."""

    linter: Linter
    splices: bool
    notices: list[str]

    @classmethod
    def start(cls, linter: Linter, splices: bool) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers for an interrupt.
        cls.notices = []
        cls.linter, cls.splices = Linter(linter.config, cls.notices.append), splices

    @classmethod
    def check(cls, file: File) -> _Result:
        cls.linter.names = Names()
        checked = Checked.of(cls.linter, cls.linter.lint(file), cls.splices)
        return _Result(checked, cls.linter.names.claims(file.path), cls.notices.copy())


def check_in_workers(
    linter: Linter, files: list[File], splices: bool, workers: int
) -> Iterator[Checked]:
    try:
        pool = ProcessPoolExecutor(workers, get_context("fork"), _Worker.start, (linter, splices))
    except (OSError, NotImplementedError):  # Some sandboxes have no semaphores.
        yield from (Checked.of(linter, linter.lint(file), splices) for file in files)
        return
    try:
        results = pool.map(_Worker.check, files, chunksize=_FILES_PER_TASK)
        for file, (checked, claims, notices) in zip(files, results, strict=True):
            for notice in notices:
                linter.notify(notice)
            # Only this process sees every name, so a file that repeats one is done again here.
            unique = linter.names.adopt(file.path, claims)
            yield checked if unique else Checked.of(linter, linter.lint(file), splices)
    finally:
        pool.shutdown(cancel_futures=True)
