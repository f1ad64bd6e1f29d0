"""From a file to its prompts, with the files that they refer to."""

from collections.abc import Sequence

from promptlint import formats
from promptlint.catalog.vendors import mentions_id
from promptlint.formats.base import DATA_SUFFIXES, WARNING
from promptlint.formats.compiled import CompiledCall, CompiledModule
from promptlint.prompt import Prompt, RenderCall, ToolSchema
from promptlint.prompt.fills import Fill, MissingTemplate
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.files import Files, Overlay, Reads
from promptlint.source.read import pieces_of, read_source
from promptlint.syntax import PROGRAM_SUFFIXES, Document
from promptlint.workspace import git
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File
from promptlint.workspace.references import FileReferences
from promptlint.workspace.repository import repository_at

Content = Source | SourceError
"""A file's text, or why it has none."""


class Loaded:
    """A file, read as far as it can be."""

    __slots__ = (
        "causes",
        "documents",
        "failures",
        "file",
        "include_sites",
        "module",
        "notice",
        "prompts",
        "reads",
        "reason",
        "render_calls",
        "tool_schemas",
    )

    def __init__(self, file: File) -> None:
        self.file = file
        self.prompts: list[Prompt] = []
        self.render_calls: Sequence[RenderCall | Fill | MissingTemplate | CompiledCall] = ()
        self.tool_schemas: Sequence[ToolSchema] = ()
        self.module: CompiledModule | None = None
        """Set if `promptlint compile` wrote the file."""
        self.reads = Reads()
        """What was asked about other files on its account."""
        self.causes: set[str] = set()
        """Those of the named files that it is read for on which its findings depend."""
        self.include_sites: dict[str, Span] = {}
        """By path, where each file that its prompts include is first named."""
        self.documents: list[Document] = []
        """The file's own, then those that it refers to. Empty unless it holds prompts."""
        self.failures: list[SourceError] = []
        """Why it, or a file that it refers to, gives no tree."""
        self.reason = file.skip or ""
        """Why it was taken or skipped."""
        self.notice = ""
        """What could not be checked in it, if the user should hear of that."""

    @property
    def dependencies(self) -> set[str]:
        """The paths of the other files that it refers to, whether they are there or not."""
        return self.reads.paths - {self.file.path}

    @property
    def is_prompt_file(self) -> bool:
        return bool(self.failures) or self.has_subjects

    @property
    def has_subjects(self) -> bool:
        """Whether it holds anything for rules to judge."""
        return bool(self.prompts or self.render_calls or self.tool_schemas or self.module)


def load_file(
    file: File,
    config: Config,
    content: Content | None = None,
    overlay: Overlay | None = None,
) -> Loaded:
    """Read a file. `content` stands in for it, and `overlay` for files that it refers to."""
    loaded = Loaded(file)
    if file.skip:
        return loaded
    settings = config.settings_for(file.path)
    if isinstance(content, Source):
        overlay = {**(overlay or {}), file.path: content}
    repository = repository_at(file.root, config)
    files = Files(repository, overlay, file.path)
    references = _References(file, config, files)
    hints = formats.Hints(
        file.repo_path,
        config.includes(file.path),
        settings.format,
        settings.template_format,
        references,
        file.scanned,
        config.get("exclude-kinds", ()),
        files,
        follows_callers=config.get("unsafe", False),
    )
    try:
        if isinstance(content, SourceError):
            raise content
        reading = formats.read(content or read_source(file.path), hints)
    except SourceError as error:
        _record_failure(loaded, error, hints)
        return loaded
    document, loaded.prompts, loaded.reason, loaded.notice, loaded.render_calls = reading[:5]
    loaded.module, loaded.tool_schemas = reading.module, reading.tool_schemas
    loaded.failures, loaded.reads = references.failures, files.reads
    loaded.include_sites = references.include_sites
    # A search for a word depends on a file that held the word before it was edited, too.
    searched = files.reads.words and config.get("as-scan")
    loaded.causes = {
        path
        for path in file.related_to
        if files.reads.touched_by(path, repository.committed(path) if searched else None)
    }
    if document and loaded.has_subjects:
        document.unique_keys = all(
            p.runtime.unique_keys and p.runtime.known for p in loaded.prompts
        )
        loaded.documents = [document, *filter(None, references.opened.values())]
    return loaded


def _record_failure(loaded: Loaded, error: SourceError, hints: formats.Hints) -> None:
    """A prompt file that cannot be read is a finding. Any other file is skipped."""
    text = error.span.source.text
    if error.kind == "unreadable":  # What git has of it shows what it is.
        text = (git.staged(loaded.file.root, hints.path) or b"").decode("utf-8", "replace")
    if formats.looks_like_prompt(text, hints):
        loaded.failures.append(error)
        loaded.reason = "it cannot be read, and its name or text is that of a prompt"
        return
    loaded.reason = "it cannot be read, and does not look like a prompt"
    if error.kind == "limit" and hints.path.lower().endswith(PROGRAM_SUFFIXES):
        # The text is only a sample of the file.
        pieces = pieces_of(loaded.file.path)
        text = next((piece for piece in pieces if mentions_id(piece)), text)
    if formats.may_be_missed(text, hints, error):
        level = WARNING if mentions_id(text) else ""
        loaded.notice = f"{level}not checked: line {error.span.line}: {error.message}"


class _References(FileReferences):
    def prompts_at(self, path: str) -> list[Prompt] | None:
        source = self.files.open(path) if path.lower().endswith(DATA_SUFFIXES) else None
        if not isinstance(source, Source):
            return None if isinstance(source, SourceError) else []
        loaded = load_file(File(path, self.file.root), self.config, source, self.files.overlay)
        self.files.reads.add(loaded.reads)
        return None if loaded.failures else loaded.prompts
