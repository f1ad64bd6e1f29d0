"""Works out which of a request's arguments its library passes on to the API."""

import re
from copy import copy
from typing import NamedTuple

from promptlint.catalog.hosts import CHAT, RESPONSES
from promptlint.catalog.vendors import vendor_of
from promptlint.formats.code.libraries.rows import Pass, Route, When
from promptlint.formats.code.links import Link, empty_mapping, first_given
from promptlint.formats.code.requirements import Installed
from promptlint.prompt import Slot
from promptlint.source.tree import (
    Entry,
    Mapping,
    Node,
    Scalar,
    Sequence,
    entries_of,
    is_null,
    is_open,
)
from promptlint.values import Computed

# The parameters that a move may write, each with its names in the APIs.
_WRITTEN_BY_A_MOVE = {
    "reasoning_effort": {CHAT: "reasoning_effort", RESPONSES: "reasoning.effort"},
    "max_completion_tokens": {CHAT: "max_completion_tokens"},
}
# These arguments may bring any parameter that the rows do not show, or in some releases an effort.
_MORE_PARAMETERS = ("extra_body", "modelKwargs", "invocationKwargs", "reasoningEffort")


class Passed(NamedTuple):
    """What arrives at the API."""

    route: Route
    parameters: dict[str, Entry]
    repairs: set[str]
    """The parameters that may be dropped or changed by a setting or a release that is not seen."""


class Arguments:
    def __init__(self, links: list[Link], installed: Installed) -> None:
        self._links, self._installed = links, installed
        self._library = links[0].library
        held = (
            link.fields.at(filter(None, [name]))
            for link in reversed(links)
            for name in link.library.options
        )
        self._options = [node for node in held if node and not is_null(node)]
        """The mappings that hold options. The first to have a key decides."""
        extra = first_given(self._options, _MORE_PARAMETERS)
        self.open = any(map(is_open, self._options)) or any(link.fields.open for link in links)
        """Whether more may be given at run time."""
        self.open |= extra is not None and (is_open(extra.value) or not self._library.as_written)
        routes = self._library.routes
        nested = {row.argument.rpartition(".")[0] for route in routes for row in route.passes}
        self.open |= any(self._is_open(path) for path in nested if path)

    def _is_open(self, path: str) -> bool:
        """Whether a nested mapping of options, or one around it, may hold more at run time."""
        keys = path.split(".")
        ways = (keys[: n + 1] for n in range(len(keys)))
        return any(is_open(options.at(way)) for way in ways for options in self._options)

    def passed(self, model: str) -> Passed:
        """What the library sends to a model, whose id is empty if it is not known."""
        route = self._route(model)
        if self._library.as_written:
            fields = self._links[0].fields
            entries = fields.entries | entries_of(fields.get("extra_body"))
            sent = {k: e for k, e in entries.items() if not is_null(e.value)}
            # OpenAI has refused this one even as a null. `undefined` and `NOT_GIVEN` are not sent.
            length = entries.get("max_tokens")
            if route.api == CHAT and length and length.value.span.text in ("None", "null"):
                sent["max_tokens"] = length
            return Passed(route, sent, set())
        parameters: dict[str, Entry] = {}
        repairs = set()
        for row in route.passes:
            entry = self.given(row.argument)
            if entry is None or not self.holds(row.when, model):
                continue
            if (row.unless_set and self._is_set(row.unless_set)) or _has_no_functions(entry, row):
                continue
            path = row.name.split(".")
            _put(parameters, path, self._arriving(entry, row))
            if row.unless_set == "drop_params" or not self._is_sure(row.when):
                repairs.add(path[0])
        return Passed(route, parameters, repairs)

    def spellings(self, route: Route) -> dict[str, Slot]:
        """Where the parameters that a move may add would be written."""
        link = next(each for each in reversed(self._links) if each.library.routes)
        has_object = link.fields.span != link.call.parts[1].span
        if not (has_object or link.call.module.dialect.is_python):
            return {}
        found = {}
        if link.library.default_model:
            found["model"] = Slot(link.fields, link.library.model[:1])
        for name, by_api in _WRITTEN_BY_A_MOVE.items():
            wanted = by_api.get(route.api)
            rows = (row for row in route.passes if row.name == wanted)
            argument = wanted if link.library.as_written else next((r.argument for r in rows), None)
            if argument:
                path = filter(None, (link.library.options[0], *argument.split(".")))
                found[name] = Slot(link.fields, tuple(path))
        return found

    def strict_schemas(self, model: str) -> list[Node]:
        """The arguments that the library turns into a strict schema."""
        route = self._route(model)
        given = [entry.value for name in route.strict if (entry := self.given(name))]
        when = route.strict_when
        is_sure = given and self._is_sure(when) and not (when.not_given and self.open)
        return given if is_sure and self.holds(when, model) else []

    def _route(self, model: str) -> Route:
        return next(each for each in self._library.routes if self.holds(each.when, model))

    def given(self, argument: str) -> Entry | None:
        return first_given(self._options, (argument,))

    def holds(self, when: When, model: str) -> bool:
        vendor = vendor_of(model) if when.vendor else None
        return (
            when.vendor == (vendor.name if vendor else "")
            and (not when.model or re.search(when.model, model) is not None)
            and not (when.not_model and re.search(when.not_model, model))
            and all(map(self._has, when.given.split()))
            and not any(map(self._has, when.not_given.split()))
            and not (when.not_set and self._is_set(when.not_set))
            and not (when.since and self._reaches(when.since) is False)
            and not (when.before and self._reaches(when.before))
        )

    def _is_sure(self, when: When) -> bool:
        """Whether the repository shows the release that a condition asks about."""
        release = when.since or when.before
        return not release or self._reaches(release) is not None

    def _is_set(self, setting: str) -> bool:
        settings = self._installed.settings(self._library.settings_module)
        return setting in settings or (self._has(setting) and not self._has(f"{setting}=False"))

    def _reaches(self, release: str) -> bool | None:
        return self._installed.reaches(self._library.package, release)

    def _has(self, condition: str) -> bool:
        argument, _, wanted = condition.partition("=")
        entry = self.given(argument)
        if entry is None or not wanted:
            return entry is not None
        return isinstance(entry.value, Scalar) and str(entry.value.typed) == wanted

    def _arriving(self, entry: Entry, row: Pass) -> Entry:
        site = entry.value.reference or entry.value.span
        if row.becomes:
            return Entry(entry.key, Scalar(*site, row.becomes, "code"))
        return Entry(entry.key, Computed(site, self._links[0].call)) if row.reshaped else entry


def _has_no_functions(entry: Entry, row: Pass) -> bool:
    """Whether a list of tools is empty, or has one of the API's own, which changes its route."""
    if not (row.reshaped and isinstance(entry.value, Sequence)):
        return False
    kinds = {tool.string("type") for tool in entry.value.items}
    return not kinds or bool(kinds - {None, "function"})


def _put(entries: dict[str, Entry], path: list[str], entry: Entry) -> None:
    """Add an entry, inside mappings that are made up for it if its name is nested."""
    name, *inner = path
    if not inner:
        entries.setdefault(name, entry)
        return
    key, outer = entries.get(name) or Entry(entry.key, empty_mapping(entry.span))
    if isinstance(outer, Mapping):
        outer = copy(outer)
        outer.entries = dict(outer.entries)
        _put(outer.entries, inner, entry)
        outer.pairs = list(outer.entries.values())
        entries[name] = Entry(key, outer)
