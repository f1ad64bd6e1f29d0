"""A whole run: what is checked before sending, and what survives a failure."""

import os
import signal
import subprocess
import threading

import pytest

from tests.propose.helpers import CHEF, COMMAND, patches, revised
from tests.propose.server import KEY, Response, events, failure, page, sse, stream
from tests.support import TODAY, fake_key

GOOD = revised(p2="Write a recipe for {{food}}.")
NOW = {"retry_after_ms": "1"}


def write_chefs(project, *names):
    project.init()
    for name in names:
        project.write(f"{name}.prompt.yaml", CHEF.replace("name: chef", f"name: {name}"))


def is_for(name, request):
    return f"Name: {name}<" in request.body["messages"][0]["content"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CHEF + f"    # {fake_key()}  promptlint: ignore[secret]\n", "line 11 holds an Anthropic"),
        (CHEF.replace("You are a professional chef", f'"\\x73{fake_key()[1:]}"'), "an Anthropic"),
        (CHEF.replace("professional", KEY), "holds the API key"),
        (CHEF + "    tools: [\n", "line "),
        (CHEF + "    system: Another\n", "duplicate-key"),
        (
            CHEF.replace("{{food}}", "{% if food %}") + "    template_format: jinja\n",
            "never closed",
        ),
        (CHEF.replace("professional", "very " * 80_000), "over the limit"),
    ],
    ids=["comment", "escaped", "own key", "syntax", "duplicate", "template", "too long"],
)
def test_nothing_is_sent_for_a_prompt_that_fails_locally(project, server, content, said):
    write_chefs(project, "good")
    project.write("bad.prompt.yaml", content)
    server.script(GOOD)
    result = project.run("fix", "--improve", "--ignore", "secret,template")
    assert result.code == 1
    refusal, announcement, *_ = result.err.splitlines()
    assert refusal.startswith("bad.prompt.yaml: refused: ")
    assert said in refusal
    assert announcement.startswith(f"Sending 1 prompt to {server.url.removeprefix('http://')},")
    assert [is_for("good", request) for request in server.requests] == [True]
    assert [path.name for path in patches(project)] == ["good.prompt.yaml.patch"]
    assert KEY not in result.err
    assert fake_key()[20:] not in result.err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--improve"], "Set `ANTHROPIC_API_KEY`"),
        (["--templatize", "--backend", "messages"], "Set `ANTHROPIC_API_KEY`"),
        (["--improve", "--backend", "offline"], "can only templatize"),
        (["--templatize", "--backend", "offline", "--with-model", "m"], "takes no"),
        (["--improve", "--backend", "prompt-tools", "--with-model", "m"], "their own model"),
        (["--improve", "--base-url", "localhost"], "`--base-url` must be an address"),
    ],
)
def test_settings_that_cannot_work(project, flags, said):
    write_chefs(project, "a")
    result = project.run("fix", *flags)
    assert result.code == 2
    assert said in result.err


def test_a_secret_in_the_feedback_is_not_sent(project, server):
    write_chefs(project, "a")
    result = project.run("fix", "--improve", "--feedback", f"Use {fake_key()}")
    assert (result.code, server.requests) == (2, [])


def test_diff_writes_nothing(project, server):
    write_chefs(project, "a")
    server.script(GOOD)
    result = project.run("fix", "--improve", "--diff")
    assert result.out.startswith("# Proposed by claude-sonnet-5-6 (messages back end): 2,000 input")
    assert "+    content: Write a recipe for {{food}}.\n" in result.out
    assert sorted(os.listdir(project.path)) == [".git", "a.prompt.yaml"]


def test_a_rate_limit_is_waited_out(project, server):
    write_chefs(project, "a")
    server.script(failure(429, retry_after="0.01"), GOOD)
    assert project.run("fix", "--improve").code == 0
    assert len(patches(project)) == 1


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (failure(529, "Overloaded", **NOW), "answered 529: Overloaded."),
        (failure(400, "Bad request"), "answered 400: Bad request."),
        (page(200), "a web page"),
        (Response(page(502).body, 502, page(502).headers | {"retry-after-ms": "1"}), "a proxy"),
        (sse(events("partial")[:-2]), "broke off"),
    ],
)
def test_one_failure_keeps_the_other_patches(project, server, reply, said):
    write_chefs(project, "a", "b", "c")
    server.script(lambda request: reply if is_for("b", request) else GOOD)
    result = project.run("fix", "--improve")
    assert result.code == 2
    (line,) = [line for line in result.err.splitlines() if line.startswith("b.prompt.yaml")]
    assert said in line
    assert [path.name[0] for path in patches(project)] == ["a", "c"]


@pytest.mark.parametrize(
    "reply",
    [
        failure(401, f"invalid x-api-key {KEY}"),
        failure(429, details={"error_code": "enforced_spend_limit_reached"}),
    ],
)
def test_a_bad_key_or_a_spend_cap_stops_the_run_at_once(project, server, reply):
    write_chefs(project, *"abcdefgh")
    server.script(reply)
    result = project.run("fix", "--improve")
    assert (result.code, len(server.requests)) == (2, 1)
    assert result.err.count("answered") == 1
    assert KEY not in result.out + result.err


def test_four_requests_run_at_a_time(project, server):
    write_chefs(project, *"abcde")
    together = threading.Barrier(4, timeout=30)

    def when_all_have_come(request):
        together.wait()
        return GOOD

    server.script(GOOD, when_all_have_come)
    assert project.run("fix", "--improve").code == 0
    assert len(patches(project)) == 5


def test_a_files_prompts_share_a_patch_and_not_a_failure(project, server):
    project.init()
    one = "name: %s\nversion: 1\nmessages: [{role: user, content: say hi}]\n"
    project.write("a.prompt.yaml", "---\n".join(one % name for name in "xyz"))
    bad, good = stream("", "refusal"), revised(p2="Say hello.")
    server.script(lambda request: bad if is_for("y", request) else good)
    assert project.run("fix", "--improve").code == 1
    (patch,) = patches(project)
    project.git("apply", str(patch))
    documents = project.read("a.prompt.yaml").split("---\n")
    assert [("hello" in d, "version: 2" in d) for d in documents] == [(b, b) for b in (1, 0, 1)]


@pytest.mark.posix
def test_an_interrupt_keeps_the_patches_made(project, server):
    write_chefs(project, "a", "b")
    released = threading.Event()
    server.script(GOOD, lambda request: released.wait(60) and GOOD)
    with subprocess.Popen(
        [*COMMAND, "fix", "--improve", "--as-of", TODAY],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "rewritten" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=30)
    released.set()
    assert (process.returncode, len(patches(project))) == (130, 1)
    assert "Interrupted" in err
    assert "Traceback" not in err


@pytest.mark.posix
def test_a_terminal_gets_a_progress_bar(project, server):
    write_chefs(project, "a", "b")
    server.script(GOOD)
    assert "Proposing" not in project.run("fix", "--improve").err
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "fix", "--improve", "--as-of", TODAY], stderr=theirs, check=True)
    shown = b""
    while b"git apply" not in shown:
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"Proposing" in shown
    assert b"2/2" in shown


def test_a_rewritten_prompt_is_not_counted_as_skipped(project, server):
    project.write("prompts.yaml", "prompt: Tell {name} politely where their order is now.\n")
    server.script(revised(p1="Tell {name} where their order is now. Be polite."))
    result = project.run("fix", "--templatize", "--improve")
    assert "prompts.yaml: No variables: the program that loads it" in result.err
    assert "1 patch.\n" in result.err
