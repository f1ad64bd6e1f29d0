"""Runs `promptlint check`, and prints its reports."""

import os
from collections.abc import Sequence
from typing import Any

from promptlint import report
from promptlint.cli.invocation import Invocation, inputs_of
from promptlint.cli.output import emit, notice, write_report
from promptlint.errors import PromptlintError
from promptlint.fix import adjustments_for
from promptlint.lint.run import check_inputs
from promptlint.report.plain import plural
from promptlint.report.text import left_out


def run_check(
    paths: Sequence[str],
    stdin_filename: str | None = None,
    reporter: str = "text",
    output: str | None = None,
    reports: Sequence[tuple[str, str]] = (),
    write_baseline: str | None = None,
    **shared: Any,
) -> int:
    run = Invocation.of(**shared)
    config = run.linter.config
    config.require_target()
    if write_baseline and config.get("only-new"):
        raise PromptlintError("A baseline records every finding. Drop `--only-new`.")
    baseline = write_baseline or os.path.join(config.folder, config.get("baseline", ""))
    reports = [(reporter, output), *reports] if output else reports
    _check_report_paths([path for _, path in reports], baseline)
    outcome = check_inputs(
        run.linter,
        inputs_of(paths, stdin_filename),
        run.explain if run.verbose else None,
        notify=run.notify,
        adjustments=adjustments_for(config, splices="sarif" in (reporter, *dict(reports))),
        new_baseline=write_baseline,
        parallel=True,
        tells_new="markdown" in (reporter, *dict(reports)),
    )
    outcome = run.as_shown(outcome)
    is_for_people = reporter in ("text", "concise")
    if not output and not (write_baseline and is_for_people):  # It would say "no findings".
        emit(report.render(reporter, outcome, run.report_options()))
    for name, path in reports:
        write_report(path, report.render(name, outcome, run.report_options(to_file=True)))
    if run.quiet:
        return int(outcome.failed)
    if write_baseline:
        notice(
            f"Recorded {plural(outcome.hidden, 'finding')} in {write_baseline}. Commit it, and "
            "name it with `--baseline` or as `baseline` in the config."
        )
    elif output:
        notice(f"Wrote {plural(len(outcome.findings), 'finding')} to {output}.")
    elif is_for_people:
        for line in left_out(outcome):
            notice(line)
    return int(outcome.failed)


def _check_report_paths(paths: list[str], baseline: str) -> None:
    taken = {} if os.path.isdir(baseline) else {os.path.realpath(baseline): "also the baseline"}
    for path in paths:
        if use := taken.get(os.path.realpath(path)):
            raise PromptlintError(f"The report file {path} is {use}. Name another file.")
        taken[os.path.realpath(path)] = "named twice"
