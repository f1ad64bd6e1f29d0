"""Says which files were not checked, where the user may have expected otherwise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from promptlint.workspace.loading import Loaded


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


def notices_of_unchecked(covered: Sequence[Coverage]) -> Iterator[str]:
    """A file that another includes has been checked with it, and gets no notice."""
    included = {path for each in covered for path in each.dependencies}
    return (each.notice for each in covered if each.notice and each.path not in included)
