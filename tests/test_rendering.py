import re

import pytest

from promptlint import MissingValueError, PromptlintError, load
from tests.propose.server import Server, whole

TRIAGE = """
name: triage
version: 1.10
description: Sorts tickets
owner: support
x-house: &house Be brief.
model: claude-sonnet-5-5
max_tokens: 1024
stop_sequences: [END]
metadata:
variables:
  ticket: {example: Help}
  tone: {default: calm}
system:
  - {type: text, text: *house, x-note: shared}
  - {type: text, text: "Sound {{tone}}.", cache_control: {type: ephemeral}}
messages:
  - role: user
    note: not for the API
    content: |
      <ticket>{{ticket}}</ticket>
"""
REQUEST = {
    "model": "claude-sonnet-5-5",
    "max_tokens": 1024,
    "stop_sequences": ["END"],
    "system": [
        {"type": "text", "text": "Be brief."},
        {"type": "text", "text": "Sound calm.", "cache_control": {"type": "ephemeral"}},
    ],
    "messages": [{"role": "user", "content": "<ticket>{{tone}} é</ticket>\n"}],
}


def one(content, head=""):
    return f"{head}\nmessages:\n  - role: user\n    content: {content}\n"


def content_of(project, source, /, **values):
    return load(project.write("a.prompt.yaml", source)).render(**values)["messages"][0]["content"]


def test_gives_the_request_and_nothing_else(project):
    prompt = load(project.write("a.prompt.yaml", TRIAGE))
    assert (prompt.name, prompt.version, prompt.variables) == ("triage", "1.10", ("ticket", "tone"))
    assert prompt.render(ticket="x", tone="firm")["system"][1]["text"] == "Sound firm."
    assert prompt.render(ticket="{{tone}} é") == REQUEST


@pytest.mark.parametrize(
    ("head", "content", "values", "expected"),
    [
        ("", "A {{name}} {{self}}", {"name": 1, "self": "x"}, "A 1 x"),
        ("variables: {a: 1.5, b: {default: null}}", "A {{a}}{{b}}", {}, "A 1.5"),
        ("variables: {a: [1, 2]}", "A {% for x in a %}{{ x + 1 }}{% endfor %}", {}, "A 23"),
        ("variables: {a: false}", "A{{#if a}} b{{/if}}", {}, "A"),
        ("variables: [a]", 'A {a} {{"k":1}}', {"a": "x"}, 'A x {"k":1}'),
        ("variables: [a]", 'A {a} {"k":1}', {"a": "x"}, 'A x {"k":1}'),
        ("template_format: none", "A {{a}}", {}, "A {{a}}"),
    ],
)
def test_renders_in_the_language_that_was_linted(project, head, content, values, expected):
    assert content_of(project, one(content, head), **values) == expected


def test_the_config_sets_the_language_and_exclude_does_not_matter(project):
    project.write(".promptlint.toml", 'template-format = "dollar"\nexclude = ["*.yaml"]')
    assert content_of(project, one("A $a {{b}}"), a="x") == "A x {{b}}"


def test_a_declared_variable_is_filled_outside_the_texts(project):
    blocks = '[{type: image, source: {type: url, url: "{{url}}", x: "{{other}}"}}]'
    (block,) = content_of(project, one(blocks, "variables: [url]"), url="u")
    assert block["source"] == {"type": "url", "url": "u", "x": "{{other}}"}


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("variables: [a, b]", "a.prompt.yaml needs a value for `a` and `b`"),
        ("name: x", "a.prompt.yaml:4:16: The variable `a` has no value"),
    ],
)
def test_a_missing_value_is_named(project, head, message):
    with pytest.raises(MissingValueError, match=message):
        content_of(project, one("A {{a}} {{b}}", head))


