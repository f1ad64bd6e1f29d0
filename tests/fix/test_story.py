"""The whole of a move, in a repository on three models."""

from tests.support import ROOT

MOVE = ("--from", "deprecated", "--model", "claude-sonnet-5-6")
OLD, NEW = "claude-opus-4-5", "claude-sonnet-5-6"

FILES = {
    "prompts/writer.prompt.yaml": """\
version: 1.4.0
model: claude-opus-4-5-20251101
max_tokens: 4000
temperature: 0.7
messages:
  - role: user
    content: Describe {{product}} for our catalogue.
""",
    "prompts/sorter.prompt.yaml": """\
model: claude-haiku-4-5
max_tokens: 5
temperature: 0
messages:
  - {role: user, content: "Is this a complaint? {{text}}"}
  - {role: assistant, content: "Answer:"}
""",
    "prompts/judge.prompt.yaml": """\
model: claude-opus-5-5
max_tokens: 4000
messages: [{role: user, content: "Grade this reply: {{reply}}"}]
""",
    "app/main.py": """\
import os

import anthropic

PLANNER = "claude-opus-4-5"  # for hard questions
client = anthropic.Anthropic()


def plan(turns):
    return client.messages.create(
        model=PLANNER,
        max_tokens=8000,
        thinking={"type": "enabled", "budget_tokens": 4000},
        messages=turns,
    )


def title(turns):
    return client.messages.create(
        model="claude-haiku-4-5", max_tokens=20, temperature=0, messages=turns
    )


def chat(turns):
    return client.messages.create(
        model=os.environ["CHAT_MODEL"], max_tokens=4000, top_k=40, messages=turns
    )
""",
    "app/prices.py": """\
PRICES = {"claude-opus-4-5": 5, "claude-haiku-4-5": 1}
""",
    "web/route.ts": """\
import Anthropic from "@anthropic-ai/sdk";

const client = new Anthropic();

export async function label(text: string) {
  return client.messages.create({
    model: "claude-opus-4-5",
    max_tokens: 200,
    temperature: 0,
    tools: [{ name: "label", input_schema: { type: "object" } }],
    tool_choice: { type: "tool", name: "label" },
    messages: [{ role: "user", content: text }],
  });
}
""",
    ".env.example": "CHAT_MODEL=claude-opus-4-5\nSORTER_MODEL=claude-haiku-4-5\n",
    ".claude/agents/reviewer.md": """\
---
name: reviewer
description: Reviews changes to the catalogue.
model: claude-opus-4-5
---
You review changes.
""",
    ".claude/agents/planner.md": """\
---
name: planner
description: Plans changes to the catalogue.
model: opus
---
You plan changes.
""",
    "README.md": "The shop's assistant runs on `claude-opus-4-5`.\n",
}
# For each file that the move changes: the old pieces and the new.
CHANGES = {
    "prompts/writer.prompt.yaml": {
        "1.4.0": "1.4.1",
        f"{OLD}-20251101": NEW,
        "temperature: 0.7\n": "",
    },
    "app/main.py": {OLD: NEW, '"enabled", "budget_tokens": 4000': '"adaptive"'},
    "web/route.ts": {OLD: NEW, "    temperature: 0,\n": "", '"tool", name: "label"': '"auto"'},
    ".env.example": {OLD: NEW},
    ".claude/agents/reviewer.md": {OLD: NEW},
}


def test_one_command_moves_only_the_deprecated_model_and_names_what_it_left(project):
    for name, text in FILES.items():
        project.write(name, text)
    project.init().commit()

    dry = project.run("fix", "--unsafe", "--diff", *MOVE)
    assert project.git("status", "--porcelain") == ""
    done = project.run("fix", "--unsafe", *MOVE)

    for name, text in FILES.items():
        for old, new in CHANGES.get(name, {}).items():
            text = text.replace(old, new)
        assert project.read(name) == text
    assert (done.code, done.err) == (0, "")
    assert done.out == (ROOT / "tests" / "fix" / "story.txt").read_text(encoding="utf-8")
    assert dry.err.endswith(done.out[done.out.index("Price") :])
    assert project.findings() == []
    assert "top_k" in project.run("check", *MOVE).err
    assert project.run("fix", "--unsafe", *MOVE).out.startswith("No prompt was moved")

    assert project.run("fix", "--unsafe", "--from", "dynamic", "--model", NEW).code == 0
    assert "top_k" not in project.read("app/main.py")
    assert "max_tokens=20, temperature=0" in project.read("app/main.py")
