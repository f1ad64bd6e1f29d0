"""`promptlint diff`."""

import os
from typing import Any

import click

from promptlint.cli.options import Invocation, output_option, paths_argument, shared_options
from promptlint.cli.output import emit, write_report
from promptlint.engine.base import is_commit
from promptlint.engine.prompt_diff import diff_prompts
from promptlint.errors import PromptlintError
from promptlint.report.diff import markdown, text

_REPORTERS = {"text": text.render, "markdown": markdown.render}


@click.command("diff")
@click.argument("ref", required=False)
@paths_argument
@shared_options
@click.option(
    "--format",
    "reporter",
    type=click.Choice(list(_REPORTERS)),
    default="text",
    show_default=True,
    help="The form of the report.",
)
@output_option
def command(
    ref: str | None, paths: tuple[str, ...], reporter: str, output: str | None, **shared: Any
) -> int:
    """Show what the model gets differently since REF.

    For each prompt under PATHS: the model, parameters, variables, words and estimated tokens.
    Reformatting is not a change. Without REF, it compares with the same base as `check`.

    \b
    Examples:
      promptlint diff
      promptlint diff main prompts/ --format markdown
    """
    if ref and (shared["base"] or (os.path.lexists(ref) and not is_commit(ref))):
        paths, ref = (ref, *paths), None
    if "none" in (ref, shared["base"]):
        raise PromptlintError("`diff` needs a commit to compare with. Name one, or leave it out.")
    run = Invocation.of(**shared)
    base = ref or run.linter.config.get("base", "auto")
    diff = diff_prompts(run.linter, "auto" if base == "none" else base, paths or ["."])
    report = _REPORTERS[reporter](diff, run.report_options(to_file=output is not None))
    if output:
        write_report(output, report)
    else:
        emit(report)
    return 0
