"""The yaml family: files that do not load, or that lose a part when they do."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.prompt.text import is_bare_placeholder
from promptlint.rules.base import Context, Problem, rule, safe_fix, unsafe_fix
from promptlint.rules.fields import QUOTE_WITH_COMMENT, may_go_on_in_comment
from promptlint.source.edits import Fix, SetValue, Splice
from promptlint.source.file import SourceError, Span
from promptlint.source.tree import Mapping, Scalar, entries_of
from promptlint.spelling import quote
from promptlint.syntax import Document
from promptlint.syntax.yaml.lines import WIDE_SPACES, Line, describe_wide_space
from promptlint.syntax.yaml.quoting import INDENT_OR_QUOTE, fell_out_of_block


def _problem(error: SourceError) -> Problem:
    """The file loads only with all of its repairs, so they make one fix."""
    edits = tuple(Splice(repair.span, repair.text) for repair in error.repairs)
    fix = Fix(edits, all(repair.safe for repair in error.repairs)) if edits else None
    return Problem(error.span, error.message, error.help, fix)


@rule("yaml/yaml-syntax", "error", SourceError, Document, fix="safe or unsafe")
def yaml_syntax(subject: SourceError | Document, context: Context) -> Iterator[Problem]:
    """The file does not parse as YAML.

    The finding names the usual causes: `: ` inside unquoted text, a tab in the indentation, a
    quote that is never closed, a no-break space, a merge conflict marker. A file that does not
    look like a prompt is never reported, however broken it is. Adding quotes is safe only where
    the value is plainly text, and could not be a list, an alias or a key that lost its line.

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
        is_sure = quotable and not may_go_on_in_comment(node)
        fix = safe_fix(SetValue(node, node.span.text)) if is_sure else None
        yield Problem(node.site, message, help, fix)
    if "yaml" in subject.syntax.languages and not subject.source.text.isascii():
        yield from _wide_spaces(subject)


def _wide_spaces(document: Document) -> Iterator[Problem]:
    """No-break spaces that leave the file valid, but make a key into other text."""
    if not any(space in document.source.text for space in WIDE_SPACES):
        return
    wide, key = f"([{WIDE_SPACES}][ {WIDE_SPACES}]*+)", r"[a-z][A-Za-z_\d-]*+"
    pattern = re.compile(rf"{wide}(?:- )?{key}:\s|{key}{wide}:\s|{key}:{wide}")
    for node in document.walk():
        if not isinstance(node, Scalar) or node.style:
            continue
        source = node.source
        match = pattern.match(source.text, node.start)
        if match and not source.text[source.line_bounds(node.start)[0] : node.start].strip(" -"):
            span = Span(source, *match.span(match.lastindex or 0))
            yield Problem(span, describe_wide_space(span), "Type a normal space.")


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


@rule("yaml/unquoted-placeholder", "error", SourceError, Prompt, fix="safe or unsafe")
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
            yield _needs_quotes(text.unquoted)
    if subject.runtime.own_format:
        for name, (_, value) in entries_of(subject.node).items():
            if name != "system" and isinstance(value, Mapping) and _is_doubled(value):
                help = "Write the value itself: only the system prompt and messages are filled in."
                yield _unquoted(value, help)
        for variable in (subject.variables or {}).values():
            if isinstance(variable.default, Mapping) and _is_doubled(variable.default):
                help = "Write the value itself: a default is inserted as it is."
                yield _unquoted(variable.default, help)


def _is_doubled(node: Mapping) -> bool:
    return not node.entries and is_bare_placeholder(node)


def _needs_quotes(node: Mapping) -> Problem:
    if fell_out_of_block(Line.of(node.span)):
        return _unquoted(node, INDENT_OR_QUOTE, unsafe_fix(SetValue(node, node.span.text)))
    if may_go_on_in_comment(node):
        return _unquoted(node, QUOTE_WITH_COMMENT)
    return _unquoted(node, "Put it in quotes.", safe_fix(SetValue(node, node.span.text)))


def _unquoted(node: Mapping, help: str, fix: Fix | None = None) -> Problem:
    message = f"Unquoted, {quote(node.span.text)} is a YAML mapping, not text"
    return Problem(node.span, message, help, fix)
