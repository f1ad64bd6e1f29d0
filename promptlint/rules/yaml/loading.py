"""The yaml family: files that do not load, or that lose a part when they do."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.prompt.text import is_bare_placeholder
from promptlint.rules.base import Context, Problem, rule, safe_fix
from promptlint.source.edits import RemoveKey, SetValue, Splice
from promptlint.source.file import SourceError
from promptlint.source.tree import Mapping, Scalar, entries_of
from promptlint.spelling import quote
from promptlint.syntax import Document

# Two lines that were joined by mistake, as in `role: user content: Hi`.
_JOINED_LINES = (
    r"(?:user|assistant|system) ++(?P<content>content):.*+"
    r"|.* (?P<setting>model|max_tokens|temperature|top_[pk]|version): [\w./-]{0,40}\d[\w./:@-]*+"
)


def _problem(error: SourceError) -> Problem:
    if error.repair and (joined := re.fullmatch(_JOINED_LINES, error.repair[0].text)):
        key = joined["content"] or joined["setting"]
        help = f"If `{key}` is a key, give it a line of its own. If it is text, add quotes."
        return Problem(error.span, error.message, help)
    fix = safe_fix(Splice(*error.repair)) if error.repair else None
    return Problem(error.span, error.message, error.help, fix)


@rule("yaml/yaml-syntax", "error", SourceError, Document, fix="safe")
def yaml_syntax(subject: SourceError | Document, context: Context) -> Iterator[Problem]:
    """The file does not parse as YAML.

    The finding names the usual causes: `: ` inside unquoted text, a tab in the indentation, a
    quote that is never closed, a merge conflict marker. A file that does not look like a prompt
    is never reported, however broken it is.

    Bad:
        messages:
          - role: user
            content: Use this layout: title, then body

    Good:
        messages:
          - role: user
            content: "Use this layout: title, then body"
    """
    if isinstance(subject, SourceError):
        if subject.kind == "syntax":
            yield _problem(subject)
        return
    for node, message, help in subject.faults:
        quotable = isinstance(node, Scalar) and node.kind != "str" and node.lead == node.start
        fix = safe_fix(SetValue(node, node.span.text)) if quotable else None
        yield Problem(node.site, message, help, fix)


@rule("yaml/encoding", "error", SourceError)
def encoding(error: SourceError, context: Context) -> Iterator[Problem]:
    """The bytes are not UTF-8, nor UTF-16 or UTF-32 with a byte order mark.

    YAML loaders refuse other encodings or garble them. There is no fix, because the bytes do not
    say which encoding they are in. In the example, `<0xFC>` stands for that one byte.

    Bad:
        messages:
          - role: user
            content: Plan a day in Z<0xFC>rich.

    Good:
        messages:
          - role: user
            content: Plan a day in Zürich.
    """
    if error.kind == "encoding":
        yield _problem(error)


@rule("yaml/input-limit", "error", SourceError, Prompt)
def input_limit(subject: SourceError | Prompt, context: Context) -> Iterator[Problem]:
    """The file is too large, too deeply nested, or expands without bound through aliases.

    The limits are far above what a prompt needs. They keep one hostile or generated file from
    stalling a commit or a CI job.

    Bad:
        messages: &turns
          - *turns

    Good:
        messages:
          - role: user
            content: Name three rivers.
    """
    if isinstance(subject, SourceError):
        if subject.kind == "limit":
            yield _problem(subject)
        return
    for text in subject.texts:
        for fault in text.scan.faults:
            if fault.limit and text.certain:
                yield Problem(text.span(fault.start, fault.end), fault.message, fault.help)


@rule("yaml/unreadable", "error", SourceError)
def unreadable(error: SourceError, context: Context) -> Iterator[Problem]:
    """A file that is named as a prompt cannot be opened.

    It may lack read permission, or be a link whose target is gone. The examples are listings of
    a folder.

    Bad:
        triage.prompt.yaml -> deleted.prompt.yaml

    Good:
        triage.prompt.yaml
    """
    if error.kind == "unreadable":
        yield _problem(error)


@rule("yaml/duplicate-key", "error", Document, fix="safe")
def duplicate_key(document: Document, context: Context) -> Iterator[Problem]:
    """A key stands twice in one mapping, so its earlier value is lost.

    Some loaders keep the last value in silence and others refuse the file. The repeat is removed
    for you only when the two values are equal.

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
        if lost.value.data() == kept.value.data() and kept.key.value != "role":
            message = f"{name} repeats line {line}, which strict loaders refuse"
            removable = not kept.value.shared or kept.value.alias
            fix = safe_fix(RemoveKey(kept.key)) if removable else None
            yield Problem(kept.key.site, message, "Remove one of them.", fix)
            continue
        help = "Merge the two values, or rename one key."
        if kept.key.value == "role":  # The `content` after it repeats for the same reason.
            lacking_a_dash.add(mapping)
            help = "If this starts a new message, put `- ` before it."
        yield Problem(kept.key.site, f"{name} is set again, so line {line}'s value is lost", help)


@rule("yaml/unquoted-placeholder", "error", SourceError, Prompt, fix="safe")
def unquoted_placeholder(subject: SourceError | Prompt, context: Context) -> Iterator[Problem]:
    """A value starts with an unquoted placeholder, which YAML reads as a mapping.

    Most loaders then fail, and the rest hand the application a mapping in place of text.

    Bad:
        messages:
          - role: user
            content: {{question}}

    Good:
        messages:
          - role: user
            content: "{{question}}"
    """
    if isinstance(subject, SourceError):
        if subject.kind == "placeholder":
            yield _problem(subject)
        return
    for text in subject.texts:
        # mangled-placeholder reports `{ { name } }`.
        if text.unquoted and (text.value.startswith("{{") or text.value.count("{") == 1):
            yield _unquoted(text.unquoted, "Put it in quotes.", fixable=True)
    if subject.runtime.own_format:
        for name, (_, value) in entries_of(subject.node).items():
            if name != "system" and isinstance(value, Mapping) and _is_doubled(value):
                help = "Write the value itself: only the system prompt and messages are filled in."
                yield _unquoted(value, help, fixable=False)
        for variable in (subject.variables or {}).values():
            if isinstance(variable.default, Mapping) and _is_doubled(variable.default):
                help = "Write the value itself: a default is inserted as it is."
                yield _unquoted(variable.default, help, fixable=False)


def _is_doubled(node: Mapping) -> bool:
    return not node.entries and is_bare_placeholder(node)


def _unquoted(node: Mapping, help: str, fixable: bool) -> Problem:
    message = f"Unquoted, {quote(node.span.text)} is a YAML mapping, not text"
    fix = safe_fix(SetValue(node, node.span.text)) if fixable else None
    return Problem(node.span, message, help, fix)
