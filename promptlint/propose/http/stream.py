"""Turn the body of a Messages response, streamed or whole, into a `Reply`."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from promptlint.propose.http.usage import TokenUsage, read_usage


@dataclass(frozen=True)
class Reply:
    text: str
    """The last text block. Thinking blocks may come before it."""
    stop_reason: str | None
    stop_details: dict[str, Any]
    usage: TokenUsage


class BrokenStreamError(Exception):
    """The stream reported an error or ended early. Its partial text is worthless."""


def read_message(message: dict[str, Any]) -> Reply:
    """A whole message, which some gateways send even when asked to stream."""
    content = message.get("content")
    blocks = [_object(block) for block in content] if isinstance(content, list) else []
    texts = [_string(block.get("text")) for block in blocks if block.get("type") == "text"]
    return _reply(texts, message, message.get("usage"))


def read_stream(body: bytes) -> Reply:
    """Server-sent events. Unknown events, blocks and deltas are skipped."""
    blocks: dict[str, list[str]] = {}
    ending: dict[str, Any] = {}
    usage: dict[str, Any] = {}
    for event in _events(body):
        delta, index = _object(event.get("delta")), str(event.get("index"))
        match event.get("type"):
            case "message_start":
                usage |= _stated(_object(event.get("message")).get("usage"))
            case "content_block_start":
                block = _object(event.get("content_block"))
                if block.get("type") == "text":
                    blocks[index] = [_string(block.get("text"))]
            case "content_block_delta" if delta.get("type") == "text_delta":
                blocks.setdefault(index, []).append(_string(delta.get("text")))
            case "message_delta":
                ending |= _stated(delta)
                usage |= _stated(event.get("usage"))
            case "message_stop":
                return _reply(["".join(pieces) for pieces in blocks.values()], ending, usage)
            case "error":
                raise BrokenStreamError(_string(_object(event.get("error")).get("message")))
    raise BrokenStreamError("it ended before the message did")


def _events(body: bytes) -> Iterator[dict[str, Any]]:
    data: list[bytes] = []
    # Split as bytes: `str.splitlines` would also split at a U+2028 inside the JSON.
    for line in [*body.splitlines(), b""]:
        if line.startswith(b"data:"):
            data.append(line[5:])
        elif not line and data:
            try:
                yield _object(json.loads(b"\n".join(data)))
            except (ValueError, RecursionError):
                raise BrokenStreamError("an event is not JSON") from None
            data = []


def _reply(texts: list[str], ending: dict[str, Any], usage: Any) -> Reply:
    return Reply(
        texts[-1] if texts else "",
        _string(ending.get("stop_reason")) or None,
        _object(ending.get("stop_details")),
        read_usage(usage),
    )


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _stated(value: Any) -> dict[str, Any]:
    return {key: item for key, item in _object(value).items() if item is not None}


def _string(value: Any) -> str:
    return value if isinstance(value, str) else ""
