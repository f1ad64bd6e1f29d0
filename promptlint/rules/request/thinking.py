"""The request family: thinking and effort."""

from collections.abc import Iterator

from promptlint.catalog import Model
from promptlint.catalog.hosts import MESSAGES
from promptlint.rules.base import Context, Problem, Request, rule, unsafe_fix
from promptlint.rules.fields import (
    EFFORTS,
    forces_a_tool,
    known_items,
    lacks,
    may_have_beta,
    model_name,
    number,
    parameter,
    remove_inner,
    role_span,
    severity_for,
    thinks_on_a_budget,
    type_of,
    value_of,
)
from promptlint.rules.request.sampling import clashes_with_thinking
from promptlint.rules.request.turns import prefill_clashes_with_thinking, prefill_of
from promptlint.source.edits import AddKey, Edit, RemoveKey, SetValue
from promptlint.source.tree import Entry, Mapping, is_null
from promptlint.spelling import either

_MODES = ("adaptive", "enabled", "disabled", "between_tools")
_MIN_BUDGET = 1024
_BUDGET_RANGE = f"from {_MIN_BUDGET} to below `max_tokens`"


@rule("request/thinking-unsupported", "error", Request, fix="unsafe", apis=(MESSAGES,))
def thinking_unsupported(request: Request, context: Context) -> Iterator[Problem]:
    """The model does not have this thinking type or effort level.

    Models from 4.7 on think adaptively and take no budget; 4.5 has only the budget; the newest
    cannot have thinking disabled. OpenAI's efforts and Gemini's thinking levels differ by model
    too, and Gemini 4 takes no budget. `promptlint models` shows what each one takes.

    Bad:
        model: claude-opus-5-5
        thinking: {type: enabled, budget_tokens: 4000}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        model: claude-opus-5-5
        thinking: {type: adaptive}
        messages:
          - {role: user, content: Name three rivers.}
    """
    model, given = request.model, request.call.parameters
    if model is None or ("thinking" not in given and "output_config" not in given):
        return
    thinking, mode = parameter(request, "thinking"), type_of(request, "thinking")
    if thinking and mode in _MODES and model.thinking is not None:
        if mode not in model.thinking:
            yield _wrong_mode(request, model.thinking, thinking, mode)
            mode = None
        elif (
            mode == "disabled"
            and (display := thinking.value.entry("display"))
            and not display.value.dynamic
        ):
            message = "The API refuses `display` when thinking is disabled"
            fix = unsafe_fix(RemoveKey(display.key))
            yield Problem(display.span, message, "Remove `display`.", fix)
    if config := parameter(request, "output_config"):
        yield from _wrong_effort(request, model, config, mode)


