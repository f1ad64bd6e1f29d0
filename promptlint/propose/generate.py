"""Has a model draft a new prompt file, proves that it passes `check`, and creates it."""

import contextlib
import os
import re
from collections.abc import Callable

from promptlint import templates
from promptlint.errors import PromptlintError
from promptlint.lint.linter import Linter
from promptlint.prompt.chat_request import length_key
from promptlint.propose import preflight
from promptlint.propose.apply.rewrite import has_words, require_clean_text
from promptlint.propose.backends import Backend
from promptlint.propose.backends.own_prompts import DEFAULT_MODEL
from promptlint.propose.cost import UsageLog
from promptlint.propose.draft import NewPrompt
from promptlint.propose.errors import RefusedError, RejectedError, one_line, whole_sentences
from promptlint.redact import find_credentials
from promptlint.source.file import Source
from promptlint.syntax.yaml.editing.emit import dump
from promptlint.workspace.config_file import upward
from promptlint.workspace.discovery import File, virtual_file

# Thinking counts against this, and the current models think by default.
_MAX_TOKENS = 8192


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


class NewFile:
    def __init__(self, linter: Linter, file: File, model: str) -> None:
        """Raises `RefusedError` if no answer could pass, as with a retired model."""
        self.linter, self.file, self.model = linter, file, model
        self.notes: list[str] = []
        resolved = linter.config.settings_for(file.path).context.catalog.resolve(model)
        known = resolved.model if resolved else None
        self._takes_prefill = bool(known and known.prefill)
        self._max_tokens = min(_MAX_TOKENS, (known and known.max_output) or _MAX_TOKENS)
        try:
            self.compose(NewPrompt("", "Hello"))
        except RejectedError as error:
            raise RefusedError(
                f"{file.path} cannot be generated for `{model}`: {error} "
                "Name another with `--model`."
            ) from None

    def compose(self, new: NewPrompt) -> Source:
        """The file's text. Raises `RejectedError`, with a reason that the model can act on."""
        system, user, prefill = (_tidied(text) for text in (new.system, new.user, new.prefill))
        if not has_words(user):
            raise RejectedError("the user message has no words.")
        messages = [{"role": "user", "content": user}]
        if prefill and self._takes_prefill:
            messages.append({"role": "assistant", "content": prefill})
        elif prefill:
            self.notes = [f"The answer's prefill was left out: {self.model} does not take one."]
        texts = "\n".join([system, *(message["content"] for message in messages)])
        require_clean_text(texts + "".join(new.examples.values()))
        names = [use.name for use in templates.scan("simple", texts).placeholders]
        if unused := [name for name in new.variables if name not in names]:
            raise RejectedError(f"the variable `{one_line(unused[0], 64)}` has no placeholder.")
        fields = {
            "name": re.sub(r"(?i)(?:\.prompt)?\.ya?ml$", "", os.path.basename(self.file.path)),
            "version": "1.0.0",
            "description": whole_sentences(new.description, 200),
            "model": self.model,
            length_key(self.model): self._max_tokens,
            "template_format": "simple",
            "variables": {name: _details(new, name) for name in names},
            "system": system,
            "messages": messages,
        }
        source = Source(self.file.path, dump({k: value for k, value in fields.items() if value}))
        self._require_clean(source)
        return source

    def _require_clean(self, source: Source) -> None:
        if find_credentials(source.text):
            raise RejectedError("it holds what looks like a credential.")
        linted = self.linter.lint(self.file, source)
        for found in linted.findings:
            raise RejectedError(f"it would have a `{found.rule}` finding: {found.message}.")
        if not linted.loaded.prompts:
            raise RejectedError(f"it would not be read as a prompt: {linted.loaded.reason}.")


def _tidied(text: str) -> str:
    return "\n".join(line.rstrip() for line in text.strip().split("\n"))


def _details(new: NewPrompt, name: str) -> dict[str, str]:
    details = {
        "description": whole_sentences(new.variables.get(name, ""), 200),
        "example": _tidied(new.examples.get(name, "")),
    }
    return {key: text for key, text in details.items() if text}
