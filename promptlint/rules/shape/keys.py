"""The shape family: keys and values that are misspelt, misplaced, or from another API."""

from collections.abc import Collection, Iterator
from functools import lru_cache

from promptlint import validation
from promptlint.formats.messages import NEWER_KEYS, is_custom
from promptlint.prompt import Message, Prompt
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import (
    EFFORTS,
    is_sent_as_written,
    lacks,
    retype,
    value_of,
)
from promptlint.source.tree import (
    Mapping,
    Node,
    Scalar,
    entries_of,
    items_of,
)
from promptlint.spelling import near_miss, quote

# Real words that happen to lie one letter from a key.
_NOT_TYPOS = frozenset(
    {"comment", "contact", "contest", "context", "date", "defaults", "examples"}
    | {"game", "mode", "models", "modal", "names", "next", "rule", "rules", "roles", "seed"}
    | {"systems", "team", "test", "top_a", "top_n", "types", "versions", "descriptions"}
    | {"container_id", "min_tokens", "modes", "same", "workspace", "user_profile"}
)
# What other APIs call a parameter of a Messages request, or where people expect to find it.
_ELSEWHERE = {
    "stop": "stop_sequences",
    "max_completion_tokens": "max_tokens",
    "max_output_tokens": "max_tokens",
    "system_prompt": "system",
    "effort": "output_config.effort",
    "budget_tokens": "thinking.budget_tokens",
    "response_format": "output_config.format",
    "reasoning_effort": "output_config.effort",
    "parallel_tool_calls": "tool_choice.disable_parallel_tool_use",
    "system_instruction": "system",
}
# Parameters of other vendors' APIs that have nothing in their place.
_OTHER_VENDORS = frozenset(
    {"seed", "n", "frequency_penalty", "presence_penalty", "repetition_penalty", "logit_bias"}
    | {"logprobs", "top_logprobs", "min_p", "stream_options", "functions", "function_call"}
    | {"generation_config", "generationConfig", "safety_settings", "safetySettings"}
)
_NOT_AT_THE_TOP = _OTHER_VENDORS.union(_ELSEWHERE)
# Keys that slip into a message when they are indented too far, or not far enough.
_NOT_IN_A_MESSAGE = frozenset(
    {"cache_control", "max_tokens", "model", "stop_sequences", "system", "temperature", "tools"}
)
_ONLY_IN_A_SYSTEM_MESSAGE = frozenset({"clear_at", "output_config"})
_REQUIRED_KEYS = ("messages", "role", "content", "type", "text")

# A test compares these two with the SDK's types.
BLOCK_TYPES = frozenset(
    {"text", "image", "document", "search_result", "thinking", "redacted_thinking", "fallback"}
    | {"tool_use", "tool_result", "tool_addition", "tool_removal", "compaction", "container_upload"}
    | {"server_tool_use", "mcp_tool_use", "mcp_tool_result", "mcp_tool_listing"}
    | {"web_search_tool_result", "web_fetch_tool_result", "advisor_tool_result"}
    | {"code_execution_tool_result", "bash_code_execution_tool_result", "tool_search_tool_result"}
    | {"text_editor_code_execution_tool_result"}
)
THINKING_DISPLAYS = frozenset({"summarized", "omitted", "updates", "titles"})
_CLEAR_AT = frozenset({"next_user_message", "never"})


def _intended_key(node: Mapping, key: str, known: Collection[str]) -> str | None:
    """The known key that an unknown one was meant to be."""
    guess = _near_miss(key, frozenset(known))
    if guess and is_custom(guess, node.entries[key].value):
        return None
    lacking = guess in _REQUIRED_KEYS and guess not in node.entries
    if key.lower() in _NOT_TYPOS and not lacking:
        return None
    # `system2` beside `system` is a spare copy, not a typo.
    return None if guess in node.entries and guess == key.rstrip("0123456789_") else guess


@lru_cache(maxsize=1024)
def _near_miss(word: str, known: frozenset[str]) -> str | None:
    return near_miss(word, known)


@rule("shape/unknown-key", "warning", Prompt, Request, fix="unsafe")
def unknown_key(subject: Prompt | Request, context: Context) -> Iterator[Problem]:
    """A key is a near miss of one that the format knows, or belongs to another vendor's API.

    A misspelt setting is dropped or refused. Other keys are taken to be your own and left alone,
    unless `strict` is set: then every unknown key that does not start with `x-` is an error. A
    misspelt `messages`, `role` or `content` is an error too, since nothing can be sent without it.

    Bad:
        max_token: 500
        messages:
          - role: user
            content: Name three rivers.

    Good:
        max_tokens: 500
        messages:
          - role: user
            content: Name three rivers.
    """
    if isinstance(subject, Request):
        yield from _misplaced_keys(subject, context)
        return
    strict = context.strict and not subject.runtime.program  # An SDK has arguments of its own.
    for node, known in subject.known_keys:
        for name in node.entries:
            if name not in known and not name.startswith("x-"):
                yield from _unknown_key(node, node.entries[name].key, known, strict)


