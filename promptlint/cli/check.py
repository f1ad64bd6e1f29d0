"""`promptlint check`."""

from typing import Any

import click

from promptlint import report
from promptlint.cli.options import (
    Invocation,
    inputs_of,
    paths_argument,
    shared_options,
    stdin_option,
)
from promptlint.cli.output import emit, write_report
from promptlint.engine.run import check_inputs


@click.command("check")
@paths_argument
@shared_options
@stdin_option
@click.option(
    "--format",
    "reporter",
    type=click.Choice(report.REPORTERS),
    default="text",
    show_default=True,
    help="The form of the report.",
)
@click.option("--output", "-o", metavar="FILE", type=click.Path(), help="Write the report here.")
@click.option(
    "--fail-on",
    type=click.Choice(["error", "warning", "never"]),
    help="The lowest level that exits 1.  [default: error]",
)
def command(
    paths: tuple[str, ...],
    stdin_filename: str | None,
    reporter: str,
    output: str | None,
    **shared: Any,
) -> int:
    """Lint the prompts among and under PATHS, offline.

    Exits 0 if they pass, 1 if findings at or above --fail-on remain, and 2 if the job could not
    be done.

    \b
    Examples:
      promptlint check
      promptlint check prompts/ --model claude-sonnet-5-6
    """
    run = Invocation.of(**shared)
    outcome = check_inputs(run.linter, inputs_of(paths, stdin_filename), run.explain)
    if run.quiet:
        outcome = outcome._replace(findings=[f for f in outcome.findings if f.severity != "note"])
    text = report.render(reporter, outcome, run.report_options(to_file=output is not None))
    if output:
        write_report(output, text)
    else:
        emit(text)
    return int(outcome.failed)
