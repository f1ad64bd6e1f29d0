"""Names a finding by what it is about, so that it is still known after its line has moved."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE
from promptlint.redact import mask
from promptlint.rules import all_rules
from promptlint.rules.version import PromptChange
from promptlint.source.file import Source
from promptlint.syntax import by_suffix
from promptlint.workspace.git import path_from_root

_CONTEXT = 200
"""How much of a very long line counts, on each side."""

Key = tuple[str, str, str]
"""A path from the repository's root, a rule, and a digest."""


def keys_of(findings: Iterable[Finding]) -> Iterator[Key]:
    """A key for each finding. Those that say the same of equal lines in one place share theirs."""
    place = cache(lambda path: mask(path_from_root(path)))
    seen: Counter[tuple[str, str]] = Counter()
    for finding in findings:
        seen[finding.path, finding.rule] += 1
        # These stand for more than their own line: any change to the prompt, or all the findings
        # that a flood kept the rule from reaching.
        whole = (
            PromptChange in all_rules()[finding.rule].subjects
            or seen[finding.path, finding.rule] >= MAX_FINDINGS_PER_RULE
        )
        content = _whole(finding.span.source) if whole else _surroundings(finding)
        # The names that a message cites tell two faults apart; its other words may be revised.
        cited = re.findall(r"`[^`]*+`", finding.message)
        yield place(finding.path), finding.rule, _digest(content, *_route(finding), *cited)


def fingerprints(findings: Iterable[Finding]) -> Iterator[str]:
    """An id for each finding, different from all the others'."""
    seen: Counter[Key] = Counter()
    for key in keys_of(findings):
        seen[key] += 1
        yield _digest(*key, str(seen[key]))


def _surroundings(finding: Finding) -> str:
    source, start, end = finding.span
    line_start, line_end = source.line_bounds(start)
    line_end = min(line_end, start + _CONTEXT)
    if finding.rule == "secret":  # Every private key has the same first line.
        line_end = max(line_end, end)
    before = source.text[max(line_start, start - _CONTEXT) : start]
    return f"{before.strip()}\0{' '.join(source.text[start:line_end].split())}"


def _route(finding: Finding) -> Iterable[str]:
    source, offset, _ = finding.span
    syntax = by_suffix(source.path)
    return syntax.route(source, offset) if syntax else ()


@lru_cache(maxsize=1)
def _whole(source: Source) -> str:
    return _digest(*sorted(filter(None, map(str.strip, source.text.splitlines()))))


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode("utf-8", "backslashreplace")).hexdigest()[:20]
