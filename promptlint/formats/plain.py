"""A file that is all one text, for a loader that nobody here knows."""

from promptlint import templates
from promptlint.formats.base import Hints
from promptlint.prompt import Block, Call, Message, Prompt, Runtime, Text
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
    if text.value.strip():
        prompt.texts = [text]
        prompt.messages = [Message("user", body, [Block("text", body, text)], None, body)]
    prompt.calls = [Call(None, {}, has_turns=False)]
    return [prompt]
