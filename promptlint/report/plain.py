"""Plain text for people: widths, tables and plurals."""

import unicodedata

from promptlint.redact import visible as visible


def width(text: str) -> int:
    """How many columns of a terminal an escaped text takes."""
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
