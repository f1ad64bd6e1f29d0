"""`promptlint check`."""

import os
from typing import Any

import click

from promptlint import report
from promptlint.cli.options import (
    Invocation,
    baseline_option,
    format_option,
    inputs_of,
    output_option,
    paths_argument,
    shared_options,
    stdin_option,
)
from promptlint.cli.output import emit, notice, write_report
from promptlint.errors import PromptlintError
from promptlint.lint.run import check_inputs
from promptlint.report.plain import plural


@click.command("check")
@paths_argument
@shared_options
@stdin_option
@format_option(report.REPORTERS)
@output_option
@click.option(
    "--fail-on",
    type=click.Choice(["error", "warning", "never"]),
    help="The lowest level that exits 1.  [default: error]",
)
@baseline_option
@click.option(
    "--write-baseline",
    metavar="FILE",
    type=click.Path(dir_okay=False),
    help="Record today's findings, to be repaired later.",
)
def command(
    paths: tuple[str, ...],
    stdin_filename: str | None,
    reporter: str,
    output: str | None,
    write_baseline: str | None,
    **shared: Any,
) -> int:
    """Lint the prompts among and under PATHS, offline.

    Exits 0 if they pass, 1 if findings at or above --fail-on remain, and 2 if the job could not
    be done.

    \b
    Examples:
      promptlint check
      promptlint check prompts/ --model claude-sonnet-5-6
      promptlint check --format sarif --output promptlint.sarif
    """
    run = Invocation.of(**shared)
    config = run.linter.config
    baseline = write_baseline or os.path.join(config.folder, config.get("baseline", ""))
    if output and os.path.realpath(output) == os.path.realpath(baseline) != config.folder:
        raise PromptlintError(f"`--output {output}` is also the baseline. Name another file.")
    outcome = check_inputs(
        run.linter,
        inputs_of(paths, stdin_filename),
        run.explain if run.verbose else None,
        splices=reporter == "sarif",
        new_baseline=write_baseline,
        parallel=True,
    )
    for message in outcome.notices:
        run.notify(message)
    outcome = run.as_shown(outcome)
    text = report.render(reporter, outcome, run.report_options(to_file=output is not None))
    if output:
        write_report(output, text)
    elif not (write_baseline and reporter == "text"):  # It would say "no findings".
        emit(text)
    if run.quiet:
        return int(outcome.failed)
    if write_baseline:
        notice(
            f"Recorded {plural(outcome.hidden, 'finding')} in {write_baseline}. Commit it, and "
            "name it with `--baseline` or as `baseline` in the config."
        )
    elif output:
        notice(f"Wrote {plural(len(outcome.findings), 'finding')} to {output}.")
    elif outcome.hidden and reporter == "text":
        notice(f"The baseline hides {plural(outcome.hidden, 'finding')}.")
    return int(outcome.failed)
