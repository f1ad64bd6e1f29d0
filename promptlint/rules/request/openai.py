"""The request family on OpenAI's APIs: reasoning, sampling, lengths and the conversation."""

import re
from collections.abc import Iterator

from promptlint.catalog.hosts import CHAT, RESPONSES
from promptlint.prompt import Message
from promptlint.rules.base import Context, Problem, Request, also, rule, unsafe_fix
from promptlint.rules.fields import is_known, is_true, model_name, number, retype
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
    wrong_effort,
)
from promptlint.rules.request.sampling import max_tokens_limit, sampling_unsupported
from promptlint.rules.request.thinking import thinking_unsupported
from promptlint.rules.request.tool_calls import tool_pairing
from promptlint.source.edits import SetValue
from promptlint.source.tree import Entry, Node, Scalar, is_null, is_open, items_of
from promptlint.spelling import quote

# The last is the key of a prompt file, which `render --api chat` turns into the first.
_EFFORT_PATHS = ("reasoning_effort", "reasoning.effort", "output_config.effort")
_DEFAULTS = {"temperature": 1, "top_p": 1} | dict.fromkeys(PENALTIES, 0)
_RANGES = {"temperature": (0, 2), "top_p": (0, 1), "top_logprobs": (0, 20)}
_RANGES |= dict.fromkeys(PENALTIES, (-2, 2))
_MAX_STOPS = 4
_MIN_OUTPUT = 16


def effort_entry(request: Request) -> Entry | None:
    return setting(request, *_EFFORT_PATHS)


def reasons(request: Request) -> bool | None:
    """Whether the model reasons in this request; None if that is not known before run time."""
    model = request.model
    if model is None or model.effort is None:
        return None
    if "none" not in model.effort:
        return bool(model.effort)
    if entry := effort_entry(request):
        return text_of(entry) != "none" if text_of(entry) in model.effort else None
    outer = setting(request, "reasoning", "output_config")
    may_set_effort = request.call.open or (outer is not None and is_open(outer.value))
    return None if may_set_effort else model.thinks_by_default


def _or_turn_reasoning_off(request: Request) -> str:
    can_stop = request.model is not None and "none" in (request.model.effort or ())
    return ", or set the reasoning effort to `none`" if can_stop else ""


@also(sampling_unsupported, CHAT, RESPONSES)
def sampling_while_reasoning(request: Request, context: Context) -> Iterator[Problem]:
    if not request.model or request.model.sampling != "without-reasoning" or not reasons(request):
        return
    for name in (*_DEFAULTS, "logprobs"):
        if (entry := setting(request, name)) is None:
            continue
        value, (lowest, highest) = number(request, entry.value), _RANGES.get(name, (0, 0))
        is_valid = value is not None and lowest <= value <= highest
        which = "most values of" if entry.value.dynamic else "this"
        message = f"{model_name(request)} refuses {which} `{entry.key.value}` while it reasons"
        if is_true(entry.value) or (is_valid and value != _DEFAULTS.get(name, value)):
            yield removal(entry, message, weight(request, name), _or_turn_reasoning_off(request))
        elif entry.value.dynamic and request.migrating:
            yield removal(entry, message, "note", _or_turn_reasoning_off(request))


@also(thinking_unsupported, CHAT, RESPONSES)
def effort_that_the_model_lacks(request: Request, context: Context) -> Iterator[Problem]:
    if request.model and request.model.effort is not None:
        yield from wrong_effort(request, effort_entry(request), request.model.effort)


@also(thinking_unsupported, CHAT)
def most_effort_on_chat(request: Request, context: Context) -> Iterator[Problem]:
    entry = effort_entry(request)
    levels = (request.model.effort or ()) if request.model else ()
    if entry and text_of(entry) == "max" and "max" in levels:
        message = "Chat Completions refuses the effort `max`"
        help, fix = "Use `xhigh`, or the Responses API.", unsafe_fix(SetValue(entry.value, "xhigh"))
        yield Problem(entry.value.site, message, help, fix, weight(request, "effort"))


@also(option_unsupported, CHAT)
def old_name_for_the_length(request: Request, context: Context) -> Iterator[Problem]:
    runtime = request.prompt.runtime
    # A program sends a null, where `render` leaves it out.
    written = request.call.parameters.get("max_tokens") if runtime.program else None
    entry = written or setting(request, "max_tokens")
    # In another layout, `max_tokens` is only what the file calls the length.
    if not entry or not refuses(request, "max_tokens") or not (runtime.program or runtime.verbatim):
        return
    key, severity = entry.key, weight(request, "max_tokens", is_sure=not is_null(entry.value))
    message = f"{model_name(request)} refuses `{key.value}` on Chat Completions"
    if is_null(entry.value):
        yield removal(entry, f"{message}, and has done so for a null", severity)
    elif setting(request, "max_completion_tokens"):
        yield removal(entry, message, severity)
    else:
        name = "max_completion_tokens" if "_" in key.value else "maxCompletionTokens"
        yield Problem(
            key.site, message, f"Write `{name}`.", unsafe_fix(retype(key, name)), severity
        )


