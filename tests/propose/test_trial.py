"""`fix --improve --try`."""

import json

import pytest
from markdown_it import MarkdownIt

from tests.propose.helpers import apply, patches, revised
from tests.propose.server import KEY, failure, stream, whole
from tests.support import fake_key

PROMPT = """
    model: claude-haiku-4-5
    max_tokens: 300
    variables:
      food: {example: rice}
    messages:
      - role: user
        content: recipe for {{food}}
"""
SCHEMA = """\
    output_config:
      format:
        type: json_schema
        schema:
          type: object
          properties: {steps: {type: integer}}
          additionalProperties: false
"""
REWRITE = revised(p2="Write a recipe for {{food}}.")
REPORT = "promptlint-patches/a.prompt.yaml.replies.md"


@pytest.fixture
def attempt(project, server):
    def attempt(content, *replies, flags=()):
        project.init().write("a.prompt.yaml", content)
        server.script(REWRITE, *replies)
        return project.run("fix", "a.prompt.yaml", "--improve", "--try", *flags)

    return attempt


def cells(project):
    return MarkdownIt().render(project.read(REPORT)).split('<td valign="top">')[1:]


def test_both_prompts_run_on_their_own_model(project, server, attempt):
    result = attempt(PROMPT + SCHEMA, stream('{"steps": "two"}'), stream('{"steps": 2}'))
    assert (result.code, result.out.splitlines()[1].split(":")[0]) == (0, REPORT)
    sent = [(r.body["model"], r.body["messages"][0]["content"]) for r in server.requests[1:]]
    texts = ["recipe for rice", "Write a recipe for rice."]
    assert sent == [("claude-haiku-4-5", text) for text in texts]
    old, new = cells(project)
    assert "does not meet the output schema: <code>$.steps" in old
    assert "It meets the output schema" in new
    assert "1,000 input and 500 output tokens" in new
    assert "4 requests used 4,000 input and 2,000 output tokens, about $0.0210" in result.err
    apply(project)


def test_values_from_a_file_win_and_may_be_several(project, server, attempt):
    project.write("values.yaml", "- food: soup\n- food: pie\n")
    attempt(PROMPT, stream("Boil."), flags=["--vars", "values.yaml"])
    asked = [request.body["messages"][0]["content"] for request in server.requests[1::2]]
    assert (asked, len(cells(project))) == (["recipe for soup", "recipe for pie"], 4)


@pytest.mark.parametrize(
    ("content", "values", "code", "said"),
    [
        (PROMPT.replace("{example: rice}", "{}"), None, 1, "no value for `food`"),
        (PROMPT.replace("model: claude-haiku-4-5", "name: a"), None, 1, "needs its model"),
        (
            "system_prompt: You are a poet. Write a poem.\n",
            None,
            1,
            "only the program that loads it",
        ),
        (PROMPT, f"food: {fake_key()}", 1, "an Anthropic API key"),
        (PROMPT, "fod: soup", 2, "Did you mean `food`?"),
        (PROMPT, "- soup", 2, "must be a mapping"),
    ],
)
def test_what_cannot_be_tried_costs_nothing(project, server, attempt, content, values, code, said):
    flags = ["--vars", project.write("values.yaml", values)] if values else []
    result = attempt(content, flags=flags)
    assert (result.code, server.requests) == (code, [])
    assert said in result.err


def test_no_tool_is_run(project, server, attempt):
    tools = """\
    tools:
      - {name: pantry, description: Lists food, input_schema: {type: object}}
      - {name: web_search, type: web_search_20250305}
    tool_choice: {type: tool, name: web_search}
"""
    call = {"type": "tool_use", "name": "pantry", "input": {"shelf": 1}}
    attempt(PROMPT + tools, whole({"content": [call], "stop_reason": "tool_use"}))
    _, old, new = (request.body for request in server.requests)
    assert [tool["name"] for tool in old["tools"] + new["tools"]] == ["pantry", "pantry"]
    assert "tool_choice" not in new
    assert "pantry {&quot;shelf&quot;: 1}" in cells(project)[1]
    assert "the API would run it: <code>web_search" in cells(project)[1]


