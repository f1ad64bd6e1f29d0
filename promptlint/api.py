"""`promptlint.check`."""

import os
import warnings
from collections.abc import Iterable
from datetime import date
from typing import Literal

from promptlint import validation
from promptlint.errors import PromptlintError
from promptlint.fix import adjustments_for
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linter, is_warning
from promptlint.lint.run import Inputs, check_inputs
from promptlint.system import as_on_disk
from promptlint.workspace.config import Config, parse_day, split_names

Path = str | os.PathLike[str]


def check(
    paths: Path | Iterable[Path] = ".",
    *,
    select: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] | None = None,
    endpoint: Literal["auto", "prompt-tools", "messages"] | None = None,
    model: str | None = None,
    from_models: str | Iterable[str] | None = None,
    as_of: date | str | None = None,
    base: str | None = None,
    config: Path | None = None,
    allow_empty: bool | None = None,
    only_new: bool = False,
) -> list[Finding]:
    """Lint files and folders as `promptlint check` does; the keywords are its flags.

    `from_models` is `--from`. Raises `PromptlintError` where the command would exit 2.
    """
    given = {
        "select": split_names(select) if select else None,
        "ignore": split_names(ignore) if ignore else None,
        "endpoint": endpoint,
        "base": base,
        "allow-empty": allow_empty,
    }
    flags = {key: value for key, value in given.items() if value is not None}
    for violation in validation.explain("config", flags):
        raise PromptlintError(f"{violation.message}. {violation.help}")
    settings = Config(
        {**flags, "only-new": only_new},
        path=os.fspath(config) if config else None,
        today=parse_day(str(as_of)[:10]) if as_of else None,
        migrate_to=model,
        migrate_from=from_models,
    )
    settings.require_target()
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    inputs, notices = Inputs([as_on_disk(os.fspath(path)) for path in listed]), list[str]()
    adjustments = adjustments_for(settings)
    outcome = check_inputs(Linter(settings), inputs, notify=notices.append, adjustments=adjustments)
    for notice in filter(is_warning, dict.fromkeys(notices)):
        warnings.warn(notice, stacklevel=2)
    return outcome.findings
