"""`promptlint models`."""

from datetime import date

import click

from promptlint.cli.options import as_of_option, config_option, format_option
from promptlint.cli.output import emit
from promptlint.report.models import models_json, models_table
from promptlint.workspace.config import Config


@click.command("models")
@as_of_option
@config_option
@format_option(["text", "json"])
def command(as_of: date | None, config: str | None, reporter: str) -> None:
    """Show the model catalogue, with the config's additions.

    \b
    Example:
      promptlint models --as-of 2027-02-01
    """
    context = Config(path=config, today=as_of).settings.context
    emit((models_json if reporter == "json" else models_table)(context.catalog, context.today))
