"""The request family: prefills and system messages."""

from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.prompt import Message
from promptlint.rules.base import Context, Problem, Request, Severity, rule
from promptlint.rules.fields import (
    goes_to_claude,
    is_known,
    model_name,
    only_sets_effort,
    output_format,
    repair,
    role_span,
    thinks_on_a_budget,
)
from promptlint.source.edits import AddKey, Fix, RemoveItem, SetValue
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Scalar, entries_of, is_null, is_open

# Jinja and Handlebars drop the whitespace after these.
_TRIMMING_TAGS = ("-}}", "-%}", "-#}", "~}}")


def prefill_of(request: Request) -> Message | None:
    """A final assistant message that is not blank. tool-pairing reports a tool call there."""
    prefill = request.prompt.prefill
    if prefill is None or not request.call.has_turns:
        return None
    if any(block.type == "tool_use" for block in prefill.blocks) or _resumes(request, prefill):
        return None
    filled = any(block.text is None or block.text.value.strip() for block in prefill.blocks)
    return prefill if filled else None


def _resumes(request: Request, last: Message) -> bool:
    """Whether a final assistant turn is the model's own, sent back to be continued or summed up."""
    kind = last.blocks[-1].type if last.blocks else ""
    if kind in ("", "compaction") or kind.endswith(("_tool_use", "_tool_result")):
        return True
    given = request.call.parameters
    resumption = given["resumption"].value if "resumption" in given else None
    if resumption and (is_open(resumption) or not is_null(resumption.get("token"))):
        return True
    keys = ("compaction", "fallback_credit_token")
    return any(key in given and not is_null(given[key].value) for key in keys)


def _refusal(request: Request) -> str | None:
    """Why the model takes no prefill here, for any reason other than thinking."""
    if request.model is None:
        return None
    if request.model.prefill is False:
        return f"{model_name(request)} refuses a conversation that ends with an assistant message"
    if output_format(request):
        return "The API refuses a prefill together with `output_config.format`"
    return None


def prefill_clashes_with_thinking(request: Request) -> bool:
    return thinks_on_a_budget(request) and _refusal(request) is None


@rule("request/prefill-unsupported", "error", Request, apis=(MESSAGES,))
def prefill_unsupported(request: Request, context: Context) -> Iterator[Problem]:
    """The last message is the assistant's, and the model takes no prefill.

    Claude refuses it from 4.6 on, and Gemini from 3.6 on. Earlier assistant messages are fine, and
    so are a paused turn that is sent back and the last turn of a `compaction` request. There is no
    fix, since a person has to decide how to ask for what the prefill enforced.

    Bad:
        model: claude-opus-5-5
        messages:
          - {role: user, content: Name three rivers.}
          - {role: assistant, content: "1."}

    Good:
        model: claude-opus-5-5
        messages:
          - {role: user, content: Name three rivers. Reply with a numbered list and nothing else.}
    """
    prefill = prefill_of(request)
    if prefill and (reason := _refusal(request)):
        help = (
            "Remove the prefill, and ask for the form of the reply in the user message or with "
            "`output_config.format`."
        )
        yield Problem(role_span(prefill), reason, help)


@rule("request/prefill-whitespace", "error", Request, fix="safe or unsafe", apis=(MESSAGES,))
def prefill_whitespace(request: Request, context: Context) -> Iterator[Problem]:
    """The prefill ends in whitespace, which the API refuses.

    A `|` or `>` block ends in a line break unless it is written `|-` or `>-`.

    Bad:
        messages:
          - {role: user, content: Name three rivers.}
          - role: assistant
            content: |
              Rivers:

    Good:
        messages:
          - {role: user, content: Name three rivers.}
          - role: assistant
            content: |-
              Rivers:
    """
    prefill = prefill_of(request)
    text = prefill.blocks[-1].text if prefill else None
    # Runtimes trim the turns that they cut out of one body of text.
    if text is None or text.value != text.node.value or request.prompt.runtime.trims_prefill:
        return
    if text.node.style == "raw" and not text.node.reference:  # An included file is sent whole.
        return
    if not goes_to_claude(request) or _refusal(request) or prefill_clashes_with_thinking(request):
        return
    kept, node = len(text.value.rstrip()), text.node
    trimmed = text.language != "simple" and text.value.endswith(_TRIMMING_TAGS, 0, kept)
    if 0 < kept < len(text.value) and not trimmed:
        span, help = text.span(kept), "Remove the whitespace at its end."
        if node.style in ("|", ">") and text.value[kept:].strip("\n") == "":
            span = Span(node.source, node.start, node.start + 1)
            help = f"Write `{node.style}-`, which drops the final line break."
        fix = repair(request, text.replace(kept, len(text.value), ""))
        yield Problem(span, "The API refuses a prefill that ends in whitespace", help, fix)


