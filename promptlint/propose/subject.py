"""A prompt as the subject of a proposal: the draft that a back end sees, tied to the file."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from promptlint.prompt import Block, Message, Prompt, Text
from promptlint.propose.draft import Draft, Part, Span
from promptlint.propose.failures import one_line
from promptlint.propose.revision import Revision
from promptlint.propose.syntax import find_syntax
from promptlint.redact import mask
from promptlint.rules import Request
from promptlint.source.tree import Mapping, entries_of, items_of
from promptlint.syntax import Document

_PLAIN_KEYS = ("", "system", "user", "assistant", "content", "text")
_SETTINGS = ("max_tokens", "stop_sequences", "tools", "tool_choice", "output_config")
_LONGEST_FACT = 4000


@dataclass(frozen=True)
class Slot:
    """Where a part of the draft stands in the file."""

    text: Text
    whole: int
    """The index in `Prompt.texts` of the template that this text is, or is a slice of."""
    message: Message | None = None
    block: Block | None = None


@dataclass(frozen=True)
class Subject:
    revision: Revision
    index: int
    """Which of the file's prompts this is."""
    draft: Draft
    slots: tuple[Slot | None, ...]
    """One for each part of the draft; None for a part that the file does not have yet."""

    @property
    def prompt(self) -> Prompt:
        return self.revision.prompts[self.index]


def make_subject(revision: Revision, index: int) -> Subject | None:
    """None for a prompt with no text of its own: it is in another file, or shared by alias."""
    document, prompt = revision.document, revision.prompts[index]
    requests = [request for request in revision.linted.requests if request.prompt is prompt]
    slots: list[Slot | None] = []
    parts: list[Part] = []
    turns = groupby(_slots(prompt), lambda slot: id(slot.message or slot.text))
    for turn, (_, group) in enumerate(turns):
        for slot in group:
            slots.append(slot)
            parts.append(replace(_part(document, prompt, slot), turn=turn))
    if all(part.locked for part in parts):
        return None
    prefill = _takes_prefill(requests)
    if prompt.runtime.own_format:
        room = Part("system", "", parts[0].language, turn=-1, optional=True)
        if not prompt.node.entry("system") and parts[0].role != "system":
            slots.insert(0, None)
            parts.insert(0, room)
        if prefill and parts[-1].role == "user" and not _rules_out_prefill(prompt):
            slots.append(None)
            parts.append(replace(room, role="assistant"))
    draft = Draft(
        tuple(parts),
        prompt.route,
        model=next(filter(None, map(_model, requests)), None),
        takes_prefill=prefill is not False or not parts[-1].optional,
        facts=tuple(one_line(mask(fact), _LONGEST_FACT) for fact in _facts(prompt)),
        beyond_text=tuple(dict.fromkeys(_beyond_text(prompt))),
    )
    return Subject(revision, index, draft, tuple(slots))


def _slots(prompt: Prompt) -> list[Slot]:
    """The text blocks of the conversation, and any template that is not divided into such."""
    wholes = {id(text.node): index for index, text in enumerate(prompt.texts)}
    slots = [
        Slot(block.text, wholes[id(block.text.node)], message, block)
        for message in prompt.conversation
        for block in message.blocks
        if block.text and id(block.text.node) in wholes
    ]
    divided = {slot.whole for slot in slots}
    slots += [Slot(text, index) for index, text in enumerate(prompt.texts) if index not in divided]
    return sorted((slot for slot in slots if slot.text.value.strip()), key=lambda slot: slot.whole)


def _part(document: Document, prompt: Prompt, slot: Slot) -> Part:
    text, node = slot.text, slot.text.node
    locked = node.shared or node.alias is not None or node.source is not document.source
    key = next((k for k, entry in entries_of(prompt.node).items() if entry.value is node), "")
    return Part(
        role=(slot.message.role if slot.message else text.role) or "user",
        text=text.value,
        language=text.language,
        syntax=((0, len(text.value)),) if locked else _syntax(prompt, slot),
        key="" if key in _PLAIN_KEYS else one_line(key, 64),
        optional=not locked and _is_removable(prompt, slot),
        locked=locked,
    )


def _syntax(prompt: Prompt, slot: Slot) -> tuple[Span, ...]:
    """Found in the whole template, since a slice may begin in the middle of a block."""
    whole = prompt.texts[slot.whole]
    shift, size = slot.text.offset - whole.offset, len(slot.text.value)
    spans = find_syntax(whole.language, whole.value, cautious=not prompt.runtime.known)
    return tuple(
        (max(0, start - shift), min(size, end - shift))
        for start, end in spans
        if end > shift and start < shift + size
    )


def _is_removable(prompt: Prompt, slot: Slot) -> bool:
    """Only where nothing goes with the text, and no unknown loader may count on its place."""
    message, block = slot.message, slot.block
    if message is None or block is None or len(entries_of(block.node)) > 2:
        return False
    if message is prompt.system:
        return prompt.runtime.own_format
    listed = prompt.turns and any(item is message.node for item in items_of(prompt.turns.value))
    is_bare = isinstance(message.node, Mapping) and len(message.node.entries) == 2
    return bool(listed) and is_bare and (prompt.runtime.known or message is prompt.prefill)


def _model(request: Request) -> str | None:
    if request.resolved:
        return request.resolved.name
    return one_line(request.call.model.value, 100) if request.call.model else None


def _takes_prefill(requests: list[Request]) -> bool | None:
    """Whether every model of the prompt takes a prefill; None where that is not known."""
    answers = {request.model.prefill if request.model else None for request in requests}
    return False if False in answers else True if answers == {True} else None


def _rules_out_prefill(prompt: Prompt) -> bool:
    thinks = (thinking := prompt.node.get("thinking")) and thinking.string("type") != "disabled"
    return bool(thinks or prompt.node.at(["output_config", "format"]))


def _beyond_text(prompt: Prompt) -> Iterator[str]:
    for message in prompt.conversation:
        for block in message.blocks:
            if block.type != "text":
                yield f"`{one_line(block.type, 40)}` blocks"
            elif block.node.get("cache_control"):
                yield "`cache_control` marks"
    system = [message for message in prompt.conversation if message.role == "system"]
    if any(items_of(message.content) or len(message.blocks) > 1 for message in system):
        yield "a `system` that is a list of blocks"


def _facts(prompt: Prompt) -> Iterator[str]:
    """What a writer needs in order to keep the texts in step with the rest of the file."""
    if prompt.name or prompt.route:
        yield f"Name: {prompt.name or prompt.route}"
    if prompt.runtime.own_format and (description := prompt.node.string("description")):
        yield f"Description: {description}"
    for name in prompt.variable_names():
        details = prompt.node.at(["variables", name])
        description = details.string("description") if details else None
        yield f"Variable {name}" + (f": {description}" if description else "")
        if (variable := (prompt.variables or {}).get(name)) and variable.default:
            yield f"Default of {name}: {json.dumps(variable.default.data(), ensure_ascii=False)}"
    if not prompt.runtime.known and len(prompt.texts) > 1:
        yield "Each part may be filled in on its own, so a placeholder has to stay in its part."
    for call in prompt.calls[:1]:
        for key in _SETTINGS:
            if entry := call.parameters.get(key):
                yield f"Sent with {key}: {json.dumps(entry.value.data(), ensure_ascii=False)}"
    for number, message in enumerate(prompt.messages, 1):
        for kind in dict.fromkeys(b.type for b in message.blocks if b.type != "text"):
            yield f"Message {number} also holds {kind} content, which is not shown and stays."
