import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import httpx
import pytest

from promptlint.errors import PromptlintError
from promptlint.propose.cost import TokenUsage, read_usage
from promptlint.propose.errors import ApiError, FatalApiError
from promptlint.propose.http import client as client_module
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import connect
from promptlint.propose.http.replies import read_stream
from tests.propose.server import KEY, Response, events, failure, page, sse, stream, whole


class Pauses(threading.Event):
    """Stands in for the client's clock: records each pause instead of taking it."""

    def __init__(self):
        super().__init__()
        self.taken = []

    def wait(self, timeout=None):
        self.taken.append(timeout)


@pytest.fixture
def pauses():
    return Pauses()


@pytest.fixture
def ask(server, pauses):
    clients = []

    def ask(base_url=None):
        if not clients:
            clients.append(Client(connect(base_url, os.environ)))
            clients[0]._halted = pauses
        return clients[0].message({"model": "m"})

    yield ask
    clients[0].close()


def test_a_stream_gives_its_last_text_block_and_its_usage(server, ask):
    text = "naïve \u2028 日本語 " * 20
    server.script(stream(text))
    reply = ask()
    assert (reply.text, reply.stop_reason, reply.usage) == (text, "end_turn", TokenUsage(1000, 500))
    (request,) = server.requests
    assert (request.path, request.body) == ("/v1/messages", {"model": "m", "stream": True})
    assert request.headers["x-api-key"] == KEY
    assert request.headers["anthropic-version"] == "2023-06-01"


def test_unknown_events_comments_and_crlf_are_skipped(server, ask):
    body = b": hello\n\n" + sse([{"type": "novelty"}, *events("ok")]).body
    server.script(Response(body.replace(b"\n", b"\r\n")))
    assert ask().text == "ok"


def test_an_empty_data_line_is_skipped(server, ask):
    server.script(Response(b"data:\n\ndata: \n\n" + stream("ok").body))
    assert (ask().text, len(server.requests)) == ("ok", 1)


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
def test_a_stream_may_be_cut_anywhere(ending):
    body = stream("naïve").body.replace(b', "index"', b'\ndata: , "index"').replace(b"\n", ending)
    assert read_stream(body[n : n + 1] for n in range(len(body))).text == "naïve"


def test_reading_stops_at_the_end_of_the_message(server, ask, monkeypatch):
    monkeypatch.setattr(client_module, "TIMEOUT", httpx.Timeout(5))
    done = threading.Event()
    server.script(Response(stream("ok").body + b"data: [DONE]\n\n", missing=100, linger=done))
    assert (ask().text, len(server.requests)) == ("ok", 1)
    done.set()


def error_event(kind, message):
    return sse(
        [*events("partial")[:-3], {"type": "error", "error": {"type": kind, "message": message}}]
    )


def test_a_gateway_may_answer_without_streaming(server, ask):
    content = [{"type": "thinking", "thinking": "hm"}, {"type": "text", "text": "ok"}]
    server.script(whole({"content": content, "stop_reason": "end_turn"}))
    assert ask().text == "ok"


@pytest.mark.parametrize(
    "first",
    [
        *(failure(status) for status in (408, 409, 429, 500, 529)),
        failure(400, x_should_retry="true"),
        page(502),
        sse(events("partial")[:-1]),
        error_event("overloaded_error", "Overloaded"),
        Response(stream("partial").body[:300], missing=100),
        Response(b"data: {not json\n\n"),
    ],
)
def test_passing_faults_are_retried(server, ask, first):
    server.script(first, stream("ok"))
    assert ask().text == "ok"
    assert len(server.requests) == 2


def test_retries_back_off_and_end(server, ask, pauses):
    server.script(failure(529, "Overloaded", request_id="req_1"))
    with pytest.raises(ApiError, match=r"answered 529 \(request req_1\): Overloaded\.") as caught:
        ask()
    assert not isinstance(caught.value, FatalApiError)
    assert len(server.requests) == 3
    assert pauses.taken == [pytest.approx(0.44, abs=0.07), pytest.approx(0.88, abs=0.13)]


@pytest.mark.parametrize(
    ("headers", "wait"),
    [({"retry_after": "7.5"}, 7.5), ({"retry_after": "7", "retry_after_ms": "20"}, 0.02)],
)
def test_the_pause_is_the_one_asked_for(server, ask, pauses, headers, wait):
    server.script(failure(429, **headers), stream("ok"))
    assert ask().text == "ok"
    assert pauses.taken == [wait]


