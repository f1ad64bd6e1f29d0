"""Reads a file's plan after the move, for what a person must still look at."""

from collections.abc import Iterator
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.catalog.hosts import TITLES
from promptlint.fix.move import repairs, topics
from promptlint.fix.move.callers import forwarded_keywords, is_default
from promptlint.fix.move.plan import Plan, Step, known_model
from promptlint.fix.move.reasoning import SAMPLING_RULE, starts_to_reason
from promptlint.fix.move.topics import Reminder, at
from promptlint.formats.calls import SAMPLING
from promptlint.formats.code.requirements import Installed
from promptlint.formats.generic.wording import has_placeholder
from promptlint.rules import Request, all_rules
from promptlint.rules.fields import forces_a_tool, head, number, parameter, role_span, type_of
from promptlint.rules.request.openai import reasons
from promptlint.source.file import Span
from promptlint.source.files import Files
from promptlint.syntax.code.expressions import Module, key_of
from promptlint.workspace.move import Move, has_unknown_model, is_movable
from promptlint.workspace.repository import repository_at

# Up to this length, even brief thinking can take much of the room for the answer.
_SMALL_LENGTH = 2048
_LENGTHS = ("max_tokens", "max_completion_tokens", "max_output_tokens")
# The releases of OpenAI's SDKs that take `reasoning_effort` in Python, and "none" in TypeScript.
_FIRST_WITH_EFFORT, _FIRST_TYPES_WITH_NONE = "1.58", "6.9"
# By runtime and whether it is Python: the packages that tell by a model's name what to send, and
# the release below which each is not known to do that right for the models that reason.
_ADAPTERS = {
    ("langchain-call", True): {"langchain-openai": "0.3", "langchain": "0.1"},
    ("langchain-call", False): {"@langchain/openai": "1.8"},
    ("llama-index", True): {"llama-index-llms-openai": "0.9"},
    ("ai-sdk", False): {"@ai-sdk/openai": "4.0"},
}

ModelChange = tuple[Model | None, Model]
"""An old model, if it is known, and the new one."""


class Review(NamedTuple):
    changes: set[ModelChange]
    reminders: list[Reminder]
    exposed: dict[str, set[ModelChange]]
    """The files of the moved ids that may be sent with settings that no rule has seen."""
    judged: set[tuple[str, int]]
    """The paths and lines of the parameters that rules have seen with their model."""

    @property
    def left_models(self) -> set[Model]:
        return {old for old, _ in self.changes if old}


def review_file(plan: Plan) -> Review:
    """What a move leaves to look at in a file.

    Without `--model`, the move is that of retired and deprecated models to their successors.
    """
    move, doubts = plan.linter.config.move, repairs.doubtful_findings(plan)
    reminders = [Reminder(topics.NOT_REPAIRED, f.path, f.line, f.message) for f in doubts]
    doubts = repairs.doubtful_findings(plan, of_any_vendor=True)
    reminders += (Reminder(topics.ANY_VENDOR, f.path, f.line, f.message) for f in doubts)
    review = Review(set(), reminders, {}, set())
    for step in plan.steps.values():
        old, new = step.origin, step.running()
        old_model, new_model = known_model(old), known_model(new)
        if _is_judged(new, move):
            review.judged.update(_judged_lines(new))
        if move:
            reminders += _left_behind(step, move)
        is_moved = new_model is not None and new_model != old_model and bool(move or old_model)
        if is_moved or (move and repairs.is_candidate(new, move)):
            reminders += (at(topics.CONDITIONAL, k.site, k.value) for k, _ in new.call.conditional)
        if new_model and is_moved:
            review.changes.add((old_model, new_model))
            reminders += _differences(old, new, new_model)
            reminders += _doubts(plan, step)
            if _may_get_unseen_settings(new):
                path = _model_span(new).source.path
                review.exposed.setdefault(path, set()).add((old_model, new_model))
    reminders += _refusals(plan, reminders) if review.changes else ()
    return review


