"""Plain text for people: widths, tables and plurals."""

import unicodedata

from promptlint.redact import visible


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


def count_prompts(total: int, model_ids: int, unseen: int, files: int) -> str:
    """Such as `2 prompts and 1 model id in 2 files`.

    `total` includes the model ids, and the calls whose text is `unseen`.
    """
    seen = total - model_ids - unseen
    parts = [plural(seen, "prompt")] if seen or not total else []
    parts += [plural(model_ids, "model id")] if model_ids else []
    parts += [f"{plural(unseen, 'call')} whose text could not be read"] if unseen else []
    listed = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
    where = plural(files, "file")
    return f"{where}, with {listed}" if unseen else f"{listed} in {where}"


def plural(count: int, noun: str) -> str:
    ending = "es" if noun.endswith(("x", "ch")) else "s"
    return f"{count:,} {noun}{'' if count == 1 else ending}"
