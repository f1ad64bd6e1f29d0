"""A whole check: many files in, one outcome out."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.source.file import SourceError
from promptlint.source.read import read_stream
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File, discover, shown_path, virtual_file
from promptlint.workspace.loading import Content

MAX_SHOWN_PER_RULE = 50
# With fewer files, a process costs more to start than it saves.
_MIN_FILES_PER_WORKER = 300
_MAX_WORKERS = 4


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


def check_inputs(
    linter: Linter,
    inputs: Inputs,
    observe: Callable[[Linted], None] | None = None,
    *,
    splices: bool = False,
    new_baseline: str | None = None,
    parallel: bool = False,
) -> Outcome:
    """Lint the inputs. `observe` sees each file in turn, before its tree is let go.

    With `splices`, each finding's `repair` comes as replacements of the file's own characters.
    `new_baseline` is a file to record all the findings in, which then hides them. `parallel`
    allows forking, which is not for a library to decide; it is not used with `observe`.
    """
    candidates = _discover(linter.config, inputs)
    workers = _workers_for(len(candidates)) if parallel and "-" not in inputs.paths else 1
    if workers > 1 and observe is None:
        from promptlint.lint.workers import check_in_workers

        results = check_in_workers(linter, candidates, splices, workers)
    else:
        results = _check_in_turn(linter, _lint_each(linter, inputs, candidates), splices, observe)
    files = prompts = 0
    checked: set[str] = set()
    findings: dict[object, Finding] = {}
    for result in results:
        files += result.is_prompt_file
        prompts += result.prompts
        checked.update(result.paths)
        for finding in result.findings:
            findings.setdefault(finding.identity(), finding)
    if not files:
        _refuse_empty_scan(linter.config, inputs)
    if new_baseline:
        from promptlint.lint.baseline import write_baseline

        ordered = sorted(findings.values(), key=Finding.order)
        write_baseline(new_baseline, ordered, checked, linter.config)
        return Outcome(files, prompts, [], False, len(findings))
    return outcome_of(linter.config, files, prompts, findings.values())


def outcome_of(config: Config, files: int, prompts: int, findings: Iterable[Finding]) -> Outcome:
    """What is left to report after the baseline, and whether it fails the run."""
    fresh = ordered = sorted(findings, key=Finding.order)
    if baseline := config.get("baseline"):
        from promptlint.lint.baseline import without_known

        fresh = without_known(ordered, os.path.join(config.folder, baseline))
    failed = any(config.settings_for(found.path).fails(found.severity) for found in fresh)
    return Outcome(files, prompts, _capped(fresh), failed, len(ordered) - len(fresh))


def lint_inputs(linter: Linter, inputs: Inputs) -> Iterator[Linted]:
    """Each candidate file, linted. Raises at the end if a scan of folders found no prompt."""
    any_prompt = False
    for linted in _lint_each(linter, inputs, _discover(linter.config, inputs)):
        any_prompt = any_prompt or linted.loaded.is_prompt_file
        yield linted
    if not any_prompt:
        _refuse_empty_scan(linter.config, inputs)


def _discover(config: Config, inputs: Inputs) -> list[File]:
    return discover([path for path in inputs.paths if path != "-"], config)


def _lint_each(linter: Linter, inputs: Inputs, files: list[File]) -> Iterator[Linted]:
    if "-" in inputs.paths:
        name, content = read_stdin(inputs)
        yield linter.lint(virtual_file(name, linter.config), content)
    yield from map(linter.lint, files)


def _check_in_turn(
    linter: Linter, each: Iterator[Linted], splices: bool, observe: Callable[[Linted], None] | None
) -> Iterator[Checked]:
    for linted in each:
        if observe:
            observe(linted)
        yield Checked.of(linter, linted, splices)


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


def read_stdin(inputs: Inputs) -> tuple[str, Content]:
    if inputs.stdin is None or inputs.stdin_filename is None:
        raise PromptlintError(
            "`-` needs `--stdin-filename NAME`: the name decides the format and the settings."
        )
    name = inputs.stdin_filename
    try:
        return name, read_stream(shown_path(os.path.abspath(name)), inputs.stdin)
    except SourceError as error:
        return name, error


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
