"""Templatize with no model and no network."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from promptlint.propose.apply.naming import Names, style_of
from promptlint.propose.backends.locate import whole_occurrences
from promptlint.propose.backends.offline.blocks import find_blocks
from promptlint.propose.backends.offline.copies import NearCopies
from promptlint.propose.backends.offline.cues import find_fields
from promptlint.propose.backends.offline.documents import find_documents, unclear_documents
from promptlint.propose.backends.offline.examples import (
    asides_and_code,
    example_sections,
    request_parts,
)
from promptlint.propose.backends.offline.figures import find_figures
from promptlint.propose.backends.offline.literals import find_literals
from promptlint.propose.backends.offline.messages import is_one_request, whole_message
from promptlint.propose.backends.offline.names import find_names
from promptlint.propose.backends.offline.phrases import find_phrases
from promptlint.propose.draft import Draft, Extraction, FoundValue, PartRange, Range

# More values of one kind than this are a table or a list, which nobody fills cell by cell.
_MOST_OF_A_KIND = 3
_MOST_KINDS = 10
_MOST_CANDIDATES = 2000
_MOST_SUGGESTIONS = 6
_LONGEST_FOR_SUGGESTIONS = 1500

_Candidates = Iterator[tuple[str | None, PartRange]]
"""Ranges with their names. One with no name stays text, and so does all that is inside it."""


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
            if free.take(place) and name:
                value = draft.parts[place.part].text[place.start : place.end]
                names.setdefault(value, name)
                places.setdefault(value, []).append(place)
        kinds = Counter(names.values())
        values = [
            FoundValue(name, (*places[value], *_repeats(draft, value, free)))
            for value, name in names.items()
            if kinds[name] <= _MOST_OF_A_KIND and len(kinds) <= _MOST_KINDS
        ]
        values.sort(key=lambda value: min(value.places))
        return Extraction(tuple(values), suggestions=_suggestions(draft, free))

    def _candidates(self, draft: Draft, free: "_FreeText") -> _Candidates:
        """Larger finds come first, so that a date inside a document stays part of it."""
        searched = request_parts(draft)
        requests = [index for index in searched if is_one_request(draft, index)]
        for index in searched:
            part = draft.parts[index]
            free.block(index, example_sections(part.text))
            yield from _in_part(index, whole_message(draft, index))
            yield from _in_part(index, find_documents(part))
            if index in requests:
                yield from _in_part(index, find_blocks(part.text))
            free.block(index, unclear_documents(part))
        for index in requests:
            yield from _in_part(index, find_fields(draft.parts[index].text))
        for index in searched:
            free.block(index, asides_and_code(draft.parts[index].text))
            yield from _in_part(index, find_literals(draft.parts[index]))
        yield from self._copies.differences(draft)
        for index in requests:
            text = draft.parts[index].text
            yield from _in_part(index, find_phrases(text))
            yield from _in_part(index, find_figures(text))
            yield from _in_part(index, ((name, at) for name, at in find_names(text) if name))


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

    def block(self, part: int, ranges: Iterable[Range]) -> None:
        for start, end in ranges:
            self._used[part][start:end] = b"\1" * (end - start)

    def take(self, place: PartRange) -> bool:
        if self._used[place.part].find(1, place.start, place.end) >= 0:
            return False
        self.block(place.part, [(place.start, place.end)])
        return True


def _in_part(index: int, found: Iterable[tuple[str | None, Range]]) -> _Candidates:
    return ((name, PartRange(index, *at)) for name, at in found)


def _repeats(draft: Draft, value: str, free: _FreeText) -> Iterator[PartRange]:
    """The other mentions of a value. A small number or a plain word may recur by chance."""
    if re.fullmatch(r"\d{1,3}|[a-z]+", value):
        return
    for index, part in enumerate(draft.parts):
        for start, end in whole_occurrences(part.text, value):
            if part.text[start:end] == value and free.take(PartRange(index, start, end)):
                yield PartRange(index, start, end)


def _suggestions(draft: Draft, free: _FreeText) -> tuple[tuple[str, str], ...]:
    """What is left of the names and values, in a prompt that was written for one case."""
    if not any(is_one_request(draft, index) for index in request_parts(draft)):
        return ()
    texts: dict[str, str] = {}
    for index in request_parts(draft):
        text = draft.parts[index].text
        if len(text) > _LONGEST_FOR_SUGGESTIONS:
            continue
        for name, (start, end) in (*find_phrases(text), *find_figures(text), *find_names(text)):
            if len(texts) < _MOST_SUGGESTIONS and free.take(PartRange(index, start, end)):
                texts.setdefault(text[start:end], name or "NAME")
    names = Names()
    return tuple((names.choose(name, style_of([])), text) for text, name in texts.items())
