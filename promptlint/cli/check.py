"""The flags of `promptlint check`."""

from typing import Any

import click

from promptlint import report
from promptlint.cli.check_run import run_check
from promptlint.cli.options import (
    as_scan_option,
    baseline_option,
    format_option,
    from_option,
    output_option,
    paths_argument,
    report_option,
    shared_options,
    stdin_option,
)
from promptlint.cli.quick import FAIL_LEVELS


@click.command("check")
@paths_argument
@shared_options
@from_option
@as_scan_option
@stdin_option
@format_option(report.REPORTERS)
@output_option
@report_option
@click.option(
    "--fail-on",
    type=click.Choice(FAIL_LEVELS),
    help="The lowest level that exits 1.  [default: error]",
)
@click.option(
    "--only-new", is_flag=True, help="Report only the findings that the base commit does not have."
)
@baseline_option
@click.option(
    "--write-baseline",
    metavar="FILE",
    type=click.Path(dir_okay=False),
    help="Record today's findings, to be repaired later.",
)
def command(**flags: Any) -> int:
    """Lint the prompts among and under PATHS, offline.

    Exits 0 if they pass, 1 if findings at or above --fail-on remain, and 2 if the job could not
    be done.

    \b
    Examples:
      promptlint check
      promptlint check --from deprecated --model claude-sonnet-5-6
      promptlint check --report sarif=promptlint.sarif
    """
    return run_check(**flags)
