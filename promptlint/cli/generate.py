"""`promptlint generate`."""

import contextlib
import os
from datetime import date

import click

from promptlint.cli.options import as_of_option, config_option
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.cli.propose import backend_options
from promptlint.errors import PromptlintError
from promptlint.lint.linter import Linter
from promptlint.report.plain import visible
from promptlint.workspace.config import Config
from promptlint.workspace.config_file import upward
from promptlint.workspace.discovery import File, virtual_file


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
    from promptlint.propose import preflight
    from promptlint.propose.backends.messages import DEFAULT_MODEL
    from promptlint.propose.choice import open_service
    from promptlint.propose.failures import AnswerError, RefusedError
    from promptlint.propose.new_file import NewFile
    from promptlint.propose.usage import Meter

    linter = Linter(Config({"base": "none"}, path=config, today=as_of))
    file = _new_file(output, linter.config)
    if not task.strip():
        raise click.UsageError("TASK is empty. Say what the prompt is for.")
    settings = linter.config.settings_for(file.path)
    service = open_service(backend, base_url, with_model, settings.context, os.environ)
    connection, meter = service.client.connection, Meter()
    try:
        new_file = NewFile(linter, file, model or settings.model or DEFAULT_MODEL)
        preflight.check_words("The task", [task], connection.reveals)
        notice(f"Sending 1 task to {connection.host}, for {service.title}.")
        source = service.backend.generate(task, new_file.model, new_file.compose, meter)
        connection.require_no_key(source.text)
    except RefusedError as error:
        raise PromptlintError(str(error)) from None
    except AnswerError as error:
        notice(f"{file.path}: answer rejected: {error}")
        return 1
    finally:
        service.client.close()
        if meter.requests and not quiet:
            notice(f"That used {service.cost(meter.requests)}.")
    _create(output, source.to_bytes())
    if not quiet:
        for note in new_file.notes:
            notice(note)
        emit(visible(f"Wrote {file.path}. Read it before you use it.", stdout_encoding()) + "\n")
    return 0


def _new_file(path: str, config: Config) -> File:
    if os.path.lexists(path):
        raise _exists(path)
    if not path.lower().endswith((".yaml", ".yml")):
        raise PromptlintError(f"{path} would not be read as YAML. End its name in `.prompt.yaml`.")
    folder = next(filter(os.path.lexists, upward(os.path.dirname(os.path.abspath(path)))))
    if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
        raise PromptlintError(
            f"{path} cannot be made: {folder} is not a folder that can be written."
        )
    return virtual_file(path, config)._replace(skip=None)


def _create(path: str, data: bytes) -> None:
    """Exclusively, since a file of that name may have appeared while the model was writing."""
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    try:
        with open(path, "xb") as file:
            file.write(data)
    except FileExistsError:
        raise _exists(path) from None
    except OSError:
        with contextlib.suppress(OSError):
            os.unlink(path)
        raise


def _exists(path: str) -> PromptlintError:
    return PromptlintError(
        f"{path} already exists, and is never overwritten. Name another file, or revise this one "
        "with `promptlint fix --improve`."
    )
