"""Holds safe fixes to their promise: a prompt that could be sent sends the same request after them.

The rules decide which fixes are safe. This module checks their word, in any syntax.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from promptlint.history.snapshot import snapshot
from promptlint.lint.finding import Finding
from promptlint.prompt import Prompt
from promptlint.rules import all_rules
from promptlint.source.file import Span
from promptlint.workspace.requests import numbered

# An error of these families means that the prompt cannot be loaded, rendered or sent.
_BLOCKING_FAMILIES = ("yaml", "shape", "template", "model", "request")


def is_blocking(finding: Finding) -> bool:
    """Whether a finding keeps its prompt from being sent. The config's `severity` has no say."""
    rule = all_rules().get(finding.rule)
    if rule is None or rule.id == "duplicate-key":  # Most loaders take the last value.
        return False
    return rule.severity == "error" and rule.family in _BLOCKING_FAMILIES


def keeps_requests(old: list[Prompt], new: list[Prompt], fixed: Sequence[Finding]) -> bool:
    """Whether every prompt sends what it did, except those that a fix has unblocked."""
    repaired = sorted((found.path, found.span.start) for found in fixed if is_blocking(found))
    if len(new) > len(old) and not repaired:
        return False
    after = dict(zip(numbered(new), new, strict=True))
    for key, prompt in zip(numbered(old), old, strict=True):
        if not any(_contains_any(span, repaired) for span in _extent(prompt)) and (
            key not in after or snapshot(after[key]).changes_from(snapshot(prompt))
        ):
            return False
    return True


def _extent(prompt: Prompt) -> Iterator[Span]:
    """Where a prompt is written. Its parts may be in an anchor, a constant or another file."""
    yield prompt.node.span
    yield from (text.node.span for text in prompt.texts)
    yield from (message.node.span for message in prompt.conversation)
    yield from (known.node.span for known in prompt.known_keys)
    for call in prompt.calls:
        yield from (node.span for entry in call.parameters.values() for node in entry)


def _contains_any(span: Span, offsets: list[tuple[str, int]]) -> bool:
    first = bisect_left(offsets, (span.source.path, span.start))
    return first < len(offsets) and offsets[first] <= (span.source.path, span.end)
