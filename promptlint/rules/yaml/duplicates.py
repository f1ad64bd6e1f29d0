"""The yaml family: keys and anchors that are written twice."""

import re
from collections.abc import Iterator

from promptlint.rules.base import Context, Problem, rule, safe_fix
from promptlint.source.edits import RemoveKey
from promptlint.source.file import Span
from promptlint.source.tree import Node, Scalar
from promptlint.spelling import quote
from promptlint.syntax import Document

_ANCHOR = r"&[\w-]++"


@rule("yaml/duplicate-key", "error", Document, fix="safe", language="yaml")
def duplicate_key(document: Document, context: Context) -> Iterator[Problem]:
    """A key stands twice in one mapping, so its earlier value is lost.

    Some loaders keep the last value in silence and others refuse the file. When the two values
    are the same, nothing is lost: the fix removes the repeat, and the finding is only a warning,
    except in promptfoo, GitHub Models and Dotprompt files, whose loaders refuse it.

    Bad:
        system: Answer in French.
        system: Keep it short.
        messages:
          - role: user
            content: Name three rivers.

    Good:
        system: Answer in French. Keep it short.
        messages:
          - role: user
            content: Name three rivers.
    """
    lacking_a_dash = set()
    for mapping, lost, kept in document.duplicates:
        if mapping in lacking_a_dash:
            continue
        name, line = quote(kept.key.value), lost.key.site.line
        if kept.key.value != "role" and _are_same(lost.value, kept.value):
            removable = not kept.value.shared or kept.value.alias
            yield Problem(
                kept.key.site,
                f"{name} repeats line {line}, which strict loaders refuse",
                "Remove one of them.",
                safe_fix(RemoveKey(kept.key)) if removable else None,
                None if document.unique_keys else "warning",
            )
            continue
        help = "Merge the two values, or rename one key."
        if kept.key.value == "role":  # The `content` after it repeats for the same reason.
            lacking_a_dash.add(mapping)
            help = "If this starts a new message, put `- ` before it."
        yield Problem(kept.key.site, f"{name} is set again, so line {line}'s value is lost", help)


def _are_same(first: Node, second: Node) -> bool:
    """Stricter than equal data: `1.1` is not `1.10`, `1` is not `true`, and tags count."""
    if type(first) is not type(second) or first.tag != second.tag:
        return False
    if isinstance(first, Scalar) and isinstance(second, Scalar):
        return (first.kind, first.value) == (second.kind, second.value)
    ours, theirs = list(first.children()), list(second.children())
    return len(ours) == len(theirs) and all(map(_are_same, ours, theirs))


@rule("yaml/duplicate-anchor", "warning", Document, language="yaml")
def duplicate_anchor(document: Document, context: Context) -> Iterator[Problem]:
    """Two anchors in one document have the same name.

    YAML allows this, and an alias takes the nearest one above it. But PyYAML, which most Python
    programs load prompts with, refuses the file.

    Bad:
        x-short: &tone Be brief.
        x-long: &tone Give every detail.
        system: *tone
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        x-short: &short Be brief.
        x-long: &long Give every detail.
        system: *long
        messages:
          - {role: user, content: Name three rivers.}
    """
    source = document.source
    names = re.findall(_ANCHOR, source.text) if "&" in source.text else ()
    if len(set(names)) == len(names):
        return
    for root in document.roots:
        seen: dict[str, Span] = {}
        for node in root.walk():
            anchor = re.compile(rf"(?:!\S*+\s++)?({_ANCHOR})").match(
                source.text, node.lead, node.start
            )
            if anchor is None or node.alias:
                continue
            span = Span(source, *anchor.span(1))
            first = seen.setdefault(span.text, span)
            if first is not span:
                message = f"`{span.text}` is also on line {first.line}, so PyYAML refuses the file"
                yield Problem(span, message, "Rename one of them, and the aliases that mean it.")
