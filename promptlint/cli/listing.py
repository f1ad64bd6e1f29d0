"""`promptlint list`."""

from typing import Any

import click

from promptlint.cli.options import (
    Invocation,
    format_option,
    inputs_of,
    paths_argument,
    shared_options,
    stdin_option,
)
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.lint.run import lint_inputs
from promptlint.report import listing


@click.command("list")
@paths_argument
@shared_options
@stdin_option
@format_option(["text", "json"])
def command(
    paths: tuple[str, ...], stdin_filename: str | None, reporter: str, **shared: Any
) -> int:
    """List the prompts among and under PATHS, with their models and variables.

    Shows which prompts use a model that is retired or about to be. Token counts are estimates,
    before any variable is filled.

    \b
    Examples:
      promptlint list
      promptlint list prompts/ --as-of 2027-03-01 --format json
    """
    # Versions are not judged here, so no history is needed.
    run = Invocation.of(**shared | {"base": "none"})
    prompts: list[listing.Listed] = []
    for linted in lint_inputs(run.linter, inputs_of(paths, stdin_filename)):
        run.explain(linted)
        today = run.linter.config.settings_for(linted.loaded.file.path).context.today
        prompts += listing.describe(linted, today)
        for failure in linted.loaded.failures if not run.quiet else ():
            where = f"{failure.span.source.path}:{failure.span.line}"
            notice(f"{where}: not listed: {failure.message}")
    if reporter == "json":
        emit(listing.render_json(prompts))
    else:
        emit(listing.render_table(prompts, stdout_encoding()))
    return 0
