"""The request family on Gemini's `generateContent`, on the Gemini API and on Vertex."""

import re
from collections.abc import Iterator

from promptlint.catalog.hosts import GENERATE
from promptlint.rules.base import Context, Problem, Request, also, unsafe_fix
from promptlint.rules.fields import model_name, number, role_span, subschemas
from promptlint.rules.request.options import option_unsupported
from promptlint.rules.request.other_vendors import (
    LENGTHS,
    PENALTIES,
    STOPS,
    functions,
    lowering,
    refuses,
    removal,
    setting,
    text_of,
    weight,
    written_name,
    wrong_effort,
)
from promptlint.rules.request.sampling import max_tokens_limit, sampling_unsupported
from promptlint.rules.request.schemas import output_schema
from promptlint.rules.request.thinking import thinking_budget, thinking_unsupported
from promptlint.rules.request.tools import tool_definition
from promptlint.rules.request.turns import prefill_of, prefill_unsupported
from promptlint.rules.shape.structure import invalid_role
from promptlint.source.edits import SetValue
from promptlint.source.tree import Node, is_open, items_of
from promptlint.spelling import quote

_LEVEL, _BUDGET = "thinking_config.thinking_level", "thinking_config.thinking_budget"
_MAX_STOPS = 5
_FUNCTION_NAME = r"[A-Za-z_][\w.:-]{,127}"


@also(prefill_unsupported, GENERATE)
def last_turn_of_the_model(request: Request, context: Context) -> Iterator[Problem]:
    prefill = prefill_of(request)
    if prefill and request.model and request.model.prefill is False:
        message = f"{model_name(request)} refuses a conversation that ends with the model's turn"
        help = "Remove that turn, and ask for the form of the reply in the user's."
        yield Problem(role_span(prefill), message, help, None, weight(request, "prefill"))


@also(invalid_role, GENERATE)
def roles_of_other_apis(request: Request, context: Context) -> Iterator[Problem]:
    for message in request.prompt.messages:
        # A message in any other shape than Gemini's own is one that a library translates.
        node = message.role_node if message.node.get("parts") else None
        if node and node.value in ("assistant", "system"):
            help, fix = "Move its text to the system instruction.", None
            if node.value == "assistant":
                help, fix = "Write `model`.", unsafe_fix(SetValue(node, "model"))
            yield Problem(node.site, f"Gemini has no role `{node.value}`", help, fix, "warning")


@also(thinking_unsupported, GENERATE)
def thinking_that_the_model_lacks(request: Request, context: Context) -> Iterator[Problem]:
    level, budget = setting(request, _LEVEL), setting(request, _BUDGET)
    if request.model and request.model.effort is not None:
        yield from wrong_effort(request, level, request.model.effort)
    if budget and refuses(request, "thinking_budget"):
        message = f"{model_name(request)} takes no thinking budget"
        severity = weight(request, "thinking_budget", is_sure=not budget.value.dynamic)
        yield removal(budget, message, severity, ", and set the depth with a thinking level")


@also(thinking_budget, GENERATE)
def budget_that_is_refused(request: Request, context: Context) -> Iterator[Problem]:
    level, budget = setting(request, _LEVEL), setting(request, _BUDGET)
    if not budget or budget.value.dynamic or refuses(request, "thinking_budget"):
        return
    takes_levels = request.model is None or request.model.effort != ()
    if level and not level.value.dynamic and takes_levels:
        message = "Gemini refuses a thinking budget beside a thinking level"
        yield removal(budget, message, weight(request, "thinking_config"))
    elif number(request, budget.value) == 0 and refuses(request, "zero-budget"):
        message = f"{model_name(request)} always thinks, and is known to refuse a budget of 0"
        yield removal(budget, message, "warning", ", and set a low thinking level")


