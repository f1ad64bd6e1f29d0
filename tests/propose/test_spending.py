"""No surprise on the bill, and no loss of what was paid for."""

import os
import re
import sys
from unittest import mock

import pytest

from promptlint.cli import main
from tests.propose.helpers import CHEF, apply, extracted, patches, revised
from tests.propose.server import stream
from tests.support import TODAY

GOOD = revised(p2="Write a recipe for {{food}}.")
NAMELESS = CHEF.replace("    name: chef\n", "")


@pytest.fixture(autouse=True)
def _repository(project):
    project.init()


def test_a_dry_run_sends_and_writes_nothing(project, server):
    project.write("a.prompt.yaml", NAMELESS)
    project.write("b.prompt.yaml", NAMELESS)
    project.write("c.prompt.yaml", CHEF)
    result = project.run("fix", "--improve", "--templatize", "--dry-run")
    assert (result.code, server.requests) == (0, [])
    assert not os.path.exists("promptlint-patches")
    a, b, _, where, cost = result.out.splitlines()
    assert a.startswith("a.prompt.yaml: 3 requests, ")
    assert b == "b.prompt.yaml: the same requests as an earlier file"
    assert where.startswith(f"Would send 3 prompts to {server.url.removeprefix('http://')}, for ")
    assert re.match(r"Estimate: 6 requests, .* about \$0\.\d+ at list price", cost)


def test_the_estimate_follows_the_size_of_the_prompt(project):
    def tokens(words):
        project.write("a.prompt.yaml", CHEF.replace("professional", "very " * words))
        out = project.run("fix", "--improve", "--dry-run").out
        assert "to api.anthropic.com" in out
        found = re.search(r"([\d,]+) input and ([\d,]+) output", out)
        return [int(number.replace(",", "")) for number in found.groups()]

    # The writer reads the text once and writes it once. The comparison reads it twice.
    read, written = (big - small for small, big in zip(tokens(1), tokens(4000), strict=True))
    assert (4000 < written < 8000, round(read / written)) == (True, 3)


def test_an_offline_dry_run(project):
    project.write("a.prompt.yaml", CHEF.replace("{{food}}", "{{food}} by 2027-01-05"))
    assert "Nothing would be sent" in project.run("fix", "--templatize", "--dry-run").out
    assert not patches(project)


def test_equal_requests_are_sent_once(project, server):
    for name in "abcdef":
        project.write(f"{name}.prompt.yaml", NAMELESS)
    server.script(revised(p2="Write a recipe."), GOOD)
    result = project.run("fix", "--improve")
    assert (len(server.requests), len(patches(project))) == (2, 6)
    assert "3 requests used 3,000 input" in result.err


@pytest.mark.posix
@pytest.mark.parametrize(("count", "answer", "sent"), [(21, "n", 0), (21, "y", 1), (20, "n", 1)])
def test_a_terminal_is_asked_before_many_prompts_are_sent(project, server, count, answer, sent):
    for number in range(count):
        project.write(f"{number}.prompt.yaml", NAMELESS)
    server.script(revised())
    ours, theirs = os.openpty()
    os.write(ours, f"{answer}\n".encode())
    with (
        open(theirs, encoding="utf-8") as keyboard,
        open(os.dup(theirs), "w", encoding="utf-8") as screen,
        mock.patch.multiple(sys, stdin=keyboard, stderr=screen),
    ):
        code = main(["fix", "--improve", "--quiet", "--as-of", TODAY])
        screen.flush()
        shown = os.read(ours, 4096)
    os.close(ours)
    assert (code, len(server.requests)) == (0 if sent else 2, sent)
    assert (b"Estimate: 2 requests" in shown) == (count > 20)


def test_a_script_is_not_asked(project, server):
    for number in range(21):
        project.write(f"{number}.prompt.yaml", NAMELESS)
    server.script(revised())
    assert (project.run("fix", "--improve").code, len(server.requests)) == (0, 1)


@pytest.mark.parametrize("text", ['"{{text}}"', '"{{a}}\\n\\n{{b}}"'])
def test_a_prompt_of_placeholders_is_not_sent(project, server, text):
    project.write("a.prompt.yaml", f"messages: [{{role: user, content: {text}}}]\n")
    result = project.run("fix", "--improve", "--templatize")
    assert (result.code, server.requests) == (0, [])
    assert "only placeholders" in result.err


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (["--patch"], 0),
        (["--patch", "--unsafe", "--model", "claude-opus-5-5"], 2),
        (["--templatize", "--backend", "offline"], 0),
        (["--templatize", "--var", "job=chef"], 2),
        (["--templatize"], 1),
        (["--templatize", "--improve"], 1),
    ],
)
def test_another_kind_of_run_leaves_a_models_patch(project, server, flags, code, released):
    project.write("a.prompt.yaml", CHEF)
    server.script(GOOD, extracted(JOB="chef"))
    project.run("fix", "--improve")
    (patch,) = patches(project)
    if released:
        patch.write_bytes(re.sub(b"# A model wrote it.*\n", b"", patch.read_bytes()))
    before = patch.read_bytes()
    result = project.run("fix", *flags)
    assert (result.code, patch.read_bytes(), len(server.requests)) == (code, before, 1)
    assert ("for `fix --improve`" in result.err) == bool(code)


def test_a_replacement_is_announced(project, server):
    project.write("a.prompt.yaml", CHEF)
    server.script(GOOD, revised(p2="Cook {{food}}."))
    assert "Replaced" not in project.run("fix", "--improve").err
    assert "Replaced the earlier patch for a" in project.run("fix", "--improve", "--quiet").err
    assert "Cook" in apply(project)


def test_a_prompt_that_is_not_sent_keeps_its_patch(project, server):
    project.write("a.prompt.yaml", CHEF)
    server.script(GOOD, stream("", "refusal"))
    project.run("fix", "--improve")
    project.write("a.prompt.yaml", CHEF + "    tools: [\n")
    assert (project.run("fix", "--improve").code, len(patches(project))) == (1, 1)


@pytest.mark.parametrize(("flags", "status"), [([], ""), (["--patch-dir", "out"], "?? out/")])
def test_only_the_default_folder_ignores_itself(project, flags, status):
    project.write("a.prompt.yaml", CHEF)
    project.commit()
    assert project.run("fix", "--templatize", "--var", "job=chef", *flags).code == 0
    assert project.git("status", "--porcelain") == status
