"""A Markdown file that `include` brings in: a header in a team's own layout, and then the text."""

import re

from promptlint.formats import plain
from promptlint.formats.agents.loaders import OTHER_MARKDOWN
from promptlint.formats.base import Hints, Reading
from promptlint.formats.declarations import read_version
from promptlint.prompt import Prompt, Text
from promptlint.source.file import Source, SourceError
from promptlint.source.tree import Mapping, Scalar
from promptlint.syntax.markdown import parse_headerless
from promptlint.syntax.markdown.document import MarkdownDocument


def read_file(source: Source, hints: Hints) -> Reading:
    document = _parse(source)
    [prompt] = plain.read(document, hints)
    if document.header:
        _read_header(prompt, document.header)
    return Reading(document, [prompt], hints.claim or "")


def _read_header(prompt: Prompt, header: Mapping) -> None:
    from promptlint.formats.generic import candidates, declared, models
    from promptlint.formats.generic.assemble import RUNTIME

    prompt.runtime, prompt.node, prompt.calls = RUNTIME, header, []
    prompt.name = header.string("name") or header.string("id")
    prompt.version = read_version(header)
    prompt.variables = declared.declared_variables(prompt)
    # The loader may send any of it, so the rules on characters see it all.
    prompt.descriptions = [Text(n) for n in header.walk() if isinstance(n, Scalar) and n.is_text]
    found = candidates.Candidates(header, named=True)
    models.assign_models(found.mappings, [(found.top, prompt)])
    if language := declared.stated_language(found.top):
        for text in prompt.texts:
            text.language, text.certain = language, True


def _parse(source: Source) -> MarkdownDocument:
    """The loader is not known, so what may not be a header is text, and no fault."""
    try:
        document = OTHER_MARKDOWN.parse(source)
    except SourceError:
        return parse_headerless(source)
    header = document.header
    is_prose = not header or not any(re.fullmatch(r"[a-z][\w.-]*+", key) for key in header.entries)
    fault = document.header_fault
    is_below_text = fault is not None and fault.span.text != "---"
    if is_prose or is_below_text or not document.body.value.strip():
        return parse_headerless(source)
    return document