def test_a_reply_stays_text(project, attempt):
    attempt(PROMPT, stream(f"```\n</td><script>\x1b[2J {KEY} {fake_key()}", "max_tokens"))
    old, _ = cells(project)
    assert "&lt;script&gt;" in old
    assert "stopped early" in old
    assert not any(text in old for text in ("\x1b", KEY, fake_key()[-20:]))


def test_a_failed_try_keeps_the_patch_and_the_run(project, attempt):
    result = attempt(PROMPT, failure(404, "model: gone"), stream("Boil."))
    old, new = cells(project)
    assert (result.code, len(patches(project))) == (0, 1)
    assert ("model: gone" in old, "Boil." in new) == (True, True)
    assert "failed: " in result.err


def test_a_move_is_tried_on_both_models(server, attempt):
    attempt(PROMPT, stream("Boil."), flags=["--unsafe", "--model", "claude-opus-5-5"])
    assert [r.body["model"] for r in server.requests[1:]] == ["claude-haiku-4-5", "claude-opus-5-5"]


def test_the_replies_go_with_their_patch(project, server, attempt):
    attempt(PROMPT, stream("Boil."))
    server.script(revised(p2="Cook {{food}}."))
    project.run("fix", "--improve")
    assert not (project.path / REPORT).exists()


def test_render_takes_the_examples_that_no_flag_replaces(project):
    content = PROMPT.replace("{{food}}", "{{food}}, {{size}}")
    project.write("a.prompt.yaml", content.replace("rice}", "rice}\n      size: {example: 1.10}"))
    assert project.run("render", "a.prompt.yaml").code == 2
    request = project.run("render", "a.prompt.yaml", "--examples", "--var", "food=pie").json
    assert request["messages"][0]["content"] == "recipe for pie, 1.10"


def test_what_the_sdk_sends_as_headers_stays_out_of_the_body(server, attempt, monkeypatch):
    monkeypatch.setenv("ANTHROPIC_CUSTOM_HEADERS", "anthropic-beta: ours-2026-01-01")
    extra = "    betas: [a-2026-02-02, b-2026-03-03]\n    workspace_id: wrkspc_1\n"
    attempt(PROMPT + extra, stream("Boil."))
    writing, _, new = server.requests
    assert set(new.body) == {"model", "max_tokens", "messages", "stream"}
    assert new.headers["anthropic-beta"] == "ours-2026-01-01,a-2026-02-02,b-2026-03-03"
    assert new.headers["anthropic-workspace-id"] == "wrkspc_1"
    assert "anthropic-workspace-id" not in writing.headers


def test_the_length_leaves_room_after_a_thinking_budget(server, attempt):
    thinking = "thinking: {type: enabled, budget_tokens: 8000}"
    attempt(PROMPT.replace("max_tokens: 300", thinking), stream("Boil."))
    assert server.requests[-1].body["max_tokens"] == 8000 + 4096


PANTRY = {"name": "pantry", "description": "Lists food", "input_schema": {"type": "object"}}
DEFERRED = PANTRY | {"defer_loading": True}
SEARCH = {"type": "tool_search_tool_regex_20251119", "name": "tool_search_tool_regex"}
WEB = {"type": "web_search_20250305", "name": "web_search"}
CODE = {"type": "code_execution_20260120", "name": "code_execution"}
BROWSER = {"type": "browser_toolset_20260801"}


@pytest.mark.parametrize(
    ("tools", "sent"),
    [
        ([SEARCH, DEFERRED], [SEARCH, DEFERRED]),
        ([WEB, DEFERRED], [PANTRY]),
        ([SEARCH, WEB | {"defer_loading": True}], None),
        ([BROWSER, WEB], [BROWSER]),
        ([CODE, PANTRY | {"allowed_callers": [CODE["type"]]}], [PANTRY]),
    ],
)
def test_the_tools_that_stay_make_a_valid_request(server, attempt, tools, sent):
    attempt(f"{PROMPT}    tools: {json.dumps(tools)}\n", stream("Boil."))
    assert server.requests[-1].body.get("tools") == sent


