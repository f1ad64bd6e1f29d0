"""`--backend openai`."""

import json
import threading

import pytest

from promptlint.cli import proposal_output
from promptlint.rendering import load
from tests.propose.helpers import CHEF, apply, patches
from tests.propose.server import KEY, Server, chat, chat_stream, chunks, failure, whole
from tests.support import TODAY

REWRITE = {"parts": [{"text": "Cook {{food}}.", "id": 2}], "changes": "", "questions": ""}
VALUE = {"description": "", "value": "chef", "value_end": "", "places": [], "name": "JOB"}
NAME = {"description": "Who", "name": "NAME", "example": "Ana"}
DRAFT = {"system": "Be kind.", "user": "Greet {{NAME}}.", "variables": [NAME], "description": ""}


@pytest.fixture
def server(project, monkeypatch, _no_real_account):
    project.init().write("a.prompt.yaml", CHEF)
    with Server() as running:
        monkeypatch.setenv("OPENAI_BASE_URL", running.url + "/v1")
        monkeypatch.setenv("OPENAI_API_KEY", KEY)
        running.script(chat(REWRITE))
        running.script_comparisons(chat({"differences": []}))
        yield running


def run(project, *command, model="gpt-6-luna"):
    command = command or ("fix", "--improve")
    return project.run(*command, "--backend", "openai", "--with-model", model, "--as-of", TODAY)


def test_a_rewrite_is_compared_priced_and_patched(project, server, monkeypatch):
    monkeypatch.setenv("ANTHROPIC_API_KEY", "meant-for-another-host")
    monkeypatch.setenv("ANTHROPIC_CUSTOM_HEADERS", "x-token: meant-for-another-host")
    monkeypatch.setenv("OPENAI_PROJECT_ID", "proj_1")
    result = run(project)
    assert "2 requests used 2,000 input and 1,000 output tokens, about $" in result.err
    for request in (*server.requests, *server.comparisons):
        assert request.path == "/v1/chat/completions"
        assert request.headers["authorization"] == f"Bearer {KEY}"
        assert request.headers["openai-project"] == "proj_1"
        assert "another-host" not in str(request.headers)
        assert "anthropic" not in str(request.headers)
    patch = apply(project)
    assert "Proposed by gpt-6-luna (openai back end)" in patch
    assert "a second request found no change" in patch


@pytest.mark.parametrize(
    ("model", "length"),
    [
        ("gpt-6-luna", {"max_completion_tokens": 64000}),
        ("gpt-4o-mini", {"max_completion_tokens": 16384}),
        ("gemini-3.8-flash", {"max_tokens": 16000}),
        ("qwen3:8b", {"max_tokens": 16000}),
    ],
)
def test_our_own_requests_pass_our_own_rules(project, server, model, length):
    server.script(chat({"variables": [VALUE]}), chat("Sorry."), chat(REWRITE), chat(DRAFT))
    assert run(project, "fix", "--templatize", "--improve", model=model).code == 0
    assert (
        run(project, "generate", "Greet", "-o", "b.yaml", "--model", "gpt-6-luna", model=model).code
        == 0
    )
    assert length.items() <= server.requests[1].body.items()
    assert [m["role"] for m in server.requests[2].body["messages"]][-2:] == ["assistant", "user"]
    for request in (*server.requests, *server.comparisons):
        assert request.body["response_format"]["json_schema"]["strict"] is True
        assert request_findings(project, request.body) == []
    assert request_findings(project, request.body | {"model": "gpt-6-luna", "temperature": 0.2})


def request_findings(project, body):
    project.write(
        "call.py", f"import openai\nopenai.OpenAI().chat.completions.create(**{body!r})\n"
    )
    return project.findings("call.py", "--select", "request")


def test_a_generated_prompt_is_for_the_writing_model(project, server):
    server.script(chat(DRAFT))
    assert run(project, "generate", "Greet", "-o", "b.prompt.yaml").code == 0
    assert load("b.prompt.yaml", api="chat").render(NAME="Ana")["model"] == "gpt-6-luna"
    project.write(".promptlint.toml", "[models.small]\nmax-output = 500\n")
    assert run(project, "generate", "Greet", "-o", "c.prompt.yaml", model="small").code == 0
    assert "max_tokens: 500" in project.read("c.prompt.yaml")


@pytest.mark.parametrize(
    ("base", "path"),
    [
        ("", "/v1/chat/completions"),
        ("/v1/", "/v1/chat/completions"),
        ("/v1/chat/completions", "/v1/chat/completions"),
        ("/v1beta/openai/", "/v1beta/openai/chat/completions"),
    ],
)
def test_base_urls_and_a_server_with_no_key(project, server, monkeypatch, base, path):
    monkeypatch.delenv("OPENAI_API_KEY")
    assert run(project, "fix", "--improve", "--base-url", server.url + base).code == 0
    assert (server.requests[0].path, "authorization" in server.requests[0].headers) == (path, False)


def completion(content):
    return whole({"choices": [{"message": {"content": content}, "finish_reason": "stop"}]})


