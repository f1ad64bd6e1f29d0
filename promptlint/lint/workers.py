"""Checks a large set of files on several cores, with the same results as one would give.

The workers are forked directly. Importing and starting a process pool would take a tenth of the
time that a thousand prompts do.
"""

import gc
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import BinaryIO, NoReturn

from promptlint.errors import PromptlintError
from promptlint.lint.checked import Adjustment, Checked, adjusted
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linter
from promptlint.source.edits import Splice
from promptlint.workspace.discovery import File

_BATCHES = 128
"""The files are divided into this many batches, so that a batch's number fits in a byte."""
_MAX_FIRST = 20

_Results = dict[int, list[Checked]]
"""By the number of the batch."""


def check_in_workers(
    linter: Linter, files: list[File], adjustments: Sequence[Adjustment], workers: int
) -> list[Checked]:
    # The workers inherit all that the first file with a prompt has had imported and compiled.
    first: list[Checked] = []
    while len(first) < min(len(files) - 1, _MAX_FIRST) and not any(c.is_prompt_file for c in first):
        first.append(_check(linter, files[len(first)], adjustments))
    files = files[len(first) :]
    gc.freeze()  # A collection would write to every page that the processes share.
    size = len(files) // _BATCHES + 1
    # Each worker takes the next number from this pipe, so a slow file holds up only its own batch.
    queue, feed = os.pipe()
    os.write(feed, bytes(range(_BATCHES)))
    os.close(feed)

    def work() -> _Results:
        return {
            number: [
                _check(linter, file, adjustments)
                for file in files[number * size : (number + 1) * size]
            ]
            for [number] in iter(lambda: os.read(queue, 1), b"")
        }

    with ExitStack() as cleanup:
        cleanup.callback(os.close, queue)
        pipes = []
        with suppress(OSError):  # The system may allow fewer processes, or none.
            for _ in range(workers):
                pipes.append(_start(work, cleanup))
        answers = list(map(_receive, pipes)) or [work()]
    results = {number: batch for answer in answers for number, batch in answer.items()}
    return first + [checked for number in range(_BATCHES) for checked in results[number]]


def _start(work: Callable[[], _Results], cleanup: ExitStack) -> BinaryIO:
    """Fork a worker, and return the pipe that its results come through."""
    reading, writing = os.pipe()
    pipe, parent = cleanup.enter_context(open(reading, "rb")), os.getpid()  # noqa: SIM115
    with open(writing, "wb") as output:
        worker = os.fork()
        if not worker:
            _run_worker(work, output, parent)
    cleanup.callback(_stop, worker)
    return pipe


def _run_worker(work: Callable[[], _Results], output: BinaryIO, parent: int) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles an interrupt.
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()
        answer: _Results | Exception
        try:
            answer = work()
        except Exception as error:
            answer = error
        pickle.dump(answer, output)
        output.flush()
    finally:
        os._exit(0)


def _check(linter: Linter, file: File, adjustments: Sequence[Adjustment]) -> Checked:
    checked = adjusted(linter, linter.lint(file), adjustments)
    return checked._replace(findings=list(map(_picklable, checked.findings)))


def _picklable(finding: Finding) -> Finding:
    """The finding without a fix that holds a node, and with it a parse tree. Splices hold none."""
    if finding.repair and not all(isinstance(edit, Splice) for edit in finding.repair.edits):
        return finding._replace(repair=None)
    return finding


def _end_with(parent: int) -> None:
    """A worker that outlived a killed parent would hold the caller's pipes open."""
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


def _receive(pipe: BinaryIO) -> _Results:
    try:
        answer: _Results | Exception = pickle.load(pipe)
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
