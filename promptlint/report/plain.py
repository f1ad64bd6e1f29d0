"""Makes users' text safe to show: nothing in it can act on a terminal or on a CI runner."""

import unicodedata

from promptlint.redact import mask

# Invisible, but part of emoji and of Persian and Indic spelling.
_JOINERS = "\u200c\u200d"


def visible(text: str, encoding: str = "utf-8") -> str:
    """One line of text with credentials masked and control characters spelt out."""
    return inert("".join(visible_characters(mask(text), encoding)))


def inert(line: str) -> str:
    """A line that no CI runner takes for a command, even if visible pieces were joined into one."""
    line = line.replace("##[", "## [")
    return line.replace("::", "<U+003A>:", 1) if line.lstrip().startswith("::") else line


def visible_characters(text: str, encoding: str = "utf-8") -> list[str]:
    """What to print for each character of a text that is already masked."""
    if text.isascii() and text.isprintable() and "##[" not in text:
        return list(text)
    shown = []
    for index, character in enumerate(text):
        before = text[max(0, index - 2) : index]
        if character == "\t":
            shown.append("<TAB>")
        elif character == "[" and before == "##":  # `##[` is a runner's command anywhere.
            shown.append(" [")
        elif _fits(character, encoding) and (
            character.isprintable()
            or (character in _JOINERS and not before[-1:].isascii())
            or unicodedata.category(character) == "Zs"
        ):
            shown.append(character)
        else:
            shown.append(f"<U+{ord(character):04X}>")
    return shown


def width(text: str) -> int:
    """How many columns of a terminal a visible text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0
        if unicodedata.category(character) in ("Mn", "Me", "Cf")
        else 1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
    )


def table(rows: list[list[str]], encoding: str = "utf-8") -> str:
    """Rows of users' text in aligned columns."""
    cells = [[visible(cell, encoding) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    return "".join(
        "  ".join(c + " " * (w - width(c)) for c, w in zip(row, widths, strict=True)).rstrip()
        + "\n"
        for row in cells
    )


def plural(count: int, noun: str) -> str:
    ending = "es" if noun.endswith(("x", "ch")) else "s"
    return f"{count:,} {noun}{'' if count == 1 else ending}"


def _fits(character: str, encoding: str) -> bool:
    try:
        character.encode(encoding)
    except UnicodeError:
        return False
    return True
