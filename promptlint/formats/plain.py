"""A file that is all one text, for a loader that nobody here knows."""

from promptlint import templates
from promptlint.formats.base import Hints
from promptlint.formats.turns import whole_message
from promptlint.prompt import Call, Prompt, Runtime, Text
from promptlint.source.front_matter import split
from promptlint.source.parse import parse_text as parse
from promptlint.source.tree import Document

__all__ = ["parse", "read"]

RUNTIME = Runtime("generic", known=False)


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
