"""Finds, reads and validates the config file."""

import os
import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.source.file import SourceError
from promptlint.source.read import read_source

CONFIG_NAMES = (".promptlint.toml", "pyproject.toml")
"""In one folder, the first wins."""


class ConfigFile(NamedTuple):
    path: str
    text: str
    table: dict[str, Any]

    def error(self, message: str, *words: str) -> PromptlintError:
        """An error at the line that holds the last of `words` that can be found, in order."""
        offset = max(self.text.find("tool.promptlint"), 0)
        for word in words:
            pattern = re.compile(rf"^[^#\n]*?(?<![\w-])({re.escape(word)})(?![\w-])", re.MULTILINE)
            if match := pattern.search(self.text, self.text.rfind("\n", 0, offset) + 1):
                offset = match.start(1)
        line = self.text.count("\n", 0, offset) + 1
        return PromptlintError(f"{self.path}:{line}: {message}")


def find_config() -> ConfigFile | None:
    """The nearest config upward from the working folder."""
    for folder in upward(os.getcwd()):
        for name in CONFIG_NAMES:
            path = os.path.join(folder, name)
            if os.path.isfile(path) and (found := _read(os.path.relpath(path))):
                return found
    return None


def load_config(path: str) -> ConfigFile:
    if not os.path.exists(path):
        raise PromptlintError(f"The config file {path} does not exist. Check `--config`.")
    found = _read(path)
    if found is None:
        raise PromptlintError(
            f"{path} has no [tool.promptlint] table. Add one, or drop `--config`."
        )
    return found


def upward(folder: str) -> Iterator[str]:
    """An absolute folder and each of its parents."""
    yield folder
    while (parent := os.path.dirname(folder)) != folder:
        yield (folder := parent)


def _read(path: str) -> ConfigFile | None:
    shared = os.path.basename(path) == "pyproject.toml"
    try:
        text = read_source(path).text
    except SourceError as error:
        if shared and "promptlint" not in error.span.source.text:
            return None
        raise PromptlintError(f"{path}:{error.span.line}: {error.message}. {error.help}") from None
    if shared and "promptlint" not in text:
        return None
    table = _parse(path, text)
    tools = table.get("tool")
    if isinstance(tools, dict) and "promptlint" in tools:
        table = tools["promptlint"]
    elif shared:
        return None
    config = ConfigFile(path, text, table)
    from promptlint import validation

    for violation in validation.explain("config", table):
        words = [step for step in (*violation.route, violation.key) if isinstance(step, str)]
        raise config.error(f"{violation.message}. {violation.help}", *words)
    return config


def _parse(path: str, text: str) -> dict[str, Any]:
    import tomllib

    try:
        table: dict[str, Any] = _dates_as_text(tomllib.loads(re.sub(r"\r\n?", "\n", text)))
    except (ValueError, RecursionError) as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise PromptlintError(f"{path} is not valid TOML: {reason}. Correct it there.") from None
    return table


def _dates_as_text(value: Any) -> Any:
    """TOML has dates of its own, which the schema describes as text."""
    if isinstance(value, dict):
        return {key: _dates_as_text(inner) for key, inner in value.items()}
    return value.isoformat() if isinstance(value, date) else value
