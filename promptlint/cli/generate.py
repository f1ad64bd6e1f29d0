"""`promptlint generate`."""

from datetime import date

import click

from promptlint.cli.options import as_of_option, config_option
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.cli.propose import backend_options
from promptlint.lint.linter import Linter
from promptlint.redact import visible
from promptlint.workspace.config import Config


@click.command("generate")
@click.argument("task")
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    type=click.Path(),
    required=True,
    help="The file to create, such as prompts/triage.prompt.yaml.",
)
@click.option("--model", metavar="ID", help="The model that the new prompt will run on.")
@backend_options
@as_of_option
@config_option
@click.option("--quiet", "-q", is_flag=True, help="Say only where the task is sent, and errors.")
def command(
    task: str,
    output: str,
    model: str | None,
    backend: str | None,
    base_url: str | None,
    with_model: str | None,
    as_of: date | None,
    config: str | None,
    quiet: bool,
) -> int:
    """Have a model draft a new prompt file for TASK. The file passes `check`.

    Exits 0 if it was written, 1 if the model's answer was rejected, and 2 if the job could not be
    done.

    \b
    Example:
      promptlint generate "Sort support tickets by urgency" -o triage.prompt.yaml
    """
    # `promptlint --help` imports every command, and should not wait for an HTTP client.
    from promptlint.cli.proposal_output import Progress
    from promptlint.propose.backends.choice import BackendChoice
    from promptlint.propose.errors import AnswerError
    from promptlint.propose.generate import Generator

    generator = Generator(Linter(Config({"base": "none"}, path=config, today=as_of)), output)
    if not task.strip():
        raise click.UsageError("TASK is empty. Say what the prompt is for.")
    writer = BackendChoice(backend, base_url, with_model).open(generator.settings.context)
    if backend == "openai":  # Whoever has only this API could not run the default model.
        model = model or generator.settings.model or with_model
    sending = f"Sending 1 task to {writer.client.connection.host}, for {writer.title}."
    path = generator.file.path
    try:
        with Progress(writer.client, quiet):
            notes = generator.run(task, model, writer, lambda: notice(sending))
    except AnswerError as error:
        notice(f"{path}: answer rejected: {error}")
        return 1
    finally:
        writer.client.close()
        if generator.usage.requests and not quiet:
            notice(f"That used {generator.usage.describe()}.")
    if not quiet:
        for note in notes:
            notice(note)
        emit(visible(f"Wrote {path}. Read it before you use it.", stdout_encoding()) + "\n")
    return 0
