"""Finds a program's fills: the calls that give a template its values.

A call of one of the project's own loaders is entered, and what is found in there is that call's.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from promptlint.formats.base import Hints
from promptlint.formats.code.elsewhere import file_prompt
from promptlint.formats.code.fills import FIXED_NAMES, METHODS, call_offsets, replacing, stored
from promptlint.formats.code.fills.engines import (
    CREWAI,
    FORMAT,
    JINJA,
    LANGCHAIN,
    LLAMA_INDEX,
    LLAMA_INDEX_NAMES,
    REPLACE,
    Values,
)
from promptlint.formats.code.fills.gathering import Gathered
from promptlint.formats.code.fills.missing import missing_among, missing_for
from promptlint.formats.code.fills.neighbours import (
    is_caught,
    is_global,
    is_optional,
    is_passed_elsewhere,
    is_used_nearby,
    only_raises,
    shows_a_prompt,
)
from promptlint.formats.code.fills.own_files import render_call
from promptlint.formats.code.texts import CodeText
from promptlint.formats.names import TEXT_SUFFIXES
from promptlint.prompt import Prompt, RenderCall, Text
from promptlint.prompt.fills import Engine, Fill, MissingTemplate
from promptlint.syntax.code.expressions import Expr, call_of, key_of, keyword, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator, Frame, Value
from promptlint.values.conditions import conditions_around, conditions_before

Found = Fill | MissingTemplate | RenderCall

_MAX_SITES = 2000
_MAX_DEPTH = 3
_MAX_LOADER = 5000
"""The length of the longest function that may be a loader."""


class _Site(NamedTuple):
    """A call that may fill or load a template."""

    call: Expr
    frame: Frame | None
    outer: Expr
    """The call in the program that leads to it, through the project's own functions."""


