"""The plan of a move in one file: which requests it takes, and the id that each one gets."""

from collections.abc import Mapping
from typing import NamedTuple

from promptlint.catalog import Model, Resolved
from promptlint.catalog.hosts import GATEWAY
from promptlint.fix.move.callers import passed_ids
from promptlint.fix.move.obstacles import Obstacles
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt import Prompt
from promptlint.rules import Problem, Request
from promptlint.rules.base import unsafe_fix
from promptlint.rules.fields import head
from promptlint.syntax.code.strings import CodeString
from promptlint.workspace.config import Settings
from promptlint.workspace.move import Move, goes_to_its_vendor
from promptlint.workspace.requests import PromptKey, by_key, on_new_model, requests_of

MIGRATION = "migration"
"""Stands for a rule's id in the findings that a move makes, which `check` never reports."""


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
        if known_model(request) == known_model(self.origin):
            return request
        # Rules report a computed value only in a move, and that goes on after the id is replaced.
        if any(entry.value.dynamic for entry in request.call.parameters.values()):
            request = request._replace(migrating=True)
        return _past_gateway(request)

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
        """The models that a call may get besides its own: from its callers, or as fallbacks."""
        request, own = step.written, known_model(step.running())
        if not (own and request.call.model and request.prompt.runtime.program):
            return []
        node, call = request.call.model.node, request.prompt.node
        around = node.expr.ancestors() if isinstance(node, CodeString) else ()
        is_default = any(outer.kind == "default" for outer in around)
        models = [
            known_model(other)
            for other in self.running(True)
            if other.call.model and not other.prompt.runtime.known
            if is_default or call.start <= other.call.model.node.start < call.end
        ]
        may_differ = node.certainty != "certain" or request.call.maker is not None
        resolve = self.linter.config.settings.context.catalog.resolve
        passed = {each: resolve(each) for each in (passed_ids(request) if may_differ else ())}
        models += (each.model for each in passed.values() if each and not self._is_moved(each))
        known = {m.id for m in models if m and m.id != own.id and m.kind == "text"}
        return sorted(known | {written for written, named in passed.items() if named is None})

    def _is_moved(self, named: Resolved) -> bool:
        """Whether the run takes an id to a new model, in whichever file it is."""
        config = self.linter.config
        if config.move is None:
            return named.status(config.today) != "active"
        old = config.move.old
        return named.vendor == config.move.target.vendor and (old is None or old.has(named))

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
    obstacles, steps = Obstacles(linter.config, linted), {}
    for (key, written), judged in zip(by_key(as_written).items(), linted.requests, strict=True):
        planned = earlier.get(key) if earlier else None
        step = Step(planned.origin if planned else written, written, judged)
        if move and judged.migrating and written.resolved and _names_a_model(written):
            if planned and planned.new_id and planned.written.resolved == written.resolved:
                step = step._replace(new_id=planned.new_id, obstacle=planned.obstacle)
            elif (new_id := written.resolved.respell(move.target)) != written.resolved.written:
                step = step._replace(new_id=new_id, obstacle=obstacles.to(written, judged))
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
    is_choice = len(options) > 1 or step.written.call.sends_any_option
    if not is_choice or len(options) != len(step.written.call.options) or len(models) != 1:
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


def _names_a_model(request: Request) -> bool:
    """`claude-code` and the like name a program, not a model."""
    named = request.resolved if request.call.model or request.call.default_model else None
    return named is not None and bool(named.model or any(map(str.isdigit, named.name)))