@pytest.mark.parametrize("value", ["soon", "-1", "nan", "inf", formatdate(0, usegmt=True)])
def test_a_senseless_pause_is_ignored(server, ask, pauses, value):
    server.script(failure(429, retry_after=value), stream("ok"))
    ask()
    assert 0 < pauses.taken[0] <= 0.5


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (failure(400, "max_tokens: too large"), "400: max_tokens: too large"),
        (failure(500, x_should_retry="false"), "answered 500"),
        (error_event("invalid_request_error", "Too long"), "refused the request: Too long."),
        (page(200), "answered with a web page"),
        (whole({"error": {"message": "no upstream"}}), "with an error: no upstream"),
    ],
)
def test_other_faults_fail_only_their_request(server, ask, reply, said):
    server.script(reply, stream("ok"))
    with pytest.raises(ApiError, match=said):
        ask()
    assert ask().text == "ok"


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (failure(401, "invalid x-api-key"), "Check the key in `ANTHROPIC_API_KEY`"),
        (failure(402), "billing"),
        (error_event("billing_error", "No credit"), "billing"),
        (failure(404, "model: m"), "--with-model"),
        (failure(429, details={"error_code": "enforced_spend_limit_reached"}), "spend cap"),
        (failure(429, retry_after="3600"), "a pause of 3,600 s"),
        (failure(429, retry_after=formatdate(time.time() + 10**6, usegmt=True)), "a pause of"),
        (Response(b"", 307, {"location": "/elsewhere"}), "redirect"),
    ],
)
def test_after_a_fatal_fault_nothing_more_is_sent(server, ask, reply, said):
    server.script(reply, stream("ok"))
    for _ in range(2):
        with pytest.raises(FatalApiError, match=said):
            ask()
    assert len(server.requests) == 1


def test_a_bad_key_costs_one_request_however_many_threads_wait(server):
    server.script(failure(401))
    client = Client(connect(None, os.environ))
    with ThreadPoolExecutor(4) as pool:
        calls = [pool.submit(client.message, {}) for _ in range(8)]
    client.close()
    assert all(isinstance(call.exception(), FatalApiError) for call in calls)
    assert len(server.requests) == 1


def test_a_closed_port_is_fatal(ask):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(FatalApiError, match=r"cannot connect to 127\.0\.0\.1"):
            ask(f"http://127.0.0.1:{ours.getsockname()[1]}")


def test_a_silent_server_times_out(ask, monkeypatch):
    monkeypatch.setattr(client_module, "TIMEOUT", httpx.Timeout(0.02, connect=5))
    with (
        socket.create_server(("127.0.0.1", 0)) as ours,
        pytest.raises(ApiError, match="did not answer in time"),
    ):
        ask(f"http://127.0.0.1:{ours.getsockname()[1]}")


def test_a_reply_is_bounded_in_size(server, ask):
    server.script(Response((b":" * 9_000 + b"\n") * 2_000))
    with pytest.raises(ApiError, match="is over 16 MiB"):
        ask()


@pytest.mark.parametrize("padding", [0, 285])
def test_an_echoed_key_and_control_characters_are_not_shown(server, ask, padding):
    server.script(failure(401, f"\x1b[2J\n{'x' * padding}{KEY}"))
    with pytest.raises(FatalApiError) as caught:
        ask()
    assert KEY[:8] not in str(caught.value)
    assert str(caught.value).isprintable()


def test_usage_is_read_in_both_shapes():
    counts = {"input_tokens": 4, "output_tokens": 6, "cache_read_input_tokens": None}
    assert read_usage(counts) == read_usage([counts]) == TokenUsage(4, 6)
    assert (
        read_usage({"input_tokens": "many", "output_tokens": -1})
        == read_usage(None)
        == TokenUsage()
    )


class TestConnection:
    def test_the_key_wins_over_the_token_unless_it_is_empty(self):
        both = {"ANTHROPIC_API_KEY": f"{KEY}\n", "ANTHROPIC_AUTH_TOKEN": "t"}
        assert connect(None, both).headers == {"x-api-key": KEY}
        empty = both | {"ANTHROPIC_API_KEY": ""}
        assert connect(None, empty).headers == {"authorization": "Bearer t"}

    def test_the_flag_wins_over_the_environment_and_needs_no_key(self):
        connection = connect("http://127.0.0.1:1/ai/v1/", {"ANTHROPIC_BASE_URL": "http://other"})
        assert (connection.base_url, connection.headers) == ("http://127.0.0.1:1/ai", {})

    def test_custom_headers_are_sent_and_their_secrets_hidden(self):
        extra = {"ANTHROPIC_CUSTOM_HEADERS": f"X-Team: payments-team\nX-Auth: Bearer {KEY}\n"}
        connection = connect("http://127.0.0.1:1", extra)
        assert connection.headers == {"x-team": "payments-team", "x-auth": f"Bearer {KEY}"}
        assert connection.redact(f"payments-team {KEY}") == "payments-team [hidden]"
        assert KEY not in repr(connection)

    @pytest.mark.parametrize(
        "environ",
        [
            {},
            {"ANTHROPIC_API_KEY": f"{KEY}\nmore"},
            {"ANTHROPIC_API_KEY": f"{KEY}é"},
            {"ANTHROPIC_API_KEY": "k", "ANTHROPIC_CUSTOM_HEADERS": KEY},
            {"ANTHROPIC_BASE_URL": f"https://me:{KEY}@gateway.test"},
            {"ANTHROPIC_BASE_URL": f"https://gateway.test?key={KEY}"},
            {"ANTHROPIC_BASE_URL": "localhost:8080"},
            {"ANTHROPIC_BASE_URL": "http://localhost:port"},
        ],
    )
    def test_bad_settings_are_named_but_not_repeated(self, environ):
        with pytest.raises(PromptlintError, match="ANTHROPIC_") as caught:
            connect(None, environ)
        assert KEY not in str(caught.value)
