"""A shared setting is fixed at its anchor only when that is right for every use."""

import pytest

from tests.support import lint

DEFAULTS = "defaults: &d\n  model: claude-opus-5\n  temperature: 0.2\n"
WRITER = "writer:\n  <<: *d\n  system_prompt: You write release notes.\n"
EDITOR = WRITER.replace("writer", "editor")


@pytest.mark.parametrize(
    ("rest", "removed"),
    [
        (EDITOR, True),
        (EDITOR + "  model: gpt-5.2\n", False),
    ],
)
def test_a_refused_parameter(project, rest, removed):
    project.write("prompts.yaml", DEFAULTS + WRITER + rest)
    assert project.run("fix", "--unsafe").code == (0 if removed else 1)
    defaults = DEFAULTS.replace("  temperature: 0.2\n", "") if removed else DEFAULTS
    assert project.read("prompts.yaml") == defaults + WRITER + rest


def test_a_value_that_something_else_uses_too_has_no_fix():
    text = "x-old: &m claude-2.1\nmodel: *m\nmessages: [{role: user, content: Hi}]\n"
    assert [found.fix for found in lint(text)] == ["unsafe"]
    assert [found.fix for found in lint(text + "x-label: *m\n")] == [None]


def test_a_remark_after_a_removed_ignore_comment_stays_a_comment(project):
    turn = "\nmessages: [{role: user, content: Hi}]\n"
    project.write("a.prompt.yaml", "system: Write a # promptlint: ignore[secret] why" + turn)
    assert project.run("fix", "--unsafe").code == 0
    assert project.read("a.prompt.yaml") == "system: Write a  # why" + turn
