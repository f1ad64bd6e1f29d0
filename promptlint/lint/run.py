"""A whole check: many files in, one outcome out."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.lint.checked import Adjustment, Checked, adjusted, notices_of_unchecked
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.outcome import Earlier, Outcome, combine
from promptlint.source.file import Source, SourceError
from promptlint.source.read import read_stream
from promptlint.syntax import PROGRAM_SUFFIXES
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File, virtual_file
from promptlint.workspace.loading import Content
from promptlint.workspace.selection import Selection

# With less work than this many prompt files, a process costs more to start than it saves.
_MIN_WORK_PER_WORKER = 300
_PROGRAM_BYTES_PER_PROMPT = 600
_MAX_WORKERS = 4
_MAX_CATALOG_AGE = 90
"""In days. Vendors give as little as 60 days of notice."""

Notify = Callable[[str], None]
"""Takes a notice of what was not checked. The same one may come more than once."""


def _ignore(notice: str) -> None:
    """For a caller that shows no notices."""


class Inputs(NamedTuple):
    """What the user asked to have read. The path `-` is `stdin`, called `stdin_filename`."""

    paths: Sequence[str]
    stdin: BinaryIO | None = None
    stdin_filename: str | None = None
    by_default: bool = False
    """Whether the user gave no path, so that the paths are the working folder."""


def check_inputs(
    linter: Linter,
    inputs: Inputs,
    observe: Callable[[Linted], None] | None = None,
    *,
    notify: Notify = _ignore,
    adjustments: Sequence[Adjustment] = (),
    new_baseline: str | None = None,
    parallel: bool = False,
    tells_new: bool = False,
) -> Outcome:
    """Lint the inputs. `observe` sees each file in turn, while its tree is still in memory.

    See `combine` for `new_baseline`. `parallel` allows forking, which is not for a library to
    decide; it is not used with `observe`. With `tells_new`, the outcome says which findings
    are new.
    """
    run = _Run(linter, inputs, notify, related=True)
    workers = _workers_for(run.files.given) if parallel and not run.piped and not observe else 1
    results = []
    if workers > 1:
        from promptlint.lint.workers import check_in_workers

        results = check_in_workers(linter, list(run.files), adjustments, workers)
    read = [result.reads.paths for result in results if not result.file.related_to]
    for linted in run.lint_those_read(read) if workers > 1 else run.lint_each():
        if observe:
            observe(linted)
        results.append(adjusted(linter, linted, adjustments))
    for result in results:
        for notice in result.notices:
            notify(notice)
    run.finish(results)
    unsaved = {file.path: text for file, text in run.piped.items() if isinstance(text, Source)}
    wants_base = linter.config.get("only-new") or tells_new
    earlier = _earlier(linter, results, unsaved, notify) if wants_base and results else None
    return combine(linter.config, results, unsaved, new_baseline, earlier)


def _earlier(
    linter: Linter, results: list[Checked], unsaved: dict[str, Source], notify: Notify
) -> Earlier | None:
    from promptlint.lint.earlier import compare_with_base

    if not linter.config.get("only-new"):  # Only the order of a report depends on it.
        with suppress(PromptlintError):
            return compare_with_base(linter, results, unsaved, _ignore)
        return None
    earlier = compare_with_base(linter, results, unsaved, notify)
    if earlier is None:
        notify("warning: There is no base commit, so `--only-new` takes every finding for new.")
    return earlier


def lint_inputs(
    linter: Linter, inputs: Inputs, notify: Notify = _ignore, *, related: bool = False
) -> Iterator[Linted]:
    """Each candidate file, linted. Raises at the end if a scan of folders found no prompt.

    With `related`, the files that depend on the named ones come too.
    """
    run, results = _Run(linter, inputs, notify, related), []
    for linted in run.lint_each():
        results.append(Checked.of(linted)._replace(findings=[]))  # They hold the file's tree.
        yield linted
    run.finish(results)


class _Run:
    """The files of one run, and what is said at its end about those that were not checked."""

    def __init__(self, linter: Linter, inputs: Inputs, notify: Notify, related: bool) -> None:
        config = linter.config
        if inputs.by_default and config.get("hook"):
            inputs = Inputs([])
        paths = [path for path in inputs.paths if path != "-"]
        self._linter, self._inputs, self._notify = linter, inputs, notify
        self.files = Selection(paths, config, notify, related)
        self.piped = _read_stdin(config, inputs)

    def lint_each(self) -> Iterator[Linted]:
        yield from (self._linter.lint(file, content) for file, content in self.piped.items())
        read = []
        for linted in map(self._linter.lint, self.files):
            read.append(linted.loaded.reads.paths if not linted.loaded.file.related_to else set())
            yield linted
        yield from self.lint_those_read(read)

    def lint_those_read(self, read: Iterable[set[str]]) -> Iterator[Linted]:
        """The files that the named ones have read, and that may depend on them in turn."""
        return map(self._linter.lint, self.files.among(set().union(*read)))

    def finish(self, results: Sequence[Checked]) -> None:
        config = self._linter.config
        for notice in notices_of_unchecked(results):
            self._notify(notice)
        if not any(each.is_prompt_file for each in results):
            _refuse_empty_scan(config, self._inputs)
        if any(map(os.path.isdir, self._inputs.paths)):
            day = config.settings.context.catalog.date
            if (age := (config.today - day).days) > _MAX_CATALOG_AGE:
                self._notify(
                    f"The model catalogue of {day} is {age} days old, so it may miss retirements. "
                    "Upgrade promptlint."
                )


def _workers_for(files: list[File]) -> int:
    if sys.platform != "linux":  # Elsewhere, forking is unsafe or impossible.
        return 1
    work = len(files)
    for file in files:
        if file.path.lower().endswith(PROGRAM_SUFFIXES) and not file.skip:
            with suppress(OSError):
                work += os.path.getsize(file.path) // _PROGRAM_BYTES_PER_PROMPT
    return min(len(os.sched_getaffinity(0)), _MAX_WORKERS, len(files), work // _MIN_WORK_PER_WORKER)


def _refuse_empty_scan(config: Config, inputs: Inputs) -> None:
    folders = [path for path in inputs.paths if os.path.isdir(path)]
    if folders and not config.get("allow-empty"):
        raise PromptlintError(
            f"Found no prompt in {', '.join(map(repr, folders))}. `--verbose` says why each file "
            "was skipped, `include` in the config forces files in, and `--allow-empty` lets "
            "this pass."
        )


def _read_stdin(config: Config, inputs: Inputs) -> dict[File, Content]:
    """The file on standard input, if `-` is among the paths."""
    if "-" not in inputs.paths:
        return {}
    if inputs.stdin is None or inputs.stdin_filename is None:
        raise PromptlintError(
            "`-` needs `--stdin-filename NAME`: the name decides the format and the settings."
        )
    file = virtual_file(inputs.stdin_filename, config)
    try:
        return {file: read_stream(file.path, inputs.stdin)}
    except SourceError as error:
        return {file: error}
