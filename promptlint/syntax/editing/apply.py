"""Applies edits: plan the cuts, parse the result, and verify it."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from promptlint.source import edits as kinds
from promptlint.source import limits
from promptlint.source.cuts import Cut, EditError, in_order, narrowed, spliced
from promptlint.source.edits import Edit, Fix, Splice
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.offsets import merged
from promptlint.syntax.base import Document
from promptlint.syntax.editing.plan import Plan, planner
from promptlint.syntax.editing.verify import verify

# Each try parses the file, so the search for the fixes that fail has to end somewhere.
_MAX_FAILED_TRIES = 64


class Edited(NamedTuple):
    document: Document
    """The result, parsed. Its `source.to_bytes()` is what to write."""
    splices: list[Splice]
    """What changed, in order, as spans of the old source."""


class Batch(NamedTuple):
    """What became of several fixes, by their numbers. Any others must wait for another round."""

    document: Document
    applied: list[int]
    refused: dict[int, str]


def apply_edits(document: Document, edits: Iterable[Edit]) -> Edited:
    """Make all of the edits, or raise `EditError`. `document` itself is never changed."""
    return _apply(planner(document)(edits))


def _apply(plan: Plan) -> Edited:
    *first_choices, last_choice = plan.ways()
    for cuts in first_choices:
        try:
            return _carry_out(plan, cuts)
        except EditError:
            continue
    return _carry_out(plan, last_choice)


def _carry_out(plan: Plan, cuts: list[Cut]) -> Edited:
    source = plan.layout.document.source
    try:
        result = plan.parse(_edited(source, cuts))
    except SourceError as error:
        raise EditError(f"the file would no longer parse ({error.message})") from None
    verify(plan, result)
    narrow = (narrowed(source.text, cut) for cut in cuts)
    changes = [cut for cut in narrow if cut.text or cut.start < cut.end]
    return Edited(result, [Splice(Span(source, *cut[:2]), cut.text) for cut in changes])


def _edited(source: Source, cuts: list[Cut]) -> Source:
    result = source.with_text(spliced(source.text, cuts))
    try:
        size = len(result.to_bytes())
    except UnicodeEncodeError:
        raise EditError(f"the new text cannot be written in {source.encoding.upper()}") from None
    if size > (limit := limits.max_bytes(source.path)):
        raise EditError(f"the file would be larger than {limit // 2**20} MiB")
    return result


def repair(source: Source, edits: Iterable[Edit]) -> Source:
    """Apply splices to a file that does not parse. The caller must see that it got better."""
    cuts = []
    for edit in edits:
        if not isinstance(edit, Splice):
            raise EditError("the file does not parse")
        cuts.append(Cut(edit.span.start, edit.span.end, edit.text))
    return _edited(source, in_order(cuts))


class Splicer:
    """Gives the verified splices of single fixes to one document, each as if made alone."""

    def __init__(self, document: Document) -> None:
        self._plan = planner(document)

    def splices(self, fix: Fix) -> list[Splice]:
        """Raises `EditError`. Each call parses the file once."""
        return _apply(self._plan(fix.edits)).splices


def apply_fixes(document: Document, fixes: Sequence[Fix]) -> Batch:
    """Apply as many fixes as go together. Of two that overlap, the earlier one is taken."""
    search = _FixSelection(document, fixes)
    waiting = list(range(len(fixes)))
    while waiting and not search.applied and search.failures < _MAX_FAILED_TRIES:
        search.admit(_disjoint(fixes, waiting))
        waiting = [number for number in waiting if number not in search.refused]
    return Batch(search.result, search.applied, search.refused)


class _FixSelection:
    """Finds the fixes that fail by halving the group that they are in."""

    def __init__(self, document: Document, fixes: Sequence[Fix]) -> None:
        self.plan = planner(document)
        self.fixes = fixes
        self.result = document
        self.applied: list[int] = []
        self.refused: dict[int, str] = {}
        self.failures = 0

    def admit(self, group: list[int]) -> None:
        if self.failures >= _MAX_FAILED_TRIES:
            return
        edits = [edit for number in self.applied + group for edit in self.fixes[number].edits]
        try:
            self.result = _apply(self.plan(edits)).document
            self.applied += group
        except EditError as error:
            self.failures += 1
            if len(group) == 1:
                self.refused[group[0]] = str(error)
            else:
                self.admit(group[: len(group) // 2])
                self.admit(group[len(group) // 2 :])


def _disjoint(fixes: Sequence[Fix], numbers: list[int]) -> list[int]:
    taken: list[tuple[int, int]] = []
    chosen = []
    for number in numbers:
        claims = merged(map(_claim, fixes[number].edits))
        if not any(_collides(taken, *claim) for claim in claims):
            chosen.append(number)
            for claim in claims:
                insort(taken, claim)
    return chosen


def _collides(taken: list[tuple[int, int]], start: int, end: int) -> bool:
    before = bisect_left(taken, (end, end))
    return before > 0 and taken[before - 1][1] > start


def _claim(edit: Edit) -> tuple[int, int]:
    """The characters that no other fix may touch in the same round."""
    if isinstance(edit, Splice):
        _, start, end = edit.span
    elif isinstance(edit, kinds.ReplaceText):
        _, start, end = edit.node.locate(edit.start, edit.end)
    elif isinstance(edit, kinds.AddKey | kinds.AddItem):
        start = end = edit.node.end
    elif isinstance(edit, kinds.RemoveKey | kinds.RemoveItem):
        _, start, end = edit.node.site
    else:
        _, start, end = edit.node.span
    return start, max(end, start + 1)
