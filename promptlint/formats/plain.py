"""A file that is all one text, for a loader that nobody here knows."""

from promptlint import templates
from promptlint.formats.base import Hints, Reading
from promptlint.formats.chat import whole_message
from promptlint.prompt import Call, Prompt, Runtime, Text
from promptlint.source.file import Source
from promptlint.syntax import Document
from promptlint.syntax.front_matter import split
from promptlint.syntax.text import parse_text

RUNTIME = Runtime("generic", known=False)


def read_file(source: Source, hints: Hints) -> Reading:
    document = parse_text(source)
    return Reading(document, read(document, hints), hints.claim or "")


def read(document: Document, hints: Hints) -> list[Prompt]:
    body = split(document)[1]
    prompt, text = Prompt(RUNTIME, body), Text(body, "user")
    if hints.template_format:
        text.language = hints.template_format
    else:
        text.language, text.certain = templates.infer([text.value], None)
        # Long texts quote code, whose braces are no sign of how the loader fills them.
        text.certain = text.certain and text.language != "format"
    if text.value.strip():
        prompt.texts = [text]
        prompt.messages = [whole_message(text, "user")]
    prompt.calls = [Call(None, {}, has_turns=False)]
    return [prompt]
