"""Recall and false alarms on labelled repositories: `python -m benchmarks.precision --help`."""

import csv
import json
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import click

from benchmarks.command import run_promptlint

_DAY = "2026-12-25"  # The labels say what was retired on this day.
_FLAGS = ("--format", "json", "--as-of", _DAY, "--base", "none", "--allow-empty")


class Label(NamedTuple):
    """A row of a table. One with no path stands for a repository that has no label."""

    repo: str
    commit: str
    path: str
    line: str
    kind: str
    verdict: str
    """`fault` or `silent` for a line, and `prompt` or `not-prompt` for a whole file."""


class Results(NamedTuple):
    severities: dict[tuple[str, str], set[str]]
    """By path and line."""
    errors: list[dict[str, Any]]
    prompt_files: set[str]


def _report(folder: Path, command: str) -> Any:
    return json.loads(run_promptlint(folder, command, *_FLAGS, "--endpoint", "messages", worst=1))


def _run(folder: Path, with_files: bool) -> Results:
    findings = _report(folder, "check")["findings"]
    severities = defaultdict(set)
    for finding in findings:
        if finding["severity"] != "note":
            severities[finding["path"], str(finding["line"])].add(finding["severity"])
    errors = [finding for finding in findings if finding["severity"] == "error"]
    listed = _report(folder, "list") if with_files else []
    # A prompt file that does not parse is not listed, but it has an error.
    files = {row["path"] for row in (*errors, *listed) if row.get("format") != "model-id"}
    return Results(severities, errors, files)


def _clone(folder: Path, labels: list[Label], host: str) -> None:
    """Check out the labelled commit or, where whole files are labelled, those files alone."""
    folder.mkdir(parents=True)

    def git(*arguments: str) -> None:
        subprocess.run(["git", "--literal-pathspecs", *arguments], cwd=folder, check=True)

    git("init", "--quiet")
    for commit in dict.fromkeys(label.commit for label in labels):
        git("fetch", "--quiet", "--depth=1", f"{host}/{labels[0].repo}", commit)
        files = [x.path for x in labels if x.commit == commit and x.verdict.endswith("prompt")]
        git("checkout", "--quiet", commit, "--", *(files or ["."]))


def _outcomes(label: Label, results: Results) -> Iterable[tuple[str, bool, bool]]:
    """Each figure that a label counts towards, whether it is a hit, and whether one is wanted."""
    found = results.severities.get((label.path, label.line), set())
    if label.verdict == "fault":
        yield "Faults found on their line", bool(found), True
    elif label.verdict == "silent":
        yield "Look-alikes with an error", "error" in found, False
        yield "Look-alikes with a warning", found == {"warning"}, False
    elif label.verdict == "prompt":
        yield "Prompt files recognised", label.path in results.prompt_files, True
    elif label.verdict == "not-prompt":
        yield "Other files taken for prompts", label.path in results.prompt_files, False


@click.command()
@click.argument("table", type=click.File(encoding="utf-8"))
@click.argument("clones", type=click.Path(file_okay=False, path_type=Path))
@click.option("--clone-from", metavar="URL", help="Fetch missing repositories from this host.")
@click.option("--details", is_flag=True, help="List the misses and the unlabelled errors.")
def main(table: Iterable[str], clones: Path, clone_from: str | None, details: bool) -> None:
    """Check the repositories in CLONES/OWNER/NAME against a TABLE of labels."""
    repositories = defaultdict(list)
    for row in csv.DictReader(table, delimiter="\t", restval=""):
        repositories[row["repo"]].append(Label(*(row.get(name, "") for name in Label._fields)))
    figures: dict[str, list[bool]] = defaultdict(list)
    remarks, unlabelled = [], 0
    for repo, labels in repositories.items():
        if not (clones / repo).is_dir():
            if clone_from is None:
                raise click.ClickException(f"{clones / repo} is missing. `--clone-from` gets it.")
            _clone(clones / repo, labels, clone_from)
        results = _run(clones / repo, any(label.verdict.endswith("prompt") for label in labels))
        for label in labels:
            for name, hit, wanted in _outcomes(label, results):
                figures[name].append(hit)
                if hit != wanted:
                    what = "missed" if wanted else "flagged"
                    remarks.append(f"{repo}/{label.path}:{label.line}: {what}: {label.kind}")
        places = {(label.path, label.line) for label in labels}
        for error in results.errors:
            if (error["path"], str(error["line"])) not in places:
                unlabelled += 1
                remarks.append(f"{repo}/{error['path']}:{error['line']}: error: {error['message']}")
    for remark in remarks if details else ():
        print(remark)
    print(f"Repositories: {len(repositories)}")
    for name, hits in sorted(figures.items()):
        print(f"{name}: {sum(hits)} of {len(hits)} ({sum(hits) / len(hits):.0%})")
    print(f"Errors with no label, to be read: {unlabelled}")


if __name__ == "__main__":
    main()