def _refusals(plan: Plan, reminders: list[Reminder]) -> Iterator[Reminder]:
    """The faults that the move has caused, and has not repaired."""
    prefills = {(each.path, each.line) for each in reminders if each.topic == topics.PREFILL}
    running = plan.running()
    # A computed temperature is only a note, as is one that Gemini ignores.
    is_ignored = any(each.model and each.model.sampling == "ignored" for each in running)
    findings = (
        found
        for found in repairs.findings_on(plan, running)
        if found.severity != "note" or (found.rule == SAMPLING_RULE and not is_ignored)
    )
    faults = [finding for finding in findings if all_rules()[finding.rule].family == "request"]
    for fault in repairs.caused(plan, faults, repairs.on_old_models(plan)):
        if (fault.path, fault.line) not in prefills:
            topic = topics.REFUSED if fault.severity == "error" else topics.MAY_BE_REFUSED
            yield Reminder(topic, fault.path, fault.line, fault.message)


def _left_behind(step: Step, move: Move) -> Iterator[Reminder]:
    """A request that the flags ask for, and that does not name the new model."""
    request, model = step.written, known_model(step.written)
    if repairs.may_get_new_model(request, move):
        yield at(topics.UNKNOWN_MODEL, _model_span(request))
    elif model and move.old and move.asks_for(request) and not is_movable(request):
        why = "this API or library" if model.kind == "text" else f"{model.kind} models"
        yield at(topics.NOT_MOVED, _model_span(request), f"a move does not take {why}")
    elif model and step.new_id:
        is_sent = not request.prompt.runtime.by_name
        is_doomed = is_sent and model.retired and request.resolved and request.resolved.has_dates
        yield at(topics.NOT_MOVED if is_doomed else topics.MENTION, _model_span(request), model.id)


def _is_judged(request: Request, move: Move | None) -> bool:
    """Whether rules have seen a request on the new model, or it is sure not to get that."""
    model = request.call.model
    if has_unknown_model(request) or (model is None and request.prompt.runtime.program):
        return move is not None
    is_named = model is not None and not model.node.dynamic and not has_placeholder(model.value)
    return is_named or request.resolved is not None


def _judged_lines(request: Request) -> Iterator[tuple[str, int]]:
    entries = (*request.call.parameters.values(), *request.call.conditional)
    spans = [node.span for entry in entries for node in entry]
    if request.prompt.runtime.program:  # Its library may drop or rename a parameter.
        spans.append(request.prompt.node.span)
    for source, start, end in spans:
        lines = range(source.position(start)[0], source.position(max(start, end - 1))[0] + 1)
        yield from ((source.path, line) for line in lines)


def _doubts(plan: Plan, step: Step) -> Iterator[Reminder]:
    """What the repairs of a moved request could not settle."""
    old, new = step.origin, step.running()
    call = head(new.prompt.node)
    if starts_to_reason(plan, step):
        yield at(topics.REASONS, call)
    yield from _outdated_library(plan, old, new)
    if (model := known_model(new)) and new.call.as_written:
        refused = (*model.refuses, *(SAMPLING if model.sampling == "none" else ()))
        keywords = (each for each in forwarded_keywords(new) if key_of(each) in refused)
        yield from (at(topics.UNSEEN, each.span, key_of(each)) for each in keywords)
    defaults = [text.node for text in new.call.options if is_default(text.node)]
    if new.call.model and new.call.model.node.certainty != "certain":
        defaults = [new.call.model.node]
    if (defaults or new.call.maker) and _written_parameters(old) != _written_parameters(new):
        if others := plan.other_models(step):
            yield at(topics.OTHER_MODEL, call, f"it may get {others[0]}")
        elif new.call.parameters.keys() - old.call.parameters.keys() - {*_LENGTHS}:
            yield from (at(topics.OVERRIDDEN, each.span) for each in defaults)


