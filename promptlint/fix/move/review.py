"""What a person must still look at after a move to another model."""

from collections.abc import Iterator
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.fix.move.plan import Plan
from promptlint.fix.move.repairs import doubtful_findings
from promptlint.formats import calls
from promptlint.formats.generic.wording import has_placeholder
from promptlint.rules import Request
from promptlint.rules.fields import forces_a_tool, head, number, parameter, role_span, type_of
from promptlint.source.file import Span
from promptlint.source.tree import entries_of
from promptlint.workspace.move import has_unknown_model

# Up to this `max_tokens`, even brief thinking can take much of the room for the answer.
_SMALL_MAX_TOKENS = 2048
_PLATFORMS = {"bedrock": "Bedrock", "vertex": "Vertex AI", "openrouter": "OpenRouter"}

FORCED_TOOL = "`tool_choice` no longer forces a tool. Ask for it in the prompt, and expect text too"
SMALL_LIMIT = "The new model thinks by default, and that counts against a small `max_tokens`"
BUDGET = "A thinking budget was dropped. `output_config.effort` now sets how much the model thinks"
PREFILL = (
    "The new model takes no prefill. `promptlint fix --improve` removes one from a prompt file"
)
SAMPLING = "The new model refuses sampling parameters. Check whether these settings reach it"
SAMPLING_ELSEWHERE = "These sampling settings in other files may be sent with a moved id too"
UNSEEN = "The new model refuses these. Check whether they are sent with the moved id"
OTHER_MODEL = "This call was repaired for the new model. Check whether it also gets another one"
PLATFORM = "Other platforms keep their own dates and ids. Check that yours offers the new model"
UNKNOWN_MODEL = "The model is chosen elsewhere. Change it there, and in deployed settings too"
NOT_REPAIRED = "The new model would refuse these calls. `--from dynamic` repairs them for it"
NESTED = "A fallback or an advisor was moved. Check that it still suits the main model"
SHARED = "This moved every prompt that includes the file. `promptlint check` checks them all"
MENTION = "The old model is still mentioned"
TOPICS = (
    PREFILL,
    FORCED_TOOL,
    SMALL_LIMIT,
    BUDGET,
    UNKNOWN_MODEL,
    NOT_REPAIRED,
    SAMPLING,
    SAMPLING_ELSEWHERE,
    UNSEEN,
    OTHER_MODEL,
    NESTED,
    SHARED,
    PLATFORM,
    MENTION,
)
"""In the order in which they are shown."""


class Reminder(NamedTuple):
    topic: str
    path: str
    line: int
    """In the file as it is after the move."""
    detail: str = ""


class Review(NamedTuple):
    left_models: set[Model]
    """The models that prompts were moved off."""
    reminders: list[Reminder]
    shared_ids: set[str]
    """The files of the ids that now refuse sampling, and may be sent with settings unseen."""
    exposed: dict[str, Model]
    """Each file of a moved id that may be sent with settings unseen, and the id's new model."""
    judged: set[tuple[str, int]]
    """The paths and lines of the parameters that rules have seen with their model."""


def review_file(plan: Plan) -> Review:
    """Without `--model`, the move is that of retired and deprecated models to their successors."""
    move, doubts = plan.linter.config.move, doubtful_findings(plan)
    reminders = [Reminder(NOT_REPAIRED, f.path, f.line, f.message) for f in doubts]
    review = Review(set(), reminders, set(), {}, set())
    named = (_known_model(r) for r in plan.running() if not r.prompt.runtime.known)
    named_ids = {model.id for model in named if model}
    for step in plan.steps.values():
        old, new = step.origin, step.running()
        is_unknown = move is not None and has_unknown_model(old)
        if is_unknown:
            review.reminders.append(_at(UNKNOWN_MODEL, _model_span(new)))
        if is_unknown or new.resolved or _names_another_model(new):
            review.judged.update(_judged_lines(new))
        old_model, new_model = _known_model(old), _known_model(new)
        if new_model and new_model != old_model and (move or old_model):
            review.left_models.update([old_model] if old_model else [])
            review.reminders.extend(_changes(old, new, new_model))
            review.reminders.extend(_other_models(old, new, named_ids - {new_model.id}))
            if _may_get_unseen_settings(new):
                path = _model_span(new).source.path
                review.exposed[path] = new_model
                had_sampling = old_model is None or old_model.sampling != "none"
                if had_sampling and new_model.sampling == "none":
                    review.shared_ids.add(path)
    return review