def test_an_unknown_value_is_named(project):
    with pytest.raises(PromptlintError, match=r"no variable `tonne`\. Did you mean `tone`"):
        content_of(project, TRIAGE, ticket="x", tonne="y")


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (one("a: b: c"), "a.prompt.yaml:3:"),
        (one("A {{a} b"), "never closed"),
        (one("{ { a } }"), "come apart"),
        (one("{{a}}"), "a.prompt.yaml:3:14"),
        (one("A", "max_tokens: many"), "max_tokens"),
        (one("A", "system: a\nsystem: b"), "system"),
        (one("A", "model: !env MODEL"), "the tag `!env`"),
        (one("A {% include 'b' %}"), "no file `b`"),
        (one("A", "modelParameters: {temperature: 0}"), "`github-models` format"),
    ],
)
def test_refuses_with_the_reason(project, source, reason):
    with pytest.raises(PromptlintError, match=re.escape(reason)):
        content_of(project, source)


def test_refuses_what_is_no_prompt_file(project):
    with pytest.raises(PromptlintError, match="does not exist"):
        load("a.yaml")
    with pytest.raises(PromptlintError, match="holds no prompt"):
        load(project.write("a.yaml", "replicas: 3"))


def test_chooses_among_prompts_by_name(project):
    path = project.write("a.prompt.yaml", one("A", "name: a") + one("B {{x}", "---\nname: b"))
    assert load(path, "a").render()["messages"][0]["content"] == "A"
    with pytest.raises(PromptlintError, match=r"holds 2 prompts\. Choose one by name: `a` or `b`"):
        load(path)
    with pytest.raises(PromptlintError, match="no prompt named `c`"):
        load(path, "c")


@pytest.fixture
def sdk():
    """The vendor's client, and the requests that a loopback server gets from it."""
    import anthropic

    with (
        Server() as server,
        anthropic.Anthropic(api_key="test", base_url=server.url, max_retries=0) as client,
    ):
        server.script(whole({"type": "message", "role": "assistant", "content": []}))
        yield client, server.requests


def test_the_sdk_sends_the_request_unchanged(project, sdk):
    client, received = sdk
    request = load(project.write("a.prompt.yaml", TRIAGE)).render(ticket="{{tone}} é")
    client.messages.create(**request)
    assert [sent.body for sent in received] == [REQUEST]


def test_the_sdk_takes_sampling_only_in_extra_body(project, sdk):
    client, received = sdk
    path = project.write("a.prompt.yaml", TRIAGE + "temperature: 0.2\n")
    request = load(path).render(ticket="{{tone}} é")
    with pytest.raises(TypeError, match="temperature"):
        client.messages.create(**request)
    sampling = {"temperature": request.pop("temperature")}
    client.messages.create(**request, extra_body=sampling)
    assert [sent.body for sent in received] == [REQUEST | sampling]


def test_loading_needs_no_git_history(project):
    project.write(".promptlint.toml", 'base = "origin/main"\n')
    assert content_of(project, one("Hello", "version: 1\n")) == "Hello"


def test_beta_parameters_are_sent_and_a_teams_keys_of_the_same_names_are_not(project):
    path = project.write(
        "a.prompt.yaml",
        """
        variables: [url]
        betas: [mcp-client-2025-04-04]
        mcp_servers: [{type: url, url: "{{url}}", name: maps}]
        output_format: markdown
        thread: !env THREAD
        context_management: {edits: [{type: !env EDIT}]}
        fallbacks: [claude-opus-5]
        thinking: {type: adaptive, display: summarised}
        messages:
          - {role: user, content: Hi, clear_at: never}
          - {role: system, output_config: {effort: low}}
        """,
    )
    assert load(path).render(url="https://example.com") == {
        "betas": ["mcp-client-2025-04-04"],
        "mcp_servers": [{"type": "url", "url": "https://example.com", "name": "maps"}],
        "thinking": {"type": "adaptive", "display": "summarised"},
        "messages": [
            {"role": "user", "content": "Hi"},
            {"role": "system", "output_config": {"effort": "low"}},
        ],
    }


def test_a_default_model_does_not_bind_a_caller_who_passes_another(project):
    text = 'model: "{{model}}"\nvariables: {model: claude-haiku-4-5}\ntemperature: 1.5\n'
    path = project.write("a.prompt.yaml", text + "messages: [{role: user, content: Hi}]")
    assert load(path).render(model="gpt-4.1")["model"] == "gpt-4.1"
