"""Finds the variables that a program read before its fixes, and no longer reads."""

import re
from collections import Counter
from collections.abc import Iterator

from promptlint.fix.changes import FileChange
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.files import Files
from promptlint.syntax import PROGRAM_SUFFIXES, by_suffix
from promptlint.syntax.code.expressions import symbol_of
from promptlint.syntax.code.language import CodeSyntax

_Key = tuple[str, int]
"""A variable's name, and how many places before its own give that name a value."""


def left_unused(change: FileChange) -> list[tuple[str, Span]]:
    """The name of each such variable, and where it is set in the new text."""
    if not change.file.path.lower().endswith(PROGRAM_SUFFIXES):
        return []
    before, after = (Counter(re.findall(r"\w++", each.text)) for each in (change.old, change.new))
    names = list(before - after)
    try:
        unread = dict(_unread(change.new, [name for name in names if name in after]))
        already = dict(_unread(change.old, sorted({name for name, _ in unread})))
    except SourceError:
        return []
    return [(key[0], span) for key, span in unread.items() if key not in already]


def _unread(source: Source, names: list[str]) -> Iterator[tuple[_Key, Span]]:
    if not names:
        return
    syntax = by_suffix(source.path.lower())
    assert isinstance(syntax, CodeSyntax)
    program = Files().parse(source, syntax.parse)
    for name in names:
        targets = (expr for expr in program.named(name) if expr.is_target)
        for number, target in enumerate(targets):
            symbol = symbol_of(target)
            if symbol and not symbol.reads and symbol.targets[0] is target:
                yield (name, number), target.span
