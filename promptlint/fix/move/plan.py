"""The plan of a move in one file: which requests it takes, and the id that each one gets."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from promptlint.catalog import Model, Resolved
from promptlint.catalog.hosts import GATEWAY
from promptlint.formats.ids import is_id, is_test_or_record
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt import Prompt
from promptlint.rules import Problem, Request
from promptlint.rules.base import unsafe_fix
from promptlint.rules.fields import head
from promptlint.source.file import Span
from promptlint.source.files import Files
from promptlint.syntax import TYPESCRIPT_SUFFIXES
from promptlint.workspace.config import Settings
from promptlint.workspace.move import Move, goes_to_its_vendor
from promptlint.workspace.repository import repository_at
from promptlint.workspace.requests import PromptKey, by_key, on_new_model, requests_of

MIGRATION = "migration"
"""Stands for a rule's id in the findings that a move makes, which `check` never reports."""
_ALIASED = "an alias repeats this id where it is not a model. Change it by hand"
_NO_MODEL = "the call names no model, and takes options from elsewhere. Name it by hand"
_NAME_BEFORE = r"([\w.-]++)(?:: \w++(?= =))?(\W*+)$"
_TABLE_ROW = r"""["']ID["']\s*+:[^\]}]{0,300}?(?i:model)\w*+["']?\s*+[:=]\s*+["']ID"""
_TABLE = "it may be a key of the table in {}, which says what model it stands for"
_RETIRED = "the new model is retired. `promptlint models` lists the active ones"
_OWN_NAME = "this may be a gateway's or a deployment's own name. Look up its name for the new model"


class Step(NamedTuple):
    """What a move does with one request."""

    origin: Request
    """The request before any fix, on the model that the file named."""
    written: Request
    """The request in the file's present text, on the model that this names."""
    judged: Request
    """The same request on the new model, if `--model` takes it."""
    new_id: str = ""
    """The id that the file does not have yet, in the old one's spelling."""
    obstacle: str = ""
    """Why that id cannot be written."""

    def running(self, ids_replaced: bool = False) -> Request:
        """The request on the model that it runs on: now, or once the ids have been replaced."""
        if self.new_id:
            is_moved = ids_replaced and not self.obstacle
        else:
            is_moved = _names_a_model(self.written) or goes_to_its_vendor(self.written)
        request = self.judged if is_moved else self.written
        return _past_gateway(request) if self._has_left_origin(request) else request

    def _has_left_origin(self, request: Request) -> bool:
        return known_model(request) not in (None, known_model(self.origin))

    def id_change(self) -> Finding:
        """The replacement of the id. If the finding has no fix, its `help` says why."""
        text, named = self.written.call.model, self.written.resolved
        assert named
        span, edit = head(self.written.prompt.node), self.written.call.adding("model", self.new_id)
        if text:  # Or else the call gets its library's default.
            start = text.value.index(named.written)
            end = start + len(named.written)
            span, edit = text.span(start, end), text.replace(start, end, self.new_id)
        fix = unsafe_fix(edit) if edit and not self.obstacle else None
        problem = Problem(span, f"Move to `{self.new_id}`", self.obstacle, fix)
        return Finding.of(problem, MIGRATION, "note")


class Plan(NamedTuple):
    """A file's steps, one for each of `linted.requests` and in the same order.

    Without `--model` no step has an id to write, since the rules on retired models write those.
    """

    linter: Linter
    linted: Linted
    steps: dict[PromptKey, Step]

    def carried_to(self, linted: Linted) -> "Plan":
        """The same plan, on the text that fixes have made of the file."""
        return self if linted is self.linted else plan_move(self.linter, linted, self.steps)

    def running(self, ids_replaced: bool = False) -> list[Request]:
        return [step.running(ids_replaced) for step in self.steps.values()]

    def as_written(self) -> list[Request]:
        return [step.written for step in self.steps.values()]

    def other_models(self, step: Step) -> list[str]:
        """The other models that the file names outside calls. A caller may pass them in."""
        named = (known_model(r) for r in self.running(True) if not r.prompt.runtime.known)
        own = known_model(step.running())
        return sorted({m.id for m in named if m and own and m.id != own.id and m.kind == "text"})

    def id_changes(self) -> list[Finding]:
        return [step.id_change() for step in self.steps.values() if step.new_id]


def plan_move(
    linter: Linter, linted: Linted, earlier: Mapping[PromptKey, Step] | None = None
) -> Plan:
    """Decide each step, or keep the `earlier` decision for an id that is still as it was."""
    move, as_written = linter.config.move, linted.requests
    settings = linter.config.settings_for(linted.loaded.file.path)
    if move:
        as_written = [r for p in linted.loaded.prompts for r in requests_of(p, settings, None)]
    aliased = cache(lambda: _aliased_otherwise(linted))
    steps = {}
    for (key, written), judged in zip(by_key(as_written).items(), linted.requests, strict=True):
        planned = earlier.get(key) if earlier else None
        step = Step(planned.origin if planned else written, written, judged)
        if move and judged.migrating and written.resolved and _names_a_model(written):
            if planned and planned.new_id and planned.written.resolved == written.resolved:
                step = step._replace(new_id=planned.new_id, obstacle=planned.obstacle)
            elif (new_id := written.resolved.respell(move.target)) != written.resolved.written:
                obstacle = _obstacle(step, settings.context.today, aliased)
                obstacle = obstacle or _table_of_names(linter, linted, written)
                step = step._replace(new_id=new_id, obstacle=obstacle)
        steps[key] = step
    options: dict[Prompt, list[Step]] = {}
    for step in steps.values():
        if step.written.call.is_option:
            options.setdefault(step.written.prompt, []).append(step)
    for key, step in steps.items() if options else ():
        steps[key] = _with_options(step, options.get(step.written.prompt, []), settings)
    return Plan(linter, linted, steps)


