"""The programs that call a compiled module."""

import pytest

GREET = """\
model: claude-sonnet-4-5
max_tokens: 100
variables: {user-name: {}, tone: calm}
system: You are a host. Greet every guest warmly.
messages: [{role: user, content: "Greet {{user-name}}. Sound {{tone}}."}]
"""


@pytest.fixture
def project(project):
    project.init().write("prompts/hand-over.prompt.yaml", GREET)
    for module in ("app/gen.py", "app/prompts.py", "web/gen.ts", "web/prompts.cjs"):
        assert project.run("compile", "prompts", "-o", module).code == 0
    return project


def messages(project, *paths):
    report = project.run("check", "--format", "json", "--select", "render-arguments", *paths).json
    return [(found["path"], found["line"], found["message"]) for found in report["findings"]]


@pytest.mark.parametrize(
    ("name", "opening", "callee"),
    [
        ("a.py", "from app.gen import hand_over", "hand_over"),
        ("a.py", "from app.gen import hand_over as f", "f"),
        ("a.py", "from app.gen import *", "hand_over"),
        ("a.py", "import app.gen", "app.gen.hand_over"),
        ("app/a.py", "from . import prompts", "prompts.hand_over"),
        ("web/a.ts", 'import { handOver as f } from "./gen.js"', "f"),
        ("web/a.ts", 'import * as g from "./gen"', "g.handOver"),
        ("web/a.js", 'const { handOver } = require("./prompts.cjs")', "handOver"),
        ("web/a.js", 'const p = require("./prompts.cjs")', "p.handOver"),
    ],
)
def test_keywords_are_checked(project, name, opening, callee):
    key = "user_name" if name.endswith(".py") else "user-name"
    calls = ["user_name=1, tone=2", "**values", "", "user_name=1, mood=2"]
    if not name.endswith(".py"):
        calls = ['{ "user-name": 1, tone }', "{ ...values }", "", '{ "user-name": 1, mood }']
    project.write(name, "\n".join([opening, *(f"{callee}({call})" for call in calls)]))
    assert messages(project) == [
        (name, 4, f"prompts/hand-over.prompt.yaml needs a value for `{key}`"),
        (name, 5, "prompts/hand-over.prompt.yaml has no variable `mood`"),
    ]


def test_a_change_of_the_prompt_or_of_the_caller_alone_shows_it(project):
    project.write("a.py", "from app.prompts import hand_over\nhand_over(user_name=1, tone=2)\n")
    project.write("b.py", "from app import gen\ngen.hand_over(user_name=1, tone=2)\n")
    project.write("c.py", project.read("b.py").replace(")", ")  # promptlint: ignore[code]"))
    project.commit()
    project.write("prompts/hand-over.prompt.yaml", GREET.replace("tone", "mood"))
    assert [path for path, *_ in messages(project, "prompts/hand-over.prompt.yaml")] == [
        "a.py",
        "b.py",
    ]
    assert [path for path, *_ in messages(project, "a.py")] == ["a.py"]


def test_a_function_that_a_new_name_took_away(project):
    project.write("a.py", "from app.prompts import hand_over\nhand_over(user_name=1)\n")
    project.write("prompts/hand-over.prompt.yaml", "name: handover\n" + GREET)
    assert project.run("fix", "--select", "code").code == 1
    assert messages(project) == [("a.py", 2, "app/prompts.py has no function `hand_over`")]


def test_a_call_to_a_model_does_not_lead_into_the_module(project):
    project.write("prompts/voice.prompt.yaml", "{template_format: none, text: You are a <b> host.}")
    project.run("compile", "prompts", "-o", "app/prompts.py")
    code = (
        "import anthropic\nfrom app import prompts\nclient = anthropic.Anthropic()\n"
        "client.messages.create(**prompts.hand_over(user_name=1))\n"
        "client.messages.create(model=m, max_tokens=9, messages=turns, system=prompts.voice())\n"
    )
    project.write("a.py", code)
    assert project.findings() == [("prompts/hand-over.prompt.yaml", 1, "retired-model")]
    listed = project.run("list", "--format", "json").json
    assert "app/prompts.py" not in [row["path"] for row in listed]
    assert [row["path"] for row in listed if row["model"]] == ["prompts/hand-over.prompt.yaml"]
    assert project.run("fix", "--model", "claude-sonnet-4-6", "--unsafe").code == 0
    assert (project.findings(), project.read("a.py")) == ([], code)
