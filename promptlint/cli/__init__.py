"""The command line: arguments in, exit code out."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from promptlint import __version__
from promptlint.errors import COULD_NOT_RUN, PromptlintError
from promptlint.spelling import did_you_mean

# Each module holds a click command named `command`, and is imported only when that is run.
_MODULES = {
    "check": "check",
    "fix": "fix",
    "generate": "generate",
    "render": "render",
    "diff": "diff",
    "list": "listing",
    "rule": "rule",
    "models": "models",
    "server": "server",
}
_INTERRUPTED = 130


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
        command: click.Command = import_module(f"{__name__}.{_MODULES[cmd_name]}").command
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


def _paths_not_flags(arguments: Sequence[str] | None) -> list[str] | None:
    """pre-commit passes a file named `-draft.prompt.yaml` as it is, with no `--` before it."""
    given = sys.argv[1:] if arguments is None else list(arguments)
    marked = [f"./{word}" if _looks_like_a_flag(word) else word for word in given]
    # On Windows, click expands globs only if it reads the arguments itself.
    return None if arguments is None and marked == given else marked


def _looks_like_a_flag(path: str) -> bool:
    """No real flag has a dot before its `=`, so a file named `--quiet` does not replace one."""
    return path.startswith("-") and "." in path.partition("=")[0] and os.path.isfile(path)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Nothing escapes as a traceback."""
    from promptlint.cli.output import notice, prepare_streams

    prepare_streams()
    arguments = _paths_not_flags(arguments)
    try:
        return int(cli.main(arguments, prog_name="promptlint", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except (click.Abort, KeyboardInterrupt):
        return _INTERRUPTED
    except PromptlintError as error:
        notice(f"error: {error}")
    except OSError as error:
        notice(f"error: {error.filename or 'Input or output failed'}: {error.strerror or error}.")
    except Exception as error:
        if os.environ.get("PROMPTLINT_TRACEBACK"):
            raise
        notes = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
        notice(
            f"error: promptlint {__version__} failed{notes} ({type(error).__name__}). This is a "
            "bug: please report it, with the traceback that PROMPTLINT_TRACEBACK=1 prints."
        )
    return COULD_NOT_RUN
