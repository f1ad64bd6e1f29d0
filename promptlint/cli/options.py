"""The flags that several commands share."""

import os
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

import click

from promptlint import formats
from promptlint.cli.output import notice, stdout_encoding, use_colour
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.run import Inputs, Outcome
from promptlint.report import ReportOptions
from promptlint.report.plain import plural
from promptlint.workspace.config import Config, parse_day, split_names

_Command = TypeVar("_Command", bound=Callable[..., Any])

paths_argument = click.argument("paths", nargs=-1, type=click.Path(readable=False))
stdin_option = click.option(
    "--stdin-filename", metavar="NAME", help="The name of the file that `-` stands for."
)
config_option = click.option(
    "--config", metavar="FILE", type=click.Path(), help="Use this config, not the nearest one."
)
as_of_option = click.option(
    "--as-of",
    metavar="DATE",
    callback=lambda context, option, value: None if value is None else parse_day(value),
    help="Judge retirements by this day (YYYY-MM-DD), not today.",
)
output_option = click.option(
    "--output",
    "-o",
    metavar="FILE",
    type=click.Path(),
    callback=lambda context, option, value: _report_path(value),
    help="Write the report here.",
)
baseline_option = click.option(
    "--baseline",
    metavar="FILE",
    type=click.Path(),
    # The config's `baseline` is relative to the config, but this is relative to the user.
    callback=lambda context, option, value: value and os.path.abspath(value),
    help="Hide the findings that this file records.",
)
_SHARED = (
    click.option(
        "--select", multiple=True, metavar="IDS", help="Run only these rules or families."
    ),
    click.option("--ignore", multiple=True, metavar="IDS", help="Skip these rules or families."),
    click.option(
        "--endpoint",
        type=click.Choice(["auto", "prompt-tools", "messages"]),
        help="Make the prompt-tools rules notes, errors or silent.",
    ),
    click.option("--model", metavar="ID", help="Judge Claude prompts as if they ran on ID."),
    as_of_option,
    click.option("--base", metavar="REF|auto|none", help="What versions are compared with."),
    config_option,
    click.option("--allow-empty", is_flag=True, help="Pass even if a folder holds no prompt."),
    click.option("--verbose", "-v", is_flag=True, help="Say why each file is taken or skipped."),
    click.option("--quiet", "-q", is_flag=True, help="No notes, and no output on a clean run."),
)


def format_option(choices: Iterable[str]) -> Callable[[_Command], _Command]:
    """`--format`, which the command gets as `reporter`."""
    return click.option(
        "--format",
        "reporter",
        type=click.Choice(list(choices)),
        default="text",
        show_default=True,
        help="The form of the report.",
    )


def option_group(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    """One decorator for several options, which `--help` lists in this order."""

    def add(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return add


shared_options = option_group(*_SHARED)
"""The command passes these on as `Invocation.of(**shared)`."""


class Invocation(NamedTuple):
    """The linter and the output settings that the shared flags ask for."""

    linter: Linter
    verbose: bool
    quiet: bool
    notify: Callable[[str], None]
    """Prints a notice, unless it has been printed before."""

    @classmethod
    def of(cls, **flags: Any) -> "Invocation":
        """Any flag beyond the shared ones must be named like a config key."""
        verbose, quiet = flags.pop("verbose"), flags.pop("quiet")
        path, today, model = flags.pop("config"), flags.pop("as_of"), flags.pop("model")
        for key in ("select", "ignore"):
            flags[key] = split_names(flags[key])
        layer = {key.replace("_", "-"): value for key, value in flags.items() if value}
        config = Config(layer, path=path, today=today, migrate_to=model)
        return cls(Linter(config), verbose, quiet, cache(notice))

    def explain(self, linted: Linted) -> None:
        """Print a file's notices and, with `--verbose`, why it was taken or skipped."""
        for message in linted.notices:
            self.notify(message)
        if not self.verbose:
            return
        loaded = linted.loaded
        verdict = "taken" if loaded.is_prompt_file else "skipped"
        if loaded.prompts:
            verdict += f" as {loaded.prompts[0].format}, {plural(len(loaded.prompts), 'prompt')}"
        notice(f"{loaded.file.path}: {verdict}: {loaded.reason}")

    def as_shown(self, outcome: Outcome, unfixable: Iterable[Finding] = ()) -> Outcome:
        """Without notes under `--quiet`, and with no offer of a fix that would not be made."""
        refused = {finding.identity() for finding in unfixable}
        findings = [
            found.with_fix(None) if found.identity() in refused else found
            for found in outcome.findings
            if not (self.quiet and found.severity == "note")
        ]
        return outcome._replace(findings=findings)

    def report_options(self, to_file: bool = False) -> ReportOptions:
        target = self.linter.config.migration
        flags = f" --model {shlex.quote(target.written)}" if target else ""
        if to_file:
            return ReportOptions(quiet=self.quiet, fix_flags=flags)
        return ReportOptions(use_colour(), self.quiet, stdout_encoding(), flags)


def inputs_of(paths: Sequence[str], stdin_filename: str | None = None) -> Inputs:
    stdin = sys.stdin.buffer if "-" in paths or stdin_filename else None
    return Inputs(paths or ["-" if stdin_filename else "."], stdin, stdin_filename)


def _report_path(value: str | None) -> str | None:
    """`-o` with its value forgotten takes the next argument, which is likely to be a prompt."""
    if value and value.lower().endswith(formats.SUFFIXES) and os.path.isfile(value):
        raise click.BadParameter(f"{value!r} may be a prompt. Name another file for the report.")
    return None if value == "-" else value
