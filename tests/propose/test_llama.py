"""Both protocols against a real server: `PROMPTLINT_TEST_LLAMA=1 pytest` on this file.

The model is far too small to write well. This shows that the transport works, and that whatever
it answers ends in a verified patch or in one line.
"""

import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager

import httpx
import pytest

from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import connect
from tests.propose.helpers import CHEF, apply, patches, revised
from tests.propose.server import KEY, Response, Server
from tests.support import ROOT

pytestmark = pytest.mark.skipif(
    not os.environ.get("PROMPTLINT_TEST_LLAMA"),
    reason="opt-in: installs llama.cpp and downloads a model",
)
MODEL = ("--with-model", "smollm2")


@contextmanager
def llama_server(*options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = ROOT / "scripts" / "llama-server"
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen(
        [script, str(port), "--api-key", KEY, "--threads", "1", *options]
    ) as process:
        try:
            while not is_ready(url):
                assert process.poll() is None, "llama-server did not start"
                time.sleep(0.2)
            yield url
        finally:
            process.terminate()


def is_ready(url):
    try:
        return httpx.get(f"{url}/health", trust_env=False).is_success
    except httpx.TransportError:
        return False


@pytest.fixture(scope="module")
def url():
    with llama_server() as address:
        yield address


@pytest.fixture(autouse=True)
def _chef(project, monkeypatch, _no_real_account):
    monkeypatch.setenv("ANTHROPIC_API_KEY", KEY)
    project.init().write("a.prompt.yaml", CHEF)
    # Left to itself, the model rambles until its context is full.
    project.write(".promptlint.toml", "[models.smollm2]\nmax-output = 120\n")


def test_a_reply_is_streamed_with_its_usage(url):
    client = Client(connect(url, os.environ))
    question = {"role": "user", "content": "What is the capital of France?"}
    reply = client.message({"messages": [question], "max_tokens": 60, "temperature": 0})
    cut = client.message({"messages": [question], "max_tokens": 2})
    client.close()
    assert "Paris" in reply.text
    assert min(reply.usage.input_tokens, reply.usage.output_tokens) > 0
    assert (reply.stop_reason, cut.stop_reason) == ("end_turn", "max_tokens")


def test_a_wrong_key_stops_the_run(project, url, monkeypatch):
    monkeypatch.setenv("ANTHROPIC_API_KEY", KEY[::-1])
    result = project.run("fix", "--improve", "--base-url", url, *MODEL)
    assert result.code == 2
    assert "answered 401" in result.err


@pytest.mark.parametrize(
    "command",
    [["fix", "--templatize"], ["fix", "--improve"], ["generate", "Greet", "-o", "b.yaml"]],
)
def test_a_poor_answer_does_no_harm(project, url, command):
    before = project.read("a.prompt.yaml")
    result = project.run(*command, "--base-url", url, *MODEL)
    print(result.err)
    assert result.code in (0, 1)
    assert "output tokens" in result.err
    assert project.read("a.prompt.yaml") == before
    if result.code:
        assert (result.err.count("answer rejected"), patches(project)) == (1, [])
    elif patches(project):
        apply(project)
    assert project.findings() == []


def test_the_model_itself_writes_a_patch_over_chat_completions(project, monkeypatch):
    """Only here does the server hold the model to the answer's schema."""
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    project.write(".promptlint.toml", "[models.smollm2]\nmax-output = 100\n")
    system = "system: You are a helpful assistant. ALWAYS ANSWER POLITELY!!! keep it short\n"
    project.write(
        "a.prompt.yaml", system + "messages: [{role: user, content: Answer my question.}]\n"
    )
    with llama_server("--temp", "0.3", "--repeat-penalty", "1.1") as address:
        flags = ["--backend", "openai", "--base-url", address, "--feedback", "Do not shout"]
        result = project.run("fix", "--improve", *flags, *MODEL)
    assert result.code == 0, result.err
    assert "# Meaning" in apply(project)
    assert project.findings() == []


def test_a_usable_answer_becomes_a_patch(project):
    """The server's own grammar makes the model's answer a right one."""
    variable = {"description": "", "value": "chef", "value_end": "", "places": [], "name": "JOB"}
    grammar = "root ::= " + json.dumps(json.dumps({"variables": [variable]}))
    with llama_server("--grammar", grammar) as address:
        result = project.run("fix", "--templatize", "--base-url", address, *MODEL)
    assert result.code == 0, result.err
    assert "+system: You are a professional {{job}}" in apply(project)
    assert project.findings() == []


def test_the_old_and_the_new_prompt_are_tried(project, url):
    """The model cannot write a rewrite, so a scripted server does, and passes the rest on."""
    prompt = CHEF.replace("claude-sonnet-5-5", "smollm2").replace("1024", "40")
    project.write("a.prompt.yaml", prompt.replace("[food]", "{food: {example: rice}}"))

    def pass_on(request):
        reply = httpx.post(
            url + request.path, json=request.body, headers={"x-api-key": KEY}, timeout=60
        )
        return Response(reply.content, reply.status_code)

    with Server() as gateway:
        gateway.script(revised(p2="How do I cook {{food}}?"), pass_on)
        result = project.run("fix", "--improve", "--try", "--base-url", gateway.url, *MODEL)
    report = project.read("promptlint-patches/a.prompt.yaml.replies.md")
    print(report)
    assert (result.code, "4 requests used" in result.err) == (0, True), result.err
    _, old, new = report.split("<td")
    assert all("rice" in reply.lower() and " output tokens." in reply for reply in (old, new))


def test_a_whole_trial_needs_no_other_server(project):
    """The grammar leaves the model one answer, so that is the rewrite and both replies."""
    project.write("a.prompt.yaml", CHEF.replace("[food]", "{food: {example: rice}}"))
    parts = [{"text": "Cook {{food}}", "id": 2}]
    answer = json.dumps({"parts": parts, "changes": "", "questions": ""})
    with llama_server("--grammar", f"root ::= {json.dumps(answer)}") as address:
        result = project.run("fix", "--improve", "--try", "--base-url", address, *MODEL)
    assert result.code == 0, result.err
    assert project.read("promptlint-patches/a.prompt.yaml.replies.md").count(answer) == 2
