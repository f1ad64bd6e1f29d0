"""Which values reach the model, in a document that is known to hold prompts.

When in doubt a text is included, since a mistake in a skipped text would not be reported.
"""

from promptlint.formats.generic.candidates import TextField
from promptlint.formats.generic.keys import LIKELY
from promptlint.formats.generic.wording import (
    PARAGRAPH,
    SENTENCE,
    count_words,
    has_placeholder,
    opens_with_persona,
    wording_score,
)
from promptlint.source.tree import Node, entries_of


def select(fields: list[TextField], named: bool) -> list[TextField]:
    """`named` is whether the file's path speaks of prompts."""
    chosen, generated = [], False
    for field in fields:
        if _is_text(field, named):
            chosen.append(field)
        elif field.text.unquoted and field.text.value.startswith("{{"):
            generated = True
    # With `temperature: {{ t }}` in it, a file is filled in before it is parsed, quotes or not.
    return [field for field in chosen if not field.text.unquoted] if generated else chosen


def _is_text(field: TextField, named: bool) -> bool:
    key, text, value = field.key, field.text, field.text.value
    if key.auxiliary and not key.weight:
        return False
    if field.name == "body" and _is_http_request(field.container.node):
        return False
    if text.unquoted:
        return key.weight > 0 or (named and not key.metadata)
    if text.node.kind != "str":
        # `assistant: no` is an answer; `system: false` is a switch.
        answer = key.role in ("user", "assistant") and not key.stem
        return (
            answer and value.lower() in ("yes", "no") and len(entries_of(field.container.node)) > 1
        )
    count = count_words(value)
    if key.metadata:
        if field.name == "description" and field.container.node.get("expected_output"):
            return count > 1
        return named and count >= SENTENCE and has_placeholder(value) and wording_score(value) > 0
    if key.weight >= LIKELY or (not key.stem and (key.role or field.name == "template")):
        # One word before ` #` may be what YAML left of a sentence.
        cut = count > 0 and text.node.source.text.startswith(" #", text.node.end)
        return count > 1 or has_placeholder(value) or (cut and value[0].isupper())
    if key.weight or named:
        return count >= SENTENCE or (named and has_placeholder(value))
    if count < SENTENCE:
        return False
    return count >= PARAGRAPH or wording_score(value) > 1 or opens_with_persona(value)


def _is_http_request(node: Node) -> bool:
    method = (node.string("method") or "").upper()
    return method in ("POST", "PUT", "PATCH") or any(map(node.get, ("url", "uri")))
