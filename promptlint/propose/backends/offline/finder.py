"""Templatize with no model and no network."""

from collections import Counter
from collections.abc import Iterable, Iterator

from promptlint.propose.backends.locate import is_whole, occurrences
from promptlint.propose.backends.offline.copies import NearCopies
from promptlint.propose.backends.offline.documents import find_documents
from promptlint.propose.backends.offline.examples import (
    asides_and_code,
    example_sections,
    request_parts,
)
from promptlint.propose.backends.offline.literals import find_literals
from promptlint.propose.draft import Draft, Extraction, FoundValue, PartRange, Range

# More values of one kind than this are a table or a list, which nobody fills cell by cell.
_MOST_OF_A_KIND = 3
_MOST_KINDS = 10
_MOST_CANDIDATES = 2000


class OfflineFinder:
    def __init__(self, drafts: Iterable[Draft]) -> None:
        """`drafts` are all the prompts of the run, among which near-identical ones are sought."""
        self._copies = NearCopies(drafts)

    def find(self, draft: Draft) -> Extraction:
        free = _FreeText(draft)
        names: dict[str, str] = {}
        places: dict[str, list[PartRange]] = {}
        for number, (name, place) in enumerate(self._candidates(draft, free)):
            if number == _MOST_CANDIDATES:
                return Extraction(())
            if free.take(place):
                value = draft.parts[place.part].text[place.start : place.end]
                names.setdefault(value, name)
                places.setdefault(value, []).append(place)
        kinds = Counter(names.values())
        values = [
            FoundValue(name, (*places[value], *_repeats(draft, value, free)))
            for value, name in names.items()
            if kinds[name] <= _MOST_OF_A_KIND and len(kinds) <= _MOST_KINDS
        ]
        return Extraction(tuple(sorted(values, key=lambda value: min(value.places))))

    def _candidates(self, draft: Draft, free: "_FreeText") -> Iterator[tuple[str, PartRange]]:
        """Larger finds come first, so that a date inside a document stays part of it."""
        searched = request_parts(draft)
        for index in searched:
            free.block(index, example_sections(draft.parts[index].text))
            yield from ((n, PartRange(index, *s)) for n, s in find_documents(draft.parts[index]))
        for index in searched:
            free.block(index, asides_and_code(draft.parts[index].text))
            yield from ((n, PartRange(index, *s)) for n, s in find_literals(draft.parts[index]))
        yield from self._copies.differences(draft)


class _FreeText:
    """Which characters may still become part of a variable."""

    def __init__(self, draft: Draft) -> None:
        searched = set(request_parts(draft))
        self._used = [
            bytearray([index not in searched]) * len(part.text)
            for index, part in enumerate(draft.parts)
        ]
        for index, part in enumerate(draft.parts):
            self.block(index, part.syntax)

    def block(self, part: int, spans: Iterable[Range]) -> None:
        for start, end in spans:
            self._used[part][start:end] = b"\1" * (end - start)

    def take(self, place: PartRange) -> bool:
        if self._used[place.part].find(1, place.start, place.end) >= 0:
            return False
        self.block(place.part, [(place.start, place.end)])
        return True


def _repeats(draft: Draft, value: str, free: _FreeText) -> Iterator[PartRange]:
    """The other mentions of a value. A small number may recur by chance, so it has none."""
    if value.isdigit() and len(value) < 4:
        return
    for index, part in enumerate(draft.parts):
        for start, end in occurrences(part.text, value):
            is_same = part.text[start:end] == value and is_whole(part.text, (start, end))
            if is_same and free.take(PartRange(index, start, end)):
                yield PartRange(index, start, end)
