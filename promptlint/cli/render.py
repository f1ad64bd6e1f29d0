"""`promptlint render`."""

import json
import sys
from typing import Literal

import click

from promptlint.cli.options import api_option, config_option
from promptlint.cli.output import emit, notice
from promptlint.cli.propose import split_assignment
from promptlint.errors import PromptlintError
from promptlint.propose.options import read_values
from promptlint.redact import escape_json, mask, visible
from promptlint.rendering import load
from promptlint.spelling import either


@click.command("render", short_help="Print the request that a prompt file becomes.")
@click.argument("file", type=click.Path(readable=False))
@click.option(
    "--var",
    "assignments",
    multiple=True,
    metavar="NAME=VALUE",
    help="A variable's value, as text. It wins over --vars.",
)
@click.option(
    "--vars",
    "values_file",
    metavar="FILE",
    type=click.Path(readable=False),
    help="A YAML or JSON mapping of values.",
)
@click.option("--examples", is_flag=True, help="Take other values from each variable's `example`.")
@click.option("--name", help="The prompt to render, in a file that holds several.")
@api_option
@config_option
def command(
    file: str,
    assignments: tuple[str, ...],
    values_file: str | None,
    examples: bool,
    name: str | None,
    api: Literal["messages", "chat"],
    config: str | None,
) -> int:
    """Print the request that FILE becomes, as JSON, or its one text. Nothing is sent.

    \b
    Example:
      promptlint render triage.prompt.yaml --var ticket="My invoice is wrong"
    """
    prompt = load(file, name, config=config, api=api)
    if left_out := prompt.left_out:
        other = "chat" if api == "messages" else "messages"
        keys = either(left_out, "and")
        notice(f"warning: The request leaves out {keys}, which only `--api {other}` sends.")
    values = prompt.examples if examples else {}
    nodes = read_values(values_file) if values_file else {}
    values |= {key: prompt.value_of(node) for key, node in nodes.items()}
    values.update(split_assignment(assignment, "NAME=VALUE") for assignment in assignments)
    request = prompt.render(**values)
    shown = _masked(request)
    if shown != request:
        notice("A credential in the request is masked in this output.")
    if isinstance(shown, str):
        # A pipe gets the text exactly, and a terminal gets nothing that it would obey.
        is_terminal = sys.stdout is not None and sys.stdout.isatty()
        lines = map(visible, shown.split("\n")) if is_terminal else [shown]
        emit("\n".join(lines).encode(errors="backslashreplace"))
        return 0
    try:
        text = json.dumps(shown, indent=2, ensure_ascii=False, allow_nan=False)
    except ValueError:
        raise PromptlintError(f"{file} has `.nan` or `.inf`, which JSON cannot hold.") from None
    emit(f"{escape_json(text)}\n".encode())
    return 0


def _masked(data: object) -> object:
    """String by string, since JSON's escapes would hide where a credential begins."""
    if isinstance(data, dict):
        return {key: _masked(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_masked(item) for item in data]
    return mask(data) if isinstance(data, str) else data
