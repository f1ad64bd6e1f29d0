"""One walk over a document, to list every text and conversation that might be a prompt's."""

import re
from typing import NamedTuple

from promptlint.formats.chat import read_blocks
from promptlint.formats.generic.keys import LIKELY, POSSIBLE, KeyMeaning, classify
from promptlint.prompt import Block, Message, Text
from promptlint.source.tree import Entry, Mapping, Node, Scalar, Sequence, entries_of, items_of
from promptlint.spelling import near_miss

SPEAKERS = {
    **{role: role for role in ("system", "user", "assistant", "developer", "tool", "function")},
    "human": "user",
    "ai": "assistant",
    "bot": "assistant",
    "model": "assistant",
}
_CONTENT = ("content", "text", "template", "prompt", "message", "parts")
_PATH = r"^(?:https?:)?/|\w/\w.*/|(?i:\.(?:mdx?|rst|html?|pdf|ipynb|py|[jt]sx?))$"


class Container:
    """A mapping or a list, and the path to it."""

    __slots__ = ("key", "name", "node", "parent")

    def __init__(self, node: Node, parent: "Container | None" = None, name: str = "") -> None:
        self.node = node
        self.parent = parent
        self.name = name
        """Its key, or for an item of a list, its own name or its index."""
        self.key = KeyMeaning()
        """What its key and those above say of the values in it."""

    def ancestors(self) -> list["Container"]:
        """This container, then its parent, and so on up to the root."""
        chain = [self]
        while chain[-1].parent:
            chain.append(chain[-1].parent)
        return chain

    @property
    def route(self) -> str:
        return ".".join(
            container.name for container in reversed(self.ancestors()) if container.parent
        )


class TextField(NamedTuple):
    """A string that may be a prompt's text."""

    container: Container
    """The nearest mapping."""
    name: str
    key: KeyMeaning
    text: Text


class ChatField(NamedTuple):
    """A list of messages."""

    container: Container
    entry: Entry | None
    messages: list[Message]


class Candidates:
    """The texts, conversations and mappings of a document.

    Test cases are skipped, unless the file's path says that it holds prompts (`named`).
    """

    def __init__(self, root: Node, named: bool) -> None:
        self._named = named
        self.top = Container(root)
        self.fields: list[TextField] = []
        self.chats: list[ChatField] = []
        self.mappings: list[Container] = []
        if isinstance(root, Mapping):
            self._mapping(self.top)
        else:
            self._value(self.top, "", KeyMeaning(), root, None)

    def _mapping(self, container: Container) -> None:
        entries = entries_of(container.node)
        if "response" in entries and ("request" in entries or "completion_tokens" in entries):
            return  # It is the record of a call.
        self.mappings.append(container)
        for name, entry in entries.items():
            self._value(
                container, name, _inherit(classify(name), container.key), entry.value, entry
            )

    def _value(
        self, container: Container, name: str, key: KeyMeaning, node: Node, entry: Entry | None
    ) -> None:
        if text := Text.of(node):
            self.fields.append(TextField(container, name, key, text))
        elif isinstance(node, Mapping):
            inner = Container(node, container, name)
            # In an index of pages, `docs/prompts.md` says what a page is about, not what it is.
            inner.key = KeyMeaning() if re.search(_PATH, name) and not key.auxiliary else key
            self._mapping(inner)
        elif isinstance(node, Sequence) and not key.data:
            if messages := read_chat(node, name):
                self.chats.append(ChatField(container, entry, messages))
            else:
                self._items(container, name, key, node)

    def _items(self, container: Container, name: str, key: KeyMeaning, node: Sequence) -> None:
        for index, item in enumerate(node.items):
            if not self._named and _is_test_case(item):
                continue
            own = item.string("name") or item.string("id") or str(index)
            step = f"{name}.{own}" if name else own
            self._value(container, name if isinstance(item, Scalar) else step, key, item, None)


def _is_test_case(item: Node) -> bool:
    keys = entries_of(item)
    if "agent" in keys or "system" in keys or "system_prompt" in keys or "template" in keys:
        return False
    return any(key.startswith(("expect", "assert", "ideal", "ground_truth")) for key in keys)


def _inherit(key: KeyMeaning, outer: KeyMeaning) -> KeyMeaning:
    """`prompts: {greeting: ...}` names a prompt as well as `greeting_prompt` does."""
    if outer.auxiliary:
        return key if key.weight >= LIKELY else key._replace(weight=0, auxiliary=True)
    if outer.weight >= LIKELY > key.weight and not key.metadata and not key.auxiliary:
        return key._replace(weight=LIKELY, role=key.role or outer.role)
    if outer.weight == POSSIBLE and not key.weight and not key.metadata and not key.auxiliary:
        return key._replace(weight=POSSIBLE)
    return key


def read_chat(node: Sequence, name: str) -> list[Message]:
    """The items of a list as messages, if it is a conversation."""
    speakers = [_speaker(item) for item in node.items]
    roles = [speaker.value.lower() for speaker in speakers if speaker]
    known = sum(role in SPEAKERS for role in roles)
    if name.lower().endswith("messages") and not known:
        known = sum(near_miss(role, SPEAKERS) is not None for role in roles[:10])
    if not known or known * 2 < len(roles):
        return []
    return [_message(item, speaker) for item, speaker in zip(node.items, speakers, strict=True)]


def _speaker(item: Node) -> Scalar | None:
    """What names the role in `{role: user, content: ...}` or `{user: ...}`."""
    entries = entries_of(item)
    if len(entries) == 1:
        key, value = next(iter(entries.values()))
        return key if key.value in SPEAKERS and key.value != "model" and Text.of(value) else None
    speaker = item.get("role") or item.get("type")
    if isinstance(speaker, Scalar) and speaker.is_text and any(key in entries for key in _CONTENT):
        return speaker
    return None


def _message(item: Node, speaker: Scalar | None) -> Message:
    written = speaker.value if speaker else ""
    role = SPEAKERS.get(written.lower(), written)
    content = next(filter(None, map(item.get, (*_CONTENT, written))), item)
    blocks = read_blocks(content, role)
    for index, part in enumerate(items_of(content)):
        if not blocks[index].type and (text := Text.of(part.get("text") or part, role)):
            blocks[index] = Block("text", part, text)
    return Message(role, item, blocks, speaker, content)
