"""`promptlint models`."""

from datetime import date

import click

from promptlint.catalog.vendors import vendors
from promptlint.cli.options import as_of_option, config_option, format_option
from promptlint.cli.output import emit
from promptlint.report.models import models_json, models_table
from promptlint.workspace.config import Config


@click.command("models")
@click.argument("vendor", required=False, type=click.Choice(list(vendors())))
@as_of_option
@config_option
@format_option(["text", "json"])
def command(vendor: str | None, as_of: date | None, config: str | None, reporter: str) -> None:
    """Show the model catalogue, with the config's additions.

    Name a vendor to see all of its models, with their dates on each host.

    \b
    Examples:
      promptlint models openai
      promptlint models --as-of 2027-02-01
    """
    context = Config(path=config, today=as_of).settings.context
    show = models_json if reporter == "json" else models_table
    emit(show(context.catalog, context.today, vendors()[vendor] if vendor else None))
