"""A whole check: many files in, one outcome out."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import BinaryIO, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.index import Index
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.lint.unchecked import Coverage, Unchecked
from promptlint.source.file import Source, SourceError
from promptlint.source.read import read_stream
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File, discover, virtual_file
from promptlint.workspace.loading import Content
from promptlint.workspace.related import RelatedSearch

MAX_SHOWN_PER_RULE = 50
# With fewer files, a process costs more to start than it saves.
_MIN_FILES_PER_WORKER = 300
_MAX_WORKERS = 4


Notify = Callable[[str], None]
"""Takes a notice of what was not checked. The same one may come more than once."""


def _ignore(notice: str) -> None:
    """For a caller that shows no notices."""


class Inputs(NamedTuple):
    """What the user asked to have read. The path `-` is `stdin`, called `stdin_filename`."""

    paths: Sequence[str]
    stdin: BinaryIO | None = None
    stdin_filename: str | None = None


class Outcome(NamedTuple):
    files: int
    """How many files hold prompts, or look as if they should."""
    prompts: int
    findings: list[Finding]
    failed: bool
    hidden: int = 0
    """How many more findings the baseline holds."""
    model_ids: int = 0
    """How many of the `prompts` are only a model's id, known by its name."""


def check_inputs(
    linter: Linter,
    inputs: Inputs,
    observe: Callable[[Linted], None] | None = None,
    *,
    notify: Notify = _ignore,
    splices: bool = False,
    new_baseline: str | None = None,
    parallel: bool = False,
) -> Outcome:
    """Lint the inputs. `observe` sees each file in turn, while its tree is still in memory.

    With `splices`, each finding's `repair` comes as replacements of the file's own characters.
    `new_baseline` is a file to record all the findings in, which then hides them. `parallel`
    allows forking, which is not for a library to decide; it is not used with `observe`.
    """
    run = _Run(linter, inputs, notify, related=True)
    workers = _workers_for(len(run.files)) if parallel and not run.piped and not observe else 1
    results = []
    if workers > 1:
        from promptlint.lint.workers import check_in_workers

        # A worker must not inherit the pipe of a search that is still running.
        results = check_in_workers(linter, run.files + run.related_files(), splices, workers)
    else:
        for linted in run.lint_each():
            if observe:
                observe(linted)
            results.append(Checked.of(linter, linted, splices))
    for result in results:
        for notice in result.notices:
            notify(notice)
        run.unchecked.add(result.coverage)
    run.finish(any(result.is_prompt_file for result in results))
    unsaved = {file.path: text for file, text in run.piped.items() if isinstance(text, Source)}
    return combine(linter.config, results, unsaved, new_baseline)


def combine(
    config: Config,
    results: Sequence[Checked],
    unsaved: Mapping[str, Source],
    new_baseline: str | None = None,
) -> Outcome:
    """Put the files' results together, and run the rules across files.

    `unsaved` has the text of each file that was not linted as it is on disk.
    """
    index = Index(config)
    findings: dict[object, Finding] = {}
    for result in results:
        index.update(result.file.path, result.facts, related=bool(result.file.related_to))
        for finding in result.findings:
            findings.setdefault(finding.identity(), finding)
    for finding in index.findings(unsaved):
        findings.setdefault(finding.identity(), finding)
    files = sum(result.is_prompt_file for result in results)
    prompts = sum(result.prompts for result in results)
    model_ids = sum(result.model_ids for result in results)
    if new_baseline:
        from promptlint.lint.baseline import write_baseline

        checked = {path for r in results if not r.file.related_to for path in r.paths}
        write_baseline(new_baseline, sorted(findings.values(), key=Finding.order), checked, config)
        return Outcome(files, prompts, [], False, len(findings), model_ids)
    return outcome_of(config, files, prompts, findings.values())._replace(model_ids=model_ids)


def outcome_of(config: Config, files: int, prompts: int, findings: Iterable[Finding]) -> Outcome:
    """What is left to report after the baseline, and whether it fails the run."""
    fresh = ordered = sorted(findings, key=Finding.order)
    if baseline := config.get("baseline"):
        from promptlint.lint.baseline import without_known

        fresh = without_known(ordered, os.path.join(config.folder, baseline))
    failed = any(config.settings_for(found.path).fails(found.severity) for found in fresh)
    return Outcome(files, prompts, _capped(fresh), failed, len(ordered) - len(fresh))


def lint_inputs(
    linter: Linter, inputs: Inputs, notify: Notify = _ignore, *, related: bool = False
) -> Iterator[Linted]:
    """Each candidate file, linted. Raises at the end if a scan of folders found no prompt.

    With `related`, the files that depend on the named ones come too.
    """
    run, any_prompt = _Run(linter, inputs, notify, related), False
    for linted in run.lint_each():
        any_prompt = any_prompt or linted.loaded.is_prompt_file
        run.unchecked.add(Coverage.of(linted.loaded))
        yield linted
    run.finish(any_prompt)


class _Run:
    """The files of one run."""

    def __init__(self, linter: Linter, inputs: Inputs, notify: Notify, related: bool) -> None:
        config, paths = linter.config, [path for path in inputs.paths if path != "-"]
        self._linter, self._inputs, self._notify = linter, inputs, notify
        self.files, passed_over = discover(paths, config, notify)
        self.piped = _read_stdin(config, inputs)
        self.unchecked = Unchecked(config, passed_over)
        # A move takes only the files that it is given.
        self._search = RelatedSearch(paths if related and not config.move else (), config)

    def related_files(self) -> list[File]:
        return self._search.files(besides={file.path for file in self.files})

    def lint_each(self) -> Iterator[Linted]:
        lint = self._linter.lint
        yield from (lint(file, content) for file, content in self.piped.items())
        yield from map(lint, self.files)
        yield from map(lint, self.related_files())

    def finish(self, any_prompt: bool) -> None:
        for notice in self.unchecked.notices():
            self._notify(notice)
        if not any_prompt:
            _refuse_empty_scan(self._linter.config, self._inputs)


def _workers_for(files: int) -> int:
    if sys.platform != "linux":  # Elsewhere, forking is unsafe or impossible.
        return 1
    return min(len(os.sched_getaffinity(0)), _MAX_WORKERS, files // _MIN_FILES_PER_WORKER)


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


def _capped(findings: list[Finding]) -> list[Finding]:
    """Keep the first of a flood from one rule in one file; the last kept one counts the rest."""
    totals = Counter((finding.path, finding.rule) for finding in findings)
    seen: Counter[tuple[str, str]] = Counter()
    kept = []
    for finding in findings:
        key = finding.path, finding.rule
        seen[key] += 1
        rest = totals[key] - seen[key]
        if seen[key] == MAX_SHOWN_PER_RULE and rest:
            bound = "at least " if totals[key] >= MAX_FINDINGS_PER_RULE else ""
            note = f" (and {bound}{rest} more like it in this file)"
            kept.append(finding._replace(message=finding.message + note))
        elif seen[key] <= MAX_SHOWN_PER_RULE:
            kept.append(finding)
    return kept
