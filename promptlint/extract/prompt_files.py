"""Writes a draft as a `text:` prompt file, and proves that the file gives the program's text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint import templates
from promptlint.codegen.parts import CompileError, Part, Reference, Shown, joined, parts_of
from promptlint.extract.calls import is_converted
from promptlint.extract.draft import Draft, LeftError
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt_file import PromptFile
from promptlint.source.file import Source
from promptlint.syntax.yaml.editing import emit
from promptlint.templates import RenderError
from promptlint.workspace.discovery import File

_WIDTH = 88


class NewPromptFile(NamedTuple):
    linted: Linted
    text: str
    language: str


def prompt_file(linter: Linter, file: File, name: str, draft: Draft) -> NewPromptFile:
    """The first way of writing the draft that is proved equal, and that `check` accepts.

    Raises `LeftError` if there is none.
    """
    reasons = []
    for language in _languages(draft):
        try:
            return _written(linter, file, name, draft, language)
        except LeftError as error:
            reasons.append(error)
    raise reasons[0]


def _languages(draft: Draft) -> Iterator[str]:
    """The template languages to try, with those first in which the text needs no escapes."""
    text = draft.literal
    has_braces = "{" in text or "}" in text
    if not draft.variables:
        yield "none" if has_braces else "simple"
        return
    # Python's own placeholders turn a value into text exactly as the program did.
    if draft.string.module.dialect.is_python and not has_braces:
        yield "format"
    yield "simple"
    if "$" not in text:
        yield "dollar"
    yield from ("jinja", "format")


def _written(linter: Linter, file: File, name: str, draft: Draft, language: str) -> NewPromptFile:
    for site in draft.sites:
        for argument in site.arguments:
            is_converted(argument, language)  # It raises if the call cannot be written.
    expected = joined([p if isinstance(p, str) else Shown(p, "data") for p in draft.parts])
    template = "".join(
        templates.spell(language, part.value.name)
        if isinstance(part, Shown)
        else templates.escape(language, str(part))
        for part in expected
    )
    text = _yaml(name, language, draft, template)
    linted = linter.lint(file, Source(file.path, text))
    for finding in linted.findings:
        if finding.severity == "error":
            raise LeftError(f"its file would have an error: {finding.message} ({finding.rule})")
    if not _gives(linted, expected, draft.variables):
        raise LeftError("no template language gives exactly its text")
    return NewPromptFile(linted, text, language)


def _gives(linted: Linted, expected: list[Part], variables: list[str]) -> bool:
    """Whether the file, as it is read back, both compiles and renders to the expected parts."""
    prompts = linted.loaded.prompts
    if len(prompts) != 1 or not prompts[0].runtime.one_text or not prompts[0].texts:
        return False
    values = {name: f"\0{name}\0" for name in variables}

    def filled(parts: list[Part]) -> list[object]:
        return [part.value if isinstance(part, Shown) else part for part in parts]

    try:
        compiled = parts_of(prompts[0].texts[0], frozenset(variables))
        rendered = PromptFile(prompts[0]).render(**values)
    except (CompileError, RenderError):
        return False
    text = "".join(values[p.name] if isinstance(p, Reference) else str(p) for p in filled(expected))
    return filled(compiled) == filled(expected) and rendered == text


def _yaml(name: str, language: str, draft: Draft, template: str) -> str:
    lines = emit.dump({"name": name, "version": "1.0.0", "template_format": language}).splitlines()
    if variables := draft.variables:
        line = f"variables: {emit.inline(variables, emit.Conventions())}"
        lines += [line] if len(line) <= _WIDTH else emit.dump({"variables": variables}).splitlines()
    lines += (f"# {comment}" for comment in draft.comments)
    return "\n".join([*lines, *(_folded(language, draft, template) or _text_lines(template)), ""])


def _folded(language: str, draft: Draft, template: str) -> list[str]:
    """A paragraph that its author wrapped over several literals keeps those line breaks."""
    lines = [""]
    for before, part in zip(["", *draft.parts], draft.parts, strict=False):
        if isinstance(before, str) and isinstance(part, str) and re.search(r"\S \Z", lines[-1]):
            lines[-1:] = [lines[-1] + part] if part[:1].isspace() else [lines[-1][:-1], part]
        else:
            lines[-1] += part if isinstance(part, str) else templates.spell(language, part.name)
    is_plain = all(line and line == line.strip() and line.isprintable() for line in lines)
    is_wrapped = len(lines) > 1 and len(template) > _WIDTH and " ".join(lines) == template
    return ["text: >-", *(f"  {line}" for line in lines)] if is_plain and is_wrapped else []


def _text_lines(text: str) -> list[str]:
    if not emit.fits_block(text.rstrip("\n")):
        return [f"text: {emit.quoted(text, chr(34))}"]
    header, lines = emit.block_scalar(text, 0, 2)
    if not text.endswith("\n\n"):
        return [f"text: {header}", *lines]
    # The mark keeps the empty lines from a hook that strips them from the end of a file.
    return [f"text: {header}+", *lines, "..."]
