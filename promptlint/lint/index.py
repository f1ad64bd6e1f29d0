"""The facts of many files, and the rules that run across them.

To add such a rule, give `Facts` what it needs to know about each file, and have `Index.findings`
build the rule's subjects from those facts.
"""

from collections.abc import Hashable, Iterator, Mapping
from functools import cache
from typing import TypeVar

from promptlint.lint.facts import Facts, Location, PromptName
from promptlint.lint.finding import Finding
from promptlint.rules.version import DuplicateName
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.read import read_source
from promptlint.workspace.config import Config

_Subject = TypeVar("_Subject")


class Index:
    """Finds faults across files, from each file's latest facts and whatever their order."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._facts: dict[str, Facts] = {}
        self._related: set[str] = set()

    def update(self, path: str, facts: Facts, related: bool = False) -> None:
        """Replace what is known about a file. `Facts()` removes it.

        A `related` file was not asked for, so a clash between two such files is no finding.
        """
        if related:
            self._related.add(path)
        if any(facts):
            self._facts[path] = facts
        else:
            self._facts.pop(path, None)

    def findings(self, unsaved: Mapping[str, Source]) -> Iterator[Finding]:
        """A file with a finding is read again, unless `unsaved` has the text that was linted."""
        read = cache(lambda path: unsaved.get(path) or _read(path))
        for path, name, first in self._duplicate_names():
            at, other = name.location, first.location
            if source := read(at.path):
                span = Span(source, at.start, at.end)
                duplicate = DuplicateName(span, name.name, name.version, other.path, other.line)
                yield from self._run_rules(path, at, duplicate)

    def _duplicate_names(self) -> Iterator[tuple[str, PromptName, PromptName]]:
        """Each repeated name, with the file that gave it and the first of its kind."""
        firsts: dict[Hashable, PromptName] = {}
        for path in sorted(self._facts):
            for name in self._facts[path].names:
                first = firsts.setdefault(name.key, name)
                is_asked_for = not self._related >= {path, first.location.path}
                # An alias or a shared file can lead to one prompt twice.
                if first.location != name.location and is_asked_for:
                    yield path, name, first

    def _run_rules(self, path: str, at: Location, subject: _Subject) -> Iterator[Finding]:
        """Check a subject under the settings of the file at `path`."""
        settings = self._config.settings_for(path)
        for rule in settings.rules(type(subject)):
            if rule.id not in at.ignored and rule.family not in at.ignored:
                for problem in rule.check(subject, settings.context):
                    yield Finding.of(problem, rule.id, settings.severity_of(rule, problem))


def _read(path: str) -> Source | None:
    try:
        return read_source(path)
    except SourceError:  # It was removed or damaged after it was linted.
        return None