@also(option_unsupported, CHAT, RESPONSES)
def stops_and_biases(request: Request, context: Context) -> Iterator[Problem]:
    for names in (STOPS, ("logit_bias",)):
        entry = setting(request, *names)
        if not entry or not refuses(request, names[0]):
            continue
        message = f"{model_name(request)} refuses `{entry.key.value}`"
        if not entry.value.dynamic and entry.value.data():
            yield removal(entry, message, weight(request, names[0]))
        elif entry.value.dynamic and request.migrating:
            yield removal(entry, message, "note")


@also(max_tokens_limit, CHAT)
def length_over_the_limit(request: Request, context: Context) -> Iterator[Problem]:
    cap, entry = request.model and request.model.max_output, setting(request, *LENGTHS)
    if cap and entry and (number(request, entry.value) or 0) > cap:
        message = f"{model_name(request)} writes at most {cap:,} tokens, and refuses a higher limit"
        yield lowering(entry, cap, message, weight(request, "max_completion_tokens"))


@also(option_unsupported, CHAT, RESPONSES)
def out_of_range(request: Request, context: Context) -> Iterator[Problem]:
    # A prompt file's schema already reports these two.
    reported = ("temperature", "top_p") if request.prompt.runtime.schema else ()
    for name, (lowest, highest) in _RANGES.items():
        entry = None if name in reported else setting(request, name)
        value = number(request, entry.value) if entry else None
        if entry and value is not None and not lowest <= value <= highest:
            message = (
                f"OpenAI takes a `{entry.key.value}` from {lowest} to {highest}, not {value:g}"
            )
            yield Problem(
                entry.value.site, message, "Keep to that range.", None, weight(request, name)
            )
    stops = setting(request, *STOPS)
    if stops and not refuses(request, "stop") and not is_open(stops.value):
        for extra in items_of(stops.value)[_MAX_STOPS:][:1]:
            message = f"OpenAI takes at most {_MAX_STOPS} stop sequences"
            yield Problem(extra.site, message, "Remove some.", None, weight(request, "stop"))
    length = setting(request, "max_output_tokens")
    tokens = number(request, length.value) if length else None
    if length and tokens is not None and tokens < _MIN_OUTPUT:
        message = f"The Responses API refuses a length below {_MIN_OUTPUT} tokens"
        fix, severity = unsafe_fix(SetValue(length.value, _MIN_OUTPUT)), weight(request, "length")
        yield Problem(length.value.site, message, f"Write {_MIN_OUTPUT} or more.", fix, severity)


@rule("request/tools-with-reasoning", "error", Request, apis=(CHAT,))
def tools_with_reasoning(request: Request, context: Context) -> Iterator[Problem]:
    """Chat Completions refuses function tools while this model reasons.

    Most models from GPT-5.6 on reason unless the effort is `none`, and some always do. The
    Responses API has no such limit. Tools that a program computes get a warning.

    File: app.py

    Bad:
        from openai import OpenAI

        search = {"type": "function", "function": {"name": "search"}}
        OpenAI().chat.completions.create(model="gpt-6-luna", tools=[search], messages=turns)

    Good:
        from openai import OpenAI

        search = {"type": "function", "name": "search"}
        OpenAI().responses.create(model="gpt-6-luna", tools=[search], input=turns)
    """
    model, tools = request.model, setting(request, "tools")
    if not model or not tools or model.chat_tools in (None, "yes") or _lacks_chat(request):
        return
    if model.chat_tools == "unless-effort" and not effort_entry(request):
        return
    is_computed = any(map(is_open, (tools.value, *items_of(tools.value))))
    if reasons(request) and (functions(request) or is_computed):
        message = (
            f"{model_name(request)} refuses function tools on Chat Completions while it reasons"
        )
        help = f"Use the Responses API{_or_turn_reasoning_off(request)}."
        severity = weight(request, "tools", is_sure=bool(functions(request)))
        yield Problem(tools.key.site, message, help, None, severity)


def _lacks_chat(request: Request) -> bool:
    return request.model is not None and CHAT not in (request.model.apis or (CHAT,))


