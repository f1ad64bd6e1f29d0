"""Has a model draft a new prompt file, and creates that file."""

import contextlib
import os
from collections.abc import Callable

from promptlint.errors import PromptlintError
from promptlint.lint.linter import Linter
from promptlint.propose import preflight
from promptlint.propose.apply.new_file import NewFile
from promptlint.propose.backends import Backend
from promptlint.propose.backends.own_prompts import DEFAULT_MODEL
from promptlint.propose.cost import UsageLog
from promptlint.propose.errors import RefusedError
from promptlint.workspace.config_file import upward
from promptlint.workspace.discovery import virtual_file


class Generator:
    """Creating one checks that the file can be made. Only `run` sends anything."""

    def __init__(self, linter: Linter, path: str) -> None:
        _require_free(path)
        self._linter, self._path = linter, path
        self.file = virtual_file(path, linter.config)._replace(skip=None)
        self.settings = linter.config.settings_for(self.file.path)
        self.usage = UsageLog()

    def run(
        self, task: str, model: str | None, backend: Backend, before_sending: Callable[[], None]
    ) -> list[str]:
        """Create the file, and return notes on it. Raises `AnswerError` for a bad answer."""
        model = model or self.settings.model or DEFAULT_MODEL
        try:
            new_file = NewFile(self._linter, self.file, model)
            preflight.check_texts("The task", [task], backend)
            before_sending()
            source = backend.generate(task, model, new_file.compose, self.usage)
        except RefusedError as error:
            raise PromptlintError(str(error)) from None
        backend.client.connection.require_no_key(source.text)
        _create(self._path, source.to_bytes())
        return new_file.notes


def _require_free(path: str) -> None:
    if os.path.lexists(path):
        raise _exists(path)
    if not path.lower().endswith((".yaml", ".yml")):
        raise PromptlintError(f"{path} would not be read as YAML. End its name in `.prompt.yaml`.")
    folder = next(filter(os.path.lexists, upward(os.path.dirname(os.path.abspath(path)))))
    if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
        raise PromptlintError(
            f"{path} cannot be made: {folder} is not a folder that can be written."
        )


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
