"""The flags that several commands share."""

import os
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import click

from promptlint.cli.output import notice, stdout_encoding, use_colour
from promptlint.formats.registry import READERS
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter, is_warning
from promptlint.lint.run import Inputs, Outcome
from promptlint.lint.unchecked import Coverage
from promptlint.report import REPORTERS, ReportOptions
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
report_option = click.option(
    "--report",
    "reports",
    multiple=True,
    metavar="FORMAT=FILE",
    callback=lambda context, option, values: list(map(_format_and_path, values)),
    help="Also write this report. Repeatable.",
)
baseline_option = click.option(
    "--baseline",
    metavar="FILE",
    type=click.Path(),
    # The config's `baseline` is relative to the config, but this is relative to the user.
    callback=lambda context, option, value: value and os.path.abspath(value),
    help="Hide the findings that this file records.",
)
from_option = click.option(
    "--from",
    "old_models",
    multiple=True,
    metavar="IDS",
    help="With --model: take only the prompts on these models. Also takes `deprecated`, `retired`, "
    "and `dynamic` for calls whose model is chosen elsewhere.",
)
as_scan_option = click.option(
    "--as-scan", is_flag=True, help="Skip the named files that a scan of folders would skip."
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
    printed: set[str]
    """The notices so far."""

    @classmethod
    def of(cls, **flags: Any) -> "Invocation":
        """Any flag beyond the shared ones must be named like a config key."""
        verbose, quiet = flags.pop("verbose"), flags.pop("quiet")
        path, today, model = flags.pop("config"), flags.pop("as_of"), flags.pop("model")
        old_models = flags.pop("old_models", None) or None
        for key in ("select", "ignore"):
            flags[key] = split_names(flags[key])
        layer = {key.replace("_", "-"): value for key, value in flags.items() if value}
        config = Config(layer, path=path, today=today, migrate_to=model, migrate_from=old_models)
        return cls(Linter(config), verbose, quiet, set())

    def notify(self, message: str) -> None:
        """Print a notice once. Under `--quiet`, only a warning is printed."""
        if message not in self.printed and (is_warning(message) or not self.quiet):
            self.printed.add(message)
            notice(message)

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
        self.printed.add(Coverage.of(loaded).notice)  # It would say the same.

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
        flags = ""
        if move := self.linter.config.move:
            old = f" --from {shlex.quote(','.join(move.old.written))}" if move.old else ""
            flags = f"{old} --model {shlex.quote(move.target.written)}"
        endpoint = self.linter.config.settings.context.endpoint
        options = ReportOptions(quiet=self.quiet, fix_flags=flags, endpoint=endpoint)
        if to_file:
            return options
        return options._replace(colour=use_colour(), encoding=stdout_encoding())


def inputs_of(paths: Sequence[str], stdin_filename: str | None = None) -> Inputs:
    stdin = sys.stdin.buffer if "-" in paths or stdin_filename else None
    return Inputs(paths or ["-" if stdin_filename else "."], stdin, stdin_filename)


def _format_and_path(value: str) -> tuple[str, str]:
    name, _, path = value.partition("=")
    if name not in REPORTERS or not _report_path(path):
        raise click.BadParameter(
            f"{value!r} is not FORMAT=FILE, such as `sarif=promptlint.sarif`. The formats are "
            f"{', '.join(REPORTERS)}."
        )
    return name, path


def _report_path(value: str | None) -> str | None:
    """`-o` with its value forgotten takes the next argument, which is likely to be a prompt."""
    if value and os.path.isfile(value) and _is_input(value.replace(os.sep, "/")):
        raise click.BadParameter(
            f"{value!r} may be a prompt or a program. Name another file for the report."
        )
    return None if value == "-" else value


def _is_input(path: str) -> bool:
    """Whether `check` reads such a file. Most JSON and Markdown files could be reports."""
    may_be_report = path.lower().endswith((".json", ".md"))
    return any(reader.takes(path) and (reader.place or not may_be_report) for reader in READERS)
