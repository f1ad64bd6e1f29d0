"""`promptlint models`."""

from datetime import date

import click

from promptlint.cli.options import as_of_option, config_option
from promptlint.cli.output import emit
from promptlint.engine.config import Config
from promptlint.report.models import models_json, models_table


@click.command("models")
@as_of_option
@config_option
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", help="A table or JSON."
)
def command(as_of: date | None, config: str | None, form: str) -> None:
    """Show the model catalogue, with the config's additions.

    \b
    Example:
      promptlint models --as-of 2027-02-01
    """
    context = Config(path=config, today=as_of).settings.context
    emit((models_json if form == "json" else models_table)(context.catalog, context.today))
