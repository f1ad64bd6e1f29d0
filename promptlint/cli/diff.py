"""`promptlint diff`."""

import os
from typing import Any

import click

from promptlint import formats
from promptlint.cli.invocation import Invocation
from promptlint.cli.options import (
    format_option,
    hiding,
    output_option,
    paths_argument,
    shared_options,
)
from promptlint.cli.output import emit, write_report
from promptlint.errors import PromptlintError
from promptlint.history.base_commit import is_commit
from promptlint.history.prompt_diff import diff_prompts
from promptlint.report.diff import markdown, text
from promptlint.system import named_paths

_REPORTERS = {"text": text.render, "markdown": markdown.render}


@hiding("--select", "--ignore", "--endpoint", "--model", "--as-of", "--allow-empty", "--verbose")
@click.command("diff")
@click.argument("ref", required=False)
@paths_argument
@shared_options
@format_option(_REPORTERS)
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
    if ref and (shared["base"] or _is_path(ref)):
        paths, ref = (ref, *paths), None
    if "none" in (ref, shared["base"]):
        raise PromptlintError("`diff` needs a commit to compare with. Name one, or leave it out.")
    run = Invocation.of(**shared)
    base = ref or run.linter.config.get("base", "auto")
    diff = diff_prompts(
        run.linter.config,
        "auto" if base == "none" else base,
        named_paths(paths) or ["."],
        run.notify,
    )
    report = _REPORTERS[reporter](diff, run.report_options(to_file=output is not None))
    if output:
        write_report(output, report)
    else:
        emit(report)
    return 0


def _is_path(argument: str) -> bool:
    """A prompt file that has been deleted counts, since the base still has it."""
    could_be = os.path.lexists(argument) or argument.lower().endswith(formats.SUFFIXES)
    return could_be and not is_commit(argument)
