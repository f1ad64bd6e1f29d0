"""Opens the files that a prompt includes or refers to, and keeps them to be checked with it."""

from promptlint.formats.base import Parser, References
from promptlint.source.file import SourceError, Span
from promptlint.source.files import Files
from promptlint.syntax import Document
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File


class FileReferences(References):
    def __init__(self, file: File, config: Config, files: Files) -> None:
        self.file = file
        self.config = config
        self.files = files
        self.opened: dict[tuple[str, Parser], Document | None] = {}
        self.failures: list[SourceError] = []
        self.include_sites: dict[str, Span] = {}

    def open(self, reference: str, parser: Parser) -> Document | None:
        path = self.path_of(reference)
        document = None if self.config.excludes(path) else self._parse(path, parser)
        return document if isinstance(document, Document) else None

    def include(self, reference: str, parser: Parser, site: Span) -> Document | str | None:
        path = self.path_of(reference)
        # Under its real name, a file that links lead to is reported and fixed only once.
        if path not in self.files.overlay and self.files.is_file(path):
            path = self.files.store.real(path) or path
        self.include_sites.setdefault(path, site)
        return self._parse(path, parser)

    def attach(self, document: Document) -> None:
        self.opened[document.source.path, document.syntax.parse] = document

    def find(self, pattern: str) -> list[str]:
        return self.files.glob(self.path_of("."), pattern)

    def exists(self, reference: str) -> bool | None:
        return self.files.exists(self.path_of(reference))

    def read_text(self, reference: str) -> str | None:
        source = self.files.read(self.path_of(reference), even_ignored=True)
        return source.text if source else None

    def report(self, failure: SourceError) -> None:
        self.failures.append(failure)

    def path_of(self, reference: str) -> str:
        return self.files.beside(self.file.path, reference)

    def _parse(self, path: str, parser: Parser) -> Document | str | None:
        if (path, parser) not in self.opened:
            source = self.files.open(path)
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
