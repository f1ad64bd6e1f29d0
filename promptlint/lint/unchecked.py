"""Says which files were not checked, where the user may have expected otherwise."""

from collections.abc import Iterator
from typing import NamedTuple

from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.listing import is_vendored
from promptlint.workspace.loading import Loaded

_MAX_FOLDERS_NAMED = 3


class Coverage(NamedTuple):
    """What linting one file covered."""

    path: str
    notice: str
    """Says why a file that the user named was not checked; otherwise empty."""
    dependencies: set[str]

    @classmethod
    def of(cls, loaded: Loaded) -> "Coverage":
        expected = not (loaded.is_prompt_file or loaded.file.scanned or loaded.notice)
        notice = f"{loaded.file.path}: not checked: {loaded.reason}" if expected else ""
        return cls(loaded.file.path, notice, loaded.dependencies)


class Unchecked:
    """Is told of each file in turn. One that another includes has been checked with it."""

    def __init__(self, config: Config, passed_over: list[str]) -> None:
        self._config = config
        self._passed_over = passed_over
        self._named: dict[str, str] = {}
        self._included: set[str] = set()

    def add(self, coverage: Coverage) -> None:
        self._included |= coverage.dependencies
        if coverage.notice:
            self._named[coverage.path] = coverage.notice

    def notices(self) -> Iterator[str]:
        yield from (notice for path, notice in self._named.items() if path not in self._included)
        texts = (path for path in self._passed_over if path not in self._included)
        if globs := sorted(set(filter(None, map(self._glob_for, texts)))):
            listed = ", ".join(f'"{glob}"' for glob in globs[:_MAX_FOLDERS_NAMED])
            rest = len(globs) - _MAX_FOLDERS_NAMED
            yield (
                "Text files under `prompts/` were not checked. To check them, put "
                f"`include = [{listed}]`{f' (and {rest} more)' if rest > 0 else ''} in "
                ".promptlint.toml."
            )

    def _glob_for(self, shown: str) -> str | None:
        """What would include a text file and its like; None if it is unlikely to be a prompt."""
        path = relative_path(shown, self._config.folder)
        *folders, name = path.split("/")
        stem, _, suffix = name.rpartition(".")
        if "prompts" not in folders or suffix not in ("md", "txt") or stem.lower() == "readme":
            return None
        if "docs" in folders or is_vendored(path) or self._config.excludes(shown):
            return None
        return f"{'/'.join(folders[: folders.index('prompts') + 1])}/**/*.{suffix}"