def _outdated_library(plan: Plan, old: Request, new: Request) -> Iterator[Reminder]:
    """A reminder if the repository holds a library below the release that takes the moved call."""
    program, own = plan.linted.loaded.documents[0], plan.linted.loaded.file
    added = new.call.parameters.keys() - old.call.parameters.keys()
    if not (added and isinstance(program, Module) and new.vendor == "openai"):
        return
    installed = Installed(Files(repository_at(own.root, plan.linter.config)), program)
    runtime = new.prompt.runtime.name
    wanted = []
    if program.dialect.is_python:
        # Before 1.0, the SDK passed on any keyword.
        if runtime != "http" and installed.reaches("openai", "1.0") is not False:
            wanted.append((topics.OLD_SDK, "openai", _FIRST_WITH_EFFORT))
    elif runtime == "openai-sdk" and own.path.lower().endswith(("ts", "tsx")):
        wanted.append((topics.OLD_SDK, "openai", _FIRST_TYPES_WITH_NONE))
    adapters = _ADAPTERS.get((runtime, program.dialect.is_python), {})
    wanted += ((topics.OLD_LIBRARY, *adapter) for adapter in adapters.items())
    for topic, package, release in wanted:
        if (needed := installed.requirement(package)) and needed.reaches(release) is False:
            advice = f"raise `{package}` to {release} or later in {needed.file}"
            yield at(topic, head(new.prompt.node), advice)


def _written_parameters(request: Request) -> dict[str, str]:
    return {name: entry.value.span.text for name, entry in request.call.parameters.items()}


def _has_id_elsewhere(request: Request) -> bool:
    """Whether a call in code takes its id from a variable."""
    call, model = request.prompt.node, _model_span(request)
    return model.source.path != call.source.path or not call.start <= model.start < call.end


def _may_get_unseen_settings(request: Request) -> bool:
    """Whether other calls may use its id, or the call takes arguments from elsewhere."""
    prompt, model = request.prompt, request.call.model
    if model and prompt.runtime.program:
        return (request.call.open and not request.call.nested) or _has_id_elsewhere(request)
    return model is not None and not prompt.runtime.known


def _differences(old: Request, new: Request, model: Model) -> Iterator[Reminder]:
    """What is different about a request on its new model, beyond the id."""
    named = old.resolved
    if named and named.platform not in named.maker.confirmed_hosts:
        yield at(topics.PLATFORM, _model_span(new), TITLES.get(named.platform, named.platform))
    elif new.foreign and new.call.doubt and "AzureOpenAI" in new.prompt.node.source.text:
        yield at(topics.PLATFORM, _model_span(new), "Azure, if the client is that one")
    if _model_span(new).source.path != new.prompt.node.source.path:
        yield at(topics.SHARED, _model_span(new))
    if new.call.nested:
        yield at(topics.NESTED, _model_span(new))
    if forces_a_tool(old) and not forces_a_tool(new):
        yield at(topics.FORCED_TOOL, _parameter_span(new, "tool_choice"))
    if (budget := _budget(old)) and not _budget(new):
        yield at(topics.BUDGET, _parameter_span(new, "thinking"), f"it was {budget}")
    if new.foreign:  # Every move to a new Claude model drops the sampling, so that is not listed.
        gone = old.call.parameters.keys() - new.call.parameters.keys() - {*_LENGTHS}
        yield from (at(topics.DROPPED, head(new.prompt.node), name) for name in gone)
    for limit in filter(None, (parameter(new, name) for name in _LENGTHS)):
        tokens = number(new, limit.value)
        if tokens and tokens <= _SMALL_LENGTH and _thinks(new) and not _thinks(old):
            yield at(topics.SMALL_LIMIT, limit.key.site, f"it is {tokens:.0f}")
    if model.prefill is False and new.call.has_turns and (prefill := new.prompt.prefill):
        yield at(topics.PREFILL, role_span(prefill))


def _budget(request: Request) -> str | None:
    """The thinking budget as it is written."""
    thinking = parameter(request, "thinking")
    budget = thinking.value.get("budget_tokens") if thinking else None
    return budget.span.text if budget and type_of(request, "thinking") == "enabled" else None


def _thinks(request: Request) -> bool:
    if (verdict := reasons(request)) is not None and request.foreign:
        return verdict
    if "thinking" in request.call.parameters:
        return type_of(request, "thinking") != "disabled"
    model = known_model(request)
    return bool(model and model.thinks_by_default)


def _parameter_span(request: Request, name: str) -> Span:
    entry = request.call.parameters.get(name)
    return entry.key.site if entry else _model_span(request)


def _model_span(request: Request) -> Span:
    return request.call.model.node.site if request.call.model else head(request.prompt.node)
