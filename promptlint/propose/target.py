"""The prompt that a proposal is for: the draft that a back end sees, and where its parts stand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from promptlint.prompt import Block, Message, Prompt, Text
from promptlint.propose.apply.code_strings import StringEditor
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.draft import Draft, DraftPart, Range
from promptlint.propose.errors import SkippedError, one_line
from promptlint.propose.facts import facts_of
from promptlint.propose.template_syntax import find_syntax, loops_over_turns
from promptlint.rules import Request
from promptlint.source.offsets import merged, trimmed
from promptlint.source.tree import Mapping, entries_of, items_of
from promptlint.spelling import either
from promptlint.syntax.code.strings import CodeString

SHARED_TEXT = "shared text (in another file, or also used elsewhere), which stays as it is"
_LOOP_ROLE = "earlier-turns"
_LOOP = (
    f"A part with the role {_LOOP_ROLE} is a template loop. When the prompt is sent, it becomes "
    "any number of whole messages, each with a role of its own, so no tag can go around it."
)
_PLAIN_KEYS = ("", "system", "user", "assistant", "content", "text")


@dataclass(frozen=True)
class PartOrigin:
    """Where a part of the draft stands in the file."""

    text: Text
    template: int
    """The index in `Prompt.texts` of the template that this text is, or is a slice of."""
    message: Message | None = None
    block: Block | None = None
    is_loop: bool = False
    """Whether it is a loop that writes any number of turns."""


@dataclass(frozen=True)
class Target:
    file: EditedFile
    index: int
    """Which of the file's prompts this is."""
    draft: Draft
    origins: tuple[PartOrigin | None, ...]
    """One for each part of the draft; None for a part that the file does not have yet."""

    @property
    def prompt(self) -> Prompt:
        return self.file.prompts[self.index]

    @property
    def has_shared_text(self) -> bool:
        return any(is_shared(o.text, self.file) for o in self.origins if o)


def has_text_to_offer(prompt: Prompt) -> bool:
    """False for a model's id alone, and for a call none of whose text could be followed."""
    return not (prompt.runtime.by_name or prompt.is_unseen)


def is_shared(text: Text, file: EditedFile) -> bool:
    """Whether other prompts may use a text too. Proposals never rewrite such a text.

    A string of a program is the exception: it is rewritten with the first prompt that uses it.
    """
    node = text.node
    if node.source is not file.document.source:
        return True
    if isinstance(node, CodeString):
        return file.first_uses[node.start] is not text
    return node.shared or node.alias is not None


def make_target(file: EditedFile, index: int) -> Target:
    """Raises `SkippedError` for a prompt with no text of its own."""
    prompt, requests = file.prompts[index], file.requests[index]
    origins: list[PartOrigin | None] = []
    parts: list[DraftPart] = []
    turns = groupby(_origins(prompt), lambda origin: id(origin.message or origin.text))
    for turn, (_, group) in enumerate(turns):
        for origin in group:
            origins.append(origin)
            parts.append(replace(_part(file, prompt, origin), turn=turn))
    if not parts:
        raise SkippedError("its text is empty, or in a file that was not read.")
    if all(part.locked for part in parts):
        homes = {origin.text.node.source.path for origin in origins if origin}
        others = sorted(homes - {file.document.source.path})
        advice = f" Name {either(others)} to have it rewritten there." if others else ""
        raise SkippedError(f"all of its text is {SHARED_TEXT}.{advice}")
    prefill = _takes_prefill(requests)
    if prompt.runtime.own_format and not prompt.runtime.one_text:
        blank = DraftPart("system", "", parts[0].language, turn=-1, optional=True)
        if not prompt.node.entry("system") and parts[0].role != "system":
            origins.insert(0, None)
            parts.insert(0, blank)
        if prefill and parts[-1].role == "user" and not _rules_out_prefill(prompt):
            origins.append(None)
            parts.append(replace(blank, role="assistant"))
    draft = Draft(
        tuple(parts),
        prompt.route,
        model=next(filter(None, map(_model, requests)), None),
        takes_prefill=prefill is not False or not parts[-1].optional,
        has_roles=any(message.role_node for message in prompt.messages),
        facts=(*facts_of(prompt, file), *_facts_of_parts(origins)),
        non_text=tuple(dict.fromkeys(_non_text(prompt))),
    )
    return Target(file, index, draft, tuple(origins))


