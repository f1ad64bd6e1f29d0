"""Whether a text is a prompt, and so whether a document holds prompts.

This is answered strictly, because a wrong yes puts findings on a file that has nothing to do with
models. A text's key, its wording, the keys beside it and the file's path each add to its score.
"""

import re
from functools import cache, cached_property

from promptlint.catalog.vendors import families
from promptlint.formats.generic.candidates import (
    SPEAKERS,
    Candidates,
    ChatField,
    Container,
    TextField,
)
from promptlint.formats.generic.keys import LIKELY, POSSIBLE, SURE, KeyMeaning, classify
from promptlint.formats.generic.mentions import FAMILY, is_model_key
from promptlint.formats.generic.wording import (
    PARAGRAPH,
    SENTENCE,
    asks_a_person,
    count_words,
    has_placeholder,
    opens_with_persona,
    wording_score,
)
from promptlint.formats.names import PLAINLY_NAMED, is_among_agents, words
from promptlint.source.tree import Scalar, entries_of
from promptlint.spelling import quote


class Score:
    """What each sign adds to a text's score.

    Its key adds `SURE`, `LIKELY` or `POSSIBLE`, its file's path adds `path_weight`, and its
    wording adds `wording_score`.
    """

    ENOUGH = SURE
    """A text with this score is a prompt."""

    PLACEHOLDER = 1
    HALF_A_PARAGRAPH = 1
    PARAGRAPH_OR_BLOCK = 1
    NOT_A_QUESTION_TO_A_PERSON = 1
    BESIDE_A_MODEL = 2
    UNDER_AN_AGENT_NAME = 1
    SYSTEM_BESIDE_USER = 2
    BESIDE_INPUT_VARIABLES = 3
    BESIDE_VARIABLES = 1
    PERSONA_UNDER_A_SPEAKER_KEY = 3
    BESIDE_SYSTEM_ROLE = 2
    BESIDE_ANOTHER_ROLE = 1


_MODEL = (
    r"(?i)(?:model|llm|engine|provider)\w{0,10}[\"']?:(?:\s++(?:- ++)?\w++:)?[^\n#]{0,40}?"
    rf"(?:{'|'.join(families())}|anthropic|openai)"
)
# Unlike `${step.output}` and `{state.text}`, which refer to a prompt that is kept elsewhere.
_FILLED = r"(?<!\$)\{\{? *+\w++ *+\}"
_ASSET = r"(?i)\.(?:gl(?:b|tf)|obj|fbx|mdl|vrm|dae|blend|json|png)$"
_MODEL_KEYS = frozenset({"model", "llm", "max_tokens", "maxTokens", "top_p", "backstory"})
_AGENT_WORDS = frozenset({"agent", "agents", "subagents", "persona", "personas", "llm", "ai"})
_SPEAKER_KEYS = frozenset({"agent", "assistant", "ai", "bot", "llm"})
# A question that a program puts to a person has one of these beside it.
_FORM_KEYS = frozenset({"default", "choices", "options", "answer", "private", "validate", "secret"})


