"""Puts the results of many files together into what a report shows."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE
from promptlint.prompt.places import repeats
from promptlint.source.file import Source
from promptlint.workspace.config import Config

MAX_SHOWN_PER_RULE = 50


class Earlier(NamedTuple):
    """The findings that the base commit has too."""

    base: str
    identities: frozenset[object]

    def has(self, finding: Finding) -> bool:
        return finding.identity() in self.identities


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
    unseen: int = 0
    """How many of the `prompts` are calls whose text could not be followed."""
    earlier: Earlier | None = None
    """None if the findings were not compared with a base."""
    not_new: int = 0
    """How many more findings `--only-new` leaves out."""


def combine(
    config: Config,
    results: Sequence[Checked],
    unsaved: Mapping[str, Source],
    new_baseline: str | None = None,
    earlier: Earlier | None = None,
) -> Outcome:
    """Put the files' results together, and run the rules across files.

    `unsaved` has the text of each file that was not linted as it is on disk. `new_baseline` is a
    file to record all the findings in, which then hides them.
    """
    findings = all_findings(config, results, unsaved)
    files = sum(result.is_prompt_file for result in results)
    prompts = repeats([place for result in results for place in result.places]).count(False)
    model_ids = sum(result.model_ids for result in results)
    unseen = sum(result.unseen for result in results)
    if new_baseline:
        from promptlint.lint.baseline import write_baseline

        checked = {path for r in results if not r.file.related_to for path in r.paths}
        write_baseline(new_baseline, findings, checked, config)
        return Outcome(files, prompts, [], False, len(findings), model_ids, unseen)
    outcome = outcome_of(config, files, prompts, findings, earlier)
    return outcome._replace(model_ids=model_ids, unseen=unseen)


def all_findings(
    config: Config, results: Sequence[Checked], unsaved: Mapping[str, Source]
) -> list[Finding]:
    """The findings within files and across them, each once and in order."""
    in_files = (finding for result in results for finding in result.findings)
    findings = _each_once([*in_files, *_across_files(config, results, unsaved)])
    return sorted(findings, key=Finding.order)


def outcome_of(
    config: Config,
    files: int,
    prompts: int,
    findings: Iterable[Finding],
    earlier: Earlier | None = None,
) -> Outcome:
    """What is left to report after the baseline and `--only-new`, and whether it fails the run."""
    fresh = ordered = sorted(findings, key=Finding.order)
    if baseline := config.get("baseline"):
        from promptlint.lint.baseline import without_known

        fresh = without_known(ordered, os.path.join(config.folder, baseline))
    hidden, not_new = len(ordered) - len(fresh), 0
    if earlier and config.get("only-new"):
        not_new = sum(map(earlier.has, fresh))
        fresh = [finding for finding in fresh if not earlier.has(finding)]
    failed = any(config.settings_for(found.path).fails(found.severity) for found in fresh)
    return Outcome(files, prompts, _capped(fresh), failed, hidden, earlier=earlier, not_new=not_new)


def _across_files(
    config: Config, results: Sequence[Checked], unsaved: Mapping[str, Source]
) -> Iterable[Finding]:
    if sum(len(facts) for result in results for facts in result.facts) < 2:
        return ()
    from promptlint.lint.index import Index

    index = Index(config)
    for result in results:
        index.update(result.file.path, result.facts, related=bool(result.file.related_to))
    return index.findings(unsaved)


def _each_once(findings: Iterable[Finding]) -> list[Finding]:
    """Several prompts can find one fault in a file that they share. An error outranks the rest."""
    kept: dict[object, Finding] = {}
    for finding in findings:
        first = kept.setdefault(finding.identity(), finding)
        if finding.severity == "error" != first.severity:
            kept[finding.identity()] = finding
    return list(kept.values())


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
