"""`handlebars`: which names come from the caller, given that blocks change the context."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from promptlint.templates.base import FaultError, Language, Placeholder, Scan
from promptlint.templates.braces import MUSTACHE_TAGS
from promptlint.templates.handlebars_parser import HandlebarsTag, Word, parse, segments

_CONDITIONS = ("if", "unless", "with")


class Handlebars(Language):
    tags = MUSTACHE_TAGS
    helpers = frozenset(("if", "unless", "each", "with", "lookup", "log"))
    same_context = frozenset(("if", "unless"))  # The block helpers that leave `this` alone.

    def scan(self, text: str) -> Scan:
        try:
            tags = parse(text)
        except FaultError as error:
            return Scan((), (error.fault,), complete=False)
        names = _Names(self)
        for tag in tags:
            names.read(tag)
        return Scan(tuple(names.uses), (), names.complete)

    def render(self, text: str, found: Scan, values: Mapping[str, object]) -> str:
        from promptlint.templates.handlebars_renderer import render

        return render(text, values, self.helpers)

    def escape(self, text: str) -> str:
        return text.replace("{{", "\\{{")

    def unescape(self, text: str) -> str:
        return text.replace("\\{{", "{{")


class _Scope(NamedTuple):
    depth: int = 0  # How many blocks around this place have a context of their own.
    parameters: frozenset[str] = frozenset()
    tested: frozenset[str] = frozenset()


class _Names:
    def __init__(self, language: Handlebars) -> None:
        self.uses: list[Placeholder] = []
        self.complete = True
        self._language = language
        self._scopes = [_Scope()]

    def read(self, tag: HandlebarsTag) -> None:
        if tag.kind in ("else", "close"):
            self._scopes.pop()
        if tag.kind == "close":
            return
        first = len(self.uses)
        self._read_words(tag)
        if tag.kind in ("open", "else"):
            self._scopes.append(self._enter(tag, self.uses[first:]))

    def _read_words(self, tag: HandlebarsTag) -> None:
        helpers = self._language.helpers
        partial = tag.kind == "partial" or tag.sigil in ("#>", "#*")
        calls = partial or tag.head in helpers or len(tag.words) > 1
        # What an application's own helper reads, or needs, is not known.
        unknown = partial or (calls and tag.head not in helpers)
        tests = tag.kind != "value" and (tag.head in _CONDITIONS or not calls)
        for word in tag.words:
            if calls and word.text != "(":
                unknown = unknown or word.text not in helpers
            elif word.kind == "path":
                alone = tag.kind == "value" and len(tag.words) == 1
                self._use(word, tag if alone else None, optional=unknown, condition=tests)
            calls = word.text == "("
        self.complete = self.complete and not unknown

    def _use(
        self, word: Word, whole: HandlebarsTag | None, *, optional: bool, condition: bool
    ) -> None:
        scope, steps = self._scopes[-1], segments(word.text)
        depth = scope.depth - steps.count("..")
        path = [step for step in steps if step not in ("..", ".", "this")]
        if word.text.startswith("@"):
            if path[:1] != ["root"]:
                return
            depth, path = 0, path[1:]
        elif steps[0] in scope.parameters or (depth > 0 and path != steps):
            return
        if not path:  # The whole input, of which any part may be used.
            self.complete = False
            return
        name = path[0].removeprefix("[").removesuffix("]")
        before = word.text.startswith("@") + sum(len(step) + 1 for step in steps[: -len(path)])
        start = word.start + max(0, word.text.find(name, before))
        span = (
            (whole.start, whole.end) if whole and word.text == name else (start, start + len(name))
        )
        exempt = optional or depth > 0 or name in scope.tested
        self.uses.append(
            Placeholder(name, *span, start, exempt or condition, condition and not exempt)
        )

    def _enter(self, tag: HandlebarsTag, uses: list[Placeholder]) -> _Scope:
        depth, parameters, tested = self._scopes[-1]
        if tag.words and tag.sigil != "^" and tag.head not in self._language.same_context:
            depth += 1
        for word in tag.words:
            if word.kind == "parameters":
                parameters = parameters.union(word.text.split())
        return _Scope(depth, parameters, tested.union(use.name for use in uses if use.condition))


class Dotprompt(Handlebars):
    """Dotprompt: Handlebars with a few more helpers."""

    same_context = Handlebars.same_context | {"ifEquals", "unlessEquals", "role"}
    helpers = Handlebars.helpers | same_context | {"history", "section", "media", "json"}


class HandlebarsNet(Handlebars):
    """Handlebars.Net, which Semantic Kernel uses. It skips the dot that begins `{{ .name }}`."""

    def scan(self, text: str) -> Scan:
        # A space in the dot's place keeps every offset.
        return super().scan(re.sub(r"(?<=[{~(=\s])\.(?=[^\W\d])", " ", text))
