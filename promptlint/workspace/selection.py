"""The files that one command reads: those that it was given, and those that depend on them."""

from collections.abc import Callable, Iterator, Sequence

from promptlint.formats.base import DATA_SUFFIXES, INCLUDE_TAG
from promptlint.formats.names import TEXT_SUFFIXES, has_own_suffix
from promptlint.source.read import peek
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File, discover
from promptlint.workspace.loading import load_file
from promptlint.workspace.related import RelatedSearch

_REFERENCE_SIGNS = (b"file://", b"_path:", b"include ")
"""How promptfoo, LangChain and Jinja name a file of text."""


class Selection:
    def __init__(
        self, paths: Sequence[str], config: Config, notify: Callable[[str], None], related: bool
    ) -> None:
        """With `related`, it also has the files that may depend on the named ones."""
        self._config = config
        self.given = discover(paths, config, notify)
        """The files among and under the paths. This does not wait for the search."""
        self._search = RelatedSearch(paths, config) if related else None
        self._taken = {file.path for file in self.given}

    def __iter__(self) -> Iterator[File]:
        """The given files come first, while git may still be searching for the others."""
        if any(map(_may_be_part, self.given)):
            yield from skip_parts([*self.given, *self._related()], self._config)
        else:
            yield from self.given
            yield from skip_parts(self._related(), self._config)

    def _related(self) -> list[File]:
        files = self._search.files(besides=self._taken) if self._search else []
        self._taken.update(file.path for file in files)
        return files

    def among(self, read: set[str]) -> list[File]:
        """The further files that may depend on the named ones, of those that these have read."""
        return self._search.among(read, besides=self._taken) if self._search and read else []


def skip_parts(files: list[File], config: Config) -> list[File]:
    """Marks as skipped each data or text file that is a part of one of the others.

    Such a file is checked with that prompt. By itself it would be taken for a prompt or for
    settings in some other format, and be counted twice and judged by the wrong rules.
    """
    users = dict(_inclusions(files, config)) if any(map(_may_be_part, files)) else {}
    return [
        file._replace(skip=f"it is checked as a part of {users[file.path]}")
        if file.path in users and _may_be_part(file)
        else file
        for file in files
    ]


def _may_be_part(file: File) -> bool:
    """A file that is named as a prompt is one, even if another prompt builds on it."""
    is_part = file.path.lower().endswith((*DATA_SUFFIXES, *TEXT_SUFFIXES))
    return is_part and not has_own_suffix(file.path) and not file.skip


def _inclusions(files: list[File], config: Config) -> Iterator[tuple[str, str]]:
    """The path of each part, with that of the file which includes it or refers to it."""
    has_texts = any(file.path.lower().endswith(TEXT_SUFFIXES) for file in files)
    signs = (INCLUDE_TAG.encode(), *(_REFERENCE_SIGNS if has_texts else ()))
    for file in files:
        is_yaml = file.path.lower().endswith((".yaml", ".yml"))
        if is_yaml and any(map((peek(file.path) or b"").__contains__, signs)):
            loaded = load_file(file, config)
            referred = (document.source.path for document in loaded.documents[1:])
            texts = (p for p in referred if p.lower().endswith(TEXT_SUFFIXES))
            parts = {*loaded.include_sites, *texts}
            if not loaded.failures:  # Two files in a cycle would each be left to the other.
                yield from ((path, file.path) for path in parts if not _is_claimed(path, config))


def _is_claimed(path: str, config: Config) -> bool:
    return path.lower().endswith(TEXT_SUFFIXES) and config.includes(path)