@also(sampling_unsupported, GENERATE)
def penalties_and_ignored_sampling(request: Request, context: Context) -> Iterator[Problem]:
    everywhere = refuses(request, "penalties")
    for name in PENALTIES if everywhere or request.host != "vertex" else ():
        if (entry := setting(request, name)) and number(request, entry.value):
            who = model_name(request) if everywhere else "The Gemini API"
            severity = weight(request, name, is_sure=everywhere or request.host == "gemini")
            yield removal(entry, f"{who} refuses `{entry.key.value}`", severity)
    entry = setting(request, "temperature", "top_p", "top_k")
    if entry and request.model and request.model.sampling == "ignored":
        message = f"{model_name(request)} ignores `{entry.key.value}` and all other sampling"
        yield Problem(entry.span, message, "Remove it, or steer by the prompt.", None, "note")


@also(max_tokens_limit, GENERATE)
def length_over_the_limit_of_vertex(request: Request, context: Context) -> Iterator[Problem]:
    cap, entry = request.model and request.model.max_output, setting(request, *LENGTHS)
    if request.host == "vertex" and cap and entry and (number(request, entry.value) or 0) > cap:
        message = f"Vertex is known to refuse a length over {cap:,} for {model_name(request)}"
        yield lowering(entry, cap, message, "warning")


@also(option_unsupported, GENERATE)
def options_that_clash(request: Request, context: Context) -> Iterator[Problem]:
    count = setting(request, "candidate_count")
    if count and (number(request, count.value) or 1) > 1 and refuses(request, "candidate_count"):
        yield removal(count, f"{model_name(request)} writes only one candidate", "warning")
    stops = setting(request, *STOPS)
    for extra in items_of(stops.value)[_MAX_STOPS:][:1] if stops else ():
        message = f"The Gemini API takes at most {_MAX_STOPS} stop sequences"
        yield Problem(extra.site, message, "Remove some.", None, "warning")
    cache = setting(request, "cached_content")
    tools, system = setting(request, "tools", "tool_config"), request.prompt.system
    others = (tools and tools.value, system and system.content)
    if cache and any(node and not node.dynamic and node.data() for node in others):
        message = "Gemini refuses tools and a system instruction beside cached content"
        severity = weight(request, "cached_content", is_sure=not cache.value.dynamic)
        yield Problem(cache.key.site, message, "Put them into the cache.", None, severity)
    kind = setting(request, "response_mime_type")
    is_json = text_of(kind) == "application/json"
    if kind and is_json and functions(request) and refuses(request, "tools-with-json"):
        message = f"{model_name(request)} refuses functions together with JSON output"
        help = "Make two requests, or use Gemini 3 or later."
        yield Problem(kind.span, message, help, None, weight(request, "tools-with-json"))


@also(tool_definition, GENERATE)
def refused_functions(request: Request, context: Context) -> Iterator[Problem]:
    for function in functions(request):
        name = written_name(function)
        if name and not re.fullmatch(_FUNCTION_NAME, name.data(), re.ASCII):
            message = f"Gemini refuses a function that is named {quote(name.data())}"
            help = "Start with a letter or `_`, and use up to 128 letters, digits and `_.:-`."
            yield Problem(name.site, message, help, None, weight(request, "tools"))
        if request.prompt.runtime.program:
            yield from _beyond_openapi(request, function.get("parameters"), "parametersJsonSchema")


@also(output_schema, GENERATE)
def refused_response_schema(request: Request, context: Context) -> Iterator[Problem]:
    if entry := setting(request, "response_schema"):
        yield from _beyond_openapi(request, entry.value, "responseJsonSchema")


def _beyond_openapi(request: Request, root: Node | None, other_key: str) -> Iterator[Problem]:
    """The first keyword of JSON Schema that the Gemini API's own kind of schema lacks."""
    for schema in subschemas(root) if request.host != "vertex" else ():
        kind = schema.entry("type")
        entry = schema.entry("additionalProperties") or schema.entry("$defs")
        entry = entry or (kind if kind and items_of(kind.value) else None)
        if entry and not is_open(entry.value):
            what = "a list of types" if entry is kind else f"`{entry.key.value}`"
            message = f"The Gemini API refuses {what} in this schema"
            severity = weight(request, "schema", is_sure=request.host == "gemini")
            yield Problem(entry.key.site, message, f"Pass it as `{other_key}`.", None, severity)
            return
