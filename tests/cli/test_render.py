import pytest

from tests.support import fake_key

PROMPT = """
name: reply
variables: {ticket: {}, tone: calm}
messages:
  - role: user
    content: "{{tone}}: {{ticket}}"
"""


@pytest.fixture
def render(project):
    project.write("a.prompt.yaml", PROMPT)
    return lambda *arguments: project.run("render", "a.prompt.yaml", *arguments)


def test_prints_the_request(render):
    result = render("--var", "ticket=a=b é", "--name", "reply")
    assert result.json == {"messages": [{"role": "user", "content": "calm: a=b é"}]}
    assert (result.code, result.err) == (0, "")


@pytest.mark.parametrize("values", ["ticket: 012\ntone: x", '{"ticket": "012", "tone": "x"}'])
def test_a_flag_wins_over_the_file_of_values(project, render, values):
    project.write("values", values)
    result = render("--vars", "values", "--var", "tone=firm")
    assert result.json["messages"][0]["content"] == "firm: 012"


@pytest.mark.parametrize(
    ("arguments", "values", "message"),
    [
        ([], "", "needs a value for `ticket`"),
        (["--var", "ticket"], "", "NAME=VALUE"),
        (["--var", "tiket=x"], "", "Did you mean `ticket`"),
        (["--vars", "absent"], "", "absent: The file cannot be read"),
        (["--vars", "values"], "- a", "one mapping"),
        (["--vars", "values"], "ticket: [", "values:"),
        (["--vars", "values"], "ticket: {{a}}", "values:1:9"),
    ],
)
def test_bad_values_exit_2(project, render, arguments, values, message):
    project.write("values", values)
    result = render(*arguments)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_a_credential_is_masked_and_that_is_said(render):
    key = fake_key()
    result = render("--var", f"ticket=Key:\n{key}")
    assert key not in result.out
    assert "masked" in result.err


def test_a_value_cannot_act_on_a_terminal_or_a_runner(project):
    project.write("a.prompt.yaml", 'messages: [{role: user, content: "{{a}}"}]\n')
    value = "\x9b2J \u202e ##[error]x"
    result = project.run("render", "a.prompt.yaml", "--var", f"a={value}")
    assert result.json["messages"][0]["content"] == value
    assert result.out.isascii()
    assert "##[" not in result.out