@rule("request/responses-only-model", "error", Request, apis=(CHAT,))
def responses_only_model(request: Request, context: Context) -> Iterator[Problem]:
    """The model is served only by the Responses API, and the request is for Chat Completions.

    File: app.py

    Bad:
        from openai import OpenAI

        OpenAI().chat.completions.create(model="gpt-5.5-pro", messages=turns)

    Good:
        from openai import OpenAI

        OpenAI().responses.create(model="gpt-5.5-pro", input=turns)
    """
    is_for_chat = request.call.api == CHAT or request.prompt.runtime.verbatim
    if (model := request.call.model) and is_for_chat and _lacks_chat(request):
        message = f"Chat Completions does not serve {model_name(request)}"
        help = "Use the Responses API, or another model."
        yield Problem(model.node.reference or model.node.site, message, help)


@rule("request/json-not-mentioned", "error", Request, apis=(CHAT, RESPONSES))
def json_not_mentioned(request: Request, context: Context) -> Iterator[Problem]:
    """JSON mode is on, and no message has the word "JSON", so OpenAI refuses the request.

    Nothing is reported unless all of the text is certain. On the Responses API the word seems not
    to count in `instructions`, which is a warning.

    Bad:
        model: gpt-5.4
        response_format: {type: json_object}
        messages: [{role: user, content: Name three rivers.}]

    Good:
        model: gpt-5.4
        response_format: {type: json_object}
        messages: [{role: user, content: Name three rivers in a JSON object.}]
    """
    mode, prompt = setting(request, "response_format.type", "text.format.type"), request.prompt
    if not mode or text_of(mode) != "json_object" or not _shows_all_turns(request):
        return
    if setting(request, "previous_response_id", "conversation", "prompt"):
        return
    if any(_may_say_json(request, message) for message in prompt.messages):
        return
    in_system = prompt.system is not None and _may_say_json(request, prompt.system)
    if not in_system:
        message = 'OpenAI refuses JSON mode unless a message has the word "JSON"'
        help = "Ask for JSON in a message."
        yield Problem(mode.value.site, message, help, None, weight(request, "response_format"))
    elif request.call.api == RESPONSES and setting(request, "instructions"):
        message = 'JSON mode needs the word "JSON" in `input`, where this request lacks it'
        yield Problem(mode.value.site, message, "Ask for JSON there too.", None, "warning")


def _shows_all_turns(request: Request) -> bool:
    prompt = request.prompt
    if not prompt.turns or is_open(prompt.turns.value) or not request.call.has_turns:
        return False
    return bool(prompt.messages) and all(map(is_known, prompt.messages))


def _may_say_json(request: Request, message: Message) -> bool:
    nodes = list(message.content.walk()) if message.content else []
    if any(is_open(node) or node.certainty != "certain" for node in nodes):
        return True  # A caller may replace a default with a text that has the word.
    if any(isinstance(node, Scalar) and "json" in node.value.lower() for node in nodes):
        return True
    texts = [text for text in request.prompt.texts if text.node in nodes]
    is_template = not request.prompt.runtime.program
    return not texts or any(t.holes or (is_template and re.search("[{$]", t.value)) for t in texts)


@also(tool_pairing, CHAT)
def tool_messages_without_calls(request: Request, context: Context) -> Iterator[Problem]:
    messages = request.prompt.messages
    ids = [_call_ids(message) for message in messages]
    if not any(ids) or not _shows_all_turns(request) or any(is_open(i) for row in ids for i in row):
        return
    waiting: dict[str, Node] = {}
    severity = weight(request, "messages")
    for message, nodes in [*zip(messages, ids, strict=True), (None, [])]:
        if message and message.role == "tool":
            for node in nodes:
                if waiting.pop(str(node.data()), None) is None:
                    text = f"The turn before has no tool call with the id {quote(str(node.data()))}"
                    help = "Put the call in the assistant message before it, or remove the result."
                    yield Problem(node.site, text, help, None, severity)
                    waiting = {}  # One wrong id also leaves a call without its result.
            continue
        for call, node in waiting.items():
            text = f"The tool call {quote(call)} has no result"
            yield Problem(node.site, text, "Follow it with a `tool` message.", None, severity)
        waiting = {str(node.data()): node for node in nodes}


def _call_ids(message: Message) -> list[Node]:
    """The ids of the calls that a message makes, or of the one that it answers."""
    if message.role == "tool":
        return [message.node.get("tool_call_id") or message.node]
    calls = message.node.get("tool_calls")
    return [calls] if calls and is_open(calls) else [c.get("id") or c for c in items_of(calls)]