def _wrong_mode(request: Request, modes: tuple[str, ...], thinking: Entry, mode: str) -> Problem:
    node = thinking.value
    assert isinstance(node, Mapping)
    kind = node.entries["type"].value
    edits: list[Edit] = [RemoveKey(thinking.key)]
    help = "Remove `thinking`."
    if mode == "enabled" and "adaptive" in modes:
        budget = node.entry("budget_tokens")
        edits = [SetValue(kind, "adaptive"), *([RemoveKey(budget.key)] if budget else [])]
        help = "Write `type: adaptive` with no budget; `output_config.effort` sets the depth."
    elif mode == "adaptive" and "enabled" in modes:
        room = number(request, value_of(request, "max_tokens")) or 0
        edits = [SetValue(kind, "enabled")]
        if "budget_tokens" not in node.entries:
            edits.append(AddKey(node, "budget_tokens", max(_MIN_BUDGET, int(room) // 2)))
        if room <= _MIN_BUDGET:
            edits = []
        help = f"Write `type: enabled`, with `budget_tokens` {_BUDGET_RANGE}."
    elif mode == "disabled":
        help = "Remove `thinking`; a low `output_config.effort` keeps it short."
    takes = f"only {either(modes)}" if modes else "none"
    message = f"{model_name(request)} refuses thinking of type `{mode}`; it takes {takes}"
    fix = unsafe_fix(*edits) if edits else None
    return Problem(kind.site, message, help, fix, severity_for(request, "thinking"))


def _wrong_effort(
    request: Request, model: Model, config: Entry, mode: str | None
) -> Iterator[Problem]:
    effort, level = config.value.entry("effort"), config.value.string("effort")
    if effort is None or level not in EFFORTS or model.effort is None:
        return
    levels, when = list(model.effort), ""
    if level in levels and mode in ("disabled", "between_tools"):
        levels = [known for known in levels if known not in model.effort_needs_thinking]
        when = f" while thinking is `{mode}`"
    if level in levels:
        return
    lower = [known for known in EFFORTS[: EFFORTS.index(level)] if known in levels]
    if lower:
        message = f"{model_name(request)} refuses effort `{level}`{when}"
        fix = unsafe_fix(SetValue(effort.value, lower[-1]))
        yield Problem(effort.value.site, message, f"Use {either(levels)}.", fix)
    else:
        message = f"{model_name(request)} has no effort `{level}`"
        fix = unsafe_fix(remove_inner(config, effort))
        yield Problem(effort.span, message, "Remove `effort`.", fix)


@rule("request/thinking-budget", "error", Request, fix="unsafe", apis=(MESSAGES,))
def thinking_budget(request: Request, context: Context) -> Iterator[Problem]:
    """`budget_tokens` is missing, below 1024, not below `max_tokens`, or has no use.

    Thinking is paid for out of `max_tokens`. With tools, the interleaved-thinking beta allows a
    larger budget, so there it is a warning, and nothing if the file lists that beta in `betas`.
    Gemini refuses a budget beside a thinking level, and some of its models a budget of 0.

    Bad:
        model: claude-haiku-4-5
        max_tokens: 2000
        thinking: {type: enabled, budget_tokens: 500}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        model: claude-haiku-4-5
        max_tokens: 2000
        thinking: {type: enabled, budget_tokens: 1024}
        messages:
          - {role: user, content: Name three rivers.}
    """
    thinking = parameter(request, "thinking")
    if thinking is None or request.model is None:
        return
    mode = thinking.value.string("type")
    if mode not in (request.model.thinking or ()):
        return
    verbatim, budget = request.prompt.runtime.verbatim, thinking.value.entry("budget_tokens")
    if budget is None or is_null(budget.value):
        if verbatim and mode == "enabled" and (budget or lacks(thinking.value, "budget_tokens")):
            help = f"Add `budget_tokens`, {_BUDGET_RANGE}."
            yield Problem(thinking.key.site, "Thinking of type `enabled` needs a budget", help)
    elif mode == "enabled":
        yield from _out_of_range(request, budget)
    elif verbatim and not budget.value.dynamic:
        message = f"The API refuses `budget_tokens` on thinking of type `{mode}`"
        yield Problem(budget.span, message, "Remove it.", unsafe_fix(RemoveKey(budget.key)))


def _out_of_range(request: Request, budget: Entry) -> Iterator[Problem]:
    tokens, room = number(request, budget.value), number(request, value_of(request, "max_tokens"))
    if tokens is None:
        return
    fits = room is None or room > _MIN_BUDGET
    if tokens < _MIN_BUDGET:
        message = f"The API refuses a thinking budget below {_MIN_BUDGET}"
        fix = unsafe_fix(SetValue(budget.value, _MIN_BUDGET)) if fits else None
        yield Problem(budget.value.site, message, "Raise it, and keep it below `max_tokens`.", fix)
    elif room and tokens >= room and not may_have_beta(request, "interleaved-thinking"):
        message = f"The thinking budget must be below `max_tokens`, which is {room:.0f}"
        fix = unsafe_fix(SetValue(budget.value, max(_MIN_BUDGET, int(room) // 2))) if fits else None
        help = "Raise `max_tokens` or lower the budget, to leave room for the answer."
        with_tools = known_items(request, "tools") != []
        severity = "warning" if with_tools else severity_for(request, "thinking")
        yield Problem(budget.value.site, message, help, fix, severity)


@rule("request/thinking-conflict", "error", Request, fix="unsafe", apis=(MESSAGES,))
def thinking_conflict(request: Request, context: Context) -> Iterator[Problem]:
    """Thinking is on, together with sampling, a prefill or a forced tool.

    With thinking, `temperature` must be 1, `top_p` at least 0.95 and `top_k` left out. Thinking
    of type `enabled` also rules out a prefill and a `tool_choice` of `any` or `tool`.

    Bad:
        model: claude-sonnet-4-6
        thinking: {type: adaptive}
        top_k: 20
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        model: claude-sonnet-4-6
        thinking: {type: adaptive}
        messages:
          - {role: user, content: Name three rivers.}
    """
    if request.model is None or "thinking" not in request.call.parameters:
        return
    for entry, demand in clashes_with_thinking(request, context):
        name = entry.key.value
        message = f"With thinking on, `{name}` {demand}"
        fix = unsafe_fix(RemoveKey(entry.key))
        yield Problem(
            entry.span, message, f"Remove `{name}`.", fix, severity_for(request, "thinking")
        )
    if (prefill := prefill_of(request)) and prefill_clashes_with_thinking(request):
        message = "The API refuses a prefill while thinking is on"
        yield Problem(role_span(prefill), message, "Remove the prefill, or `thinking`.")
    choice = parameter(request, "tool_choice")
    if choice and forces_a_tool(request) and thinks_on_a_budget(request):
        message = "The API refuses a forced tool while thinking is `enabled`"
        help = "Remove `tool_choice` and ask for the tool in the prompt, or remove `thinking`."
        yield Problem(choice.key.site, message, help, unsafe_fix(RemoveKey(choice.key)))
