"""The `promptlint` command and its subcommands, for click."""

import os
from importlib import import_module

import click

from promptlint import __version__
from promptlint.errors import COULD_NOT_RUN
from promptlint.spelling import did_you_mean

# Each module holds a click command named `command`, and is imported only when that is run.
_MODULES = {
    "check": "check",
    "fix": "fix",
    "generate": "generate",
    "render": "render",
    "extract": "extract",
    "compile": "compile",
    "diff": "diff",
    "list": "listing",
    "rule": "rule",
    "models": "models",
    "server": "server",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            if ctx.resilient_parsing:
                return None
            hint = did_you_mean(cmd_name, _MODULES)
            if os.path.exists(cmd_name):
                hint = f" Did you mean `promptlint check {cmd_name}`?"
            ctx.fail(f"There is no command `{cmd_name}`.{hint}")
        command: click.Command = import_module(f"{__package__}.{_MODULES[cmd_name]}").command
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="promptlint", message="%(prog)s %(version)s")
def cli() -> None:
    """Find the prompts that the API would refuse, or that reach the model other than as written.

    \b
    Example:
      promptlint check
    """


def run_command(arguments: list[str]) -> int:
    """Given the arguments, click expands no glob or variable in them, as it would on Windows."""
    try:
        return int(cli.main(arguments, prog_name="promptlint", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return COULD_NOT_RUN
    except click.Abort:
        raise KeyboardInterrupt from None
