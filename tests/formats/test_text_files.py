"""Prompt files that hold one `text`."""

import jsonschema
import pytest
import yaml

import promptlint
from promptlint.validation import load_schema
from tests.support import lint_file, rules

GREET = """\
name: greet
version: 1.0.0
template_format: simple
variables: {who: {}, tone: calm}
text: |
  Greet {{who}} as {"tone": "{{tone}}"}.
"""


def test_render_and_load_give_the_text(project):
    project.write("greet.prompt.yaml", GREET)
    expected = 'Greet Ada as {"tone": "calm"}.\n'
    assert project.run("render", "greet.prompt.yaml", "--var", "who=Ada") == (0, expected, "")
    assert promptlint.load("greet.prompt.yaml").render(who="Ada") == expected
    project.write(".promptlint.yaml", "strict: true")
    assert project.findings() == []
    jsonschema.validate(yaml.safe_load(GREET), load_schema("prompt"))


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        (GREET, "a.prompt.yaml", "text"),
        (GREET, "a.yaml", "text"),
        ("text: You are a guide. Name three rivers.", "a.prompt.yaml", "generic"),
        (GREET + "messages: [{role: user, content: Hi}]", "a.prompt.yaml", "messages"),
        (GREET + "system: You are a guide to rivers.", "a.prompt.yaml", "generic"),
    ],
)
def test_it_needs_a_template_format_and_no_messages(content, name, expected):
    assert [prompt.format for prompt in lint_file(content, name).loaded.prompts] == [expected]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("variables: [who]\ntext: Greet {{whom}}.", ["undefined-variable"]),
        ("variables: [who]\ntext: Greet them.", ["unused-variable"]),
        ("text: Greet {{who}.", ["template-syntax"]),
        ("text: {{who}}", ["unquoted-placeholder"]),
        ("text: 1.10", ["coerced-scalar"]),
        ("text: Greet\u202e them.", ["invisible-character"]),
        ("text:", ["invalid-field"]),
        ("text: [a, b]", ["invalid-field"]),
        ("version: one\ntext: Hello", ["invalid-field"]),
        ("variabels: []\ntext: Hello", ["unknown-key"]),
        ("text: !include absent.md", ["missing-file"]),
        ("model: claude-2.1\ntext: Hello", ["retired-model"]),
    ],
)
def test_rules(lines, expected):
    assert rules(f"template_format: simple\n{lines}\n") == expected


def test_the_model_of_the_config_is_not_its_model(project):
    project.write("greet.prompt.yaml", GREET)
    project.write(".promptlint.yaml", "model: claude-2.1")
    assert project.findings("greet.prompt.yaml") == []
    project.run("fix", "--model", "claude-sonnet-4-6", "--unsafe")
    assert project.read("greet.prompt.yaml") == GREET


def test_versions_and_diff(project):
    project.init().write("greet.prompt.yaml", GREET)
    project.commit()
    project.write("greet.prompt.yaml", GREET.replace("Greet", "Welcome"))
    assert project.findings() == [("greet.prompt.yaml", 2, "version-not-bumped")]
    assert "Welcome" in project.run("diff").out


def test_render_says_what_a_text_without_a_format_lacks(project):
    project.write("a.prompt.yaml", "text: You are a guide. Name three rivers.")
    assert "Add `template_format`" in project.run("render", "a.prompt.yaml").err
