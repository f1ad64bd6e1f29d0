"""The wording that the text and the Markdown report share."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Literal

from promptlint.history.differences import Passage
from promptlint.history.prompt_diff import DiffEntry, PromptDiff
from promptlint.redact import escape_characters, escape_commands
from promptlint.report.plain import plural

Kind = Literal["kept", "removed", "added"]

NO_COMPARISON = {
    "unreadable": "cannot be read; `promptlint check` says why",
    "repaired": "can be read again; there is nothing to compare it with",
}
_CONTEXT = 80
_MAX_CHANGED = 4000
_MAX_VALUE = 300
_MAX_LINES = 400


def summary(diff: PromptDiff, base: str) -> str:
    counts = Counter(change.status for change in diff.changes)
    parts = [f"{count:,} {status}" for status, count in counts.items()]
    if not parts:
        which = " that was read" if diff.unread else ""
        return f"No prompt{which} has changed for the model since {base}."
    return f"{plural(len(diff.changes), 'prompt')} since {base}: {', '.join(parts)}."


def unread(diff: PromptDiff) -> str:
    """The line above the names of the files that were not read."""
    verb = "was" if len(diff.unread) == 1 else "were"
    return f"{plural(len(diff.unread), 'changed file')} may hold a prompt, and {verb} not read:"


def tokens(change: DiffEntry) -> str:
    old, new = change.tokens
    if change.status != "changed":
        return f"about {max(old, new):,} ({new - old:+,})"
    return f"about {old:,} -> {new:,} ({new - old:+,})"


def clipped(text: str, limit: int = _MAX_VALUE) -> str:
    if len(text) <= limit:
        return text
    return f"{text[: limit // 2]} ...{len(text) - limit:,} characters... {text[-limit // 2 :]}"


def lines(passage: Passage, mark: Callable[[str, Kind], str], encoding: str) -> list[str]:
    """A passage's changes, with some context. `mark` highlights text that is already escaped."""
    if all(old == new for old, new in passage.pieces):
        return ["(only a masked credential differs)" if passage.pieces else "(empty)"]
    rows: list[list[str]] = [[]]
    for text, kind in _segments(passage):
        for number, line in enumerate(text.split("\n")):
            if number:
                rows.append([])
            if line:
                rows[-1].append(mark("".join(escape_characters(line, encoding)), kind))
    shown = [escape_commands("".join(row)) for row in (rows if rows[-1] else rows[:-1])]
    if len(shown) > _MAX_LINES:
        shown[_MAX_LINES:] = [f"...{plural(len(shown) - _MAX_LINES, 'more line')}..."]
    return shown


def _segments(passage: Passage) -> Iterator[tuple[str, Kind]]:
    last = len(passage.pieces) - 1
    for number, (old, new) in enumerate(passage.pieces):
        if old == new:
            yield _context(old, after_change=number > 0, before_change=number < last), "kept"
            continue
        if not (old + new).strip():  # Marks around a line break alone would not be seen.
            old = old.replace("\n", "<LF>").replace(" ", "<SP>")
            new = new.replace("\n", "<LF>\n").replace(" ", "<SP>")
        yield clipped(old, _MAX_CHANGED), "removed"
        yield clipped(new, _MAX_CHANGED), "added"


def _context(text: str, after_change: bool, before_change: bool) -> str:
    if len(text) <= _CONTEXT * (after_change + before_change + 0.5):
        return text
    head = re.sub(r"\s\S*+\Z", "", text[:_CONTEXT]).rstrip() + " ..." if after_change else ""
    tail = "... " + re.sub(r"\A\S*+\s++", "", text[-_CONTEXT:]) if before_change else ""
    return "\n".join(filter(None, (head, tail)))
