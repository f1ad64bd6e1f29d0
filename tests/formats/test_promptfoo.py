"""promptfoo's configs, and the files that they name."""

import pytest

from tests.support import lint, lint_file

NAME = "promptfooconfig.yaml"
TESTS = "providers: [echo]\ntests: [{vars: {city: Rome, answer: b}}]\n"


def found(content):
    findings = lint(content, NAME, ignore=["missing-file"])
    return [(finding.rule, finding.severity, finding.line) for finding in findings]


def test_each_provider_is_judged_and_nothing_is_repeated():
    assert found("""
        prompts: ["Good\u200bday", Hello there]
        providers:
          - anthropic:messages:claude-2.1
          - id: anthropic:messages:claude-haiku-4-5
            config: {max_tokens: 900000}
          - anthropic:messages:claude-sonnet-5-5: {config: {temperature: 0}}
          - bedrock:anthropic.claude-3-5-haiku-20241022-v1:0
          - anthropic:claude-agent-sdk
          - file://claude_3.py
        defaultTest:
          options: {provider: "anthropic:claude-2.0"}
    """) == [
        ("invisible-character", "warning", 1),
        ("retired-model", "error", 3),
        ("max-tokens-limit", "error", 5),
        ("sampling-unsupported", "warning", 6),
        ("retired-model", "error", 11),
    ]


def test_a_provider_may_be_limited_to_some_prompts():
    config = """
        prompts: [{raw: Hello there, label: a}, {raw: Good day, label: b}]
        providers: [{id: one, prompts: [b]}, two]
    """
    prompts = lint_file(config, NAME).loaded.prompts
    assert [[call.model.value for call in p.calls] for p in prompts] == [["two"], ["one", "two"]]


def test_models_are_judged_when_the_prompts_are_code():
    config = "prompts: [make.py:first, 'exec:./make']\nproviders: [anthropic:claude-2.1]"
    assert found(config) == [("retired-model", "error", 2)]


@pytest.mark.parametrize(
    ("values", "known"),
    [
        ("tests: [{vars: {city: Rome}}]", True),
        ("scenarios: [{config: [{vars: {city: Rome}}], tests: [{}]}]", True),
        ("tests: [{vars: {city: Rome}}]\ndefaultTest: {vars: {month: May}}", False),
        ("tests: [{vars: {city: Rome}, options: {storeOutputAs: month}}]", False),
        ("tests: [{vars: {city: Rome}}, file://more.yaml]", False),
        ("tests: [{vars: {city: Rome}}, {vars: more.yaml}]", False),
        ("tests: cases.csv", False),
        ("", False),
    ],
)
def test_a_missing_value_is_reported_only_when_all_are_in_sight(values, known):
    config = "prompts: ['{{city}} in {{month}} {{_conversation}}']\n" + values
    assert found(config) == ([("undefined-variable", "warning", 1)] if known else [])


def test_findings_point_into_the_files(project):
    names = (
        "[file://texts/*.txt, {id: chat.yaml}, file://chat.json, file://loop.json, file://gone.md]"
    )
    project.write(NAME, f"prompts: {names}\n{TESTS}")
    project.write("texts/a.txt", "Visit {{city}}\n---\nLeave {{ciyt}}\n")
    project.write("chat.yaml", "- {role: system, content: Be brief}\n- {role: usr, content: Hi}\n")
    project.write("chat.json", '[{"role": "user",\n  "content": "To {{town}}"}]')
    project.write(
        "loop.json", '[{% for a in city %}{"role": "user", "content": {{a}} }{% endfor %}]'
    )
    assert project.findings() == [
        ("chat.json", 2, "undefined-variable"),
        ("chat.yaml", 2, "invalid-role"),
        (NAME, 1, "missing-file"),
        ("texts/a.txt", 3, "undefined-variable"),
    ]


def test_providers_in_a_file(project):
    project.write(NAME, "prompts: [Hello there]\nproviders: file://models.yaml")
    project.write("models.yaml", "- id: anthropic:messages:claude-2.1")
    assert project.findings() == [("models.yaml", 1, "retired-model")]


def test_nothing_outside_the_repository_is_read(project):
    project.init()
    outside = project.write("../outside.txt", "Good\u200bday")
    (project.path / "link.txt").symlink_to(outside)
    names = ["../outside.txt", "../*.txt", "link.txt", outside]
    project.write(NAME, "prompts:\n" + "".join(f"- file://{name}\n" for name in names) + TESTS)
    assert project.findings() == []
