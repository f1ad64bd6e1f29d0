import re

import pytest

from promptlint.rendering import load
from tests.propose.server import failure, stream
from tests.support import TODAY, fake_key


def drafted(user="Greet {{NAME}}.", *names):
    names = names or re.findall(r"\{\{(NAME)\}\}", user)
    variables = [{"description": "Who", "name": name, "example": "Ana"} for name in names]
    return stream({"system": "Be kind.", "user": user, "variables": variables, "description": ""})


def generate(project, *flags, task="Greet people", path="a.prompt.yaml"):
    return project.run("generate", task, "-o", path, "--as-of", TODAY, *flags)


def test_the_file_runs_on_the_configured_model_and_passes(project, server):
    project.write(".promptlint.toml", 'model = "claude-opus-5-5"\nstrict = true\n')
    server.script(drafted())
    assert generate(project).code == 0
    request = load("a.prompt.yaml").render(NAME="Ana")
    assert (request["model"], request["system"]) == ("claude-opus-5-5", "Be kind.")
    assert request["messages"] == [{"role": "user", "content": "Greet Ana."}]
    assert load("a.prompt.yaml").examples == {"NAME": "Ana"}
    assert "run on claude-opus-5-5" in server.requests[0].body["messages"][0]["content"]
    assert project.findings() == []


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (drafted("Greet {{NAME}} in {{CITY}}"), "no `example` for `CITY`"),
        (drafted("..."), "has no words"),
        (drafted("Greet {NAME}", "NAME"), "`NAME` has no placeholder"),
        (drafted("Greet {{NAME"), "`template-syntax`"),
        (drafted(f"Use {fake_key()}"), "credential"),
    ],
)
def test_an_answer_that_would_not_pass_is_retried_then_rejected(project, server, answer, said):
    server.script(answer)
    result = generate(project)
    assert (result.code, list(project.path.iterdir())) == (1, [])
    assert said in result.err
    assert said in server.requests[1].body["messages"][-1]["content"]


@pytest.mark.parametrize(
    ("flags", "options", "said"),
    [
        ([], {"path": "old.yaml"}, "already exists"),
        ([], {"path": "a.txt"}, "`.prompt.yaml`"),
        ([], {"path": "old.yaml/a.yaml"}, "not a folder"),
        ([], {"task": " "}, "TASK is empty"),
        ([], {"task": f"Call it with {fake_key()}"}, "an Anthropic API key"),
        (["--model", "claude-2.1"], {}, "`retired-model`"),
        (["--backend", "offline"], {}, "can only templatize"),
    ],
)
def test_nothing_is_sent_in_vain(project, server, flags, options, said):
    project.write("old.yaml", "mine")
    result = generate(project, *flags, **options)
    assert (result.code, server.requests, project.read("old.yaml")) == (2, [], "mine")
    assert said in result.err


def test_a_file_that_appears_meanwhile_is_kept(project, server):
    server.script(lambda request: project.write("a.prompt.yaml", "mine") and drafted())
    assert (generate(project).code, project.read("a.prompt.yaml")) == (2, "mine")


def test_an_api_error_exits_2(project, server):
    server.script(failure(401))
    assert (generate(project).code, list(project.path.iterdir())) == (2, [])
