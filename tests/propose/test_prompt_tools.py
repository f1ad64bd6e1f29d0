"""The prompt-tools protocol, starting from the examples in its documentation."""

import pytest

from promptlint.rendering import load
from tests.propose.helpers import CHEF, apply, endpoint, patches, turn
from tests.propose.server import KEY, failure, whole

BACKEND = ("--backend", "prompt-tools")
PREFILL = "      - role: assistant\n        content: Recipe  # keeps it short\n"
TRANSLATOR = """
    model: claude-sonnet-5-5
    max_tokens: 100
    system: You are an English to German translator
    messages:
      - role: user
        content: Translate hello to German
"""


@pytest.fixture(autouse=True)
def _repository(project):
    project.init()


def test_the_templatize_example_gives_its_substitutions_alone(project, server):
    path = project.write("a.prompt.yaml", TRANSLATOR)
    before = load(path).render()
    server.script(
        endpoint(
            "Translate {{WORD_TO_TRANSLATE}} to {{TARGET_LANGUAGE}}",
            system="You are a professional English to {{TARGET_LANGUAGE}} translator",
            variable_values={"TARGET_LANGUAGE": "German", "WORD_TO_TRANSLATE": "hello"},
        )
    )
    result = project.run("fix", "--templatize", *BACKEND)
    assert result.code == 0
    (request,) = server.requests
    assert request.path == "/v1/experimental/templatize_prompt"
    assert request.headers["anthropic-beta"] == "prompt-tools-2025-04-02"
    assert request.headers["x-api-key"] == KEY
    assert request.body == {
        "messages": [turn("user", "Translate hello to German")],
        "system": "You are an English to German translator",
    }
    patch = apply(project)
    assert "reworded the system text" in patch
    assert "reworded the system text" in result.err
    assert "490 input and 661 output tokens" in patch
    assert "professional" not in patch
    assert load(path).render() == before
    french = load(path).render(TARGET_LANGUAGE="French")
    assert french["system"] == "You are an English to French translator"
    assert french["messages"][0]["content"] == "Translate hello to French"
    assert project.findings() == []


@pytest.mark.parametrize(("model", "turns"), [("claude-sonnet-5-5", 1), ("claude-haiku-4-5", 2)])
def test_the_improve_example(project, server, model, turns):
    path = project.write("a.prompt.yaml", CHEF.replace("claude-sonnet-5-5", model))
    project.commit()
    text = "You are a professional chef.\n\nCreate a recipe for {{food}}, with cooking times."
    usage = {"input_tokens": 12, "output_tokens": 34, "cache_creation": None}
    server.script(endpoint(text, "Here is the recipe:\n", usage=usage))
    feedback = "Make it more detailed and include cooking times"
    assert project.run("fix", "--improve", "--feedback", feedback, *BACKEND).code == 0
    assert server.requests[0].path == "/v1/experimental/improve_prompt"
    assert server.requests[0].body == {
        "messages": [turn("user", "Create a recipe for {{food}}")],
        "system": "You are a professional chef",
        "feedback": feedback,
        "target_model": model,
    }
    patch = apply(project)
    assert "12 input and 34 output tokens" in patch
    assert ("prefill was left out" in patch) == (turns == 1)
    request = load(path).render(food="rice")
    assert "system" not in request
    expected = [text.replace("{{food}}", "rice"), "Here is the recipe:"]
    assert [message["content"] for message in request["messages"]] == expected[:turns]
    assert project.read("a.prompt.yaml").startswith("# Used by the meal planner.\n")
    assert project.findings() == []


@pytest.mark.parametrize(("model", "turns"), [("claude-sonnet-5-5", 1), ("claude-haiku-4-5", 2)])
def test_the_generate_example(project, server, model, turns):
    server.script(endpoint("<generated prompt>", "<assistant prefill>"))
    task = "a chef for a meal prep planning service"
    result = project.run("generate", task, "-o", "new/chef.yaml", "--model", model, *BACKEND)
    assert result.code == 0
    assert server.requests[0].path == "/v1/experimental/generate_prompt"
    assert server.requests[0].body == {"task": task, "target_model": model}
    assert len(load("new/chef.yaml").render()["messages"]) == turns
    assert project.findings() == []


