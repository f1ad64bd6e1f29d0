"""Proves that the program which filled in a prompt's templates can fill in their rewrite."""

import re

from promptlint import templates
from promptlint.formats.code.texts import CodeText
from promptlint.prompt import Prompt, Text
from promptlint.propose.errors import RejectedError, one_line
from promptlint.propose.template_syntax import find_syntax, nesting
from promptlint.source.cuts import Cut, spliced

_PERCENT = r"%(?:\(\w+\))?[-\d.]*[sdrf]|%"
_MOST_SHOWN = 8


def require_same_interface(old: Prompt, new: Prompt) -> None:
    """Raises `RejectedError`, with a reason that the model can act on."""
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
            if index < len(new.texts):
                _check_fills(text, new.texts[index])


def _plain(text: Text) -> str:
    """A text without the parts that its program computes."""
    return spliced(text.value, (Cut(start, end, "") for start, end in sorted(text.holes)))


def _check_fills(text: Text, rewritten: Text) -> None:
    """Whatever may fill in the old text must also work on the new one."""
    old, new = _plain(text), _plain(rewritten)
    replaced = (each.sought for each in text.replacements) if isinstance(text, CodeText) else ()
    for sought in (string.value for string in replaced if string):
        if old.count(sought) != new.count(sought):
            raise RejectedError(f"the program replaces {_listed([sought])}, which must stay.")
    for language in (
        ("format", "dollar", "jinja") if not text.certain or text.language == "none" else ()
    ):
        scan = templates.scan(language, old)
        # Doubled braces show a format string too, even one with no field.
        is_shown = scan.placeholders or (language == "format" and "{{" in old)
        if is_shown and not scan.faults:
            for fault in templates.scan(language, new).faults:
                raise RejectedError(f"it is no longer a valid {language} template: {fault.message}")
            if added := sorted(_names(language, [new]) - _names(language, [old])):
                raise RejectedError(f"it adds {_listed(added)}, which would be read as a variable.")
    if "format" in text.language and old.count("{}") != new.count("{}"):
        raise RejectedError("it changes the number of `{}` fields, which are filled in order.")
    before, after = (re.findall(_PERCENT, each.replace("%%", "")) for each in (old, new))
    unnamed = [[field for field in fields if "(" not in field] for fields in (before, after)]
    if before and "%" not in before and unnamed[0] != unnamed[1]:
        raise RejectedError("its `%` fields must keep their order, and any other `%` be doubled.")


def _check_templates(old: list[Text], new: list[Text], *, cautious: bool) -> None:
    """Reject a changed template interface. Both sides are read in the old texts' language."""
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
