"""Whether a document holds prompts.

This is answered strictly, because a wrong yes puts findings on a file that has nothing to do with
models. A text's key, its wording, the keys beside it and the file's path each add to its weight.
"""

import re
from functools import cache, cached_property

from promptlint.formats.generic.keys import LIKELY, POSSIBLE, SURE, classify
from promptlint.formats.generic.mentions import FAMILY, is_model_key
from promptlint.formats.generic.survey import SPEAKERS, Chat, Place, Slot, Survey
from promptlint.formats.generic.wording import (
    PARAGRAPH,
    SENTENCE,
    address_weight,
    asks_a_person,
    count_words,
    has_placeholder,
    opens_with_persona,
)
from promptlint.formats.names import PLAINLY_NAMED, is_among_agents, words
from promptlint.source.tree import Scalar, entries_of
from promptlint.spelling import quote

_ENOUGH = SURE
_MODEL = (
    r"(?i)(?:model|llm|engine|provider)\w{0,10}[\"']?:(?:\s++(?:- ++)?\w++:)?[^\n#]{0,40}?"
    r"(?:claude|gpt-|gemini-|llama|mistral|deepseek|qwen|anthropic|openai)"
)
# Unlike `${step.output}` and `{state.text}`, which refer to a prompt that is kept elsewhere.
_FILLED = r"(?<!\$)\{\{? *+\w++ *+\}"
_ASSET = r"(?i)\.(?:gl(?:b|tf)|obj|fbx|mdl|vrm|dae|blend|json|png)$"
_MODEL_KEYS = frozenset({"model", "llm", "max_tokens", "maxTokens", "top_p", "backstory"})
_AGENT_WORDS = frozenset({"agent", "agents", "subagents", "persona", "personas", "llm", "ai"})
_SPEAKER_KEYS = frozenset({"agent", "assistant", "ai", "bot", "llm"})
# A question that a program puts to a person has one of these beside it.
_FORM_KEYS = frozenset({"default", "choices", "options", "answer", "private", "validate", "secret"})