def _facts_of_parts(origins: list[PartOrigin | None]) -> Iterator[str]:
    if any(origin and origin.is_loop for origin in origins):
        yield _LOOP
    for number, text in ((n, origin.text) for n, origin in enumerate(origins, 1) if origin):
        if (0, 0) in text.holes:
            yield f"Part {number} is a fragment: the program may join other text to either end."
        editor = StringEditor(text.node) if isinstance(text.node, CodeString) else None
        if editor and editor.computed:
            names = ", ".join(dict.fromkeys(token.text for token in editor.computed))
            order = ", in the same order" if editor.keeps_order else ""
            yield f"In part {number} code computes {names}. Each stays as often as it is{order}."


def _origins(prompt: Prompt) -> list[PartOrigin]:
    """The text blocks of the conversation, and any template that is not divided into such."""
    numbers = {id(text.node): index for index, text in enumerate(prompt.texts)}
    origins = [
        PartOrigin(block.text, numbers[id(block.text.node)], message, block)
        for message in prompt.conversation
        for block in message.blocks
        if block.text and id(block.text.node) in numbers
    ]
    divided = {origin.template for origin in origins}
    origins += [
        PartOrigin(text, index) for index, text in enumerate(prompt.texts) if index not in divided
    ]
    # Only a template that is divided at its role markers can write turns.
    for index, whole in enumerate(prompt.texts) if divided and not prompt.turns else ():
        for start, end in loops_over_turns(whole.value):
            start, end = whole.offset + start, whole.offset + end
            origins = [piece for each in origins for piece in _outside(each, index, start, end)]
            loop = whole.slice(start - whole.offset, end - whole.offset, _LOOP_ROLE)
            origins.append(PartOrigin(loop, index, is_loop=True))
    return sorted(
        (o for o in origins if o.text.value.strip() and not _is_computed(o.text, prompt)),
        key=lambda origin: (origin.template, origin.text.offset),
    )


def _is_computed(text: Text, prompt: Prompt) -> bool:
    """Whether it is a string inside a computed part of another, which stays as it is."""
    node = text.node
    others = (other.node for other in prompt.texts if isinstance(other.node, CodeString))
    return any(
        o.source is node.source and o.start < node.start <= node.end <= o.end for o in others
    )


def _outside(origin: PartOrigin, template: int, start: int, end: int) -> list[PartOrigin]:
    """What is left of a text without a range of a template."""
    text, size = origin.text, len(origin.text.value)
    start, end = start - text.offset, end - text.offset
    if origin.template != template or end <= 0 or start >= size:
        return [origin]
    ranges = (trimmed(text.value, a, b) for a, b in ((0, start), (end, size)) if a < b)
    return [replace(origin, text=text.slice(*each)) for each in ranges]


def _part(file: EditedFile, prompt: Prompt, origin: PartOrigin) -> DraftPart:
    text, node = origin.text, origin.text.node
    locked = origin.is_loop or is_shared(text, file)
    key = next((k for k, entry in entries_of(prompt.node).items() if entry.value is node), "")
    value, syntax = text.value, _syntax(prompt, origin)
    if isinstance(node, CodeString):
        editor = StringEditor(node)
        if editor.is_ambiguous and not locked:
            raise SkippedError("its plain text has something that reads like a computed part.")
        value = editor.text
        syntax = tuple(merged([*editor.holes, *find_syntax(text.language, value, cautious=True)]))
    return DraftPart(
        role=(origin.message.role if origin.message else text.role) or "user",
        text=value,
        language=text.language,
        syntax=((0, len(value)),) if locked else syntax,
        key="" if key in _PLAIN_KEYS else one_line(key, 64),
        optional=not locked and _is_removable(prompt, origin),
        locked=locked,
    )


def _syntax(prompt: Prompt, origin: PartOrigin) -> tuple[Range, ...]:
    """Found in the whole template, since a slice may begin in the middle of a block."""
    whole = prompt.texts[origin.template]
    shift, size = origin.text.offset - whole.offset, len(origin.text.value)
    spans = find_syntax(whole.language, whole.value, cautious=not prompt.runtime.known)
    return tuple(
        (max(0, start - shift), min(size, end - shift))
        for start, end in spans
        if end > shift and start < shift + size
    )


def _is_removable(prompt: Prompt, origin: PartOrigin) -> bool:
    """Whether a part can go: nothing goes with it, and no unknown loader counts on its place."""
    message, block = origin.message, origin.block
    if not (message and block) or prompt.runtime.program or len(entries_of(block.node)) > 2:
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


def _non_text(prompt: Prompt) -> Iterator[str]:
    for message in prompt.conversation:
        for block in message.blocks:
            if block.type != "text":
                yield f"`{one_line(block.type, 40)}` blocks"
            elif block.node.get("cache_control"):
                yield "`cache_control` marks"
    system = [message for message in prompt.conversation if message.role == "system"]
    if any(items_of(message.content) or len(message.blocks) > 1 for message in system):
        yield "a `system` that is a list of blocks"
