"""Model-written answers, replayed through the whole product."""

import pytest

from promptlint.propose.backends.own_prompts import PROMPTS
from tests.propose.helpers import apply
from tests.propose.server import stream
from tests.support import ROOT, lint

REPLIES = ROOT / "tests" / "fixtures" / "replies"


def fixture(name):
    return (REPLIES / name).read_bytes().decode()


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("shouty", ["--improve"]),
        ("prefill", ["--improve"]),
        ("resumen", ["--improve", "--feedback", "Put the action items in a table, with deadlines"]),
        ("complaint", ["--templatize"]),
        ("itinerary", ["--templatize"]),
    ],
)
def test_an_answer_becomes_the_reviewed_patch(project, server, name, flags):
    project.write("a.prompt.yaml", fixture(f"{name}.prompt.yaml"))
    project.init().commit()
    server.script(stream(fixture(f"{name}.answer.json")))
    assert project.run("fix", *flags).code == 0
    assert project.read("a.prompt.yaml") == fixture(f"{name}.prompt.yaml")
    apply(project)
    assert project.read("a.prompt.yaml") == fixture(f"{name}.expected.yaml")
    assert project.findings("--endpoint", "messages") == []


def test_a_generated_file(project, server):
    server.script(stream(fixture("notes.answer.json")))
    assert project.run("generate", "Write release notes", "-o", "notes.prompt.yaml").code == 0
    assert project.read("notes.prompt.yaml") == fixture("notes.expected.yaml")


@pytest.mark.parametrize("name", ["templatize", "improve", "compare", "generate", "retry"])
@pytest.mark.parametrize("version", ["2023-06-01", "2026-10-21"])
def test_our_own_prompts_pass_our_own_rules(name, version):
    data = (PROMPTS / f"{name}.prompt.yaml").read_bytes()
    assert lint(data, strict=True, api_version=version) == []
