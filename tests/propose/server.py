"""A scripted HTTP server on loopback, and the replies that tests give it."""

import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEY = "-".join(["loopback", "only", "0123456789abcdef"])


@dataclass
class Response:
    body: bytes
    status: int = 200
    headers: dict = field(default_factory=dict)
    missing: int = 0
    """Bytes that are promised and never sent, so that the connection breaks."""
    linger: threading.Event | None = None
    """The connection stays open after the body until this is set."""


@dataclass
class Request:
    path: str
    headers: dict
    body: dict


def whole(value, status=200, **headers):
    headers = {name.replace("_", "-"): text for name, text in headers.items()}
    return Response(
        json.dumps(value).encode(), status, {"content-type": "application/json"} | headers
    )


def failure(status, message="Something went wrong", details=None, **headers):
    error = {"type": "api_error", "message": message, "details": details}
    return whole({"type": "error", "error": error}, status, **headers)


def page(status):
    return Response(b"<html><h1>Bad Gateway</h1></html>", status, {"content-type": "text/html"})


def events(answer, stop_reason="end_turn", **ending):
    """The events of a streamed message that thinks first, as the current models do."""
    text = answer if isinstance(answer, str) else json.dumps(answer, ensure_ascii=False)
    deltas = [{"type": "text_delta", "text": text[i : i + 40]} for i in range(0, len(text), 40)]
    thought = {"type": "thinking_delta", "thinking": '{"not": "the answer"}'}
    return [
        {"type": "message_start", "message": {"usage": {"input_tokens": 1000, "output_tokens": 1}}},
        {"type": "content_block_start", "index": 0, "content_block": {"type": "thinking"}},
        {"type": "content_block_delta", "index": 0, "delta": thought},
        {"type": "content_block_stop", "index": 0},
        {"type": "ping"},
        {"type": "content_block_start", "index": 1, "content_block": {"type": "text", "text": ""}},
        *({"type": "content_block_delta", "index": 1, "delta": delta} for delta in deltas),
        {"type": "content_block_stop", "index": 1},
        {
            "type": "message_delta",
            "delta": {"stop_reason": stop_reason, **ending},
            "usage": {"input_tokens": None, "output_tokens": 500},
        },
        {"type": "message_stop"},
    ]


def sse(items):
    lines = (f"event: {e['type']}\ndata: {json.dumps(e, ensure_ascii=False)}\n\n" for e in items)
    return Response("".join(lines).encode(), headers={"content-type": "text/event-stream"})


def stream(answer, stop_reason="end_turn", **ending):
    return sse(events(answer, stop_reason, **ending))


def chunks(answer, finish_reason="stop", **delta):
    """The events of a streamed answer of Chat Completions."""
    text = answer if isinstance(answer, str) else json.dumps(answer)
    deltas = [{"role": "assistant", "content": None, "reasoning_content": "{}"}, delta]
    deltas += ({"content": text[i : i + 40]} for i in range(0, len(text), 40))
    return [
        *({"choices": [{"index": 0, "delta": each}], "usage": None} for each in deltas),
        {"choices": [{"index": 0, "delta": {}, "finish_reason": finish_reason}]},
        {"choices": [], "usage": {"prompt_tokens": 1000, "completion_tokens": 500}},
    ]


def chat_stream(items, end="data: [DONE]\n\n"):
    body = "".join(f"data: {json.dumps(item)}\n\n" for item in items) + end
    return Response(body.encode(), headers={"content-type": "text/event-stream"})


def chat(answer, finish_reason="stop", **delta):
    return chat_stream(chunks(answer, finish_reason, **delta))


class Server(ThreadingHTTPServer):
    """Gives its replies in order and repeats the last. A reply may be a function of the request.

    The requests that compare a rewrite have a script and a list of their own.
    """

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}"
        self.requests = []
        self._replies = [failure(400, "the test scripted no reply")]
        self.comparisons = []
        self._verdicts = [stream({"differences": []})]
        self._lock = threading.Lock()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *details):
        self.shutdown()
        self.server_close()

    def script(self, *replies):
        self._replies = list(replies)

    def script_comparisons(self, *replies):
        self._verdicts = list(replies)

    def answer(self, request):
        compares = "You compare two versions" in str(request.body)
        replies = self._verdicts if compares else self._replies
        with self._lock:
            (self.comparisons if compares else self.requests).append(request)
            reply = replies.pop(0) if len(replies) > 1 else replies[0]
        return reply(request) if callable(reply) else reply


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        headers = {name.lower(): value for name, value in self.headers.items()}
        response = self.server.answer(Request(self.path, headers, body))
        try:
            self.send_response(response.status)
            for name, value in response.headers.items():
                self.send_header(name, value)
            self.send_header("content-length", str(len(response.body) + response.missing))
            self.end_headers()
            self.wfile.write(response.body)
            if response.linger:
                response.linger.wait(60)
        except ConnectionError:
            pass  # The client hung up, which is what some tests are about.

    def log_message(self, *args):
        pass
