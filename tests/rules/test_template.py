import json

import pytest

from tests.support import lint


def prompt(content, variables=None, language=None):
    head = "" if variables is None else f"variables: [{variables}]\n"
    head += "" if language is None else f"template_format: {language}\n"
    return f"{head}messages:\n  - role: user\n    content: {json.dumps(content)}\n"


def found(source, **options):
    findings = lint(source, select=["template"], **options)
    return [(finding.rule, finding.span.text, finding.fix) for finding in findings]


@pytest.mark.parametrize(
    ("source", "rule", "span", "fix", "fixed"),
    [
        (prompt("A {{text} b", "text"), "template-syntax", "{{text}", "safe", "A {{text}} b"),
        (prompt("A {{text b"), "template-syntax", "{{text", "unsafe", "A {{text}} b"),
        (prompt("{{ a-b }}", "a-b", "jinja"), "undefined-variable", "a-b", None, None),
        (prompt("{% if a %}", "a"), "template-syntax", "{% if a %}", None, None),
        (
            prompt("{a} as {'k': {'j': 1}}", "a", "format"),
            *("template-syntax", "{'k': {'j': 1}}", "safe", "{a} as {{'k': {{'j': 1}}}}"),
        ),
        (prompt("A { { ab } }", "ab"), "mangled-placeholder", "{ { ab } }", "unsafe", "A {{ab}}"),
        (prompt("A { { ab } }"), "mangled-placeholder", "{ { ab } }", "unsafe", "A {{ab}}"),
        (prompt("A {{ab} }", "ab"), "mangled-placeholder", "{{ab} }", "unsafe", "A {{ab}}"),
        (
            prompt("{{tonne}} {{ tonne }}", "tone"),
            *("undefined-variable", "{{tonne}}", "unsafe", "{{tone}} {{ tone }}"),
        ),
        (
            prompt("{{tone}} {{Tone}}", "tone"),
            *("undefined-variable", "{{Tone}}", "unsafe", "{{tone}} {{tone}}"),
        ),
        (prompt("{{doc3}}", "doc2"), "undefined-variable", "{{doc3}}", "unsafe", "{{doc2}}"),
        (
            prompt("{{ usr.id }}", "user", "jinja"),
            "undefined-variable",
            "usr",
            "unsafe",
            "{{ user.id }}",
        ),
        (
            prompt("Grade {esay}", "essay"),
            "undefined-variable",
            "{esay}",
            "unsafe",
            "Grade {essay}",
        ),
        (prompt("{{a}} {{other}}", "a"), "undefined-variable", "{{other}}", None, None),
        (prompt("{{a}}", "a, tone"), "unused-variable", "tone", "unsafe", "variables: [a]\n"),
        (prompt(r"{{a}} \text{b}", "a, b"), "unused-variable", "b", "unsafe", "variables: [a]\n"),
        (prompt("{{a}} {b}", "a, b"), "placeholder-style", "{b}", "unsafe", "{{a}} {{b}}"),
        (prompt("{{a}} {b}}", "a, b"), "placeholder-style", "{b}}", "unsafe", '{{a}} {{b}}"'),
        (
            prompt("{{a}} {'k': {b}}", "a, b"),
            *("placeholder-style", "{b}", "unsafe", "{{a}} {'k': {{b}}}"),
        ),
        (prompt("{{a}} ${b}", "a, b"), "placeholder-style", "${b}", "unsafe", "{{a}} {{b}}"),
        (
            prompt("{{a}} $tone", "a, tone"),
            "placeholder-style",
            "$tone",
            "unsafe",
            "{{a}} {{tone}}",
        ),
        (prompt("{{a}} {a}", "a"), "placeholder-style", "{a}", "unsafe", "{{a}} {{a}}"),
        (prompt("A {{b}}", "b", "format"), "placeholder-style", "{{b}}", "unsafe", "A {b}"),
        (prompt("A {b}", "b", "jinja"), "placeholder-style", "{b}", "unsafe", "A {{ b }}"),
        (prompt("{{a.b}}", "a", "simple"), "placeholder-style", "{{a.b}}", None, None),
    ],
)
def test_one_cause_draws_one_finding(project, source, rule, span, fix, fixed):
    assert found(source) == [(rule, span, fix)]
    if fix:
        project.write("a.prompt.yaml", source)
        assert project.run("fix", "--unsafe", "--select", "template").code == 0
        assert fixed in project.read("a.prompt.yaml")
        assert found(project.read("a.prompt.yaml")) == []


@pytest.mark.parametrize("head", ["", "variables: [question]\n", "template_format: jinja\n"])
def test_a_formatter_s_mapping_is_mangled(head):
    source = f"{head}messages:\n  - role: user\n    content: {{ {{ question }} }}\n"
    assert found(source) == [("mangled-placeholder", "{ { question } }", "safe")]


@pytest.mark.parametrize(
    "source",
    [
        prompt("{{anything}} {else} $more"),
        prompt("{{a}} {other} ${HOME} $5", "a"),
        prompt("{{name}} is `f'{name}'` or `$name` in code", "name"),
        prompt("The set { {a} } and `if (x) { { run } }`"),
        prompt("{{ a }}{% raw %}{a} { { a } }{% endraw %}{# {a} #}{{ '{a}' }}", "a", "jinja"),
        prompt("{{ b | default('x') }}{{ a }}", "a"),
        prompt("{% include 'rest' %}", "a"),
        prompt("{{#each items}}{{title}}{{/each}}", "items"),
        prompt("{{ user.name }}", "user.name"),
        prompt("Costs ${price}", "price", "format"),
        prompt("$price, written $$price", "price", "dollar"),
        prompt("{{a}}", "a", "no-such-language"),
        prompt("{{a}}", "a, b") + "system: !include system.txt\n",
        prompt("{{a}}", "a, b") + 'metadata: {user_id: "{{b}}"}\n',
        "variables: [a]\nmessages:\n  - role: user\n    content: {{a}}\n",
    ],
)
def test_stays_silent(source):
    assert found(source) == []


def test_a_template_past_a_limit_is_not_also_a_syntax_error():
    findings = lint(prompt("{{ " + "(" * 5000 + "a" + ")" * 5000 + " }}", "a", "jinja"))
    assert [finding.rule for finding in findings] == ["input-limit"]


def test_an_undeclared_condition_is_a_warning():
    (finding,) = lint(prompt("{{ a }}{% if vip %}{{ vip }}{% endif %}", "a"))
    assert (finding.rule, finding.severity) == ("undefined-variable", "warning")


def test_a_variable_of_a_verbatim_prompt_is_unused():
    assert found(prompt("{{a}}", "a", "none")) == [("unused-variable", "a", "unsafe")]


def test_github_models_leaves_inner_spaces_unfilled():
    source = prompt("{{a}} {{ b }} ${{ secrets }} `{{ c }}`") + "modelParameters: {topP: 1}\n"
    assert found(source) == [("placeholder-style", "{{ b }}", "unsafe")]
