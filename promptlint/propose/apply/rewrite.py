"""Writes a rewrite into its file, and proves that the prompt's interface is unchanged."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint import templates
from promptlint.formats.agents.loaders import AgentFile
from promptlint.formats.code.texts import CodeText
from promptlint.prompt import Prompt, Text
from promptlint.propose.apply.code_strings import StringEditor
from promptlint.propose.apply.contradictions import (
    require_no_contradiction,
    require_references_kept,
)
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.exact_facts import Doubt, changed_facts
from promptlint.propose.draft import DraftPart, Rewrite
from promptlint.propose.errors import RejectedError, one_line
from promptlint.propose.target import PartOrigin, Target
from promptlint.propose.template_syntax import find_syntax, nesting
from promptlint.source.edits import AddItem, AddKey, Edit, RemoveItem, RemoveKey, SetValue, Splice
from promptlint.source.file import Span
from promptlint.source.tree import Entry, Mapping, Sequence
from promptlint.syntax import Document
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strictness import new_fault
from promptlint.syntax.yaml.editing.layout import YamlLayout

_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]"
_PERCENT = r"%(?:\(\w+\))?[-\d.]*[sdrf]|%"
_MOST_SHOWN = 8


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
    _check_interface(target.prompt, after.prompts[target.index])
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
            for sought in (each.sought.value for each in origin.text.replacements if each.sought):
                if text.count(sought) != part.text.count(sought):
                    raise RejectedError(f"the program replaces {_listed([sought])}, so it stays.")
    before, after = target.file, target.file.spliced(splices)
    assert isinstance(before.document, Program)
    assert isinstance(after.document, Program)
    written = {
        index: (text.value, sorted(StringEditor(text.string).computed))
        for index, text in enumerate(after.prompts[target.index].texts)
        if index in wanted and isinstance(text, CodeText)
    }
    if written != wanted or new_fault(before.document, after.document):
        raise RejectedError("its quotes, backslashes or line breaks do not fit the code's literal.")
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
    """Only promptlint's own format has room for new parts."""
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


def _check_interface(old: Prompt, new: Prompt) -> None:
    if len(new.conversation) != len(old.conversation) and not old.turns:
        raise RejectedError("it adds or removes a role marker.")
    if old.runtime.known and not old.runtime.program:
        _check_templates(old.texts, new.texts, cautious=False)
    elif not len(old.texts) - bool(old.prefill) <= len(new.texts) <= len(old.texts):
        raise RejectedError("the file would no longer be read as the same texts.")
    else:
        # An unknown loader may fill each text from other values, so each keeps its own.
        for index, text in enumerate(old.texts):
            _check_templates([text], new.texts[index : index + 1], cautious=True)
            if index < len(new.texts) and (not text.certain or text.language == "none"):
                _check_possible_fills(_plain(text), _plain(new.texts[index]))


def _plain(text: Text) -> str:
    """A text without the parts that its program computes."""
    edges = [0, *(edge for hole in sorted(text.holes) for edge in hole), len(text.value)]
    return "".join(text.value[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True))


def _check_possible_fills(old: str, new: str) -> None:
    """Where the language is not known, each one that could fill the old text must fill the new."""
    for language in ("format", "dollar", "jinja"):
        scan = templates.scan(language, old)
        if scan.placeholders and not scan.faults:
            for fault in templates.scan(language, new).faults:
                raise RejectedError(f"it is no longer a valid {language} template: {fault.message}")
            if added := sorted(_names(language, [new]) - _names(language, [old])):
                raise RejectedError(f"it adds {_listed(added)}, which would be read as a variable.")
    before, after = (re.findall(_PERCENT, text.replace("%%", "")) for text in (old, new))
    if before and "%" not in before and _in_filling_order(before) != _in_filling_order(after):
        raise RejectedError(
            "its `%` fields must stay in their order, and any other `%` be doubled."
        )


def _in_filling_order(fields: list[str]) -> tuple[list[str], set[str]]:
    return [field for field in fields if "(" not in field], set(fields)


def _check_templates(old: list[Text], new: list[Text], *, cautious: bool) -> None:
    """Both are read in the old language: the program that fills them in has not changed."""
    language = old[0].language
    before, after = ([text.value for text in texts] for texts in (old, new))
    for text in after:
        if faults := templates.scan(language, text).faults:
            raise RejectedError(f"it is not a valid {language} template: {faults[0].message}")
    syntax = [_syntax(language, texts, cautious) for texts in (before, after)]
    if lost := [shown for key, shown in syntax[0].items() if key not in syntax[1]]:
        raise RejectedError(f"it drops {_listed(lost)}, which must stay exactly as written.")
    names = [_names(language, texts) for texts in (before, after)]
    if added := sorted(names[1] - names[0]):
        raise RejectedError(f"it adds the variable {_listed(added)}, which no caller supplies.")
    if lost := sorted(names[0] - names[1]):
        raise RejectedError(f"it no longer uses the variable {_listed(lost)}.")
    if added := [shown for key, shown in syntax[1].items() if key not in syntax[0]]:
        raise RejectedError(f"it adds {_listed(added)}, which would be read as template syntax.")
    places = [{p for text in texts for p in nesting(language, text)} for texts in (before, after)]
    if moved := [syntax[0][tag] for _, tag in sorted(places[0] - places[1])]:
        raise RejectedError(f"it moves {_listed(moved)} into or out of a condition or a loop.")
    if (
        sum(t.count("{}") for t in before) != sum(t.count("{}") for t in after)
        and "format" in language
    ):
        raise RejectedError("it changes the number of `{}` fields, which are filled in order.")
    if cautious and not old[0].certain and _has_braces(after) and not _has_braces(before):
        raise RejectedError("it adds braces, which the program that loads it may try to fill in.")
    if not cautious and any(_names(text.language, [text.value]) - names[0] for text in new):
        raise RejectedError("it adds text that would be read as a placeholder.")


def _syntax(language: str, texts: list[str], cautious: bool) -> dict[str, str]:
    pieces = (t[a:b] for t in texts for a, b in find_syntax(language, t, cautious=cautious))
    return {"".join(piece.split()): piece for piece in pieces}


def _names(language: str, texts: list[str]) -> set[str]:
    return {use.name for text in texts for use in templates.scan(language, text).placeholders}


def _has_braces(texts: list[str]) -> bool:
    """Braces other than those of a placeholder."""
    return any(re.search("[{}]", re.sub(r"\{\{?+ ?[\w.-]++ ?\}\}?", "", text)) for text in texts)


def _listed(items: list[str]) -> str:
    shown = ", ".join(f"`{one_line(item, 60)}`" for item in items[:_MOST_SHOWN])
    return shown + (" and more" if len(items) > _MOST_SHOWN else "")