@rule("request/system-role", "error", Request, fix="safe or unsafe", apis=(MESSAGES,))
def system_role(request: Request, context: Context) -> Iterator[Problem]:
    """A `system` message stands where the Messages API has no place for one.

    The system prompt belongs in the top-level `system`. Models from 4.8 on also take a system
    message after a user turn, if it is last or an assistant turn follows. Nothing is reported
    where a runtime or a provider prefix shows that a library will move the message, and it is a
    warning where the file's format was guessed from its content.

    Bad:
        model: claude-opus-5-5
        messages:
          - {role: system, content: You name rivers.}
          - {role: user, content: France}

    Good:
        model: claude-opus-5-5
        system: You name rivers.
        messages:
          - {role: user, content: France}
    """
    prompt, model = request.prompt, request.model
    if not prompt.runtime.verbatim or not model or not request.direct:
        return
    if not any(message.role == "system" for message in prompt.messages):
        return
    # A message that only sets the effort may stand anywhere, on a model that has the role.
    has_role = model.system_role != "no"
    messages = [m for m in prompt.messages if not (has_role and only_sets_effort(m))]
    for first, after in _system_runs(messages):
        fix, help = None, "Move its text to the top-level `system`, or into a user message."
        if first == 0 and request.call.has_turns and "thread" not in request.call.parameters:
            message = "The Messages API takes no `system` message at the start of `messages`"
            fix, help = _move_to_system(request, after), "Move its text to the top-level `system`."
        elif model.system_role == "no":
            message = f"{model_name(request)} takes no `system` role within `messages`"
        elif request.call.has_turns and _is_misplaced(
            messages[max(first - 1, 0) : first], messages[after : after + 1]
        ):
            message = "A `system` message must follow a user turn, and not come before another"
        else:
            continue
        severity: Severity | None = "warning" if prompt.guessed else None
        yield Problem(role_span(messages[first]), message, help, fix, severity)


def _system_runs(messages: list[Message]) -> Iterator[tuple[int, int]]:
    """Where each run of system messages starts, and the index after it. A run counts as one."""
    first = None
    for index, role in enumerate([*(message.role for message in messages), ""]):
        if role == "system" and first is None:
            first = index
        elif role != "system" and first is not None:
            yield first, index
            first = None


def _is_misplaced(before: list[Message], after: list[Message]) -> bool:
    if before and before[-1].role == "assistant" and is_known(before[-1]):
        blocks = before[-1].blocks
        if not blocks or not blocks[-1].type.endswith("_tool_result"):
            return True
    return bool(after) and after[0].role == "user"


def _move_to_system(request: Request, count: int) -> Fix | None:
    prompt = request.prompt
    first, root = prompt.messages[0], prompt.node
    content = first.content
    if count > 1 or len(prompt.messages) == 1 or prompt.system or not isinstance(root, Mapping):
        return None
    if content is None or first.role != "system" or len(entries_of(first.node)) != 2:
        return None
    if isinstance(content, Mapping) or (isinstance(content, Scalar) and not content.is_text):
        return None
    if request.call.open or any(is_open(n) or n.alias or n.shared for n in first.node.walk()):
        return None
    empty = root.get("system")
    place = SetValue(empty, content.data()) if empty else None
    edits = (place or AddKey(root, "system", content.data(), "messages"), RemoveItem(first.node))
    # A team's own loader may not read a top-level `system`, and a program may name the text.
    return Fix(edits, safe=not prompt.guessed and not prompt.runtime.program)