PROMPTY = """\
---
model:
  configuration: {type: openai, name: claude-haiku-4-5}
  parameters:
    max_tokens: 90
    response_format: ${file:reply.json}
    tools:
      - type: function
        function: {name: pantry, description: Lists food, parameters: {type: object}}
sample: ${file:sample.json}
---
system:
You cook.

{% for turn in history %}
{{turn.role}}:
{{turn.content}}
{% endfor %}

user:
recipe for {{food}}
"""
STEPS = {"type": "object", "properties": {"steps": {"type": "integer"}}}
HISTORY = [{"role": "user", "content": "Hi"}, {"role": "assistant", "content": "Hello"}]


@pytest.fixture
def prompty(project):
    wanted = {"type": "json_schema", "json_schema": {"name": "recipe", "schema": STEPS}}
    project.init().write("p/a.prompty", PROMPTY)
    project.write("p/reply.json", json.dumps(wanted))
    project.write("p/sample.json", json.dumps({"food": "rice", "history": HISTORY}))


def test_a_prompty_file_runs_on_its_sample(project, server, prompty):
    server.script(revised(p3="Cook {{food}}."), stream('{"steps": 2}'))
    result = project.run("fix", "p/a.prompty", "--improve", "--try")
    assert result.code == 0, result.err
    assert server.requests[-1].body == {
        "model": "claude-haiku-4-5",
        "max_tokens": 90,
        "system": "You cook.",
        "messages": [*HISTORY, {"role": "user", "content": "Cook rice."}],
        "tools": [PANTRY],
        "output_config": {"format": {"type": "json_schema", "schema": STEPS}},
        "stream": True,
    }
    assert "It meets the output schema" in project.read(
        "promptlint-patches/p__a.prompty.replies.md"
    )


def test_the_writer_sees_a_loop_over_turns_and_a_schema_as_such(project, server, prompty):
    wrapped = (
        "<history>{% for turn in history %}{{turn.role}}:{{turn.content}}{% endfor %}</history>"
    )
    server.script(revised(p2=wrapped), revised(p1="You cook. Fill in the `time` field."))
    result = project.run("fix", "p/a.prompty", "--improve")
    sent, _, retry = (message["content"] for message in server.requests[-1].body["messages"])
    assert 'role="system">You cook.</' in sent
    assert 'role="earlier-turns" locked="true">{% for turn in history %}' in sent
    assert "`response_format` is the output schema" in sent
    assert json.dumps(STEPS) in sent
    assert "part 2 is locked" in retry
    assert "the key `time`, which the output schema lacks" in result.err
    assert "shared text" not in result.err


GITHUB = """
    model: anthropic/claude-haiku-4.5
    modelParameters: {temperature: 0.2}
    responseFormat: json_schema
    jsonSchema: '{"name": "recipe", "schema": SCHEMA}'
    messages:
      - {role: system, content: You cook.}
      - {role: user, content: "recipe for {{food}}"}
    testData:
      - {food: rice, expected: Boil}
      - {food: 1.10}
    evaluators:
      - name: tasty
        llm: {modelId: openai/gpt-6-luna, prompt: "Is this tasty? {{completion}}"}
""".replace("SCHEMA", json.dumps(STEPS))


def test_a_github_models_file_runs_on_its_test_data(project, server, attempt):
    result = attempt(GITHUB, stream("Boil."))
    assert result.code == 0, result.err
    assert f'"schema": {json.dumps(STEPS)}' in server.requests[0].body["messages"][0]["content"]
    bodies = [request.body for request in server.requests[1::2]]
    assert [b["messages"][0]["content"] for b in bodies] == ["recipe for rice", "recipe for 1.10"]
    assert (bodies[0]["model"], bodies[0]["temperature"]) == ("claude-haiku-4-5-20251001", 0.2)
    assert "cannot run an evaluator" in result.err
    assert "it is not JSON" in cells(project)[0]
