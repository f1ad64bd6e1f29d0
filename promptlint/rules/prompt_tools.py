"""The prompt-tools family: what the templatize and improve endpoints refuse.

These are stricter than the Messages API, so the `endpoint` setting decides their severity.
"""

from collections.abc import Iterator

from promptlint.rules.base import Context, Problem, Request, rule
from promptlint.rules.fields import has_block_lists, head, parameter, role_span
from promptlint.source.file import Span
from promptlint.source.tree import Sequence, is_null
from promptlint.spelling import quote


def _applies(request: Request, context: Context) -> bool:
    if request.prompt.runtime.program:  # Proposals leave code alone.
        return False
    if context.endpoint == "auto":
        return request.is_messages_request
    return context.endpoint == "prompt-tools"


def _refused(span: Span, what: str, remedy: str, context: Context) -> Problem:
    message = f"The prompt-tools endpoints do not take {what}"
    if context.endpoint == "prompt-tools":
        return Problem(span, message, f"{remedy}.", None, "error")
    help = f'{remedy} for `--backend prompt-tools`; `endpoint = "messages"` turns this note off.'
    return Problem(span, message, help)


@rule("prompt-tools/non-text-block", "note", Request)
def non_text_block(request: Request, context: Context) -> Iterator[Problem]:
    """An image, a document or a tool call, which the prompt-tools endpoints refuse.

    The Messages API takes them, so this is a note unless `endpoint` is `prompt-tools`.

    Bad:
        messages:
          - role: user
            content:
              - {type: image, source: {type: url, url: "https://example.com/map.png"}}
              - {type: text, text: Name the rivers on this map.}

    Good:
        messages:
          - role: user
            content:
              - {type: text, text: Name three rivers.}
    """
    if has_block_lists(request.prompt) and _applies(request, context):
        for message in request.prompt.messages:
            for block in message.blocks:
                if block.type not in ("text", ""):
                    what = f"{quote(block.type)} blocks"
                    yield _refused(head(block.node), what, "Keep to text blocks", context)


@rule("prompt-tools/cache-block", "note", Request)
def cache_block(request: Request, context: Context) -> Iterator[Problem]:
    """A `cache_control` mark, which the prompt-tools endpoints refuse.

    The Messages API takes it, so this is a note unless `endpoint` is `prompt-tools`.

    Bad:
        messages:
          - role: user
            content:
              - {type: text, text: "{{atlas}}", cache_control: {type: ephemeral}}

    Good:
        messages:
          - role: user
            content:
              - {type: text, text: "{{atlas}}"}
    """
    may_have_marks = "cache_control" in request.call.parameters or has_block_lists(request.prompt)
    if may_have_marks and _applies(request, context):
        blocks = (block for message in request.prompt.conversation for block in message.blocks)
        marks = [block.node.entry("cache_control") for block in blocks]
        for mark in (*marks, parameter(request, "cache_control")):
            if mark and not is_null(mark.value):
                yield _refused(mark.key.site, "prompt caching", "Remove `cache_control`", context)


@rule("prompt-tools/turn-order", "note", Request)
def turn_order(request: Request, context: Context) -> Iterator[Problem]:
    """The messages are not user turns followed by at most one assistant prefill.

    The prompt-tools endpoints take no dialogue, so few-shot examples have to stand inside a user
    message. The Messages API takes any order, so this is a note unless `endpoint` is
    `prompt-tools`.

    Bad:
        messages:
          - {role: user, content: France}
          - {role: assistant, content: Loire}
          - {role: user, content: Spain}

    Good:
        messages:
          - {role: user, content: "For France the answer is Loire. What is it for Spain?"}
    """
    if not _applies(request, context) or not request.call.has_turns:
        return
    prompt = request.prompt
    # A runtime moves a leading system message. With a known model, `system-role` reports it.
    skip_system = not prompt.runtime.verbatim or bool(request.model and not request.foreign)
    after_user = False
    for message in prompt.messages:
        if message.role == "user":
            after_user = True
        elif not message.role:
            return
        elif message.role == "system" and skip_system and not after_user:
            continue
        elif message.role in ("assistant", "system", "developer", "tool"):
            if message is prompt.prefill and after_user:
                return
            what = f"{'an' if message.role[0] == 'a' else 'a'} {message.role} message here"
            remedy = "Keep to user messages and one final assistant prefill"
            yield _refused(role_span(message), what, remedy, context)
            return


@rule("prompt-tools/system-not-string", "note", Request)
def system_not_string(request: Request, context: Context) -> Iterator[Problem]:
    """`system` is a list of blocks, where the prompt-tools endpoints want one string.

    The Messages API takes both, so this is a note unless `endpoint` is `prompt-tools`.

    Bad:
        system:
          - {type: text, text: You name rivers.}
        messages:
          - {role: user, content: France}

    Good:
        system: You name rivers.
        messages:
          - {role: user, content: France}
    """
    system = request.prompt.system
    if system and isinstance(system.content, Sequence) and _applies(request, context):
        entry = request.prompt.node.entry("system")
        span = entry.key.site if entry else system.content.site
        yield _refused(span, "a list of blocks as `system`", "Write it as one string", context)
