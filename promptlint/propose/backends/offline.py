"""Templatize with no model and no network."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from promptlint.propose.backends import Backend, T
from promptlint.propose.draft import Draft, Extraction, Place, Span, Value
from promptlint.propose.locate import is_whole, occurrences
from promptlint.propose.offline.documents import find_documents
from promptlint.propose.offline.examples import asides_and_code, example_sections, live_parts
from promptlint.propose.offline.literals import find_literals
from promptlint.propose.offline.twins import Twins
from promptlint.propose.usage import Meter

# More values of one kind than this are a table or a list, which nobody fills cell by cell.
_MOST_OF_A_KIND = 3
_MOST_KINDS = 10
_MOST_CANDIDATES = 2000


class OfflineBackend(Backend):
    name = "offline"

    def __init__(self, drafts: Iterable[Draft]) -> None:
        """`drafts` are all the prompts of the run, among which near-identical ones are sought."""
        self._twins = Twins(drafts)

    def check(self, draft: Draft, *, rewriting: bool) -> None:
        """Any text will do."""

    def templatize(self, draft: Draft, accept: Callable[[Extraction], T], meter: Meter) -> T:
        free = _FreeText(draft)
        names: dict[str, str] = {}
        places: dict[str, list[Place]] = {}
        for number, (name, place) in enumerate(self._candidates(draft, free)):
            if number == _MOST_CANDIDATES:
                return accept(Extraction(()))
            if free.take(place):
                value = draft.parts[place.part].text[place.start : place.end]
                names.setdefault(value, name)
                places.setdefault(value, []).append(place)
        kinds = Counter(names.values())
        values = [
            Value(name, (*places[value], *_repeats(draft, value, free)))
            for value, name in names.items()
            if kinds[name] <= _MOST_OF_A_KIND and len(kinds) <= _MOST_KINDS
        ]
        return accept(Extraction(tuple(sorted(values, key=lambda value: min(value.places)))))

    def _candidates(self, draft: Draft, free: "_FreeText") -> Iterator[tuple[str, Place]]:
        """Larger finds come first, so that a date inside a document stays part of it."""
        live = live_parts(draft)
        for index in live:
            free.block(index, example_sections(draft.parts[index].text))
            yield from ((n, Place(index, *s)) for n, s in find_documents(draft.parts[index]))
        for index in live:
            free.block(index, asides_and_code(draft.parts[index].text))
            yield from ((n, Place(index, *s)) for n, s in find_literals(draft.parts[index]))
        yield from self._twins.differences(draft)


class _FreeText:
    """Which characters may still become part of a variable."""

    def __init__(self, draft: Draft) -> None:
        live = set(live_parts(draft))
        self._used = [
            bytearray([index not in live]) * len(part.text)
            for index, part in enumerate(draft.parts)
        ]
        for index, part in enumerate(draft.parts):
            self.block(index, part.syntax)

    def block(self, part: int, spans: Iterable[Span]) -> None:
        for start, end in spans:
            self._used[part][start:end] = b"\1" * (end - start)

    def take(self, place: Place) -> bool:
        if self._used[place.part].find(1, place.start, place.end) >= 0:
            return False
        self.block(place.part, [(place.start, place.end)])
        return True


def _repeats(draft: Draft, value: str, free: _FreeText) -> Iterator[Place]:
    """Later mentions lack the words that gave the first one away. A small number may be chance."""
    if value.isdigit() and len(value) < 4:
        return
    for index, part in enumerate(draft.parts):
        for start, end in occurrences(part.text, value):
            is_same = part.text[start:end] == value and is_whole(part.text, (start, end))
            if is_same and free.take(Place(index, start, end)):
                yield Place(index, start, end)
