"""`fix --templatize --var`, and what the header says of values."""

import pytest

from promptlint.lint.linter import Linter
from promptlint.rendering import load
from tests.propose.helpers import apply, patches, revised

PROMPT = """
    system: You know German, and Germany.
    messages:
      - role: user
        content: Greet {{who}} in German by 2027-01-05.
"""


@pytest.fixture(autouse=True)
def _prompt(project):
    project.init().write("a.prompt.yaml", PROMPT)


def templatize(project, *assignments):
    return project.run("fix", "--templatize", *(f"--var={text}" for text in assignments))


def test_only_the_named_text_is_taken_and_no_model_is_asked(project, server):
    assert (templatize(project, "targetLang=German").code, server.requests) == (0, [])
    apply(project)
    request = load("a.prompt.yaml").render(who="Ana", targetLang="Thai")
    assert request["system"] == "You know Thai, and Germany."
    assert request["messages"][0]["content"] == "Greet Ana in Thai by 2027-01-05."


def test_a_rewrite_may_follow(project, server):
    server.script(revised(p2="Please greet {{who}} in {{lang}} by 2027-01-05."))
    assert project.run("fix", "--templatize", "--var", "lang=German", "--improve").code == 0
    assert len(server.requests) == 1
    assert "Please greet" in apply(project)


@pytest.mark.parametrize(
    ("assignments", "code", "said"),
    [
        (["lang=german"], 2, "The nearest is `German`."),
        (["lang=Germ"], 2, "The nearest is `German`."),
        (["when=by 2027-01-15"], 2, "The nearest is `by 2027-01-05`."),
        (["lang=German", "x=zzzzzz"], 2, "Copy it exactly."),
        (["German"], 2, "takes NAME=TEXT"),
        (["a b=German"], 2, "cannot name a variable"),
        (["lang= "], 2, "needs the text"),
        (["lang=German", "lang=Germany"], 2, "given twice"),
        (["who=German"], 1, "already has a variable of that name"),
        (["all=Greet {{who}}"], 1, "overlaps a placeholder"),
    ],
)
def test_what_cannot_be_done(project, assignments, code, said):
    result = templatize(project, *assignments)
    assert (result.code, patches(project)) == (code, [])
    assert said in result.err


def test_a_value_in_a_sample_tool_call_is_reported(project):
    project.write(
        "a.prompt.yaml",
        """
        tools: [{name: weather, description: Gives the weather, input_schema: {type: object}}]
        messages:
          - {role: user, content: Is it cold in Oslo?}
          - role: assistant
            content: [{type: tool_use, id: t1, name: weather, input: {city: Oslo}}]
          - role: user
            content: [{type: tool_result, tool_use_id: t1, content: It is.}]
        """,
    )
    templatize(project, "city=Oslo")
    assert apply(project).count("also stands in the `tool_use` block of message 2") == 1


@pytest.mark.parametrize(
    ("name", "value", "kind"),
    [
        ("to", "dana@fern.example", "an email address"),
        ("text", "Call me on +44 20 7946 0000", "a phone number"),
        ("customer_name", "Dana Reyes", "a person's name"),
        ("product_name", "Trail Lite", None),
    ],
)
def test_personal_data_is_pointed_out(project, name, value, kind):
    project.write("a.prompt.yaml", PROMPT.replace("{{who}}", value))
    templatize(project, f"{name}={value}")
    patch = apply(project)
    assert f"looks like personal data ({kind})" in patch if kind else "personal" not in patch


MANY = {
    "a.prompt.yaml": (
        "",
        "---\nname: p%s\nversion: 1\nvariables: [who]\n"
        "messages: [{role: user, content: 'Tell {{who}} of order AB-1234 in Oslo'}]\n",
    ),
    "promptfooconfig.yaml": (
        "providers: [echo]\ntests: [{vars: {who: me}}]\nprompts:\n",
        "  - Tell {{who}} of order AB-123%s in Oslo\n",
    ),
}


@pytest.mark.parametrize("name", MANY)
def test_a_file_is_linted_no_more_often_for_holding_more_prompts(project, monkeypatch, name):
    lints, lint = [], Linter.lint
    monkeypatch.setattr(Linter, "lint", lambda *a, **k: lints.append(1) or lint(*a, **k))

    def count(prompts):
        head, item = MANY[name]
        project.write(name, head + "".join(item % number for number in range(prompts)))
        lints.clear()
        assert project.run("fix", name, "--templatize").code == 0
        return len(lints)

    assert count(2) == count(9)
    apply(project)
    assert project.read(name).count("of order {{order_id") == 9
    assert project.findings(name, "--endpoint", "messages") == []


def test_one_bad_value_costs_no_other_prompt_its_variables(project):
    good = "messages: [{role: user, content: Visit Bergen or Oslo}]\n"
    bad = "template_format: jinja\n" + good.replace(
        "Visit Bergen or Oslo", "'{% raw %}Bergen{% endraw %} Oslo'"
    )
    project.write("a.prompt.yaml", "---\n".join([good, bad, good]))
    assert "`a` cannot be a variable" in templatize(project, "a=Bergen", "b=Oslo").err
    apply(project)
    text = project.read("a.prompt.yaml")
    assert (text.count("default: Bergen"), text.count("default: Oslo")) == (2, 3)
