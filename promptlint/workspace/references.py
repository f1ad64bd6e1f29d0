"""Reads the files that another refers to, and refuses those that must stay out of a report.

A pull request can name any path in a prompt, and a report or a request would then quote the file.
"""

import os
import re
from collections.abc import Mapping
from io import BytesIO

from promptlint.formats.base import ABSENT, OUTSIDE, Parser, References
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.read import read_source, read_stream
from promptlint.syntax import Document
from promptlint.workspace import git
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File, is_gone, shown_path

Overlay = Mapping[str, Source | None]
"""By path, the text to use in place of a file's. None makes the file absent."""


class FileReferences(References):
    def __init__(self, file: File, config: Config, overlay: Overlay) -> None:
        self.file = file
        self.config = config
        self.overlay = overlay
        self.opened: dict[tuple[str, Parser], Document | None] = {}
        self.failures: list[SourceError] = []
        self.asked: set[str] = set()
        """The paths of the files that a reader has wanted to read."""
        self.include_sites: dict[str, Span] = {}

    def open(self, reference: str, parser: Parser) -> Document | None:
        path = self.path_of(reference)
        document = None if self.config.excludes(path) else self._parse(path, parser)
        return document if isinstance(document, Document) else None

    def include(self, reference: str, parser: Parser, site: Span) -> Document | str | None:
        path = self.path_of(reference)
        # Under its real name, a file that links lead to is reported and fixed only once.
        if path not in self.overlay and not self._is_outside(path):
            self.asked.add(path)
            path = shown_path(os.path.realpath(path))
        self.include_sites.setdefault(path, site)
        return self._parse(path, parser)

    def find(self, pattern: str) -> list[str]:
        import glob

        fixed_part = re.split(r"[*?\[]", pattern)[0]
        if ".." in pattern[len(fixed_part) :] or self._is_outside(self.path_of(fixed_part)):
            return []
        folder = os.path.dirname(self.file.path) or "."
        return sorted(glob.glob(pattern, root_dir=folder, recursive=True))

    def exists(self, reference: str) -> bool | None:
        path = self.path_of(reference)
        if self._is_outside(path):
            return None
        if os.path.exists(path):
            return True
        # A file that git ignores is made by a build, or kept only on some machines.
        if self._is_ignored(path):
            return None
        return self._left_out(path) is not None

    def read_text(self, reference: str) -> str | None:
        path = self.path_of(reference)
        if not os.path.isfile(path) or self._is_outside(path):
            return None
        try:
            return read_source(path).text
        except SourceError:
            return None

    def report(self, failure: SourceError) -> None:
        self.failures.append(failure)

    def path_of(self, reference: str) -> str:
        return shown_path(os.path.abspath(os.path.join(os.path.dirname(self.file.path), reference)))

    def read(self, path: str) -> Source | SourceError | str:
        """A file's text, or its fault, or a clause that says why it is not read."""
        if self._is_outside(path):
            return OUTSIDE
        real = shown_path(os.path.realpath(path))
        if ".git" in f"{path}/{real}".lower().split("/"):
            return "it is one of git's own files"
        self.asked |= {path, real}
        for name in (path, real):
            if name in self.overlay:
                source = self.overlay[name]
                return ABSENT if source is None else source
        if self._is_ignored(real):
            return "git ignores it"
        try:
            if is_gone(real) and (stored := self._left_out(real)) is not None:
                return read_stream(path, BytesIO(stored))
            return ABSENT if is_gone(real) or os.path.isdir(real) else read_source(path)
        except SourceError as error:
            return error

    def _parse(self, path: str, parser: Parser) -> Document | str | None:
        if (path, parser) not in self.opened:
            source = self.read(path)
            if isinstance(source, str):
                return source
            try:
                if isinstance(source, SourceError):
                    raise source
                self.opened[path, parser] = parser(source)
            except SourceError as error:
                self.opened[path, parser] = None
                self.failures.append(error)
        return self.opened[path, parser]

    def _left_out(self, path: str) -> bytes | None:
        """The content of a tracked file that a sparse checkout keeps off the disk."""
        root, name = self.file.root, File(path, self.file.root).repo_path
        return git.staged(root, name) if name in git.left_out(root, name) else None

    def _is_outside(self, path: str) -> bool:
        return "\0" in path or File(path, self.file.root).escapes()

    def _is_ignored(self, path: str) -> bool:
        """A package that is installed in an ignored folder, such as `.venv`, may read its own."""
        from promptlint.workspace.ignored import is_ignored

        config, root = self.config, self.file.root
        return is_ignored(config, root, path) and not is_ignored(config, root, self.file.path)
