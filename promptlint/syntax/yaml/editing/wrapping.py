"""Wraps the new text of a folded (`>`) scalar as its old text was wrapped."""

import re

# The text is wrapped at the old text's longest line, but never at less than this.
_NARROWEST = 60
# A text whose lines are all this short has its own line breaks, and reads best as a `|` block.
_LONGEST_KEPT = 100
_BETWEEN_WORDS = r"(?<=\S) (?=\S)"


def folded_lines(text: str, old_lines: list[str]) -> list[str] | None:
    """The lines, without their margin, that fold into `text`. None if none needs wrapping.

    An old line is used again wherever it fits, so that a diff shows only what changed.
    """
    width = max(_NARROWEST, *map(len, old_lines))
    paragraphs = text.split("\n")
    if len(old_lines) < 2 or all(
        len(paragraph) <= max(width, _LONGEST_KEPT) for paragraph in paragraphs
    ):
        return None
    reusable = {line for line in old_lines if _is_folded(line)}
    lines, previous = list[str](), ""
    for paragraph in paragraphs:
        if _is_folded(paragraph) and _is_folded(previous):
            lines.append("")  # One line break would be folded away.
        lines += _wrap(paragraph, width, reusable) if _is_folded(paragraph) else [paragraph]
        previous = paragraph or previous
    return lines


def _is_folded(line: str) -> bool:
    """YAML keeps the breaks around a line that is indented further."""
    return bool(line) and line[0] not in " \t"


def _wrap(paragraph: str, width: int, reusable: set[str]) -> list[str]:
    words = re.split(_BETWEEN_WORDS, paragraph)
    lines, can_grow, index = list[str](), False, 0
    while index < len(words):
        runs = (" ".join(words[index : index + n]) for n in range(width // 2, 3, -1))
        if old := next((run for run in runs if run in reusable), None):
            lines.append(old)
            index += len(re.split(_BETWEEN_WORDS, old))
            can_grow = False
            continue
        if can_grow and len(lines[-1]) + len(words[index]) < width:
            lines[-1] += f" {words[index]}"
        else:
            lines.append(words[index])
        index += 1
        can_grow = True
    return lines
