"""The flags that several commands share."""

import os
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from promptlint.cli.quick import ENDPOINTS
from promptlint.formats.registry import READERS
from promptlint.report import REPORTERS
from promptlint.workspace.config import parse_day

_Command = TypeVar("_Command", bound=Callable[..., Any])

paths_argument = click.argument("paths", nargs=-1, type=click.Path(readable=False))
stdin_option = click.option(
    "--stdin-filename", metavar="NAME", help="The name of the file that `-` stands for."
)
api_option = click.option(
    "--api",
    type=click.Choice(["messages", "chat"]),
    default="messages",
    help="The shape of a request: Anthropic's Messages, or OpenAI's Chat Completions.",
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
    help="The models to move off, with commas between them. Also takes `deprecated`, `retired`, "
    "and `dynamic` for calls whose model is chosen elsewhere.",
)
_SHARED = (
    click.option(
        "--select", multiple=True, metavar="IDS", help="Run only these rules or families."
    ),
    click.option("--ignore", multiple=True, metavar="IDS", help="Skip these rules or families."),
    click.option(
        "--endpoint",
        type=click.Choice(ENDPOINTS),
        help="The level of the rules for the retired prompt-tools API: notes, errors or off.",
    ),
    click.option(
        "--model", metavar="ID", help="Treat the prompts of this model's vendor as moving to it."
    ),
    as_of_option,
    click.option("--base", metavar="REF|auto|none", help="The commit to compare with."),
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


as_scan_option = option_group(
    click.option(
        "--as-scan", is_flag=True, help="Skip the named files that a scan of folders would skip."
    ),
    click.option(
        "--hook",
        is_flag=True,
        help="For pre-commit: as --as-scan, but no PATHS means only what staged deletions affect.",
    ),
)
shared_options = option_group(*_SHARED)
"""The command passes these on as `Invocation.of(**shared)`."""


def hiding(*flags: str) -> Callable[[click.Command], click.Command]:
    """Leaves out of a command's help the shared flags that mean nothing to it. It still takes them,
    so that one list of flags serves every command."""

    def hide(command: click.Command) -> click.Command:
        for option in command.params:
            if isinstance(option, click.Option) and option.opts[0] in flags:
                option.hidden = True
        return command

    return hide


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