def _with_options(step: Step, options: list[Step], settings: Settings) -> Step:
    """A call that chooses among several ids runs on the new model once all of them name it."""
    models = {known_model(option.running()) for option in options}
    if len(options) < 2 or len(options) != len(step.written.call.options) or len(models) > 1:
        return step
    moved = [option for option in options if known_model(option.origin) not in models]
    target = options[0].running().resolved
    if not (moved and target):
        return step
    call = on_new_model(step.written._replace(vendor=target.vendor), settings, Move(target, None))
    # The call did not reason only if none of its models did.
    old = max((option.origin for option in options), key=_reasons_by_default)
    return Step(step.origin._replace(resolved=old.resolved, model=old.model), call, call)


def _reasons_by_default(request: Request) -> bool:
    model = known_model(request)
    return bool(model and model.thinks_by_default)


def known_model(request: Request) -> Model | None:
    """The catalogue's entry for a request's model, retired or not."""
    return request.resolved.model if request.resolved else None


def _past_gateway(request: Request) -> Request:
    """A server that takes the vendor's own ids is taken to pass a moved request on as it is.

    No finding may rest on that, but the repairs do no harm there, and are needed if it does.
    """
    named = request.resolved
    if named is None or named.platform != GATEWAY or named.prefix or request.apis:
        return request
    doubt = request.doubt or "it may go to another server"
    return request._replace(resolved=named._replace(platform=named.maker.home), doubt=doubt)


def _obstacle(step: Step, today: date, aliased: Callable[[], set[tuple[str, int]]]) -> str:
    text, named, new = step.written.call.model, step.written.resolved, step.judged.resolved
    assert named
    if new and new.status(today) == "retired":
        return _RETIRED
    if _is_own_name(step.written, named):
        return _OWN_NAME
    if text is None:
        return "" if step.written.call.adding("model", "") else _NO_MODEL
    if name := _version_name(text.span(), named.name):
        return f"the name `{name}` stands for this very model. Pick another where it is used"
    return _ALIASED if (text.node.source.path, text.node.start) in aliased() else ""


def _aliased_otherwise(linted: Linted) -> set[tuple[str, int]]:
    """Where the values start that have an alias which is not the model of a moving request."""
    models = {r.call.model.node for r in linted.requests if r.migrating and r.call.model}
    return {
        (node.source.path, node.start)
        for document in linted.loaded.documents
        for node in document.walk()
        if node.alias and node not in models
    }


def _table_of_names(linter: Linter, linted: Linted, request: Request) -> str:
    """Why a setting keeps its id, if that is a key in the application's own table of models."""
    if not (request.prompt.runtime.by_name and request.call.model):
        return ""
    name, own = request.call.model.value, linted.loaded.file
    files = Files(repository_at(own.root, linter.config))
    row = _TABLE_ROW.replace("ID", re.escape(name))

    def has_row(path: str) -> bool:
        source = None if is_test_or_record(path) else files.read(path)
        return source is not None and re.search(row, source.text) is not None

    def find_tables() -> list[str]:
        return list(filter(has_row, files.mentioning(name, (".py", *TYPESCRIPT_SUFFIXES))))

    tables = files.remember((_table_of_names, name), find_tables)
    return _TABLE.format(tables[0]) if tables and own.path not in tables else ""


def _is_own_name(request: Request, named: Resolved) -> bool:
    """Whether somebody else chose this name, so that theirs for the new model cannot be told."""
    if "application-inference-profile/" in named.prefix or named.platform == "azure":
        return True
    if not request.prompt.runtime.by_name:
        return False
    # Nothing shows who reads a setting, so only a spelling that we know is replaced there.
    if named.platform == "openrouter" and "openrouter" not in named.prefix:
        return named.respell(named) != named.written  # It writes `4.5` for `4-5`, for one.
    is_deployment = "deployment" in request.prompt.route.lower()
    return is_deployment or named.platform == GATEWAY or not named.exact


def _version_name(written: Span, model: str) -> str | None:
    """The name before an id, if it spells out the id's family and version, as `OPUS_4_6` does."""
    source, start, _ = written
    before = source.text[max(source.line_bounds(start)[0], start - 200) : start]
    name = re.search(_NAME_BEFORE, before.removesuffix('\\"'))
    if name and is_id(name[1]) and ("?" in before or ":" not in name[2]):
        return None  # It is another branch or another item, and not a key.
    parts = re.findall(r"[a-z]++|\d++", re.sub(r"-\d{4}-?\d\d-?\d\d|-\d{4}$", "", model))
    digits = "".join(filter(str.isdigit, parts)).rstrip("0")
    if name is None or not digits:
        return None
    spelt = re.sub(r"[\W_]", "", name[1].lower())
    has_family = any(len(part) > 2 and part in spelt for part in parts if part.isalpha())
    return name[1] if (has_family and digits in spelt) or "".join(parts) in spelt else None


def _names_a_model(request: Request) -> bool:
    """`claude-code` and the like name a program, not a model."""
    named = request.resolved if request.call.model or request.call.default_model else None
    return named is not None and bool(named.model or any(map(str.isdigit, named.name)))
