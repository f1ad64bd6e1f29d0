"""Checks a large set of files on several cores, with the same results as one would give.

The workers are forked directly. Importing and starting a process pool would take a tenth of the
time that a thousand prompts do.
"""

import os
import pickle
import signal
import threading
import time
from contextlib import ExitStack
from typing import BinaryIO, NoReturn

from promptlint.errors import PromptlintError
from promptlint.lint.checked import Checked
from promptlint.lint.linter import Linter
from promptlint.workspace.discovery import File


def check_in_workers(
    linter: Linter, files: list[File], splices: bool, workers: int
) -> list[Checked]:
    with ExitStack() as cleanup:
        try:
            shares = (files[number::workers] for number in range(workers))
            pipes = [_start(linter, share, splices, cleanup) for share in shares]
        except OSError:  # The system allows no more processes.
            cleanup.close()
            return [Checked.of(linter, linter.lint(file), splices) for file in files]
        results = list(map(_receive, pipes))
    return [results[index % workers][index // workers] for index in range(len(files))]


def _start(linter: Linter, files: list[File], splices: bool, cleanup: ExitStack) -> BinaryIO:
    """Fork a worker, and return the pipe that its results come through."""
    reading, writing = os.pipe()
    pipe, parent = cleanup.enter_context(open(reading, "rb")), os.getpid()  # noqa: SIM115
    with open(writing, "wb") as output:
        worker = os.fork()
        if not worker:
            _work(linter, files, splices, output, parent)
    cleanup.callback(_stop, worker)
    return pipe


def _work(
    linter: Linter, files: list[File], splices: bool, output: BinaryIO, parent: int
) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles an interrupt.
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()
        linter = Linter(linter.config)  # Two processes cannot share a pipe to git.
        answer: list[Checked] | Exception
        try:
            answer = [_check(linter, file, splices) for file in files]
        except Exception as error:
            answer = error
        pickle.dump(answer, output)
        output.flush()
    finally:
        os._exit(0)


def _check(linter: Linter, file: File, splices: bool) -> Checked:
    checked = Checked.of(linter, linter.lint(file), splices)
    if splices or not checked.findings:
        return checked
    # An edit holds its node, and through it a parse tree that may not be picklable.
    return checked._replace(findings=[found._replace(repair=None) for found in checked.findings])


def _end_with(parent: int) -> None:
    """A worker that outlived a killed parent would hold the caller's pipes open."""
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


def _receive(pipe: BinaryIO) -> list[Checked]:
    try:
        answer: list[Checked] | Exception = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        raise PromptlintError(
            "A worker process was killed, so the check is incomplete. The system may have run "
            "out of memory. Run the command again, or on fewer files."
        ) from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _stop(worker: int) -> None:
    os.kill(worker, signal.SIGKILL)
    os.waitpid(worker, 0)
