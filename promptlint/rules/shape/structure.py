"""The shape family: keys, roles and content that a prompt's format does not allow."""

from collections.abc import Collection, Iterator
from functools import lru_cache

from promptlint.prompt import Message, Prompt
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import (
    COMMENT_HELP,
    head,
    is_commented_out,
    is_misspelt,
    only_sets_effort,
    repair,
)
from promptlint.source.edits import ReplaceText
from promptlint.source.tree import (
    Mapping,
    Node,
    Scalar,
    Sequence,
    entries_of,
    is_null,
    is_open,
    items_of,
)
from promptlint.spelling import either, near_miss, quote

_COMMON_ROLES = ("user", "assistant", "system")
_OTHER_APIS_ROLES = ("developer", "tool", "function", "model")
_ROLE_SYNONYMS = {"human": "user", "ai": "assistant", "bot": "assistant", "model": "assistant"}

# Real words that happen to lie one letter from a key.
_NOT_TYPOS = frozenset(
    {"comment", "contact", "contest", "context", "date", "defaults", "examples"}
    | {"game", "mode", "models", "modal", "names", "next", "rule", "rules", "roles", "seed"}
    | {"systems", "team", "test", "top_a", "top_n", "types", "versions", "descriptions"}
    | {"container_id", "min_tokens", "modes", "same"}
)
# What other APIs call a parameter of a Messages request, or where people expect to find it.
_ELSEWHERE = {
    "stop": "stop_sequences",
    "max_completion_tokens": "max_tokens",
    "max_output_tokens": "max_tokens",
    "system_prompt": "system",
    "effort": "output_config.effort",
    "budget_tokens": "thinking.budget_tokens",
}
# Keys that slip into a message when they are indented too far, or not far enough.
_NOT_IN_A_MESSAGE = frozenset(
    {"cache_control", "max_tokens", "model", "stop_sequences", "system", "temperature", "tools"}
)
_REQUIRED_KEYS = ("messages", "role", "content", "type", "text")


def _intended_key(node: Mapping, key: str, known: Collection[str]) -> str | None:
    """The known key that an unknown one was meant to be."""
    guess = _near_key(key, frozenset(known))
    lacking = guess in _REQUIRED_KEYS and guess not in node.entries
    if key.lower() in _NOT_TYPOS and not lacking:
        return None
    # `system2` beside `system` is a spare copy, not a typo.
    return None if guess in node.entries and guess == key.rstrip("0123456789_") else guess


@lru_cache(maxsize=1024)
def _near_key(key: str, known: frozenset[str]) -> str | None:
    return near_miss(key, known)


@rule("shape/unknown-key", "warning", Prompt, Request, fix="unsafe")
def unknown_key(subject: Prompt | Request, context: Context) -> Iterator[Problem]:
    """A key is a near miss of one that the format knows.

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
    for node, known in subject.known_keys:
        for name, (key, _) in node.entries.items():
            if name not in known and not name.startswith("x-"):
                yield from _unknown_key(node, key, known, context.strict)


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
        fix = unsafe_fix(_retype(key, guess))
        severity: Severity | None = "error" if strict or guess in _REQUIRED_KEYS else None
        yield Problem(key.site, message, f"Did you mean `{guess}`?", fix, severity)


def _misplaced_keys(request: Request, context: Context) -> Iterator[Problem]:
    prompt, keys = request.prompt, request.call.parameters
    if context.strict or not prompt.runtime.verbatim or prompt.guessed or not request.direct:
        return
    for turn in prompt.messages:
        for name in filter(_NOT_IN_A_MESSAGE.__contains__, entries_of(turn.node)):
            place = "a content block" if name == "cache_control" else "the top level"
            key = entries_of(turn.node)[name].key
            yield Problem(key.site, f"A message has no `{name}`", f"Move it to {place}.")
    for name, right in _ELSEWHERE.items():
        if name in keys and right not in keys:
            key = keys[name].key
            fix = None if "." in right else unsafe_fix(_retype(key, right))
            message = f"The Messages API has no `{name}` at the top level"
            yield Problem(key.site, message, f"Write it as `{right}`.", fix)


def _retype(node: Scalar, text: str) -> ReplaceText:
    return ReplaceText(node, 0, len(node.value), text)


@rule("shape/no-messages", "error", Prompt)
def no_messages(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The prompt has nothing to send.

    The API needs at least one message; a system prompt alone is refused.

    Bad:
        system: You name rivers.
        messages: []

    Good:
        system: You name rivers.
        messages:
          - role: user
            content: "{{country}}"
    """
    if prompt.messages or not prompt.runtime.known or prompt.faults:
        return
    if is_open(prompt.node) or (prompt.runtime.program and not _is_whole(prompt)):
        return
    help = "Add a message with `role: user` and its `content`."
    if prompt.turns:
        turns = prompt.turns.value
        if not is_open(turns) and (is_null(turns) or isinstance(turns, Sequence)):
            message = f"`{prompt.turns.key.value}` is empty, so there is nothing to send"
            yield Problem(prompt.turns.span, message, help)
    elif (prompt.runtime.verbatim or not prompt.texts) and not is_misspelt(prompt.node, "messages"):
        yield Problem(head(prompt.node), "The prompt has no messages to send", help)