@pytest.mark.parametrize(
    "replies",
    [
        [completion(json.dumps(REWRITE))],
        [completion([{"type": "thinking"}, {"type": "text", "text": json.dumps(REWRITE)}])],
        [chat("<think>Perhaps {this}?</think>" + json.dumps(REWRITE))],
        [chat("Perhaps {this}?</think>" + json.dumps(REWRITE))],
        [chat(REWRITE, "eos")],
        [chat_stream(chunks(REWRITE), end="")],
        [chat_stream(chunks(REWRITE)[:3], end=""), chat(REWRITE)],
        [chat_stream([{"error": {"message": "Busy", "type": "server_error"}}]), chat(REWRITE)],
        [failure(429, retry_after_ms="1"), chat(REWRITE)],
    ],
)
def test_servers_differ_and_passing_faults_are_retried(project, server, replies):
    server.script(*replies)
    assert (run(project).code, len(server.requests)) == (0, len(replies))
    assert "+    content: Cook {{food}}." in apply(project)


@pytest.mark.parametrize(
    ("reply", "code", "said"),
    [
        (chat("{", "length"), 1, "cut off"),
        (failure(400, "max_tokens is too large"), 2, '`max-output` under `[models."gpt-6-luna"]`'),
        (whole({"detail": [{"msg": "Not loaded"}]}, 422), 2, "Not loaded"),
        (chat(json.dumps(REWRITE | {"changes": KEY}).replace("-", r"\u002d")), 1, "the API key"),
        (chat("", "content_filter"), 1, "declined to answer."),
        (chat("", refusal="Not this."), 1, "declined to answer (Not this.)"),
        (chat(KEY), 1, "contains the API key"),
        (failure(401, f"Incorrect key {KEY}"), 2, "Check the key in `OPENAI_API_KEY`"),
        (failure(404), 2, "use `--backend messages`"),
        (whole([{"error": {"message": "Bad field"}}], 400), 2, "answered 400: Bad field."),
        (whole({"error": {"message": "No", "code": "insufficient_quota"}}, 429), 2, "spend cap"),
    ],
)
def test_a_failure_is_one_request_and_one_line(project, server, reply, code, said):
    server.script(reply)
    result = run(project)
    assert (result.code, len(server.requests), patches(project)) == (code, 1, [])
    assert said in result.err
    assert KEY not in result.err


def test_a_server_that_refuses_the_schema_is_asked_without_it(project, server):
    server.script(failure(400, "This response_format type is unavailable"), chat(REWRITE))
    assert run(project).code == 0
    sent = [request.body for request in (*server.requests, *server.comparisons)]
    assert ["response_format" in body for body in sent] == [True, False, False]
    server.script(failure(400, "This response_format type is unavailable"))
    assert (run(project).code, len(server.requests)) == (2, 4)


def test_it_is_never_chosen_unasked_but_suggested(project, server):
    result = project.run("fix", "--improve")
    assert (result.code, "use `--backend openai --with-model ID`" in result.err) == (2, True)
    assert "offline" in project.run("fix", "--templatize").err
    assert "needs `--with-model`" in project.run("fix", "--improve", "--backend", "openai").err
    assert server.requests == []
    server.script(failure(404))
    assert "`--backend openai" in project.run("fix", "--improve", "--base-url", server.url).err


@pytest.mark.parametrize(
    ("model", "code", "said"),
    [
        ("gpt-6-luna", 0, "to api.openai.com"),
        ("gpt-3.5-turbo", 2, "is retired. Use `gpt-"),
        ("gpt-5.5-pro", 2, "does not answer at `/chat/completions`"),
        ("claude-sonnet-5-6", 2, "use `--backend messages`"),
        ("gemini-3.8-flash", 2, "Name its server with `--base-url`"),
    ],
)
def test_a_dry_run_knows_what_the_hosted_api_serves(project, model, code, said):
    project.write("a.prompt.yaml", CHEF)
    result = run(project, "fix", "--improve", "--dry-run", model=model)
    assert (result.code, said in result.out + result.err) == (code, True), result.err


def test_a_trial_is_sent_as_chat(project, server):
    tool = "    tools: [{name: pantry, description: Lists food, input_schema: {type: object}}]\n"
    content = CHEF.replace("claude-sonnet-5-5", "gpt-5.2") + tool
    project.write("a.prompt.yaml", content.replace("[food]", "{food: {example: rice}}"))
    first = {"index": 0, "id": "c1", "function": {"name": "pantry", "arguments": '{"a"'}}
    rest = {"index": 0, "function": {"arguments": ": 1}"}}
    call = chunks("", tool_calls=[first])[:2] + chunks("", "tool_calls", tool_calls=[rest])
    server.script(chat(REWRITE), chat_stream(call))
    assert run(project, "fix", "--improve", "--try").code == 0
    body = server.requests[-1].body
    assert (body["model"], body["max_completion_tokens"]) == ("gpt-5.2", 1024)
    assert [m["content"] for m in body["messages"]] == ["You are a professional chef", "Cook rice."]
    assert body["tools"][0]["function"]["name"] == "pantry"
    report = project.read("promptlint-patches/a.prompt.yaml.replies.md")
    assert (report.count('pantry {"a": 1}'), "stopped early" in report) == (2, False)


def test_a_slow_answer_shows_progress(project, server, monkeypatch):
    shown, notice = threading.Event(), proposal_output.notice
    monkeypatch.setattr(proposal_output, "_SLOW", 0.01)
    monkeypatch.setattr(
        proposal_output, "notice", lambda line: (notice(line), "Proposing" in line and shown.set())
    )
    server.script(lambda request: shown.wait(30) and chat(REWRITE))
    assert "Proposing: 0/1 done after " in run(project).err
