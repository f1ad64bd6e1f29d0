"""Unified diffs in the form that `git apply` reads."""

import base64
import hashlib
import os
import re
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Iterator
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from promptlint.source.offsets import common_ends

CONTEXT = 3
# difflib takes quadratic time, so a longer text is first parted at its unique lines. A stretch that
# is still longer gets a cheaper and coarser comparison.
_MAX_EXACT_LINES = 1000
_LOOK_AHEAD = 16


class Change(NamedTuple):
    """Lines of the old text, and the lines of the new text that take their place."""

    old: range
    new: range


def split_lines(text: str) -> list[str]:
    """Lines with their ends, as git sees them: only `\\n` ends one."""
    return re.findall(r"[^\n]*+\n|[^\n]++", text)


def find_changes(old: list[str], new: list[str]) -> list[Change]:
    anchors = _anchors(old, new) if max(len(old), len(new)) > _MAX_EXACT_LINES else []
    changes: list[Change] = []
    for (a, b), (c, d) in pairwise([(-1, -1), *anchors, (len(old), len(new))]):
        if c - a > 1 or d - b > 1:
            changes += _changes_between(old[a + 1 : c], new[b + 1 : d], a + 1, b + 1)
    return changes


def _anchors(old: list[str], new: list[str]) -> list[tuple[int, int]]:
    """The most lines that each text has once, and that both have in one order, by their numbers."""
    counts = Counter(old), Counter(new)
    numbers = {line: n for n, line in enumerate(new) if counts[0][line] == counts[1][line] == 1}
    ends: list[tuple[int, int]] = []  # The last pair of the best run of each length.
    before: dict[tuple[int, int], tuple[int, int] | None] = {}
    for pair in ((n, numbers[line]) for n, line in enumerate(old) if line in numbers):
        length = bisect_left(ends, pair[1], key=lambda end: end[1])
        before[pair] = ends[length - 1] if length else None
        ends[length : length + 1] = [pair]
    run = ends[-1:]
    while run and (previous := before[run[-1]]):
        run.append(previous)
    return run[::-1]


def _changes_between(old: list[str], new: list[str], old_at: int, new_at: int) -> list[Change]:
    head, tail = common_ends(old, new)
    old, new = old[head : len(old) - tail], new[head : len(new) - tail]
    if max(len(old), len(new)) > _MAX_EXACT_LINES:
        found = list(_greedy_changes(old, new))
    else:
        found = [
            code[1:] for code in SequenceMatcher(None, old, new).get_opcodes() if code[0] != "equal"
        ]
    x, y = old_at + head, new_at + head
    return [Change(range(x + a, x + b), range(y + c, y + d)) for a, b, c, d in found]


def _greedy_changes(old: list[str], new: list[str]) -> Iterator[tuple[int, int, int, int]]:
    """At each difference, skip to the nearest lines that agree again."""
    a = b = 0
    while a < len(old) and b < len(new):
        if old[a] == new[b]:
            a, b = a + 1, b + 1
            continue
        start = a, b
        while a < len(old) and b < len(new) and old[a] != new[b]:
            ahead = new[b : b + _LOOK_AHEAD]
            skips = [
                (i, ahead.index(line))
                for i, line in enumerate(old[a : a + _LOOK_AHEAD])
                if line in ahead
            ]
            i, j = min(skips, key=sum, default=(_LOOK_AHEAD, _LOOK_AHEAD))
            a, b = min(a + i, len(old)), min(b + j, len(new))
        yield start[0], a, start[1], b
    if a < len(old) or b < len(new):
        yield a, len(old), b, len(new)


def hunks(old: list[str], new: list[str], changes: list[Change], avoid: Container[int] = ()) -> str:
    """The hunks for `changes`. Context stops short of the old lines numbered in `avoid`."""
    groups: list[list[Change]] = []
    for change in changes:
        gap = range(groups[-1][-1].old.stop, change.old.start) if groups else None
        if gap is not None and len(gap) <= 2 * CONTEXT and not any(n in avoid for n in gap):
            groups[-1].append(change)
        else:
            groups.append([change])
    return "".join(line for group in groups for line in _hunk(old, new, group, avoid))


def _hunk(
    old: list[str], new: list[str], group: list[Change], avoid: Container[int]
) -> Iterator[str]:
    first, last = group[0], group[-1]
    before = _room(range(first.old.start - 1, -1, -1), avoid)
    after = _room(range(last.old.stop, len(old)), avoid)
    done = first.old.start - before
    old_range = _line_range(done, last.old.stop + after)
    yield f"@@ -{old_range} +{_line_range(first.new.start - before, last.new.stop + after)} @@\n"
    for change in group:
        yield from _marked(" ", old[done : change.old.start])
        yield from _marked("-", old[change.old.start : change.old.stop])
        yield from _marked("+", new[change.new.start : change.new.stop])
        done = change.old.stop
    yield from _marked(" ", old[done : done + after])


def _room(numbers: range, avoid: Container[int]) -> int:
    near = numbers[:CONTEXT]
    return next((count for count, number in enumerate(near) if number in avoid), len(near))


def _line_range(start: int, stop: int) -> str:
    return f"{start + (stop > start)},{stop - start}"


def _marked(mark: str, lines: list[str]) -> Iterator[str]:
    for line in lines:
        yield mark + line + ("" if line.endswith("\n") else "\n\\ No newline at end of file\n")


def file_header(path: str, is_new: bool = False) -> str:
    """The lines that name a changed file. `path` is from the repository's root, with `/`."""
    old, new = _quoted(f"a/{path}"), _quoted(f"b/{path}")
    end = "\t\n" if " " in path else "\n"
    before = "new file mode 100644\n--- /dev/null\n" if is_new else f"--- {old}{end}"
    return f"diff --git {old} {new}\n{before}+++ {new}{end}"


def binary_patch(path: str, old: bytes, new: bytes, object_format: str = "sha1") -> str:
    """A patch for a file that git cannot compare by lines, such as one in UTF-16."""
    ids = [hashlib.new(object_format, b"blob %d\0%s" % (len(data), data)) for data in (old, new)]
    return (
        f"{file_header(path).splitlines()[0]}\n"
        f"index {ids[0].hexdigest()}..{ids[1].hexdigest()}\n"
        f"GIT binary patch\n{_literal(new)}{_literal(old)}"
    )


def _literal(data: bytes) -> str:
    packed = zlib.compress(data)
    lines = [f"literal {len(data)}"]
    for start in range(0, len(packed), 52):
        chunk = packed[start : start + 52]
        length = chr(ord("A") + len(chunk) - 1 if len(chunk) <= 26 else ord("a") + len(chunk) - 27)
        lines.append(length + base64.b85encode(chunk, pad=True).decode())
    return "\n".join(lines) + "\n\n"


def _quoted(name: str) -> str:
    """A name as git quotes it, with octal escapes for the bytes that are not plain ASCII."""
    escaped = re.sub(rb'[^ -~]|["\\]', lambda match: b"\\%03o" % match[0][0], os.fsencode(name))
    return name if escaped.decode() == name else f'"{escaped.decode()}"'
