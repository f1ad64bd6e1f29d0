"""Whether a document holds prompts, and then which of its texts are theirs.

The first question is answered strictly, because a wrong yes puts findings on a file that has
nothing to do with models. The second is answered generously.
"""

import re
from functools import cached_property

from promptlint.formats.generic.keys import LIKELY, POSSIBLE, SURE, classify
from promptlint.formats.generic.survey import Chat, Slot, Survey
from promptlint.formats.generic.wording import address_weight, count_words, has_placeholder
from promptlint.formats.names import PLAINLY_NAMED
from promptlint.source.tree import Node, entries_of
from promptlint.spelling import quote

_ENOUGH = 4
_SENTENCE = 3
_PARAGRAPH = 20
_MODEL = (
    r"(?i)(?:model|llm|engine|provider)\w{0,10}[\"']?:(?:\s++(?:- ++)?\w++:)?[^\n#]{0,40}?"
    r"(?:claude|gpt-|gemini-|llama|mistral|deepseek|qwen|anthropic|openai)"
)
# A question that a program puts to a person has one of these beside it.
_FORM_KEYS = frozenset({"default", "choices", "options", "answer", "private", "validate", "secret"})


class Evidence:
    def __init__(self, survey: Survey, named: int, plain_only: bool) -> None:
        self._survey = survey
        self._named = named
        self._plain_only = plain_only and not named

    def reason(self) -> str | None:
        """The first sign of a prompt that is strong enough."""
        for chat in self._survey.chats:
            if self._is_prompt(chat):
                return f"it has a list of chat messages on line {chat.messages[0].node.span.line}"
        for slot in sorted(self._survey.slots, key=lambda slot: -slot.key.weight):
            if self._proves(slot):
                if self._named == PLAINLY_NAMED:
                    return "its path says that it holds prompts"
                where = quote(slot.name) if slot.name else "the text"
                return f"{where} on line {slot.text.node.span.line} reads as a prompt"
        return None

    @cached_property
    def _names_a_model(self) -> bool:
        return re.search(_MODEL, self._survey.top.node.span.text) is not None

    def _is_prompt(self, chat: Chat) -> bool:
        texts = [block.text for message in chat.messages for block in message.blocks if block.text]
        if not texts:
            return False
        if self._named or chat.place.node.get("model") or chat.place.key.weight >= LIKELY:
            return True
        if chat.entry and classify(chat.entry.key.value).weight >= LIKELY:
            return True
        return any(
            has_placeholder(text.value) or (text.role == "system" and count_words(text.value) > 1)
            for text in texts
        )

    def _proves(self, slot: Slot) -> bool:
        key, value = slot.key, slot.text.value
        if key.metadata or (key.aside and not key.weight) or (value.isascii() and " " not in value):
            return False
        count = count_words(value)
        if count < (
            2 if key.weight == SURE or (self._named and has_placeholder(value)) else _SENTENCE
        ):
            return False
        if key.weight == SURE:
            return True
        if self._plain_only:
            return key.weight + address_weight(value) > _ENOUGH
        if not _FORM_KEYS.isdisjoint(entries_of(slot.place.node)) and count < _PARAGRAPH:
            return key.weight + address_weight(value) >= _ENOUGH
        score = key.weight + self._named
        if score >= _ENOUGH:
            return True
        score += address_weight(value) + self._context_weight(slot, count)
        return score >= _ENOUGH

    def _context_weight(self, slot: Slot, count: int) -> int:
        key = slot.key
        long = count >= _PARAGRAPH
        weight = int(
            (long or key.weight == LIKELY or self._named > 0) and has_placeholder(slot.text.value)
        )
        if key.weight == LIKELY and long and "instruct" not in slot.name.lower():
            weight += 1 if key.role != "system" else 2
        elif long and self._named:
            weight += 1
        if key.role == "system" and _has_user_turn(slot.place.node):
            weight += 2
        if key.weight == POSSIBLE and _declares_variables(slot.place.node):
            weight += 1
        if self._names_a_model:
            weight += 2 if key.weight == LIKELY else 1
        return weight


def _has_user_turn(node: Node) -> bool:
    return any(
        name == "prompt" or (classify(name).role == "user" and not classify(name).stem)
        for name in list(entries_of(node))[:50]
    )


def _declares_variables(node: Node) -> bool:
    return bool(node.get("variables") or node.get("input_variables"))


def is_text(slot: Slot, named: int) -> bool:
    """Whether a value reaches the model, in a document that is known to hold prompts."""
    key, text = slot.key, slot.text
    value = text.value
    if text.unquoted:
        return key.weight > 0 or (named > 0 and not key.metadata and not key.aside)
    if text.node.kind != "str":
        # `assistant: no` is an answer; `system: false` is a switch.
        answer = key.role in ("user", "assistant") and not key.stem
        return answer and value.lower() in ("yes", "no") and len(entries_of(slot.place.node)) > 1
    if key.aside and not key.weight:
        return False
    count = count_words(value)
    if key.metadata:
        return (
            named > 0
            and count >= _SENTENCE
            and has_placeholder(value)
            and address_weight(value) > 0
        )
    if key.weight >= LIKELY or (key.role and not key.stem):
        # One word before ` #` is what YAML left of a sentence.
        cut = count > 0 and text.node.source.text.startswith(" #", text.node.end)
        return count > 1 or has_placeholder(value) or (cut and value[0].isupper())
    if key.weight or named:
        return count >= _SENTENCE or (named > 0 and count > 0 and has_placeholder(value))
    return count >= _PARAGRAPH or (count >= _SENTENCE and address_weight(value) > 1)