def _judged_lines(request: Request) -> Iterator[tuple[str, int]]:
    parameters = request.call.parameters
    for entry in filter(None, map(parameters.get, (*calls.SAMPLING, "tool_choice"))):
        yield entry.key.source.path, entry.key.site.line
    if "thinking" in parameters:
        for key, _ in entries_of(parameters["thinking"].value).values():
            yield key.source.path, key.site.line


def _other_models(old: Request, new: Request, others: set[str]) -> Iterator[Reminder]:
    """A default argument is followed to its id, but a caller may pass one of `others`."""
    if others and _has_id_elsewhere(new) and _written_parameters(old) != _written_parameters(new):
        yield _at(OTHER_MODEL, head(new.prompt.node), f"the file also names {min(others)}")


def _written_parameters(request: Request) -> dict[str, str]:
    return {name: entry.value.span.text for name, entry in request.call.parameters.items()}


def _known_model(request: Request) -> Model | None:
    return request.resolved.model if request.resolved else None


def _has_id_elsewhere(request: Request) -> bool:
    """Whether a call in code takes its id from a variable."""
    prompt, model = request.prompt, request.call.model
    if model is None or not prompt.runtime.program:
        return False
    return not prompt.node.start <= model.node.start < prompt.node.end


def _names_another_model(request: Request) -> bool:
    model = request.call.model
    return model is not None and not model.node.dynamic and not has_placeholder(model.value)


def _may_get_unseen_settings(request: Request) -> bool:
    """Whether other calls may use its id, or the call takes arguments from elsewhere."""
    prompt, model = request.prompt, request.call.model
    if model and prompt.runtime.program:
        return (request.call.open and not request.call.nested) or _has_id_elsewhere(request)
    return model is not None and not prompt.runtime.known


def _changes(old: Request, new: Request, model: Model) -> Iterator[Reminder]:
    """What is different about a request on its new model, beyond the id."""
    if new.resolved and new.resolved.platform != "anthropic":
        yield _at(PLATFORM, _model_span(new), _PLATFORMS.get(new.resolved.platform, "a gateway"))
    if _model_span(new).source.path != new.prompt.node.source.path:
        yield _at(SHARED, _model_span(new))
    if new.call.nested:
        yield _at(NESTED, _model_span(new))
    if forces_a_tool(old) and not forces_a_tool(new):
        yield _at(FORCED_TOOL, _parameter_span(new, "tool_choice"))
    if (budget := _budget(old)) and not _budget(new):
        yield _at(BUDGET, _parameter_span(new, "thinking"), f"it was {budget}")
    if (limit := parameter(new, "max_tokens")) and _thinks(new) and not _thinks(old):
        tokens = number(new, limit.value)
        if tokens and tokens <= _SMALL_MAX_TOKENS:
            yield _at(SMALL_LIMIT, limit.key.site, f"it is {tokens:.0f}")
    if model.prefill is False and new.call.has_turns and (prefill := new.prompt.prefill):
        yield _at(PREFILL, role_span(prefill))


def _budget(request: Request) -> str | None:
    """The thinking budget as it is written."""
    thinking = parameter(request, "thinking")
    budget = thinking.value.get("budget_tokens") if thinking else None
    return budget.span.text if budget and type_of(request, "thinking") == "enabled" else None


def _thinks(request: Request) -> bool:
    if "thinking" in request.call.parameters:
        return type_of(request, "thinking") != "disabled"
    model = _known_model(request)
    return bool(model and model.thinks_by_default)


def _parameter_span(request: Request, name: str) -> Span:
    entry = request.call.parameters.get(name)
    return entry.key.site if entry else _model_span(request)


def _model_span(request: Request) -> Span:
    return request.call.model.node.site if request.call.model else head(request.prompt.node)


def _at(topic: str, span: Span, detail: str = "") -> Reminder:
    return Reminder(topic, span.source.path, span.line, detail)
