"""Turns a rendered prompt file into a request for OpenAI's Chat Completions.

A file may be written in the shapes of the Messages API or in those of Chat Completions. The first
are translated, and the second pass as they are. Nothing here may depend on whether a text is
empty, since a compiled module has this shape before its values are known.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from promptlint.catalog.hosts import CHAT
from promptlint.catalog.vendors import vendor_of
from promptlint.templates import RenderError

CHAT_KEYS = frozenset(
    {"max_completion_tokens", "stop", "reasoning_effort", "verbosity", "response_format", "seed"}
    | {"n", "frequency_penalty", "presence_penalty", "logit_bias", "logprobs", "top_logprobs"}
    | {"parallel_tool_calls", "functions", "function_call", "stream_options", "prediction"}
    | {"modalities", "audio", "web_search_options", "store", "user", "safety_identifier"}
    | {"prompt_cache_key", "prompt_cache_retention"}
)
"""The parameters that only Chat Completions has."""
CHAT_MESSAGE_KEYS = frozenset({"name", "tool_calls", "tool_call_id", "function_call"})
COMMON_KEYS = frozenset(
    {"model", "max_tokens", "system", "messages", "temperature", "top_p", "stop_sequences"}
    | {"stream", "tools", "tool_choice", "output_config", "output_format", "service_tier"}
)
"""The parameters of the Messages API that Chat Completions has too, in some form."""

_CHAT_PARTS = ("image_url", "input_audio", "file", "refusal")
_CHOICES = {"auto": "auto", "any": "required", "none": "none"}

_Data = dict[str, Any]


def chat_request(request: _Data, length: str) -> _Data:
    """Raises `RenderError` for content or a tool that has no counterpart."""
    translated: _Data = {}
    for key, value in request.items():
        if key == "messages":
            system = request.get("system")
            first = [{"role": "system", "content": system}] if system not in (None, []) else []
            translated[key] = [each for message in first + value for each in _messages(message)]
        elif key != "system":
            translated |= _parameters(length if key == "max_tokens" else key, value)
    # What the file says in the words of Chat Completions wins over a translation.
    return translated | {key: request[key] for key in request if key in CHAT_KEYS}


def length_key(model: str) -> str:
    """OpenAI's newer models refuse `max_tokens`, and many other servers know no other name."""
    vendor = vendor_of(model)
    is_openai = CHAT in vendor.apis_on(vendor.home) if vendor else re.search("[{$]", model)
    return "max_completion_tokens" if is_openai else "max_tokens"


def _parameters(key: str, value: Any) -> _Data:
    match key, value:
        case "stop_sequences", _:
            return {"stop": value}
        case "service_tier", "standard_only":
            return {key: "default"}
        case "tools", list():
            return {key: [_tool(tool) for tool in value]}
        case "tool_choice", {"type": kind} if kind in (*_CHOICES, "tool"):
            named = {"type": "function", "function": {"name": value.get("name")}}
            serial = (
                {"parallel_tool_calls": False} if value.get("disable_parallel_tool_use") else {}
            )
            return {key: _CHOICES.get(kind, named)} | serial
        case "output_config", dict():
            effort = {} if value.get("effort") is None else {"reasoning_effort": value["effort"]}
            return effort | _parameters("output_format", value.get("format"))
        case "output_format", {"schema": schema}:
            wanted = {"name": "output", "strict": True, "schema": schema}
            return {"response_format": {"type": "json_schema", "json_schema": wanted}}
        case "output_format", _:
            return {}
    return {key: value}


def _tool(tool: Any) -> Any:
    match tool:
        case {"input_schema": schema}:
            function = {key: tool[key] for key in ("name", "description", "strict") if key in tool}
            return {"type": "function", "function": function | {"parameters": schema}}
        case {"type": kind} if kind not in ("function", "custom"):
            raise _no_counterpart(f"tool of type `{kind}`")
    return tool


def _messages(message: _Data) -> Iterator[_Data]:
    """A message, after one `tool` message for each tool result in it."""
    if not isinstance(blocks := message.get("content"), list):
        yield message
        return
    parts, calls = [], []
    for block in blocks:
        match block:
            case {"type": "tool_result", "tool_use_id": call}:
                result = block.get("content") or ""
                content = [_part(each) for each in result] if isinstance(result, list) else result
                yield {"role": "tool", "tool_call_id": call, "content": content}
            case {"type": "tool_use", "id": call, "name": name, "input": arguments}:
                function = {"name": name, "arguments": json.dumps(arguments, ensure_ascii=False)}
                calls.append({"id": call, "type": "function", "function": function})
            case _:
                parts.append(_part(block))
    if calls:
        yield message | {"content": parts or None, "tool_calls": calls}
    elif parts or not blocks:
        yield message | {"content": parts}


def _part(block: Any) -> Any:
    match block:
        case {"type": "text", "text": text}:
            return {"type": "text", "text": text}
        case {"type": "image", "source": {"type": "url", "url": url}}:
            return {"type": "image_url", "image_url": {"url": url}}
        case {"type": "image", "source": {"type": "base64"} as source}:
            return {"type": "image_url", "image_url": {"url": _data_url(source)}}
        case {"type": "document", "source": {"type": "base64"} as source}:
            name = "document.pdf" if block.get("title") is None else block["title"]
            return {"type": "file", "file": {"filename": name, "file_data": _data_url(source)}}
        case {"type": "document", "source": {"type": "text", "data": text}}:
            return {"type": "text", "text": text}
        case {"type": kind} if kind not in _CHAT_PARTS:
            raise _no_counterpart(f"block like this `{kind}`")
    return block


def _data_url(source: _Data) -> str:
    return f"data:{source.get('media_type')};base64,{source.get('data')}"


def _no_counterpart(what: str) -> RenderError:
    return RenderError(f"Chat Completions has no {what}. Remove it, or render for `messages`.")
