"""The request family: speed, region, task budget, timeout and compaction."""

from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.rules.base import Context, Problem, Request, rule, unsafe_fix
from promptlint.rules.fields import is_refused, model_name, number, parameter, value_of
from promptlint.source.edits import RemoveKey, SetValue

_PARAMETERS = ("speed", "inference_geo", "output_config", "server_timeout_minutes", "compaction")
_MIN_TASK_BUDGET = 20_000
_MIN_TIMEOUT, _MAX_TIMEOUT = 15, 60


@rule("request/option-unsupported", "error", Request, fix="unsafe", apis=(MESSAGES,))
def option_unsupported(request: Request, context: Context) -> Iterator[Problem]:
    """The API refuses an option on this model, at this value, or beside another.

    Fast mode has been removed from Opus 4.7 and 4.8, and models before 4.6 take no
    `inference_geo`. A task budget is at least 20,000 tokens, `server_timeout_minutes` is from 15
    to 60, and `compaction` excludes `context_management`.

    From GPT-5 on, Chat Completions wants `max_completion_tokens` for `max_tokens`, and some models
    refuse `stop` and `logit_bias`. Gemini refuses tools or a system instruction beside cached
    content, and is known to refuse several candidates and over five stop sequences.

    Bad:
        model: claude-opus-4-7
        speed: fast
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        model: claude-opus-5-5
        speed: fast
        messages:
          - {role: user, content: Name three rivers.}
    """
    if request.call.parameters.keys().isdisjoint(_PARAMETERS):
        return
    if not request.is_messages_request:
        return
    speed, region = parameter(request, "speed"), parameter(request, "inference_geo")
    if speed and speed.value.data() == "fast" and is_refused(request, "fast-mode"):
        message = f"{model_name(request)} has no fast mode, and refuses this `speed`"
        yield Problem(speed.span, message, "Remove `speed`.", unsafe_fix(RemoveKey(speed.key)))
    if region and is_refused(request, "inference-geo"):
        # There is no fix, since the region may be a legal requirement.
        help = "Use a model from 4.6 on, or remove it if any region will do."
        yield Problem(region.span, f"{model_name(request)} refuses `inference_geo`", help)
    compaction = parameter(request, "compaction")
    if compaction and parameter(request, "context_management"):
        message = "The API refuses `compaction` together with `context_management`"
        yield Problem(compaction.key.site, message, "Keep one of the two.")
    yield from _out_of_range(request)


def _out_of_range(request: Request) -> Iterator[Problem]:
    config = value_of(request, "output_config")
    total = config.at(("task_budget", "total")) if config else None
    tokens = number(request, total)
    if total and tokens is not None and tokens < _MIN_TASK_BUDGET:
        message = f"The API refuses a task budget below {_MIN_TASK_BUDGET:,} tokens"
        fix = unsafe_fix(SetValue(total, _MIN_TASK_BUDGET))
        yield Problem(total.site, message, f"Write {_MIN_TASK_BUDGET} or more.", fix)
    timeout = value_of(request, "server_timeout_minutes")
    minutes = number(request, timeout)
    if timeout and minutes is not None and not _MIN_TIMEOUT <= minutes <= _MAX_TIMEOUT:
        message = f"The API refuses a `server_timeout_minutes` of {minutes:g}"
        yield Problem(timeout.site, message, f"Write {_MIN_TIMEOUT} to {_MAX_TIMEOUT}.")