class Scorer:
    """Scores how much a file's texts look like prompts.

    With `strict`, only a text's key and wording count, unless the path speaks of prompts.
    """

    def __init__(self, candidates: Candidates, path: str, path_score: int, strict: bool) -> None:
        self._candidates = candidates
        self._path = path
        self._path_score = path_score
        self._strict = strict and not path_score
        self._surroundings = cache(self._score_surroundings)
        self._has_user_turn = cache(_has_user_turn)

    def reason(self) -> str | None:
        """The first sign of a prompt that is strong enough."""
        for chat in self._candidates.chats:
            if self._is_prompt_chat(chat):
                return f"it has a list of chat messages on line {chat.messages[0].node.span.line}"
        for field in sorted(self._candidates.fields, key=lambda field: -field.key.weight):
            if self.is_prompt_text(field):
                if self._path_score == PLAINLY_NAMED:
                    return "its path says that it holds prompts"
                where = quote(field.name) if field.name else "the text"
                return f"{where} on line {field.text.node.span.line} reads as a prompt"
        return None

    def _is_prompt_chat(self, chat: ChatField) -> bool:
        """A conversation may as well be a transcript, or a sample in a data set."""
        texts = [text for message in chat.messages for text in message.texts]
        if not texts:
            return False
        keys = (chat.container.key, classify(chat.entry.key.value if chat.entry else ""))
        if (
            self._path_score
            or chat.container.node.get("model")
            or any(k.weight >= LIKELY for k in keys)
        ):
            return True
        return any(
            has_placeholder(text.value) or (text.role == "system" and count_words(text.value) > 1)
            for text in texts
            if text.role != "assistant"
        )

    def is_prompt_text(self, field: TextField) -> bool:
        key, value = field.key, field.text.value
        if key.metadata or (key.auxiliary and not key.weight):
            return False
        if self._path_score and key.weight and has_placeholder(value):
            return key.weight + self._path_score + Score.PLACEHOLDER >= Score.ENOUGH
        count = count_words(value) if " " in value or not value.isascii() else 0
        if not self._strict and _is_obvious_prompt(field, count):
            return True
        if count < (2 if key.weight == SURE or "{{" in value else SENTENCE):
            # Quoted, a lone placeholder is as often a reference to a prompt kept elsewhere.
            bare = value.startswith("{{") and field.text.node.style in ("", "raw")
            return (
                bare and key.weight >= LIKELY and self._context_score(field) >= Score.BESIDE_A_MODEL
            )
        if key.weight == SURE:
            return True
        if self._strict:
            return key.weight + wording_score(value) > Score.ENOUGH
        if count < PARAGRAPH and any(map(field.container.node.get, _FORM_KEYS)):
            return key.weight + wording_score(value) >= Score.ENOUGH
        if self._describes_an_agent(field, count):
            return True
        around = self._path_score + self._context_score(field)
        return is_enough(field.name, key, value, around, field.text.node.style in ("|", ">"))

    def _describes_an_agent(self, field: TextField, count: int) -> bool:
        """Whether a text instructs the one agent that its file defines, whatever its wording."""
        if not field.key.weight or not self._is_an_agents_file:
            return False
        if self._has_own_model:
            return True
        if field.container is self._candidates.top and field.name in (
            "instruction",
            "instructions",
        ):
            return count >= PARAGRAPH // 2
        return count >= PARAGRAPH and "personality" in (field.name, field.container.name)

    @cached_property
    def _is_an_agents_file(self) -> bool:
        top = self._candidates.top.node
        return is_among_agents(self._path) and bool(top.string("name") or top.string("id"))

    @cached_property
    def _has_own_model(self) -> bool:
        """A game's character has a `model` too, which is a mesh's file."""
        top = self._candidates.top.node
        values = (top.string(key) or "" for key in entries_of(top) if is_model_key(key))
        return any(value and not re.search(_ASSET, value) for value in values)

    def _context_score(self, field: TextField) -> int:
        key, node = field.key, field.container.node
        # The surroundings count in full only for a key that is likely to hold a prompt.
        most = Score.BESIDE_A_MODEL if key.weight == LIKELY else Score.UNDER_AN_AGENT_NAME
        score = min(self._surroundings(field.container), most)
        if key.role == "system" and self._has_user_turn(field.container):
            score += Score.SYSTEM_BESIDE_USER
        if key.weight == POSSIBLE and has_placeholder(field.text.value):
            if node.get("input_variables"):
                score += Score.BESIDE_INPUT_VARIABLES
            elif node.get("variables"):
                score += Score.BESIDE_VARIABLES
        if field.name.lower() in _SPEAKER_KEYS and opens_with_persona(field.text.value):
            score += Score.PERSONA_UNDER_A_SPEAKER_KEY
        if key.weight == POSSIBLE and node.string("role") in SPEAKERS:
            is_system = node.string("role") == "system"
            score += Score.BESIDE_SYSTEM_ROLE if is_system else Score.BESIDE_ANOTHER_ROLE
        return score

    def _score_surroundings(self, container: Container) -> int:
        node = container.node
        temperature = node.get("temperature")
        sampled = isinstance(temperature, Scalar) and re.match(r"[01](?:\.|$)", temperature.value)
        if sampled or any(map(node.get, _MODEL_KEYS)) or self._names_a_model:
            return Score.BESIDE_A_MODEL
        if words(container.name) == ("agent",):
            return Score.BESIDE_A_MODEL
        names = [*self._path.split("/")[-2:], *(outer.name for outer in container.ancestors())]
        is_agent = any(not _AGENT_WORDS.isdisjoint(words(name)) for name in names)
        return Score.UNDER_AN_AGENT_NAME if is_agent else 0

    @cached_property
    def _names_a_model(self) -> bool:
        return re.search(_MODEL, self._candidates.top.node.span.text) is not None


def _is_obvious_prompt(field: TextField, count: int) -> bool:
    """A prompt's key beside a model's id, or with variables: its text may be very short."""
    key, node, value = field.key, field.container.node, field.text.value
    is_template = words(field.name) == ("template",)
    if key.weight < LIKELY and not is_template and (key.stem or not key.role):
        return False
    filled = re.search(_FILLED, value) is not None
    model = node.string("model") or node.string("model_name") or node.string("llm")
    if (filled or count > 1) and re.search(FAMILY, model or ""):
        return True
    is_mail = node.get("subject") or node.get("html")
    return filled and count > 0 and node.get("variables") is not None and not is_mail


def is_enough(name: str, key: KeyMeaning, value: str, around: int, is_block: bool) -> bool:
    """Whether a text's name, shape and wording show a prompt, in YAML, in code or in a file.

    `around` is what its path and its surroundings add.
    """
    score = key.weight + around + _shape_score(name, key, value, is_block)
    return score >= Score.ENOUGH or score + wording_score(value) >= Score.ENOUGH


def _shape_score(name: str, key: KeyMeaning, value: str, is_block: bool) -> int:
    """What a text's length and placeholders add. People get long `instructions` too."""
    count = count_words(value)
    names_a_prompt = key.weight == LIKELY and "instruct" not in name.lower()
    names_a_role = key.weight == POSSIBLE and key.role and not key.stem
    score = 0
    if (key.weight == LIKELY or count >= PARAGRAPH) and has_placeholder(value):
        score += Score.PLACEHOLDER
    if (names_a_prompt or names_a_role) and count >= PARAGRAPH // 2:
        score += Score.HALF_A_PARAGRAPH
    if names_a_prompt and (count >= PARAGRAPH or is_block):
        score += Score.PARAGRAPH_OR_BLOCK
    if names_a_prompt and (key.role == "user" or not (key.stem or asks_a_person(value))):
        score += Score.NOT_A_QUESTION_TO_A_PERSON
    return score


def _has_user_turn(container: Container) -> bool:
    return any(
        name == "prompt" or (classify(name).role == "user" and not classify(name).stem)
        for name in entries_of(container.node)
    )
