"""From a file to its prompts, with the files that they refer to."""

import os
import re

from promptlint import formats
from promptlint.formats.base import Parser
from promptlint.prompt import Prompt
from promptlint.source.file import Source, SourceError
from promptlint.source.read import read_source
from promptlint.syntax import Document
from promptlint.workspace import git
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File, shown_path

Content = Source | SourceError
"""A file's text, or why it has none."""


class Loaded:
    """A file, read as far as it can be."""

    __slots__ = ("documents", "failures", "file", "notice", "prompts", "reason")

    def __init__(self, file: File) -> None:
        self.file = file
        self.prompts: list[Prompt] = []
        self.documents: list[Document] = []
        """The file's own, then those that it refers to. Empty unless it holds prompts."""
        self.failures: list[SourceError] = []
        """Why it, or a file that it refers to, gives no tree."""
        self.reason = file.skip or ""
        """Why it was taken or skipped."""
        self.notice = ""
        """What could not be checked in it, if the user should hear of that."""

    @property
    def is_prompt_file(self) -> bool:
        return bool(self.prompts or self.failures)


def load_file(
    file: File,
    config: Config,
    content: Content | None = None,
    overlay: dict[str, Source] | None = None,
) -> Loaded:
    """Read a file. `content` stands in for it, and `overlay` for files that it refers to."""
    loaded = Loaded(file)
    if file.skip:
        return loaded
    settings = config.settings_for(file.path)
    references = _References(file, config, overlay or {})
    hints = formats.Hints(
        file.repo_path,
        config.includes(file.path),
        settings.format,
        settings.template_format,
        references.open,
        references.find,
        references.exists,
        references.read_text,
        file.scanned,
        config.get("exclude-kinds", ()),
    )
    try:
        if isinstance(content, SourceError):
            raise content
        document, loaded.prompts, loaded.reason, loaded.notice = formats.read(
            content or read_source(file.path), hints
        )
    except SourceError as error:
        _record_failure(loaded, error, hints)
        return loaded
    loaded.failures = references.failures
    if document and loaded.prompts:
        document.unique_keys = all(
            p.runtime.unique_keys and p.runtime.known for p in loaded.prompts
        )
        loaded.documents = [document, *filter(None, references.opened.values())]
    return loaded


def _record_failure(loaded: Loaded, error: SourceError, hints: formats.Hints) -> None:
    """A prompt file that cannot be read is a finding. Any other file is skipped."""
    text = error.span.source.text
    if error.kind == "unreadable":  # What git has of it shows what it is.
        text = git.staged_text(loaded.file.root, hints.path)
    if formats.looks_like_prompt(text, hints):
        loaded.failures.append(error)
        loaded.reason = "it cannot be read, and its name or text is that of a prompt"
        return
    loaded.reason = "it cannot be read, and does not look like a prompt"
    if formats.may_be_missed(text, hints, error):
        loaded.notice = f"not checked: line {error.span.line}: {error.message}"


class _References:
    def __init__(self, file: File, config: Config, overlay: dict[str, Source]) -> None:
        self.file = file
        self.config = config
        self.overlay = overlay
        self.opened: dict[str, Document | None] = {}
        self.failures: list[SourceError] = []

    def open(self, reference: str, parser: Parser) -> Document | None:
        path = shown_path(os.path.abspath(os.path.join(os.path.dirname(self.file.path), reference)))
        if path not in self.opened:
            self.opened[path] = self._parse(path, parser)
        return self.opened[path]

    def exists(self, reference: str) -> bool | None:
        path = os.path.join(os.path.dirname(self.file.path), reference)
        if "\0" in path or File(path, self.file.root).escapes():
            return None
        if os.path.exists(path):
            return True
        # A file that git ignores is made by a build, or kept only on some machines.
        return None if git.ignores(self.file.root, File(path, self.file.root).repo_path) else False

    def read_text(self, reference: str) -> str | None:
        path = os.path.join(os.path.dirname(self.file.path), reference)
        if not os.path.isfile(path) or File(path, self.file.root).escapes():
            return None
        try:
            return read_source(path).text
        except SourceError:
            return None

    def find(self, pattern: str) -> list[str]:
        import glob

        folder = os.path.dirname(self.file.path) or "."
        fixed_part = re.split(r"[*?\[]", pattern)[0]
        if File(os.path.join(folder, fixed_part), self.file.root).escapes():
            return []
        if ".." in pattern[len(fixed_part) :]:
            return []
        return sorted(glob.glob(pattern, root_dir=folder, recursive=True))

    def _parse(self, path: str, parser: Parser) -> Document | None:
        if not os.path.isfile(path) or File(path, self.file.root).escapes():
            return None
        if self.config.excludes(path) or ".git" in path.lower().split("/"):
            return None
        try:
            return parser(self.overlay.get(path) or read_source(path))
        except SourceError as error:
            self.failures.append(error)
            return None