def _unknown_key(
    node: Mapping, key: Scalar, known: Collection[str], strict: bool
) -> Iterator[Problem]:
    message = f"Unknown key {quote(key.value)}"
    guess = _intended_key(node, key.value, known)
    if guess is None:
        if strict:
            yield Problem(key.site, message, "Remove it, or start it with `x-`.", None, "error")
    elif guess in node.entries:
        help = f"`{guess}` is set too: keep one of them."
        yield Problem(key.site, message, help, None, "error" if strict else None)
    else:
        fix = unsafe_fix(retype(key, guess))
        severity: Severity | None = "error" if strict or guess in _REQUIRED_KEYS else None
        yield Problem(key.site, message, f"Did you mean `{guess}`?", fix, severity)


def _misplaced_keys(request: Request, context: Context) -> Iterator[Problem]:
    runtime, keys = request.prompt.runtime, request.call.parameters
    if (context.strict and runtime.own_format) or not is_sent_as_written(request):
        return
    for turn in request.prompt.messages:
        if len(entries_of(turn.node)) > 2:
            yield from _misplaced_in_message(turn)
    for name in filter(_NOT_AT_THE_TOP.__contains__, keys):
        key, right = keys[name].key, _ELSEWHERE.get(name)
        if right and right not in keys:
            fix = None if "." in right else unsafe_fix(retype(key, right))
            message = f"The Messages API has no `{name}` at the top level"
            yield Problem(key.site, message, f"Write it as `{right}`.", fix)
        elif name in _OTHER_VENDORS:
            message = f"`{name}` belongs to another vendor's API, and Claude never gets it"
            help = "Remove it, or start it with `x-`." if runtime.own_format else "Remove it."
            yield Problem(key.site, message, help)
    if runtime.own_format:
        yield from _with_inner_tags(request)
        if keys is not entries_of(request.prompt.node):
            yield from _not_sent(request)


def _misplaced_in_message(turn: Message) -> Iterator[Problem]:
    for name, (key, _) in entries_of(turn.node).items():
        if name in _NOT_IN_A_MESSAGE:
            place = "a content block" if name == "cache_control" else "the top level"
            yield Problem(key.site, f"A message has no `{name}`", f"Move it to {place}.")
        elif name in _ONLY_IN_A_SYSTEM_MESSAGE and turn.role in ("user", "assistant"):
            message = f"Only a `system` message takes `{name}`"
            yield Problem(key.site, message, "Move it to one, or remove it.")


def _with_inner_tags(request: Request) -> Iterator[Problem]:
    """Parameters that hold a YAML tag. It is a note, since the team may have its own loader."""
    for name in NEWER_KEYS.intersection(request.call.parameters):
        value = request.call.parameters[name].value
        tagged = next((node for node in value.walk() if node.dynamic), value)
        if tagged is not value:
            message = f"`render` leaves out all of `{name}`, since it cannot know this value"
            help = "To have it rendered, make the value a variable."
            yield Problem(tagged.site._replace(start=tagged.lead), message, help, None, "note")


def _not_sent(request: Request) -> Iterator[Problem]:
    """Parameters whose value has another form than the API's, and so count as the team's own."""
    tools = items_of(value_of(request, "tools"))
    has_toolset = any(tool.string("type") == "mcp_toolset" for tool in tools)
    for name, (key, value) in entries_of(request.prompt.node).items():
        if name == "mcp_servers" and has_toolset and any(lacks(s, "type") for s in items_of(value)):
            continue  # mcp-pairing reports this.
        is_common_word = name in ("output_format", "thread") and isinstance(value, Scalar)
        if name not in request.call.parameters and not is_common_word:
            examples = validation.load_schema("prompt")["properties"][name].get("examples")
            form = f"like `{examples[0]}`" if examples else "as text"
            message = f"This is not the form that the API takes for `{name}`, so it is not sent"
            yield Problem(key.site, message, f"Write it {form}, or start the key with `x-`.")


@rule("shape/unknown-value", "warning", Request, fix="unsafe")
def unknown_value(request: Request, context: Context) -> Iterator[Problem]:
    """A block's `type`, a `display` or a message's setting is a near miss of one that exists.

    The API adds such values often, so one that is not close to a known one is left alone.

    Bad:
        thinking: {type: adaptive, display: summarised}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        thinking: {type: adaptive, display: summarized}
        messages:
          - {role: user, content: Name three rivers.}
    """
    if not request.is_messages_request:
        return
    if thinking := value_of(request, "thinking"):
        yield from _misspelt_value(thinking.get("display"), THINKING_DISPLAYS)
    for message in request.prompt.messages:
        if message.role == "system":
            yield from _misspelt_value(message.node.get("clear_at"), _CLEAR_AT)
            yield from _misspelt_value(
                message.node.at(("output_config", "effort")), frozenset(EFFORTS)
            )
        for block in message.blocks:
            if block.type not in BLOCK_TYPES:
                yield from _misspelt_value(block.node.get("type"), BLOCK_TYPES)


def _misspelt_value(node: Node | None, known: frozenset[str]) -> Iterator[Problem]:
    if not isinstance(node, Scalar) or not node.is_text or node.value in known:
        return
    if "{" not in node.value and (guess := _near_miss(node.value, known)):
        message = f"The API does not know {quote(node.value)} here"
        yield Problem(
            node.site, message, f"Did you mean `{guess}`?", unsafe_fix(retype(node, guess))
        )
