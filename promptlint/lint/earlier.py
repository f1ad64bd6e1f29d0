"""Tells the findings that the base commit already has from the new ones.

Only the files that a change can affect are linted a second time, as the base has them.
"""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from promptlint.formats.registry import usual_reader
from promptlint.history.base_commit import find_base
from promptlint.history.revision import Commit
from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.fingerprints import keys_of
from promptlint.lint.linter import Linter
from promptlint.lint.outcome import Earlier, all_findings
from promptlint.source.file import Source
from promptlint.workspace import git
from promptlint.workspace.discovery import File, is_gone
from promptlint.workspace.loading import Content


def compare_with_base(
    linter: Linter,
    results: Sequence[Checked],
    piped: dict[str, Source],
    notify: Callable[[str], None],
) -> Earlier | None:
    """None if there is no base. `piped` has the files that were not linted as they are on disk."""
    wanted = linter.config.get("base", "auto")
    findings = all_findings(linter.config, results, piped)
    earlier: list[Checked] = []
    sources: dict[str, Source] = {}
    name = ""
    for root in sorted({result.file.root for result in results}) if wanted != "none" else ():
        if base := find_base(root, wanted, notify):
            own = [result for result in results if result.file.root == root]
            changes = _Changes(Commit(root, base, linter.config), own, piped)
            earlier += changes.undone(linter, own) if findings else ()
            sources |= {path: source for path, source in changes.overlay.items() if source}
            name = name or base.name
    if not name:
        return None
    known = _matched(findings, all_findings(linter.config, earlier, sources))
    return Earlier(name, frozenset(finding.identity() for finding in known if not finding.urgent))


class _Changes:
    """How the files of one repository differ from a commit."""

    def __init__(self, commit: Commit, results: list[Checked], piped: Iterable[str]) -> None:
        self._root = commit.root
        own = {result.file.path: result.file.repo_path for result in results}
        read = {path for result in results for path in result.reads.paths}
        names = {commit.shown(name): name for name in git.changed(commit.root, commit.base.commit)}
        names |= {path: own[path] for path in piped if path in own}
        self._contents: dict[str, Content | None] = {
            path: commit.text(name)
            for path, name in names.items()
            if path in own or path in read or usual_reader(name)
        }
        self._removed = [path for path in self._contents if path not in own and is_gone(path)]
        self.overlay = {p: c if isinstance(c, Source) else None for p, c in self._contents.items()}

    def undone(self, linter: Linter, results: list[Checked]) -> Iterator[Checked]:
        """The results as they would be at the commit, with those of the files removed since."""
        files = [File(path, self._root, scanned=True) for path in self._removed]
        for result in results:
            touched = (result.reads.touched_by(*change) for change in self.overlay.items())
            if result.file.path in self.overlay or any(touched):
                files.append(result.file._replace(related_to=frozenset()))
            else:
                yield result
        for file in files:
            if file.path not in self._contents or self._contents[file.path]:
                yield Checked.of(linter.lint(file, self._contents.get(file.path), self.overlay))


def _matched(findings: list[Finding], earlier: list[Finding]) -> Iterator[Finding]:
    """The findings that have a counterpart among the earlier ones, which each serve only once.

    A counterpart is first sought in the same place, then on an edited line of the same file, and
    last on the same line of another file, to which it has been moved.
    """
    for keys in (keys_of, _keys_in_file, _keys_of_lines):
        spare: dict[Hashable, list[Finding]] = {}
        for finding, key in zip(earlier, keys(earlier), strict=True):
            spare.setdefault((key, finding.severity), []).append(finding)
        used: Counter[Hashable] = Counter()
        unmatched = []
        for finding, key in zip(findings, keys(findings), strict=True):
            if used[key, finding.severity] < len(spare.get((key, finding.severity), ())):
                used[key, finding.severity] += 1
                yield finding
            else:
                unmatched.append(finding)
        findings = unmatched
        earlier = [finding for key, equal in spare.items() for finding in equal[used[key] :]]


def _keys_in_file(findings: Iterable[Finding]) -> Iterator[Hashable]:
    return ((f.path, f.rule, _cited(f), f.span.text.strip()[:200]) for f in findings)


def _keys_of_lines(findings: Iterable[Finding]) -> Iterator[Hashable]:
    for finding in findings:
        source, start, _ = finding.span
        first, last = source.line_bounds(start)
        yield finding.rule, _cited(finding), source.text[first : min(last, first + 400)].strip()


def _cited(finding: Finding) -> tuple[str, ...]:
    """The names in a message tell two faults apart. Its other words may hold a line's number."""
    return tuple(re.findall(r"`[^`]*+`", finding.message))
