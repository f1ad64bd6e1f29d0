"""Lints the open files of one workspace folder, and knows when a result is out of date.

Paths, the config and git are all found from the working folder, so make a `Folder`, and call its
`check`, with the workspace folder as the working folder.
"""

import io
import os
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from promptlint.formats.base import DATA_SUFFIXES
from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.outcome import combine
from promptlint.report.text import is_endpoint_note
from promptlint.source.file import Source, SourceError
from promptlint.source.files import forget_files
from promptlint.source.read import read_stream
from promptlint.workspace.config import Config
from promptlint.workspace.config_file import CONFIG_NAMES, upward
from promptlint.workspace.discovery import File, virtual_file
from promptlint.workspace.loading import Content
from promptlint.workspace.related import RelatedSearch
from promptlint.workspace.selection import skip_parts


class OpenFile(NamedTuple):
    text: str
    content: Content


class Folder:
    """The results for one state of the disk. Once it `is_stale`, make a new one."""

    def __init__(self, config_path: str | None, as_of: date | None) -> None:
        self._config_path, self._as_of = config_path, as_of
        self._made_on = date.today()
        self._stamps: dict[str, object] = {}
        self._linter: Linter | None = None
        self._open: dict[str, OpenFile] = {}
        self._files: dict[str, File] = {}
        """The open files, and the closed ones that may depend on them or clash with them."""
        self.linted: dict[str, Linted] = {}
        self.findings: list[Finding] = []
        self.notices: list[str] = []
        """What could not be checked."""
        for folder in upward(os.getcwd()):
            # `.git` changes with each commit, which may move the base of the versions.
            for name in (*CONFIG_NAMES, ".git"):
                self._watch(os.path.join(folder, name))
        if config_path:
            self._watch(config_path)

    @property
    def linter(self) -> Linter:
        """Raises `PromptlintError` if the config is wrong."""
        if self._linter is None:
            self._linter = Linter(Config(path=self._config_path, today=self._as_of))
        return self._linter

    def is_stale(self) -> bool:
        changed = (_stamp(path) != stamp for path, stamp in self._stamps.items())
        return self._made_on != date.today() or any(changed)

    def check(self, texts: Mapping[str, str]) -> None:
        """Lint the open files, given by path. Only what has changed is linted again."""
        self.findings, self.notices = [], []
        config = self.linter.config
        if baseline := config.get("baseline"):
            self._watch(os.path.join(config.folder, baseline))
        opened_or_closed = texts.keys() != self._open.keys()
        changed = self._update(texts)
        if opened_or_closed:
            forget_files()  # A file that is closed may have been saved.
            related = RelatedSearch(list(texts), config).files(besides=texts)
            files = [*(_opened(path, config) for path in texts), *related]
            paths = [*texts, *(file.path for file in related)]
            self._files = dict(zip(paths, skip_parts(files, config), strict=True))
        unsaved = {p: f.content for p, f in self._open.items() if isinstance(f.content, Source)}
        self.linted = {
            path: linted
            for path, linted in self.linted.items()
            if path not in changed
            and not any(linted.loaded.reads.touched_by(p, unsaved.get(p)) for p in changed)
            and linted.loaded.file == self._files.get(path)
        }
        for path in sorted(self._files.keys() - self.linted.keys()):
            self._lint(path, unsaved)
        results = [Checked.of(linted) for linted in self.linted.values()]
        outcome = combine(config, results, unsaved)
        endpoint = config.settings.context.endpoint
        self.findings = [f for f in outcome.findings if not is_endpoint_note(f, endpoint)]
        self.notices += (notice for result in results for notice in result.notices)

    def origin(self, finding: Finding) -> Linted | None:
        """The file whose lint gave a finding, which may lie in a file that it refers to."""
        found = (f for f in self.linted.values() if any(finding.span is x.span for x in f.findings))
        return next(found, self.linted.get(finding.path))

    def _lint(self, path: str, unsaved: dict[str, Source]) -> None:
        content = self._open[path].content if path in self._open else None
        try:
            self.linted[path] = self.linter.lint(self._files[path], content, unsaved)
        except Exception as error:  # The other files must keep their findings.
            self.notices.append(
                f"{path} was not checked ({type(error).__name__}). `promptlint check` says more."
            )
            return
        for dependency in _dependencies(self.linted[path]):
            self._watch(dependency)

    def _update(self, texts: Mapping[str, str]) -> set[str]:
        """Take in the editor's texts. Returns the paths that were opened, edited or closed."""
        old = {path: file.text for path, file in self._open.items()}
        changed = {path for path in (*old, *texts) if old.get(path) != texts.get(path)}
        self._open = {
            path: OpenFile(text, _decode(path, text)) if path in changed else self._open[path]
            for path, text in texts.items()
        }
        return changed

    def _watch(self, path: str) -> None:
        self._stamps.setdefault(os.path.abspath(path), _stamp(path))


def _dependencies(linted: Linted) -> Iterator[str]:
    """The paths that its lint asked for, and the folders in which a file may appear."""
    file = linted.loaded.file
    yield os.path.dirname(file.path) or "."
    yield from linted.loaded.dependencies
    yield from (re.split(r"/[^/]*[*?[]", glob)[0][1:] or "." for glob in linted.loaded.reads.globs)
    if file.related_to:  # It is not open, so it changes on the disk.
        yield file.path


def _stamp(path: str) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _decode(path: str, text: str) -> Content:
    """The text as if it were read from the disk, so that the same limits apply."""
    try:
        return read_stream(path, io.BytesIO(text.encode(errors="replace")))
    except SourceError as error:
        return error


def _opened(path: str, config: Config) -> File:
    """A file that is open in the editor. Opening a text file does not make it a prompt."""
    is_text = not path.lower().endswith(DATA_SUFFIXES)
    return virtual_file(path, config)._replace(scanned=is_text)
