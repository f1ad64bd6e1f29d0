"""`promptlint render`."""

import json

import click

from promptlint.cli.options import config_option
from promptlint.cli.output import emit, notice
from promptlint.errors import PromptlintError
from promptlint.redact import escape_json, mask
from promptlint.rendering import load, place
from promptlint.source.file import SourceError
from promptlint.source.read import read_source
from promptlint.source.tree import Mapping, Node
from promptlint.spelling import quote
from promptlint.syntax.yaml import parse_yaml


@click.command("render")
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
@click.option("--name", help="The prompt to render, in a file that holds several.")
@config_option
def command(
    file: str,
    assignments: tuple[str, ...],
    values_file: str | None,
    name: str | None,
    config: str | None,
) -> int:
    """Print the Messages request that FILE becomes, as JSON. Nothing is sent.

    \b
    Example:
      promptlint render triage.prompt.yaml --var ticket="My invoice is wrong"
    """
    prompt = load(file, name, config=config)
    nodes = _read_values(values_file) if values_file else {}
    values = {key: prompt.value_of(node) for key, node in nodes.items()}
    values.update(map(_split, assignments))
    request = prompt.render(**values)
    shown = _masked(request)
    if shown != request:
        notice("A credential in the request is masked in this output.")
    try:
        text = json.dumps(shown, indent=2, ensure_ascii=False, allow_nan=False)
    except ValueError:
        raise PromptlintError(f"{file} has `.nan` or `.inf`, which JSON cannot hold.") from None
    emit(f"{escape_json(text)}\n".encode())
    return 0


def _split(assignment: str) -> tuple[str, str]:
    name, equals, value = assignment.partition("=")
    if not name or not equals:
        raise PromptlintError(f"`--var` takes NAME=VALUE, not {mask(quote(assignment))}.")
    return name, value


def _read_values(path: str) -> dict[str, Node]:
    try:
        document = parse_yaml(read_source(path))
    except SourceError as error:
        if error.kind == "unreadable":
            raise PromptlintError(f"{path}: {error.message}. Check `--vars`.") from None
        raise PromptlintError(mask(f"{place(error.span)}: {error.message}. {error.help}")) from None
    for mapping in document.complex_keys:
        raise PromptlintError(
            f"{place(mapping.span)}: Put quotes around text that starts with `{{`."
        )
    if len(document.roots) != 1 or not isinstance(document.roots[0], Mapping):
        raise PromptlintError(f"{path} must be one mapping of names to values, like `tone: calm`.")
    return {name: entry.value for name, entry in document.roots[0].entries.items()}


def _masked(data: object) -> object:
    """String by string, since JSON's escapes would hide where a credential begins."""
    if isinstance(data, dict):
        return {key: _masked(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_masked(item) for item in data]
    return mask(data) if isinstance(data, str) else data
