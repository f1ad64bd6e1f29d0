"""The request family: content blocks."""

from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.prompt import Block, Message
from promptlint.rules.base import Context, Problem, Request, rule
from promptlint.rules.fields import has_block_lists, head, is_sent_as_written, is_true
from promptlint.source.tree import Node, Scalar, is_open

# The blocks that only one role can hold.
_ROLES = {
    "tool_use": "assistant",
    "tool_result": "user",
    "search_result": "user",
    "tool_addition": "system",
    "tool_removal": "system",
}


# The blocks of OpenAI's APIs, and what the Messages API has in their place.
_OTHER_VENDORS = {"image_url": "image", "input_image": "image", "input_audio": ""}
_OTHER_VENDORS |= {"input_text": "text", "output_text": "text"}
_OTHER_VENDORS |= {"file": "document", "input_file": "document"}


def is_misplaced(block: Block, message: Message) -> bool:
    if message.role == "system" and block.type in ("image", "document"):
        return True
    owner = _ROLES.get(block.type, message.role)
    return owner != message.role and message.role in ("user", "assistant", "system")


@rule("request/invalid-block", "error", Request, apis=(MESSAGES,))
def invalid_block(request: Request, context: Context) -> Iterator[Problem]:
    """A content block is in a role that cannot hold it, or is a document that the API refuses.

    Tool calls are the assistant's, tool results and search results the user's, and tool changes
    the system's. A base64 document must be a PDF. Citations must be on for all documents or none.
    Another vendor's block, such as `image_url`, is refused too.

    Bad:
        messages:
          - role: user
            content:
              - {type: document, source: {type: base64, media_type: text/csv, data: "{{rivers}}"}}

    Good:
        messages:
          - role: user
            content:
              - {type: document, source: {type: text, media_type: text/plain, data: "{{rivers}}"}}
    """
    if not has_block_lists(request.prompt) or not request.is_messages_request:
        return
    documents = []
    for message in request.prompt.messages:
        for block in message.blocks:
            if is_misplaced(block, message):
                text = f"The API refuses a `{block.type}` block in this `{message.role}` message"
                help = f"Move it to a message with the role `{_ROLES.get(block.type, 'user')}`."
                yield Problem(head(block.node), text, help)
            elif block.type in _OTHER_VENDORS and _is_sure_to_go_to_claude(request):
                own = _OTHER_VENDORS[block.type]
                text = f"`{block.type}` is another vendor's block, which the Messages API refuses"
                help = f"Write a block of type `{own}`." if own else "Remove it."
                yield Problem(head(block.node), text, help)
            elif block.type == "document":
                documents.append(block.node)
                yield from _not_a_pdf(block.node.get("source"))
    if documents:
        yield from _mixed_citations(documents)


def _is_sure_to_go_to_claude(request: Request) -> bool:
    """A prompt file that names no model may be rendered for Chat Completions."""
    return is_sent_as_written(request) and (request.direct or request.prompt.runtime.program)


def _not_a_pdf(source: Node | None) -> Iterator[Problem]:
    kind = source.get("media_type") if source and source.string("type") == "base64" else None
    if not isinstance(kind, Scalar) or not kind.is_text or "{" in kind.value or "$" in kind.value:
        return
    if kind.value != "application/pdf":
        help = "Send text as a source of type `text`, and a picture as an `image` block."
        yield Problem(kind.site, "A base64 document must be `application/pdf`", help)


def _mixed_citations(documents: list[Node]) -> Iterator[Problem]:
    cited = [node for node in documents if is_true(node.at(("citations", "enabled")))]
    for node in documents if cited else ():
        setting = node.at(("citations", "enabled")) or node.get("citations") or node
        if not is_true(setting) and not is_open(setting):
            message = "The API refuses citations that are on for only some of the documents"
            yield Problem(head(node), message, "Turn `citations` on for this one too, or for none.")
            return