def _is_whole(prompt: Prompt) -> bool:
    return all(call.has_turns and not call.open for call in prompt.calls)


@rule("shape/invalid-role", "error", Request, fix="safe or unsafe")
def invalid_role(request: Request, context: Context) -> Iterator[Problem]:
    """A message has a role that its API or runtime does not have.

    Roles are lower case. `developer`, `tool`, `function` and `model` belong to other vendors, and
    are reported only beside a Claude model. In a team's own layout only a misspelling is
    reported, as a warning.

    Bad:
        messages:
          - role: uesr
            content: Name three rivers.

    Good:
        messages:
          - role: user
            content: Name three rivers.
    """
    prompt = request.prompt
    for message in prompt.messages:
        node = message.role_node
        if node is None or message.role in _COMMON_ROLES or _takes_role(request, message.role):
            continue
        typo = near_miss(node.value, _COMMON_ROLES)
        # A team's loader may well fold case, or have roles of its own.
        custom = typo is None or typo == node.value.lower()
        if prompt.runtime.roles is None and (custom or f"{typo}s" == node.value.lower()):
            continue
        if prompt.guessed and custom and request.resolved is None:
            continue
        guess = typo or _ROLE_SYNONYMS.get(node.value.lower())
        unsure = prompt.runtime.roles is None or (prompt.guessed and custom)
        fix = unsafe_fix(_retype(node, guess)) if guess else None
        if guess == node.value.lower():
            fix = repair(request, _retype(node, guess))
        yield Problem(
            node.span,
            f"{quote(node.value)} is not a role that this prompt's API takes",
            f"Did you mean `{guess}`?" if guess else f"Use {either(_COMMON_ROLES[:2])}.",
            fix,
            "warning" if unsure else None,
        )


def _takes_role(request: Request, role: str) -> bool:
    runtime = request.prompt.runtime
    if not runtime.verbatim:
        return role in (runtime.roles or ()) or "{" in role or not role
    return role in _OTHER_APIS_ROLES and not request.direct


@rule("shape/blank-text", "error", Request)
def blank_text(request: Request, context: Context) -> Iterator[Problem]:
    """A message or a text block is empty, or holds only whitespace.

    The Messages API refuses both. `system: ""` and an empty final assistant message are left
    alone. Other vendors take empty text, so there only an empty user message is reported, as a
    warning.

    Bad:
        messages:
          - role: user
            content: " "

    Good:
        messages:
          - role: user
            content: "{{question}}"
    """
    prompt = request.prompt
    if not prompt.runtime.known or not (prompt.runtime.verbatim or prompt.turns):
        return
    refused = prompt.runtime.verbatim and not request.foreign
    for message in prompt.conversation:
        if (not refused and message.role != "user") or only_sets_effort(message):
            continue
        may_be_empty = message is prompt.system or message is prompt.prefill or not message.role
        for node in _blanks(message, may_be_empty):
            help = "Write the text, or remove it."
            if is_commented_out(node):
                help = COMMENT_HELP
            why = "which the API refuses" if refused else "so the model gets nothing from it"
            severity: Severity | None = None if refused else "warning"
            yield Problem(node.site, f"This text is blank, {why}", help, None, severity)


def _blanks(message: Message, may_be_empty: bool) -> Iterator[Node]:
    content = message.content
    if content is None or content.dynamic or message.node.get("tool_calls"):
        return
    if not isinstance(content, Sequence):
        if _is_blank(content) and (content.data() or not may_be_empty):
            yield content
    elif not content.items and not content.open and not may_be_empty:
        yield content
    else:
        results = (b.node.get("content") for b in message.blocks if b.type == "tool_result")
        for node in [*content.items, *(inner for result in results for inner in items_of(result))]:
            text = node.get("text") if node.string("type") == "text" else None
            if text and _is_blank(text):
                yield text


def _is_blank(node: Node) -> bool:
    if not isinstance(node, Scalar) or node.dynamic:
        return False
    return node.kind == "null" or not node.value or node.value.isspace()
