"""Writes a rewrite into its file, and proves that the prompt's interface is unchanged."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.formats.agents.loaders import AgentFile
from promptlint.formats.code.texts import CodeText
from promptlint.prompt import Prompt
from promptlint.propose.apply.code_strings import StringEditor
from promptlint.propose.apply.contradictions import (
    require_no_contradiction,
    require_references_kept,
)
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.exact_facts import Doubt, changed_facts
from promptlint.propose.apply.interface import require_same_interface
from promptlint.propose.draft import DraftPart, Rewrite
from promptlint.propose.errors import RejectedError
from promptlint.propose.target import PartOrigin, Target
from promptlint.source.edits import AddItem, AddKey, Edit, RemoveItem, RemoveKey, SetValue, Splice
from promptlint.source.file import Span
from promptlint.source.tree import Entry, Mapping, Sequence
from promptlint.syntax import Document
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strictness import new_fault
from promptlint.syntax.yaml.editing.layout import YamlLayout

_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]"


class Rewritten(NamedTuple):
    file: EditedFile
    notes: list[str]
    """The writer's account of its changes, and its questions."""
    doubts: list[Doubt]


def rewrite(target: Target, feedback: str, answer: Rewrite) -> Rewritten:
    """Raises `RejectedError`, with a reason that the model can act on."""
    draft, before = target.draft, target.file
    texts = [_tidied(part, text) for part, text in zip(draft.parts, answer.texts, strict=True)]
    notes = list(answer.notes)
    if (last := draft.prefill) is not None and texts[last] != draft.parts[last].text:
        texts[last] = texts[last].rstrip()
    if last is not None and not draft.takes_prefill and texts[last]:
        raise RejectedError(f"part {last + 1} is a prefill, which {draft.model} refuses.")
    if texts == [part.text for part in draft.parts]:
        return Rewritten(before, notes, [])
    _check_parts(target, texts)
    is_code = target.prompt.runtime.program
    after = _edit_program(target, texts) if is_code else before.edited(_edits(target, texts))
    require_same_interface(target.prompt, after.prompts[target.index])
    if isinstance(target.prompt, AgentFile):
        require_references_kept(draft.parts[0].text, texts[0], feedback)
    for error in after.new_findings(before).values():
        raise error
    require_no_contradiction(target, texts, feedback)
    return Rewritten(after, notes, changed_facts(draft, texts))


def require_clean_text(text: str, original: str = "") -> None:
    if stray := set(re.findall(_CONTROL, text)) - set(original):
        raise RejectedError(f"it holds the control character U+{ord(min(stray)):04X}.")


def has_words(text: str) -> bool:
    """A small model may answer with the `...` of the form that it was shown."""
    return any(char.isalpha() for char in text)


def _tidied(part: DraftPart, text: str) -> str:
    """The new text within the old one's margins, which belong to the file's layout."""
    old = part.text
    if text.strip() in ("", old.strip()):
        return old if text.strip() else ""
    lead, trail = old[: len(old) - len(old.lstrip())], old[len(old.rstrip()) :]
    return lead + text.strip() + trail


def _check_parts(target: Target, texts: list[str]) -> None:
    parts = target.draft.parts
    for number, (part, text) in enumerate(zip(parts, texts, strict=True), 1):
        require_clean_text(text, part.text)
        if part.locked and text != part.text:
            raise RejectedError(f"part {number} is locked, and was changed.")
        if not text and not part.optional:
            raise RejectedError(f"part {number} cannot be emptied.")
        if text and text != part.text and part.role != "assistant" and not has_words(text):
            raise RejectedError(f"part {number} has no words.")
    roles = [part.role for part, text in zip(parts, texts, strict=True) if text]
    if "user" not in roles and any(part.role == "user" for part in parts):
        raise RejectedError("it leaves no user message.")
    if roles[-1:] == ["assistant"] and (parts[-1].role != "assistant" or not texts[-1]):
        raise RejectedError("it ends with an earlier assistant turn, which would be a prefill.")


def _edit_program(target: Target, texts: list[str]) -> EditedFile:
    """The file with its strings rewritten, once it is seen to hold exactly those texts."""
    splices: list[Splice] = []
    wanted = {}
    for part, origin, text in zip(target.draft.parts, target.origins, texts, strict=True):
        if origin and isinstance(origin.text, CodeText) and text != part.text:
            editor = StringEditor(origin.text.string)
            splices += editor.splices(text)
            wanted[origin.template] = editor.value_for(text), sorted(editor.computed)
    before, after = target.file, target.file.spliced(splices)
    assert isinstance(before.document, Program)
    assert isinstance(after.document, Program)
    written = {
        index: (text.value, sorted(StringEditor(text.string).computed))
        for index, text in enumerate(after.prompts[target.index].texts)
        if index in wanted and isinstance(text, CodeText)
    }
    if written != wanted:
        raise RejectedError("its quotes, backslashes or line breaks do not fit the code's literal.")
    if fault := new_fault(before.document, after.document):
        raise RejectedError(f"its characters do not fit the code's literal: {fault}.")
    return after


def _edits(target: Target, texts: list[str]) -> Iterator[Edit]:
    prompt = target.prompt
    removed, is_yaml = [], "yaml" in target.file.document.syntax.languages
    for part, origin, text in zip(target.draft.parts, target.origins, texts, strict=True):
        if text == part.text:
            continue
        if origin is None:
            yield _addition(prompt, part.role, text)
        elif not text:
            removed.append(origin)
        elif is_yaml and origin.text.value == origin.text.node.value and not origin.text.unquoted:
            yield SetValue(origin.text.node, text)
        else:
            yield origin.text.replace(0, len(part.text), text)
    yield from _removals(target, removed)


def _addition(prompt: Prompt, role: str, text: str) -> Edit:
    """An edit that adds a part. Only promptlint's own format has room for new parts."""
    turns = prompt.node.get("messages")
    assert isinstance(prompt.node, Mapping)
    assert isinstance(turns, Sequence)
    if role == "system":
        return AddKey(prompt.node, "system", text, before="messages")
    return AddItem(turns, len(turns.items), {"role": role, "content": text})


def _removals(target: Target, origins: list[PartOrigin]) -> Iterator[Edit]:
    prompt = target.prompt
    for message in prompt.conversation:
        blocks = [origin.block for origin in origins if origin.message is message and origin.block]
        if len(blocks) < len(message.blocks) or not blocks:
            yield from (RemoveItem(block.node) for block in blocks)
        elif message is prompt.system and (entry := prompt.node.entry("system")):
            yield from _rescue_comments(target.file.document, entry)
            yield RemoveKey(entry.key)
        else:
            yield RemoveItem(message.node)


def _rescue_comments(document: Document, entry: Entry) -> Iterator[Edit]:
    """A comment beside a key would be removed with it, so it gets a line of its own."""
    layout, (source, start, end) = YamlLayout(document), entry.span
    comments = layout.comments_in(start, source.line_bounds(end)[1])
    lines = [comment.text for comment in comments if not layout.opens_line(comment.start)]
    if lines and layout.opens_line(start):
        first = source.line_bounds(start)[0]
        text = "".join(layout.margin(start) + line + source.newline for line in lines)
        yield Splice(Span(source, first, first), text)
