"""The shape family: roles and content that a prompt's format does not allow."""

from collections.abc import Iterator

from promptlint.prompt import Message, Prompt
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import (
    COMMENT_HELP,
    head,
    is_commented_out,
    is_misspelt,
    only_sets_effort,
    repair,
    retype,
)
from promptlint.source.tree import (
    Node,
    Scalar,
    Sequence,
    is_null,
    is_open,
    items_of,
)
from promptlint.spelling import either, near_miss, quote

_COMMON_ROLES = ("user", "assistant", "system")
_OTHER_APIS_ROLES = ("developer", "tool", "function", "model")
_ROLE_SYNONYMS = {"human": "user", "ai": "assistant", "bot": "assistant", "model": "assistant"}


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
    if prompt.messages or not prompt.runtime.known or prompt.faults or prompt.runtime.one_text:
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
        if prompt.guessed and custom and (request.resolved is None or request.foreign):
            continue
        guess = typo or _ROLE_SYNONYMS.get(node.value.lower())
        unsure = prompt.runtime.roles is None or (prompt.guessed and custom)
        fix = unsafe_fix(retype(node, guess)) if guess else None
        if guess == node.value.lower():
            fix = repair(request, retype(node, guess))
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
    refused = request.is_messages_request
    for message in prompt.conversation:
        if isinstance(message.content, Scalar) and not _is_blank(message.content):
            continue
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
