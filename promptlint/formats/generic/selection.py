"""Which values reach the model, in a document that is known to hold prompts.

This is answered generously: a fault in a text that is passed over would go unseen.
"""

from promptlint.formats.generic.keys import LIKELY
from promptlint.formats.generic.survey import Slot
from promptlint.formats.generic.wording import (
    PARAGRAPH,
    SENTENCE,
    address_weight,
    count_words,
    has_placeholder,
    opens_with_persona,
)
from promptlint.source.tree import Node, entries_of


def select(slots: list[Slot], named: bool) -> list[Slot]:
    """`named` is whether the file's path speaks of prompts."""
    chosen, generated = [], False
    for slot in slots:
        if _is_text(slot, named):
            chosen.append(slot)
        elif slot.text.unquoted and slot.text.value.startswith("{{"):
            generated = True
    # With `temperature: {{ t }}` in it, a file is filled in before it is parsed, quotes or not.
    return [slot for slot in chosen if not slot.text.unquoted] if generated else chosen


def _is_text(slot: Slot, named: bool) -> bool:
    key, text, value = slot.key, slot.text, slot.text.value
    if key.aside and not key.weight:
        return False
    if slot.name == "body" and _is_http_request(slot.place.node):
        return False
    if text.unquoted:
        return key.weight > 0 or (named and not key.metadata)
    if text.node.kind != "str":
        # `assistant: no` is an answer; `system: false` is a switch.
        answer = key.role in ("user", "assistant") and not key.stem
        return answer and value.lower() in ("yes", "no") and len(entries_of(slot.place.node)) > 1
    count = count_words(value)
    if key.metadata:
        if slot.name == "description" and slot.place.node.get("expected_output"):
            return count > 1
        return named and count >= SENTENCE and has_placeholder(value) and address_weight(value) > 0
    if key.weight >= LIKELY or (not key.stem and (key.role or slot.name == "template")):
        # One word before ` #` may be what YAML left of a sentence.
        cut = count > 0 and text.node.source.text.startswith(" #", text.node.end)
        return count > 1 or has_placeholder(value) or (cut and value[0].isupper())
    if key.weight or named:
        return count >= SENTENCE or (named and has_placeholder(value))
    if count < SENTENCE:
        return False
    return count >= PARAGRAPH or address_weight(value) > 1 or opens_with_persona(value)


def _is_http_request(node: Node) -> bool:
    method = (node.string("method") or "").upper()
    return method in ("POST", "PUT", "PATCH") or any(map(node.get, ("url", "uri")))
