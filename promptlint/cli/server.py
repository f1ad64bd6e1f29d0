"""`promptlint server`."""

import sys
from datetime import date

import click

from promptlint.cli.options import as_of_option, config_option
from promptlint.errors import PromptlintError
from promptlint.system import shell_word


@click.command("server")
@as_of_option
@config_option
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # Some editors add it.
def command(as_of: date | None, config: str | None) -> int:
    """Run the language server, over standard input and output. An editor starts it.

    \b
    Example:
      promptlint server
    """
    try:
        from promptlint.server.handlers import serve
    except ImportError as error:
        if not (error.name or "").startswith(("pygls", "lsprotocol")):
            raise
        raise PromptlintError(
            "The language server needs the extra `lsp`. Install it from promptlint's clone with "
            f'`pip install ".[lsp]"`, or run `{shell_word(sys.executable)} -m pip install '
            '"pygls>=3,<4"`.'
        ) from None
    return serve(config, as_of)