class FillReader:
    def __init__(self, values: Evaluator, hints: Hints, prompts: list[Prompt]) -> None:
        """`prompts` are the program's. The files that a fill shows to be prompts are added."""
        self._values = values
        self._hints = hints
        self._prompts = prompts
        self._held = {text.node.span: text for prompt in prompts for text in prompt.texts}
        self._inner: dict[Expr, list[Expr]] = {}

    def found(self) -> list[Found]:
        program = self._values.program
        sites = (
            site for call in _candidates(program.root) for site in self._sites(call, None, call)
        )
        found = [each for site in islice(sites, _MAX_SITES) for each in self._read(site)]
        found += self._fixed_fills() if "llama_index" in program.code.text else ()
        return found

    def _sites(self, call: Expr, frame: Frame | None, outer: Expr) -> Iterator[_Site]:
        yield _Site(call, frame, outer)
        is_shallow = len(stored.frames_of(frame)) < _MAX_DEPTH
        inner = self._values.enter(call, frame) if is_shallow else None
        if inner and inner.function.end - inner.function.start < _MAX_LOADER:
            if inner.function not in self._inner:
                self._inner[inner.function] = _candidates(inner.function)
            for each in self._inner[inner.function]:
                yield from self._sites(each, inner, outer)

    def _read(self, site: _Site) -> Iterator[Found]:
        call, frame, outer = site
        if frame is None and (rendered := render_call(self._values, call, self._hints)):
            yield rendered
            return
        gathered = Gathered(self._values, self._hints)
        gathered.is_conditional = any(conditions_around(call)) or any(conditions_before(call))
        fill = self._fill(site, gathered)
        if fill and self._is_its_own(site, fill) and self._is_prompt(site, gathered, fill):
            self._note(fill)
            yield fill
        if gathered.filler and not is_optional(call, frame):
            are_prompts = gathered.filler is not JINJA
            yield from missing_among(self._values, gathered.places, outer, are_prompts)
        if frame is None:
            yield from missing_for(self._values, call)

    def _fill(self, site: _Site, gathered: Gathered) -> Fill | None:
        (callee, arguments), here = site.call.parts, Value(site.call, site.frame)
        if callee.name.startswith("replace"):
            return self._replace_fill(site, gathered)
        if callee.name not in METHODS:  # A template that cannot be made fails before any fill.
            is_maker = re.fullmatch(
                r"\w*Template|from_?(?:[tT]emplate|[mM]essages|file)", callee.name
            )
            if is_maker or callee.name == "get_template":
                gathered.add_objects(site.call, here)
            gathered.is_open, gathered.is_whole = True, False
            return self._made(site, gathered, {}) if gathered.filler in (LANGCHAIN, JINJA) else None
        if callee.kind != "member" or arguments.kind != "arguments":
            return None
        gathered.add_objects(callee.parts[0], here)
        filler = gathered.filler
        if filler is None and callee.name in FORMAT.methods and callee.module.dialect.is_python:
            filler, gathered.engine, gathered.is_whole = FORMAT, FORMAT.engine, True
            gathered.add_texts(callee.parts[0], here)
        if filler is None or callee.name not in filler.methods or not gathered.found:
            return None
        keys = self._give(gathered, filler.methods[callee.name], site)
        if filler is CREWAI and not gathered.given:
            gathered.engine = CREWAI.engine._replace(without_value="kept")
        gathered.is_whole &= not filler.has_other_uses
        fill = None if is_caught(site.call) else self._made(site, gathered, keys)
        loose = sum(part.kind != "pair" and part.name != "**" for part in arguments.parts)
        return fill and fill._replace(positions=loose if filler is FORMAT else 0)

    def _give(self, gathered: Gathered, where: Values, site: _Site) -> dict[str, Expr]:
        arguments = site.call.parts[1]
        given, keys = positional(arguments), {}
        if where.keywords:
            keys = gathered.add_values(arguments, site.frame)
        if where.position is None:
            return keys
        mapping = next(iter(given[where.position :]), None) or (
            keyword(arguments, where.name) if where.name else None
        )
        spreads = {part.name for part in arguments.parts if part.kind == "spread"}
        gathered.is_open |= not mapping and bool(spreads - {"**"} if where.keywords else spreads)
        return keys | gathered.add_values(mapping, site.frame) if mapping else keys

    def _replace_fill(self, site: _Site, gathered: Gathered) -> Fill | None:
        found = replacing.replaced(self._values, gathered, site.call, site.frame)
        return self._made(site, gathered, found[1], found[0]) if found else None

    def _made(
        self,
        site: _Site,
        gathered: Gathered,
        keys: dict[str, Expr],
        marker: tuple[str, str] | None = None,
    ) -> Fill | None:
        engine: Engine | None = REPLACE if marker else gathered.engine
        if engine is None or not gathered.found:
            return None
        templates = gathered.templates(engine.language, marker)
        callee, files = site.outer.parts[0], self._hints.files
        named = callee.end - len(callee.name) if callee.text.endswith(callee.name) else callee.start
        conditions = list(_conditions(site))
        return Fill(
            engine,
            callee.module.code.span(named if callee.name else site.outer.start, callee.end),
            templates,
            gathered.given,
            {
                n: k.span
                for n, k in keys.items()
                if site.outer.contains(k) and n not in gathered.taken
            },
            gathered.is_open or (bool(conditions) and not keys),
            gathered.is_whole,
            partial(is_used_nearby, files, templates),
            partial(is_passed_elsewhere, files, self._values.program),
            is_certain=not conditions,
            is_global=partial(is_global, files) if engine.language == "jinja" else None,
        )

    def _is_its_own(self, site: _Site, fill: Fill) -> bool:
        """False for a fill in another function that is the same whoever calls that function."""
        if site.frame is None:
            return True
        other = self._fill(_Site(site.call, None, site.call), Gathered(self._values, self._hints))
        spans = [[each.text.node.span for each in f.templates] for f in (fill, other) if f]
        return other is None or spans[0] != spans[1] or (other.is_open and not fill.is_open)

    def _is_prompt(self, site: _Site, gathered: Gathered, fill: Fill) -> bool:
        if gathered.filler not in (None, JINJA):
            return True
        is_held = any(each.text.node.span in self._held for each in fill.templates)
        return is_held or shows_a_prompt(fill.templates, gathered.names, site.outer)

    def _note(self, fill: Fill) -> None:
        """Have each text checked along with the program, in the language that the fill shows."""
        for template in fill.templates:
            node = template.text.node
            if isinstance(node, CodeString) and node.program is not self._values.program:
                self._hints.references.attach(node.program)
            is_file = node.style == "raw" and node.source.path.lower().endswith(TEXT_SUFFIXES)
            if is_file and not any(span.source.path == node.source.path for span in self._held):
                prompt = file_prompt(node.source.path, self._hints)
                self._prompts += [prompt] if prompt else []
                self._held.update(
                    (text.node.span, text) for text in (prompt.texts if prompt else ())
                )
            for span, text in self._held.items():
                if span == node.span or (is_file and span.source.path == node.source.path):
                    _mark(text, fill.engine)

    def _fixed_fills(self) -> Iterator[Fill]:
        """LlamaIndex fills the template that it is given under a keyword with names of its own."""
        for key in self._values.program.matching(FIXED_NAMES):
            pair = key.parent
            names = LLAMA_INDEX_NAMES.get(key_of(pair).rpartition(":")[2]) if pair else None
            if pair is None or names is None:
                continue
            gathered, here = Gathered(self._values, self._hints), Value(pair)
            gathered.add_objects(pair.parts[1], here)
            call = pair.parent and pair.parent.parent
            if (
                gathered.filler is None
                and call
                and re.search(r"(?i)chat_?engine", call.parts[0].text)
            ):
                gathered.engine, gathered.is_whole = LLAMA_INDEX.engine, True
                gathered.add_texts(pair.parts[1], here)
            gathered.given.update(names)
            site = _Site(pair, None, pair)
            if gathered.engine is LLAMA_INDEX.engine and (fill := self._made(site, gathered, {})):
                self._note(fill)
                # Only the first name is one that the template cannot do without.
                yield fill._replace(
                    span=key.span, written={names[0]: key.span}, is_used_nearby=lambda _: False
                )


def _mark(text: Text, engine: Engine) -> None:
    """The fill's rules judge the template, so those that go by the text alone keep silent."""
    is_known = False
    if isinstance(text, CodeText):
        text.may_be_filled, is_known = True, text.formatted or text.string.is_interpolated
    if engine is not REPLACE and not is_known:
        text.language, text.certain = engine.language, False


def _candidates(within: Expr) -> list[Expr]:
    """The calls in a function, or in a whole program, that may fill or load a template."""
    module = within.module
    calls: dict[Expr, None] = {}
    for offset in call_offsets(module.code.text, within.start, within.end):
        arguments = module.at(offset)
        call = arguments.parent
        if arguments.kind == "arguments" and call and call.kind == "call":
            calls[call] = None
            # What a loader gives may have a method of any name, as in `T("prompts:plan").r(...)`.
            if call.parent and ":" in arguments.text[:200] and (method := call_of(call.parent)):
                calls[method] = None
    return list(calls)


def _conditions(site: _Site) -> Iterator[Expr]:
    """The conditions that decide, in the project's own functions, whether a fill is run."""
    call = site.call
    for frame in stored.frames_of(site.frame):
        leaving = (each for each in conditions_before(call) if not only_raises(each))
        yield from filter(frame.function.contains, (*conditions_around(call), *leaving))
        call = (frame.arguments and frame.arguments.parent) or call
