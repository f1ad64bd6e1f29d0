"""Escapes the text that a terminal or a CI runner would act on instead of showing it.

GitHub's runner takes two things in a log for a workflow command: a line that starts with `::`,
and `##[` anywhere.
"""

import re
import unicodedata

from promptlint.redact.credentials import mask

_COMMAND = "##["
# Invisible, but part of emoji and of Persian and Indic spelling.
_JOINERS = "\u200c\u200d"


def visible(text: str, encoding: str = "utf-8") -> str:
    """Any text as one line that is safe to print. Most callers need only this function."""
    return escape_commands("".join(escape_characters(mask(text), encoding)))


def escape_characters(text: str, encoding: str = "utf-8") -> list[str]:
    """What to print for each character of a text, so that the caller can count columns.

    Mask the text first. Characters that `encoding` lacks are shown by their code points.
    """
    if text.isascii() and text.isprintable() and _COMMAND not in text:
        return list(text)
    shown = []
    for index, character in enumerate(text):
        before = text[max(0, index - 2) : index]
        if character == "\t":
            shown.append("<TAB>")
        elif before + character == _COMMAND:
            shown.append(f" {character}")
        elif _can_encode(character, encoding) and (
            character.isprintable()
            or (character in _JOINERS and not before[-1:].isascii())
            or unicodedata.category(character) == "Zs"
        ):
            shown.append(character)
        else:
            shown.append(_code_point(character))
    return shown


def escape_commands(line: str) -> str:
    """Break up the workflow commands in a line. Joining safe pieces can make a new one."""
    line = line.replace(_COMMAND, "## [")
    return line.replace(":", _code_point(":"), 1) if line.lstrip().startswith("::") else line


def escape_controls(text: str) -> str:
    """Escape only what acts on a terminal. Tabs and line ends stay, so a diff still applies."""
    controls = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n)"
    return re.sub(controls, lambda match: _code_point(match[0]), text)


def escape_json(text: str) -> str:
    """JSON text with the same value, in which JSON's own escapes replace what is unsafe."""
    import json

    if not text.replace("\n", "").isprintable():
        text = "".join(c if c.isprintable() or c == "\n" else json.dumps(c)[1:-1] for c in text)
    return text.replace(_COMMAND, "##\\u005b")


def _code_point(character: str) -> str:
    return f"<U+{ord(character):04X}>"


def _can_encode(character: str, encoding: str) -> bool:
    try:
        character.encode(encoding)
    except UnicodeError:
        return False
    return True
