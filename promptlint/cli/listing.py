"""`promptlint list`."""

import copy
from typing import Any

import click

from promptlint.cli.invocation import Invocation, inputs_of
from promptlint.cli.options import (
    format_option,
    from_option,
    hiding,
    paths_argument,
    shared_options,
    stdin_option,
)
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.lint.linter import Linted
from promptlint.lint.run import lint_inputs
from promptlint.report import listing
from promptlint.workspace.move import OldModels


@hiding("--select", "--ignore", "--endpoint", "--base")
@click.command("list", short_help="List the prompts, with their models' status.")
@paths_argument
@shared_options
@from_option
@stdin_option
@format_option(["text", "json"])
def command(
    paths: tuple[str, ...], stdin_filename: str | None, reporter: str, **shared: Any
) -> int:
    """List the prompts among and under PATHS, with their models and variables.

    A prompt's row has its line, name, estimated tokens, first words and model. The other calls and
    model ids follow, with retired models first. --from without --model lists only what is on
    those models.

    \b
    Examples:
      promptlint list
      promptlint list --from deprecated,retired
      promptlint list prompts/ --as-of 2027-03-01 --format json
    """
    # Versions are not judged here, so no history is needed.
    run = Invocation.of(**shared | {"base": "none"})
    config = run.linter.config
    prompts: list[listing.Listed] = []
    for linted in lint_inputs(run.linter, inputs_of(paths, stdin_filename), run.notify):
        run.explain(linted)
        if config.old_models and not config.move:
            linted = _only_on(config.old_models, linted)
        prompts += listing.describe(linted, config.today)
        for failure in linted.loaded.failures if not run.quiet else ():
            where = f"{failure.span.source.path}:{failure.span.line}"
            notice(f"{where}: not listed: {failure.message}")
    prompts = listing.each_once(prompts)
    if reporter == "json":
        emit(listing.render_json(prompts))
    else:
        emit(listing.render_table(prompts, stdout_encoding()))
    return 0


def _only_on(models: OldModels, linted: Linted) -> Linted:
    requests = [request for request in linted.requests if models.include(request)]
    loaded = copy.copy(linted.loaded)
    loaded.prompts = list(dict.fromkeys(request.prompt for request in requests))
    return linted._replace(loaded=loaded, requests=requests)
