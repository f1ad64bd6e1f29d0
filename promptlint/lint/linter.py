"""Lints one file. The result depends only on the file, the files it refers to and the config."""

import os
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from promptlint.formats.base import WARNING
from promptlint.formats.compiled import CompiledCall, CompiledModule
from promptlint.lint.collector import Collector
from promptlint.lint.facts import Facts, facts_of
from promptlint.lint.finding import Finding
from promptlint.prompt import Prompt, RenderCall, ToolSchema
from promptlint.prompt.fills import Fill, MissingTemplate
from promptlint.rules import Request
from promptlint.rules.version import PromptChange
from promptlint.source.file import Source, SourceError
from promptlint.source.files import Overlay
from promptlint.syntax import Document
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File
from promptlint.workspace.loading import Content, Loaded, load_file
from promptlint.workspace.repository import repository_at
from promptlint.workspace.requests import requests_of

if TYPE_CHECKING:
    from promptlint.history.changes import History

MAX_FINDINGS_PER_RULE = 1000
"""A rule stops here in each file, which bounds the time and memory that a flood can take."""


class Linted(NamedTuple):
    loaded: Loaded
    requests: list[Request]
    findings: list[Finding]
    """In order. Some may be in the files that this one refers to."""
    facts: Facts = Facts()
    """What the rules across files need to know; see `Index`."""
    notices: Sequence[str] = ()
    """What was not checked, where that is no finding."""
    joint_fixes: Sequence[tuple[Finding, frozenset[str]]] = ()
    """Fixes of values that other programs share, each with the paths that must need it too."""

    @property
    def sources(self) -> dict[str, Source]:
        """By path, the text of the file and of those that it refers to, parsed or not."""
        broken = [failure.span.source for failure in self.loaded.failures]
        parsed = [document.source for document in self.loaded.documents]
        return {source.path: source for source in broken + parsed}


def is_warning(notice: str) -> bool:
    """Whether a notice is about a check that could not be made, so that `--quiet` shows it."""
    return notice.startswith(WARNING)


class Linter:
    """Remembers nothing about the files that it has linted, so threads can share it.

    It looks up each repository's base commit once. Make a new one to see later commits.
    """

    def __init__(self, config: Config) -> None:
        self.config = config

    @cached_property
    def _history(self) -> "History":
        from promptlint.history.changes import History

        return History(self.config)

    def lint(
        self,
        file: File,
        content: Content | None = None,
        overlay: Overlay | None = None,
        limit: int = MAX_FINDINGS_PER_RULE,
    ) -> Linted:
        """Lint a file. `content` stands in for it, and `overlay` for files that it refers to."""
        try:
            overlay = overlay or {}
            linted = self._lint(file, content, overlay, limit)
            if not file.related_to:
                return linted
            causes = linted.loaded.causes
            if not (causes and linted.findings):
                return linted._replace(findings=[], notices=linted.notices if causes else ())
            undone = {path: self._undone(path, file.root) for path in file.related_to}
            before = self._lint(file, content, {**overlay, **undone}, limit)
            return linted._replace(findings=_caused_by(causes, linted, before))
        except Exception as error:
            error.add_note(f"on {file.path}")
            raise

    def _undone(self, path: str, root: str) -> Source | None:
        """What stands for a named file to show what it causes.

        For a file that a commit changes, that is its text in HEAD, so that an old fault in another
        file does not stop the commit. Any other is taken away.
        """
        if not self.config.get("as-scan") or self.config.move or os.path.islink(path):
            return None if os.path.lexists(path) else Source(path, "")
        repository = repository_at(root, self.config)
        before, now = repository.committed(path), repository.read(path)
        if before and isinstance(now, Source):
            return None if before.text.splitlines() == now.text.splitlines() else before
        return before

    def _lint(self, file: File, content: Content | None, overlay: Overlay, limit: int) -> Linted:
        loaded = load_file(file, self.config, content, overlay)
        if not loaded.is_prompt_file:
            return Linted(loaded, [], [], notices=_notices(loaded))
        settings, move = self.config.settings_for(file.path), self.config.move
        move = move and move._replace(ids_in=file.related_to)
        requests = [r for p in loaded.prompts for r in requests_of(p, settings, move)]
        return self.run_rules(loaded, requests, limit)

    def run_rules(
        self, loaded: Loaded, requests: list[Request], limit: int = MAX_FINDINGS_PER_RULE
    ) -> Linted:
        """Lint a file that is already loaded. `requests` say which model each call is judged by."""
        settings = self.config.settings_for(loaded.file.path)
        found = Collector(settings, loaded, limit)
        found.run(SourceError, loaded.failures)
        # A model's id that is known only by its name is no prompt. Only the model rules see it.
        if prompts := [prompt for prompt in loaded.prompts if not prompt.runtime.by_name]:
            found.run(Document, loaded.documents)
            found.run(Prompt, prompts)
        for kind in (RenderCall, Fill, MissingTemplate, CompiledCall):
            found.run(kind, [call for call in loaded.render_calls if isinstance(call, kind)])
        found.run(ToolSchema, loaded.tool_schemas)
        found.run(CompiledModule, [loaded.module] if loaded.module else [])
        found.run_requests(requests, loaded.documents)
        notices = _notices(loaded)
        versioned = any(prompt.version for prompt in prompts)
        if versioned and settings.rules(PromptChange) and self.config.get("base") != "none":
            changes, warnings = self._history.compare(loaded)
            notices += warnings
            found.run_until_found(PromptChange, changes)
        if found.suppressions and loaded.documents:
            migrating = any(request.migrating for request in requests)
            found.run_on_ignore_comments(loaded.documents[0], migrating)
        findings = sorted(found.findings.values(), key=Finding.order)
        if loaded.dependencies:  # An included file is read even if `exclude` matches it.
            own, excludes = loaded.file.path, self.config.excludes
            findings = [each for each in findings if each.path == own or not excludes(each.path)]
        facts = facts_of(loaded, found.suppressions)
        return Linted(loaded, requests, findings, facts, notices, found.joint_fixes)


def _caused_by(named: Collection[str], linted: Linted, before: Linted) -> list[Finding]:
    """The findings that some named files hold or cause. `before` is the lint with them undone."""
    # A module that was stale before is stale in one more way now.
    old = {(f.identity(), f.severity) for f in before.findings if f.rule != "stale-module"}
    # A file that cannot be included is missing in both.
    sites = linted.loaded.include_sites
    gone = [sites[path] for path in named if path in sites]
    return [
        f
        for f in linted.findings
        if (f.identity(), f.severity) not in old or f.path in named or f.span in gone
    ]


def _notices(loaded: Loaded) -> list[str]:
    level, notice = WARNING * is_warning(loaded.notice), loaded.notice.removeprefix(WARNING)
    return [f"{level}{loaded.file.path}: {notice}"] if notice else []
