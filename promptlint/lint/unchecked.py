"""Says which files were not checked, where the user may have expected otherwise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.listing import is_vendored
from promptlint.workspace.loading import Loaded

_MAX_FOLDERS_NAMED = 3


class Coverage(NamedTuple):
    """What linting one file covered."""

    path: str
    is_prompt_file: bool
    notice: str
    """Says why a file that the user named was not checked; otherwise empty."""
    dependencies: set[str]

    @classmethod
    def of(cls, loaded: Loaded) -> "Coverage":
        expected = not (loaded.is_prompt_file or loaded.file.scanned or loaded.notice)
        notice = f"{loaded.file.path}: not checked: {loaded.reason}" if expected else ""
        return cls(loaded.file.path, loaded.is_prompt_file, notice, loaded.dependencies)


def notices_of_unchecked(
    covered: Sequence[Coverage], passed_over: list[str], config: Config
) -> Iterator[str]:
    """A file that another includes has been checked with it, and gets no notice."""
    included = {path for each in covered for path in each.dependencies}
    yield from (each.notice for each in covered if each.notice and each.path not in included)
    globs = {_glob_for(path, config) for path in passed_over if path not in included}
    if quoted := [f'"{glob}"' for glob in sorted(filter(None, globs))]:
        listed, rest = ", ".join(quoted[:_MAX_FOLDERS_NAMED]), len(quoted) - _MAX_FOLDERS_NAMED
        yield (
            "Text files under `prompts/` were not checked. To check them, put "
            f"`include = [{listed}]`{f' (and {rest} more)' if rest > 0 else ''} in "
            ".promptlint.toml."
        )


def _glob_for(shown: str, config: Config) -> str | None:
    """What would include a text file and its like; None if it is unlikely to be a prompt."""
    path = relative_path(shown, config.folder)
    *folders, name = path.split("/")
    stem, _, suffix = name.rpartition(".")
    if "prompts" not in folders or suffix not in ("md", "txt") or stem.lower() == "readme":
        return None
    if "docs" in folders or is_vendored(path) or config.excludes(shown):
        return None
    return f"{'/'.join(folders[: folders.index('prompts') + 1])}/**/*.{suffix}"
