"""The plan of a move in one file: which requests it takes, and the id that each one gets."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from promptlint.catalog import Resolved
from promptlint.catalog.vendors.anthropic import family_and_version
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.rules import Problem, Request
from promptlint.rules.base import unsafe_fix
from promptlint.source.file import Span
from promptlint.workspace.move import is_for_claude
from promptlint.workspace.requests import PromptKey, by_key, requests_of

MIGRATION = "migration"
"""Stands for a rule's id in the findings that a move makes, which `check` never reports."""
_ALIASED = "an alias repeats this id where it is not a model. Change it by hand"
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
            is_moved = _names_a_model(self.written) or is_for_claude(self.written)
        return self.judged if is_moved else self.written

    def id_change(self) -> Finding:
        """The replacement of the id. If the finding has no fix, its `help` says why."""
        text, named = self.written.call.model, self.written.resolved
        assert text
        assert named
        start = text.value.index(named.written)
        end = start + len(named.written)
        fix = None if self.obstacle else unsafe_fix(text.replace(start, end, self.new_id))
        problem = Problem(text.span(start, end), f"Move to `{self.new_id}`", self.obstacle, fix)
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
                step = step._replace(new_id=new_id, obstacle=obstacle)
        steps[key] = step
    return Plan(linter, linted, steps)


def _obstacle(step: Step, today: date, aliased: Callable[[], set[tuple[str, int]]]) -> str:
    text, named, new = step.written.call.model, step.written.resolved, step.judged.resolved
    assert text
    assert named
    if new and new.status(today) == "retired":
        return _RETIRED
    if _is_own_name(step.written, named):
        return _OWN_NAME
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


def _is_own_name(request: Request, named: Resolved) -> bool:
    """Whether somebody else chose this name, so that theirs for the new model cannot be told."""
    if "application-inference-profile/" in named.prefix:
        return True
    if not request.prompt.runtime.by_name:
        return False
    # Nothing shows who reads a setting, so only a spelling that we know is replaced there.
    if named.platform == "openrouter" and "openrouter" not in named.prefix:
        return re.search(r"\d-\d|-latest", named.name) is not None  # OpenRouter writes `4.5`.
    is_deployment = "deployment" in request.prompt.route.lower()
    return is_deployment or named.platform == "gateway" or not named.exact


def _version_name(written: Span, model: str) -> str | None:
    """The name before an id, if it spells out the id's family and version, as `OPUS_4_6` does."""
    source, start, _ = written
    before = source.text[max(source.line_bounds(start)[0], start - 200) : start]
    name = re.search(r"([\w.-]++)\W*+$", before.removesuffix('\\"'))
    family, version = family_and_version(model)
    if name is None or not version:
        return None
    spelt = re.sub(r"[\W_]", "", name[1].lower())
    digits = "".join(map(str, version))
    return name[1] if digits in spelt and (family or "claude") in spelt else None


def _names_a_model(request: Request) -> bool:
    """`claude-code` and the like name a program, not a model."""
    named = request.resolved if request.call.model else None
    return named is not None and bool(named.model or any(map(str.isdigit, named.name)))
