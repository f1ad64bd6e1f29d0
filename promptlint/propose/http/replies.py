"""Turns the body of a response of either API, streamed or whole, into a `Reply`."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from promptlint.propose.cost import TokenUsage, read_usage

_Block = tuple[dict[str, Any], list[str]]
"""A content block as it began, and the pieces that were streamed after that."""
_DONE = {"type": "done"}
_STOP_REASONS = {
    "stop": "end_turn",
    "eos": "end_turn",
    "eos_token": "end_turn",
    "length": "max_tokens",
    "tool_calls": "tool_use",
    "function_call": "tool_use",
    "content_filter": "refusal",
}


@dataclass(frozen=True)
class Reply:
    texts: tuple[str, ...]
    """The text blocks. Thinking is left out."""
    tool_calls: tuple[str, ...]
    """Each as the tool's name, followed by its input in JSON."""
    stop_reason: str | None
    """In the words of the Messages API."""
    stop_details: dict[str, Any]
    usage: TokenUsage

    @property
    def text(self) -> str:
        """The last text block, which holds the answer."""
        return self.texts[-1] if self.texts else ""


class BrokenStreamError(Exception):
    """The stream reported an error or ended early. Its partial text is worthless."""

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind
        """The type of the error that the stream reported, such as `overloaded_error`."""


def read_message(message: dict[str, Any]) -> Reply:
    """A whole message, which some gateways send even when asked to stream."""
    blocks: list[_Block] = [(_object(block), []) for block in _list(message.get("content"))]
    return _reply(blocks, message, message.get("usage"))


def read_stream(chunks: Iterable[bytes]) -> Reply:
    """Server-sent events, up to `message_stop`. Unknown events, blocks and deltas are skipped."""
    blocks: dict[str, _Block] = {}
    ending: dict[str, Any] = {}
    usage: dict[str, Any] = {}
    for event in _events(chunks):
        delta, index = _object(event.get("delta")), str(event.get("index"))
        match event.get("type"):
            case "message_start":
                usage |= _stated(_object(event.get("message")).get("usage"))
            case "content_block_start":
                blocks[index] = _object(event.get("content_block")), []
            case "content_block_delta" if delta.get("type") == "text_delta":
                _, pieces = blocks.setdefault(index, ({"type": "text"}, []))
                pieces.append(_string(delta.get("text")))
            case "content_block_delta" if index in blocks:
                blocks[index][1].append(_string(delta.get("partial_json")))
            case "message_delta":
                ending |= _stated(delta)
                usage |= _stated(event.get("usage"))
            case "message_stop":
                return _reply(blocks.values(), ending, usage)
            case "error":
                error = _object(event.get("error"))
                raise BrokenStreamError(_string(error.get("message")), _string(error.get("type")))
    raise BrokenStreamError("it ended before the message did")


def read_completion(completion: dict[str, Any]) -> Reply:
    """A whole answer of Chat Completions."""
    return _chat_reply([completion], "message")


def read_completion_stream(chunks: Iterable[bytes]) -> Reply:
    """The events of Chat Completions, up to `[DONE]`. The usage comes after the finish reason."""
    events: list[dict[str, Any]] = []
    for event in _events(chunks):
        if event is _DONE:
            return _chat_reply(events, "delta")
        if error := event.get("error"):
            said = _string(_object(error).get("message")) or _string(error)
            raise BrokenStreamError(said, _string(_object(error).get("type")))
        events.append(event)
    if (reply := _chat_reply(events, "delta")).stop_reason:
        return reply
    raise BrokenStreamError("it ended before the message did")


def _chat_reply(events: list[dict[str, Any]], key: str) -> Reply:
    """The first choice. `key` is that of its whole message, or of the pieces in a stream."""
    listed = (_object(choice) for event in events for choice in _list(event.get("choices")))
    choices = [choice for choice in listed if not choice.get("index")]
    messages = [_object(choice.get(key)) for choice in choices]
    calls: dict[str, list[str]] = {}
    for message in messages:
        for number, call in enumerate(map(_object, _list(message.get("tool_calls")))):
            function = _object(call.get("function"))
            written = calls.setdefault(str(call.get("index", call.get("id", number))), ["", ""])
            written[0] += _string(function.get("name"))
            written[1] += _string(function.get("arguments"))
    text, refusal = (
        "".join(_text(m.get(name)) for m in messages) for name in ("content", "refusal")
    )
    reason = next(filter(None, (_string(c.get("finish_reason")) for c in reversed(choices))), "")
    return Reply(
        (text,) if text else (),
        tuple(map(" ".join, calls.values())),
        "refusal" if refusal else _STOP_REASONS.get(reason, reason) or None,
        {"explanation": refusal},
        read_usage(next(filter(None, (event.get("usage") for event in reversed(events))), None)),
    )


def _text(content: Any) -> str:
    """A reply's text. Some servers give a list of parts, with the model's thinking among them."""
    return _string(content) or "".join(_string(_object(p).get("text")) for p in _list(content))


def _events(chunks: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    data: list[bytes] = []
    for line in chain(_lines(chunks), [b""]):
        if line.startswith(b"data:"):
            if line[5:].strip():  # Some gateways keep the connection alive with an empty one.
                data.append(line[5:])
        elif not line and data:
            body = b"\n".join(data)
            try:
                yield _DONE if body.strip() == b"[DONE]" else _object(json.loads(body))
            except (ValueError, RecursionError):
                raise BrokenStreamError("an event is not JSON") from None
            data = []


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Split as bytes: httpx's `iter_lines` would also split at a U+2028 inside the JSON."""
    line, previous = bytearray(), b""
    for chunk in filter(None, chunks):
        is_split_crlf = previous.endswith(b"\r") and chunk.startswith(b"\n")
        for piece in chunk[is_split_crlf:].splitlines(keepends=True):
            line += piece.rstrip(b"\r\n")
            if piece.endswith((b"\r", b"\n")):
                yield bytes(line)
                line.clear()
        previous = chunk
    yield bytes(line)


def _reply(blocks: Iterable[_Block], ending: dict[str, Any], usage: Any) -> Reply:
    texts, calls = [], []
    for start, pieces in blocks:
        if start.get("type") == "text":
            texts.append(_string(start.get("text")) + "".join(pieces))
        elif start.get("type") == "tool_use":
            given = "".join(pieces) or json.dumps(start.get("input"), ensure_ascii=False)
            calls.append(f"{_string(start.get('name'))} {given}")
    return Reply(
        tuple(texts),
        tuple(calls),
        _string(ending.get("stop_reason")) or None,
        _object(ending.get("stop_details")),
        read_usage(usage),
    )


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _stated(value: Any) -> dict[str, Any]:
    return {key: item for key, item in _object(value).items() if item is not None}


def _string(value: Any) -> str:
    return value if isinstance(value, str) else ""