def test_another_template_language_is_translated_there_and_back(project, server):
    project.write(
        "prompts.yaml", """prompt: 'Rate {item} as {{"stars": 1}} for the shop, please'\n"""
    )
    server.script(endpoint('Rate {{item}}. Reply with {"stars": 1}.'))
    assert project.run("fix", "--improve", "prompts.yaml", *BACKEND).code == 0
    sent = 'Rate {{item}} as {"stars": 1} for the shop, please'
    assert server.requests[0].body == {"messages": [turn("user", sent)]}
    apply(project)
    assert project.read("prompts.yaml") == """prompt: 'Rate {item}. Reply with {{"stars": 1}}.'\n"""


def test_comments_beside_removed_texts_stay(project, server):
    project.write(
        "a.prompt.yaml", CHEF.replace("professional chef", "chef  # see the wiki") + PREFILL
    )
    server.script(endpoint("As a chef, create a recipe for {{food}}"))
    assert project.run("fix", "--improve", *BACKEND).code == 0
    apply(project)
    assert project.read("a.prompt.yaml").endswith(
        "# see the wiki\nmessages:\n  - role: user\n"
        "    content: As a chef, create a recipe for {{food}}\n  # keeps it short\n"
    )


@pytest.mark.parametrize(
    "body",
    [
        "messages: [{role: user, content: a}, {role: assistant, content: b}, "
        "{role: user, content: c}]",
        "messages: [{role: user, content: [{type: text, text: a}, "
        "{type: image, source: {type: url, url: 'https://example.com/a.png'}}]}]",
        "messages: [{role: user, content: [{type: text, text: a, "
        "cache_control: {type: ephemeral}}]}]",
        "system: [{type: text, text: a}]\nmessages: [{role: user, content: b}]",
    ],
)
@pytest.mark.parametrize("step", ["--templatize", "--improve"])
def test_what_the_endpoints_refuse_is_not_sent(project, server, body, step):
    project.write("a.prompt.yaml", body)
    result = project.run("fix", step, *BACKEND)
    assert (result.code, server.requests) == (1, [])
    assert "a.prompt.yaml: refused: the endpoints" in result.err
    assert "`--backend messages`" in result.err


@pytest.mark.parametrize("status", [400, 403, 404, 410])
def test_a_refusal_mentions_the_retirement(project, server, status):
    project.write("a.prompt.yaml", CHEF)
    server.script(failure(status, "Not available"))
    result = project.run("fix", "--improve", *BACKEND)
    assert result.code == 2
    assert "Not available. Anthropic retired" in result.err
    assert "Use `--backend messages`" in result.err


@pytest.mark.parametrize(
    ("step", "answer", "said"),
    [
        ("--improve", endpoint("<improved prompt>", "<assistant prefill>"), "drops `{{food}}`"),
        ("--improve", whole({"messages": [turn("assistant", "Hi")]}), "not one user message"),
        ("--improve", whole({"messages": "no"}), "no list of text"),
        ("--improve", whole({"messages": [{"role": "user", "content": [7]}]}), "no list of text"),
        ("--improve", endpoint(f"{{{{food}}}} {KEY}"), "contains the API key"),
        ("--templatize", endpoint("Hi"), "no `variable_values`"),
        ("--templatize", endpoint("{{A}}", variable_values={"A": "soup"}), "value given for `A`"),
    ],
)
def test_a_bad_answer_gives_no_patch(project, server, step, answer, said):
    project.write("a.prompt.yaml", CHEF)
    server.script(answer)
    result = project.run("fix", step, *BACKEND)
    assert (result.code, patches(project)) == (1, [])
    assert said in result.err
    assert KEY not in result.err


def test_missing_usage_is_not_reported_as_free(project, server):
    project.write("chef.prompt.yaml", CHEF)
    server.script(endpoint("Write a recipe for {{food}}.", usage=None))
    result = project.run("fix", "--improve", "--backend", "prompt-tools")
    assert "1 request used an unreported number of tokens." in result.err
