"""`promptlint compile`."""

import click
from click.core import ParameterSource

from promptlint.cli.options import api_option, config_option
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.lint.linter import Linter
from promptlint.redact import visible
from promptlint.report.plain import plural
from promptlint.system import named_paths
from promptlint.workspace.config import Config


@click.command("compile", short_help="Write prompt files as a Python or TypeScript module.")
@click.argument("paths", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    type=click.Path(readable=False),
    required=True,
    help="The module to write. Its suffix gives the language: .py, .ts, .js or .mjs.",
)
@api_option
@config_option
def command(paths: tuple[str, ...], output: str, api: str, config: str | None) -> int:
    """Write the prompt files among and under PATHS as one module, with a function for each.

    A function returns what `render` gives. The module needs nothing of promptlint at run time.
    `check` notices when it is out of date, and `fix` writes it again.

    \b
    Example:
      promptlint compile prompts/ -o app/compiled_prompts.py
    """
    from promptlint.compile import compile_files
    from promptlint.fix.changes import write_whole

    linter = Linter(Config({"base": "none"}, path=config))
    origin = click.get_current_context().get_parameter_source("api")
    chosen = None if origin is ParameterSource.DEFAULT else api
    change, number = compile_files(linter, named_paths(paths), output, chosen, notice)
    path, functions = change.file.path, plural(number, "function")
    if change.old.text == change.new.text:
        said = f"{path} is up to date, with {functions}."
    else:
        write_whole([change])
        said = f"Wrote {functions} to {path}."
    emit(visible(said, stdout_encoding()) + "\n")
    return 0
