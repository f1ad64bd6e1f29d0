"""A whole check: many files in, one outcome out."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from promptlint.engine.config import Config
from promptlint.engine.discovery import discover, shown_path, virtual_file
from promptlint.engine.finding import Finding
from promptlint.engine.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.engine.loading import Content
from promptlint.errors import PromptlintError
from promptlint.source.file import SourceError
from promptlint.source.read import read_stream

MAX_SHOWN_PER_RULE = 50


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
) -> Outcome:
    """Lint the inputs. `observe` sees each file in turn, before its tree is let go.

    With `splices`, each finding's `repair` comes as replacements of the file's own characters.
    `new_baseline` is a file to record all the findings in, which then hides them.
    """
    files = prompts = 0
    checked = set()
    findings: dict[object, Finding] = {}
    for linted in lint_inputs(linter, inputs):
        if observe:
            observe(linted)
        files += linted.loaded.is_prompt_file
        prompts += len(linted.loaded.prompts)
        if new_baseline:
            checked |= {linted.loaded.file.path, *(d.source.path for d in linted.loaded.documents)}
        for finding in _with_splices(linted) if splices else linted.findings:
            findings.setdefault(finding.identity(), finding)
    if new_baseline:
        from promptlint.engine.baseline import write_baseline

        ordered = sorted(findings.values(), key=Finding.order)
        write_baseline(new_baseline, ordered, checked, linter.config)
        return Outcome(files, prompts, [], False, len(findings))
    return outcome_of(linter.config, files, prompts, findings.values())


def outcome_of(config: Config, files: int, prompts: int, findings: Iterable[Finding]) -> Outcome:
    """What is left to report after the baseline, and whether it fails the run."""
    fresh = ordered = sorted(findings, key=Finding.order)
    if baseline := config.get("baseline"):
        from promptlint.engine.baseline import without_known

        fresh = without_known(ordered, os.path.join(config.folder, baseline))
    failed = any(config.settings_for(found.path).fails(found.severity) for found in fresh)
    return Outcome(files, prompts, _capped(fresh), failed, len(ordered) - len(fresh))


def lint_inputs(linter: Linter, inputs: Inputs) -> Iterator[Linted]:
    """Each candidate file, linted. Raises at the end if a scan of folders found no prompt."""
    config = linter.config
    paths = [path for path in inputs.paths if path != "-"]
    files = discover(paths, config)
    any_prompt = False
    if "-" in inputs.paths:
        name, content = read_stdin(inputs)
        linted = linter.lint(virtual_file(name, config), content)
        any_prompt = linted.loaded.is_prompt_file
        yield linted
    for file in files:
        try:
            linted = linter.lint(file)
        except Exception as error:
            error.add_note(f"on {file.path}")
            raise
        any_prompt = any_prompt or linted.loaded.is_prompt_file
        yield linted
    folders = [path for path in paths if os.path.isdir(path)] if not any_prompt else []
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


def _with_splices(linted: Linted) -> list[Finding]:
    from promptlint.engine.splices import with_splices

    return with_splices(linted)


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
