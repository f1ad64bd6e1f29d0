"""What a person must still look at after a move to another model."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.moves import FileMove
from promptlint.rules import Request
from promptlint.rules.fields import head, number, parameter, role_span, type_of
from promptlint.source.file import Span
from promptlint.workspace.move import Move, has_unknown_model
from promptlint.workspace.requests import by_key

# Up to this `max_tokens`, even brief thinking can take much of the room for the answer.
_SMALL_MAX_TOKENS = 2048
_SAMPLING_SETTING = r"""(?i)(temperature|top[_-]?[pk])["']?[ \t]*+(?::[ \t]*+\w++[ \t]*+)?[:=]"""
_NEARBY = 400
"""Settings within this many characters of a model's id may be meant for it."""
_PLATFORMS = {"bedrock": "Bedrock", "vertex": "Vertex AI", "openrouter": "OpenRouter"}

FORCED_TOOL = "`tool_choice` no longer forces a tool. Ask for it in the prompt, and expect text too"
SMALL_LIMIT = "The new model thinks by default, and that counts against a small `max_tokens`"
BUDGET = "A thinking budget was dropped. `output_config.effort` now sets how much the model thinks"
PREFILL = "The new model takes no prefill. `promptlint fix --improve` can remove one"
SAMPLING = "The new model refuses sampling parameters. Check whether these settings reach it"
PLATFORM = "Other platforms keep their own dates and ids. Check that yours offers the new model"
UNKNOWN_MODEL = "The model is chosen elsewhere. Change it there, and in deployed settings too"
NOT_REPAIRED = "The new model would refuse these calls. `--from dynamic` repairs them for it"
MENTION = "The old model is still mentioned"
TOPICS = (
    PREFILL,
    FORCED_TOOL,
    SMALL_LIMIT,
    BUDGET,
    UNKNOWN_MODEL,
    NOT_REPAIRED,
    SAMPLING,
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


def review_file(linter: Linter, move: Move, before: Linted, after: Linted) -> Review:
    review = Review(set(), [])
    originals = by_key(FileMove(linter, move, before).as_written)
    file = FileMove(linter, move, after)
    doubts = file.doubtful_findings()
    review.reminders.extend(
        Reminder(NOT_REPAIRED, found.path, found.line, found.message) for found in doubts
    )
    judged = {e.key.site.line for r in after.requests for e in r.call.parameters.values()}
    for key, new in by_key(file.requests_moved(ids_replaced=False)).items():
        old = originals.get(key, new)
        old_model, new_model = (r.resolved.model if r.resolved else None for r in (old, new))
        if has_unknown_model(old):
            review.reminders.append(_at(UNKNOWN_MODEL, _model_span(new)))
        if new_model and new_model != old_model:
            review.left_models.update([old_model] if old_model else [])
            review.reminders.extend(_changes(old, new, new_model))
            had_sampling = old_model is None or old_model.sampling != "none"
            if new.prompt.runtime.by_name and had_sampling and new_model.sampling == "none":
                review.reminders.extend(_sampling_near(_model_span(new), judged))
    return review


def _changes(old: Request, new: Request, model: Model) -> Iterator[Reminder]:
    """What is different about a request on its new model, beyond the id."""
    if new.resolved and new.resolved.platform != "anthropic":
        yield _at(PLATFORM, _model_span(new), _PLATFORMS.get(new.resolved.platform, "a gateway"))
    if _forces_a_tool(old) and not _forces_a_tool(new):
        yield _at(FORCED_TOOL, _parameter_span(new, "tool_choice"))
    if (budget := _budget(old)) and not _budget(new):
        yield _at(BUDGET, _parameter_span(new, "thinking"), f"it was {budget}")
    if (limit := parameter(new, "max_tokens")) and _thinks(new) and not _thinks(old):
        tokens = number(new, limit.value)
        if tokens and tokens <= _SMALL_MAX_TOKENS:
            yield _at(SMALL_LIMIT, limit.key.site, f"it is {tokens:.0f}")
    if model.prefill is False and new.call.has_turns and (prefill := new.prompt.prefill):
        yield _at(PREFILL, role_span(prefill))


def _sampling_near(model_id: Span, judged: set[int]) -> Iterator[Reminder]:
    """No rule sees the settings beside an id known by name. `judged` has the lines that one did."""
    source, start, end = model_id
    pattern = re.compile(_SAMPLING_SETTING)
    for match in pattern.finditer(source.text, max(0, start - _NEARBY), end + _NEARBY):
        span = Span(source, *match.span())
        if span.line not in judged:
            yield _at(SAMPLING, span, match[1])


def _forces_a_tool(request: Request) -> bool:
    return type_of(request, "tool_choice") in ("any", "tool")


def _budget(request: Request) -> str | None:
    """The thinking budget as it is written."""
    thinking = parameter(request, "thinking")
    budget = thinking.value.get("budget_tokens") if thinking else None
    return budget.span.text if budget and type_of(request, "thinking") == "enabled" else None


def _thinks(request: Request) -> bool:
    if "thinking" in request.call.parameters:
        return type_of(request, "thinking") != "disabled"
    model = request.resolved.model if request.resolved else None
    return bool(model and model.thinks_by_default)


def _parameter_span(request: Request, name: str) -> Span:
    entry = request.call.parameters.get(name)
    return entry.key.site if entry else _model_span(request)


def _model_span(request: Request) -> Span:
    return request.call.model.node.site if request.call.model else head(request.prompt.node)


def _at(topic: str, span: Span, detail: str = "") -> Reminder:
    return Reminder(topic, span.source.path, span.line, detail)