class Evidence:
    def __init__(self, survey: Survey, path: str, named: int, plain_only: bool) -> None:
        self._survey = survey
        self._path = path
        self._named = named
        self._plain_only = plain_only and not named
        self._surroundings = cache(self._weigh_surroundings)
        self._has_user_turn = cache(_has_user_turn)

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

    def _is_prompt(self, chat: Chat) -> bool:
        """A conversation may as well be a transcript, or a sample in a data set."""
        texts = [text for message in chat.messages for text in message.texts]
        if not texts:
            return False
        keys = (chat.place.key, classify(chat.entry.key.value if chat.entry else ""))
        if self._named or chat.place.node.get("model") or any(k.weight >= LIKELY for k in keys):
            return True
        return any(
            has_placeholder(text.value) or (text.role == "system" and count_words(text.value) > 1)
            for text in texts
            if text.role != "assistant"
        )

    def _proves(self, slot: Slot) -> bool:
        key, value = slot.key, slot.text.value
        if key.metadata or (key.aside and not key.weight):
            return False
        if self._named and key.weight and has_placeholder(value):
            return key.weight + self._named >= _ENOUGH - 1
        count = count_words(value) if " " in value or not value.isascii() else 0
        if not self._plain_only and _is_plain_layout(slot, count):
            return True
        if count < (2 if key.weight == SURE or "{{" in value else SENTENCE):
            # Quoted, a lone placeholder is as often a reference to a prompt kept elsewhere.
            bare = value.startswith("{{") and slot.text.node.style in ("", "raw")
            return bare and key.weight >= LIKELY and self._context_weight(slot) >= LIKELY
        if key.weight == SURE:
            return True
        if self._plain_only:
            return key.weight + address_weight(value) > _ENOUGH
        if count < PARAGRAPH and any(map(slot.place.node.get, _FORM_KEYS)):
            return key.weight + address_weight(value) >= _ENOUGH
        if self._describes_an_agent(slot, count):
            return True
        weight = key.weight + self._named + _shape_weight(slot, count) + self._context_weight(slot)
        return weight >= _ENOUGH or weight + address_weight(value) >= _ENOUGH

    def _describes_an_agent(self, slot: Slot, count: int) -> bool:
        """A file for each agent, named at its top, needs no particular wording or language."""
        if not slot.key.weight or not self._is_an_agents_file:
            return False
        if self._has_own_model:
            return True
        if slot.place is self._survey.top and slot.name in ("instruction", "instructions"):
            return count >= PARAGRAPH // 2
        return count >= PARAGRAPH and "personality" in (slot.name, slot.place.name)

    @cached_property
    def _is_an_agents_file(self) -> bool:
        top = self._survey.top.node
        return is_among_agents(self._path) and bool(top.string("name") or top.string("id"))

    @cached_property
    def _has_own_model(self) -> bool:
        """A game's character has a `model` too, which is a mesh's file."""
        top = self._survey.top.node
        values = (top.string(key) or "" for key in entries_of(top) if is_model_key(key))
        return any(value and not re.search(_ASSET, value) for value in values)

    def _context_weight(self, slot: Slot) -> int:
        key, node = slot.key, slot.place.node
        weight = min(self._surroundings(slot.place), 2 if key.weight == LIKELY else 1)
        if key.role == "system" and self._has_user_turn(slot.place):
            weight += 2
        if key.weight == POSSIBLE and has_placeholder(slot.text.value):
            weight += 3 if node.get("input_variables") else node.get("variables") is not None
        if slot.name.lower() in _SPEAKER_KEYS and opens_with_persona(slot.text.value):
            weight += 3
        if key.weight == POSSIBLE and node.string("role") in SPEAKERS:
            weight += 2 if node.string("role") == "system" else 1
        return weight

    def _weigh_surroundings(self, place: Place) -> int:
        """2 in an agent or beside a model, and 1 where the names around speak of agents."""
        node = place.node
        temperature = node.get("temperature")
        sampled = isinstance(temperature, Scalar) and re.match(r"[01](?:\.|$)", temperature.value)
        if sampled or any(map(node.get, _MODEL_KEYS)) or self._names_a_model:
            return 2
        if words(place.name) == ("agent",):
            return 2
        names = [*self._path.split("/")[-2:], *(outer.name for outer in place.lineage())]
        return int(any(not _AGENT_WORDS.isdisjoint(words(name)) for name in names))

    @cached_property
    def _names_a_model(self) -> bool:
        return re.search(_MODEL, self._survey.top.node.span.text) is not None


def _is_plain_layout(slot: Slot, count: int) -> bool:
    """A prompt's key beside a model's id, or with variables: then the text may be ever so short."""
    key, node, value = slot.key, slot.place.node, slot.text.value
    is_template = words(slot.name) == ("template",)
    if key.weight < LIKELY and not is_template and (key.stem or not key.role):
        return False
    filled = re.search(_FILLED, value) is not None
    model = node.string("model") or node.string("model_name") or node.string("llm")
    if (filled or count > 1) and re.search(FAMILY, model or ""):
        return True
    is_mail = node.get("subject") or node.get("html")
    return filled and count > 0 and node.get("variables") is not None and not is_mail


def _shape_weight(slot: Slot, count: int) -> int:
    """What a text's length and placeholders add. People get long `instructions` too."""
    key, value = slot.key, slot.text.value
    weight = int((key.weight == LIKELY or count >= PARAGRAPH) and has_placeholder(value))
    if key.weight == POSSIBLE and key.role and not key.stem:
        weight += count >= PARAGRAPH // 2
    if key.weight == LIKELY and "instruct" not in slot.name.lower():
        weight += (count >= PARAGRAPH // 2) + (
            count >= PARAGRAPH or slot.text.node.style in ("|", ">")
        )
        weight += key.role == "user" or (not key.stem and not asks_a_person(value))
    return weight


def _has_user_turn(place: Place) -> bool:
    return any(
        name == "prompt" or (classify(name).role == "user" and not classify(name).stem)
        for name in entries_of(place.node)
    )
