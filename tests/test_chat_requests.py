"""`render --api chat` and `load(api="chat")`."""

import pytest

import promptlint

ASK = "messages: [{role: user, content: 'Name a river in {{country}}.'}]\n"
TURN = {"role": "user", "content": "Name a river in Peru."}
SCHEMA = {"type": "object", "properties": {}, "additionalProperties": False}


def rendered(project, text):
    project.write("a.prompt.yaml", text)
    return promptlint.load("a.prompt.yaml", api="chat").render(country="Peru")


def test_the_keys_of_the_messages_api_are_translated(project):
    text = f"""
        name: rivers
        model: gpt-5.4
        max_tokens: 500
        stop_sequences: [END]
        output_config: {{effort: low, format: {{type: json_schema, schema: {SCHEMA}}}}}
        tools: [{{name: search, description: Finds., input_schema: {SCHEMA}}}]
        tool_choice: {{type: tool, name: search, disable_parallel_tool_use: true}}
        system: [{{type: text, text: Be brief., cache_control: {{type: ephemeral}}}}]
        {ASK}"""
    function = {"name": "search", "description": "Finds.", "parameters": SCHEMA}
    wanted = {"name": "output", "strict": True, "schema": SCHEMA}
    assert rendered(project, text) == {
        "model": "gpt-5.4",
        "max_completion_tokens": 500,
        "stop": ["END"],
        "reasoning_effort": "low",
        "response_format": {"type": "json_schema", "json_schema": wanted},
        "tools": [{"type": "function", "function": function}],
        "tool_choice": {"type": "function", "function": {"name": "search"}},
        "parallel_tool_calls": False,
        "messages": [{"role": "system", "content": [{"type": "text", "text": "Be brief."}]}, TURN],
    }


def test_its_own_keys_pass_and_are_known_under_strict(project):
    call = {"id": "a", "type": "function", "function": {"name": "search", "arguments": "{}"}}
    request = {
        "model": "gpt-5.4",
        "seed": 7,
        "response_format": {"type": "text"},
        "tools": [{"type": "function", "function": {"name": "search"}}],
        "tool_choice": "auto",
        "messages": [
            {"role": "developer", "content": "Be brief."},
            {"role": "assistant", "tool_calls": [call]},
            {"role": "tool", "tool_call_id": "a", "content": "Amazon"},
        ],
    }
    assert rendered(project, str(request | {"variables": ["country"]})) == request
    project.write("a.prompt.yaml", str(request))
    project.write(".promptlint.toml", "strict = true")
    assert project.findings() == []


def test_blocks(project):
    text = """
        variables: [country]
        messages:
          - role: user
            content:
              - {type: image, source: {type: url, url: "https://example.com/{{country}}.png"}}
              - {type: image, source: {type: base64, media_type: image/png, data: AAAA}}
          - {role: assistant, content: [{type: tool_use, id: a, name: search, input: {q: río}}]}
          - role: user
            content: [{type: tool_result, tool_use_id: a, content: Amazon}, {type: text, text: Go.}]
        """
    urls = ("https://example.com/Peru.png", "data:image/png;base64,AAAA")
    function = {"name": "search", "arguments": '{"q": "río"}'}
    call = {"id": "a", "type": "function", "function": function}
    assert rendered(project, text)["messages"] == [
        {"role": "user", "content": [{"type": "image_url", "image_url": {"url": u}} for u in urls]},
        {"role": "assistant", "content": None, "tool_calls": [call]},
        {"role": "tool", "tool_call_id": "a", "content": "Amazon"},
        {"role": "user", "content": [{"type": "text", "text": "Go."}]},
    ]


@pytest.mark.parametrize(
    ("model", "key"),
    [("", "max_completion_tokens"), ("model: llama3.2", "max_tokens")],
)
def test_the_name_of_the_length(project, model, key):
    assert rendered(project, f"{model}\nmax_tokens: 9\n{ASK}")[key] == 9


def test_what_is_left_out_is_named(project):
    project.write("a.prompt.yaml", f"seed: 7\ntop_k: 5\nowner: shop\n{ASK}")
    for api, kept, left_out in (("messages", "top_k", "seed"), ("chat", "seed", "top_k")):
        result = project.run("render", "a.prompt.yaml", "--var", "country=Peru", "--api", api)
        assert result.json.keys() == {kept, "messages"}
        assert f"leaves out `{left_out}`, which" in result.err


def test_what_has_no_counterpart_is_refused(project):
    with pytest.raises(promptlint.RenderError, match=r"a\.prompt\.yaml: .* tool of type `bash_"):
        rendered(project, f"tools: [{{type: bash_20250124, name: bash}}]\n{ASK}")
    with pytest.raises(promptlint.RenderError, match="Use `messages` or `chat`"):
        promptlint.load("a.prompt.yaml", api="responses")
