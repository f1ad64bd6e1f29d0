"""Changes to files. Several that belong together are written whole or not at all."""

from collections.abc import Sequence
from typing import NamedTuple

from promptlint.source.file import Source
from promptlint.source.write import Replacement, WriteError, replace_files
from promptlint.workspace.discovery import File


class FileChange(NamedTuple):
    """A file as it was read, and as it should be."""

    file: File
    old: Source
    new: Source
    is_new: bool = False
    """Whether the change creates the file. `old` is then empty."""

    @classmethod
    def creating(cls, file: File, text: str) -> "FileChange":
        return cls(file, Source(file.path, ""), Source(file.path, text), is_new=True)


def write_whole(changes: Sequence[FileChange]) -> None:
    """Write all of the changes in place, or raise `WriteError` and write none."""
    for change in changes:
        if change.file.escapes():
            raise WriteError(change.file.path, "it is a link that leaves the repository.")
    replace_files(
        [
            Replacement(file.path, None if is_new else old.to_bytes(), new.to_bytes())
            for file, old, new, is_new in changes
        ]
    )
