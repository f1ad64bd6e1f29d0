import json

import pytest

from tests.support import lint, rules

USER = {"role": "user", "content": "Hi"}
PREFILL = {"role": "assistant", "content": "Well,"}
SYSTEM = {"role": "system", "content": "Be brief."}
TOOL = {"name": "find", "input_schema": {"type": "object"}}
BUDGET = {"type": "enabled", "budget_tokens": 2000}
CLOSED = {"type": "object", "additionalProperties": False}


def request(model, *messages, **parameters):
    named = {"model": model if model[0] == "=" else f"claude-{model}"} if model else {}
    body = {**{k: v.lstrip("=") for k, v in named.items()}, **parameters}
    return json.dumps({**body, "messages": messages or [USER]}, indent=1)


def call(id="a"):
    block = {"type": "tool_use", "id": id, "name": "find", "input": {}}
    return {"role": "assistant", "content": [block]}


def result(id="a", *before, **more):
    return {
        "role": "user",
        "content": [*before, {"type": "tool_result", "tool_use_id": id, **more}],
    }


def cached(text="{{book}}", **mark):
    return {"type": "text", "text": text, "cache_control": {"type": "ephemeral", **mark}}


def output(**properties):
    schema = {**CLOSED, "properties": properties, "required": list(properties)}
    return {"format": {"type": "json_schema", "schema": schema}}


@pytest.mark.parametrize(
    ("model", "rule", "advice"),
    [
        ("claude-3-5-sonnet-latest", "retired-model", "claude-sonnet-4-6"),
        ("anthropic/claude-opus-4-1", "retired-model", "anthropic/claude-opus-4-8"),
        ("claude-mythos-preview", "deprecated-model", "claude-mythos-5"),
        ("claude-sonnet-4.6", "unknown-model", "claude-sonnet-4-6"),
        ("claude-4-6-opus", "unknown-model", "claude-opus-4-6"),
        ("claude-sonnet-46", "unknown-model", "claude-sonnet-4-6"),
        ("Claude-Opus-5-5", "unknown-model", "claude-opus-5-5"),
        ("cluade-opus-5-5", "unknown-model", "claude-opus-5-5"),
        ("claude-opus-5-5\n", "unknown-model", "claude-opus-5-5"),
        ("claude\u2011opus\u20115", "unknown-model", "claude-opus-5"),
        ("Claude Sonnet 4.6", "unknown-model", "claude-sonnet-4-6"),
        ("claude-sonnet", "unknown-model", "claude-sonnet-5-6"),
        ("claude-3-opus", "unknown-model", "claude-opus-4-8"),
        ("us.anthropic.claude-opsu-5-5", "unknown-model", "us.anthropic.claude-opus-5-5"),
    ],
)
def test_bad_ids(model, rule, advice):
    [found] = lint(request(f"={model}", max_tokens=10))
    assert (found.rule, found.help) == (rule, f"Write `{advice}`.")


@pytest.mark.parametrize(
    "model",
    [
        "claude-haiku-5-6",
        "claude-opus-6-20270301",
        "claude-ballad-5",
        "claude-opus-4-6@default",
        "claude-opus-5-5@default",
        "anthropic/claude-3.5-sonnet",
        "anthropic/claude-sonnet-4",
        "copilot/claude-3.7-sonnet-thought",
        "anthropic.claude-v2:1",
    ],
)
def test_ids_that_may_well_work(model):
    assert rules(request(f"={model}")) == []


@pytest.mark.parametrize(
    ("day", "expected"),
    [("2026-11-22", []), ("2027-01-21", ["deprecated-model"]), ("2027-01-22", ["retired-model"])],
)
def test_as_of(day, expected):
    assert rules(request("opus-4-5"), as_of=day) == expected


def test_a_retired_model_draws_no_complaints_about_its_parameters():
    text = request("sonnet-4-5", SYSTEM, USER, temperature=0.2, top_p=0.5, max_tokens=999999)
    assert rules(text) == ["retired-model"]


def says(role, *blocks):
    return {"role": role, "content": list(blocks)}


def document(media_type="application/pdf", **more):
    source = {"type": "base64", "media_type": media_type, "data": "JVBE"}
    return {"type": "document", "source": source, **more}


def with_examples(*examples):
    properties = {"n": {"type": "integer"}, "tags": {"items": {"enum": ["a"]}}}
    schema = {**CLOSED, "properties": properties, "required": ["n"]}
    return [{**TOOL, "input_schema": schema, "input_examples": list(examples)}]


SEARCH = {"type": "web_search_20260318", "name": "web_search"}
COMPUTER = {"type": "computer_20251124", "name": "computer"}
DEFERRED = {**TOOL, "defer_loading": True}
SERVER = {"type": "url", "url": "https://example.com", "name": "maps"}
TOOLSET = {"type": "mcp_toolset", "mcp_server_name": "maps"}
MCP = ["mcp-client-2025-11-20"]
EFFORT = {"role": "system", "output_config": {"effort": "low"}}
CITED = {"citations": {"enabled": True}}
THREAD = {"type": "continue", "previous_message_id": "msg_1"}

REFUSED = {
    "server-tool": [
        request("", tools=[{**SEARCH, "name": "search"}]),
        request("", tools=[{"type": "bash_20250124"}]),
        request("", tools=[{**SEARCH, "type": "web_search"}]),
        request("", tools=[{**SEARCH, "type": "web_serach_20250305"}]),
        request("", tools=[{**SEARCH, "allowed_domains": ["a"], "blocked_domains": ["b"]}]),
        request("sonnet-5-6", tools=[COMPUTER]),
        request("sonnet-4-6", tools=[{**COMPUTER, "type": "computer_20250124"}]),
    ],
    "deferred-tool": [
        request("", tools=[DEFERRED]),
        request("", tools=[SEARCH, {**DEFERRED, "cache_control": {"type": "ephemeral"}}]),
    ],
    "mcp-pairing": [
        request("", tools=[TOOLSET]),
        request("", betas=MCP, mcp_servers=[SERVER]),
        request("", betas=MCP, mcp_servers=[SERVER], tools=[TOOLSET, TOOLSET]),
        request("", betas=MCP, mcp_servers=[{**SERVER, "name": "map"}], tools=[TOOLSET]),
        request("", betas=MCP, mcp_servers=[{"name": "maps"}], tools=[TOOLSET]),
    ],
    "option-unsupported": [
        request("opus-4-8", speed="fast"),
        request("haiku-4-5", inference_geo="us"),
        request("", output_config={"task_budget": {"type": "tokens", "total": 19999}}),
        request("", server_timeout_minutes=5),
        request("", compaction={"type": "summarize"}, context_management={}),
    ],
    "invalid-block": [
        request("", {**call(), "role": "user"}),
        request("", USER, call(), {**result(), "role": "assistant"}, USER),
        request("", says("user", document("text/csv"))),
        request("", says("user", document(**CITED), document())),
    ],
    "sampling-unsupported": [
        request("opus-4-7", top_k=1),
        request("=databricks/databricks-claude-opus-4-7", top_k=1),
        request("=global.anthropic.claude-opus-5-5", top_p=0.5),
    ],
    "sampling-conflict": [request("=claude-sonnet-4-6@default", temperature=1, top_p=0.5)],
    "prefill-unsupported": [
        request("sonnet-4-6", USER, {**PREFILL, "content": "Well, "}),
        request("haiku-4-5", USER, PREFILL, output_config=output()),
    ],
    "prefill-whitespace": [
        request("", USER, {**PREFILL, "content": [{"type": "text", "text": "So "}]})
    ],
    "system-role": [
        request("opus-4-7", USER, SYSTEM),
        request("opus-4-7", USER, EFFORT),
        request("sonnet-5-6", SYSTEM, SYSTEM, USER),
        request("opus-5", USER, SYSTEM, USER),
        request("opus-5", USER, PREFILL, SYSTEM),
    ],
    "max-tokens-limit": [
        request("opus-5", max_tokens=128001),
        request("opus-5", max_tokens=300001, betas=["output-300k-2026-03-24"]),
        request("haiku-4-5", max_tokens=99000, betas=["output-300k-2026-03-24"]),
    ],
    "thinking-unsupported": [
        request("haiku-4-5", thinking={"type": "adaptive"}),
        request("opus-5-5", thinking={"type": "disabled"}),
        request("opus-5", thinking={"type": "enabled", "budget_tokens": 5}),
        request("opus-4-8", thinking={"type": "disabled", "display": "omitted"}),
        request("opus-5", thinking={"type": "disabled"}, output_config={"effort": "max"}),
        request("opus-4-6", output_config={"effort": "xhigh"}),
        request("haiku-4-5", output_config={"effort": "low"}),
    ],
    "thinking-budget": [
        request("opus-4-6", thinking={"type": "enabled"}),
        request("opus-5", thinking={"type": "adaptive", "budget_tokens": 2000}),
    ],
    "thinking-conflict": [
        request("haiku-4-5", USER, {**PREFILL, "content": "So "}, thinking=BUDGET),
        request("haiku-4-5", thinking=BUDGET, temperature=1, top_p=0.5),
        request("haiku-4-5", thinking=BUDGET, tools=[TOOL], tool_choice={"type": "any"}),
    ],
    "blank-stop-sequence": [request("", stop_sequences=[" "])],
    "tool-definition": [
        request("", tools=[TOOL, TOOL]),
        request("", tools=[{**TOOL, "name": "x" * 129}]),
        request("", tools=[{"name": "find"}]),
        request("", tools=[{**TOOL, "input_schema": {**CLOSED, "required": True}}]),
        request("", tools=[{**TOOL, "input_schema": {"type": "array"}}]),
        request("", tools=[{**TOOL, "input_schema": {"type": "object", "anyOf": []}}]),
        request(
            "", tools=[{**TOOL, "input_schema": {**CLOSED, "properties": {"a": {"type": "str"}}}}]
        ),
        request("opus-5", tools=[{"type": "function", "function": {}}]),
        *(
            request("", tools=with_examples(example))
            for example in [{}, {"n": "1"}, {"n": True}, {"n": 1, "m": 2}, {"n": 1, "tags": ["b"]}]
        ),
    ],
    "tool-choice": [
        request("", tool_choice={"type": "any"}),
        request("", tools=[TOOL], tool_choice={"type": "tool"}),
        request("", tools=[TOOL], tool_choice={"type": "tool", "name": "fnid"}),
    ],
    "tool-pairing": [
        request("", result()),
        request("opus-5", USER, call()),
        request("", USER, call(), result("b")),
        request("", USER, call(), result(), call(), result()),
        request("", USER, call(), result("a", {"type": "text", "text": "Here"})),
    ],
    "output-schema": [
        *(
            request("opus-5", output_config=output(a=schema))
            for schema in [
                {"type": ["object", "null"]},
                {"type": "integer", "minimum": 0},
                {"type": "array", "minItems": 2},
                {"type": "array", "uniqueItems": True},
                {"type": "string", "format": "url"},
                {"oneOf": []},
                {"type": "string", "anyOf": []},
                {"enum": [[1]]},
                {"$ref": "#"},
                {"$ref": "other.json"},
                {"pattern": "a(?=b)"},
            ]
        ),
        request("opus-5-6", output_config=output(a={"type": "string", "nullable": True})),
        request("opus-5", tools=[{**TOOL, "strict": True}]),
        request("opus-5", output_config=output(**{f"p{n}": {"anyOf": []} for n in range(17)})),
    ],
    "cache-breakpoints": [
        request("", system=[cached()] * 4, cache_control={"type": "ephemeral"}),
        request("", {**USER, "content": [cached(ttl="1h")]}, cache_control={"type": "ephemeral"}),
    ],
}


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        pytest.param(r, t, id=f"{r}-{n}")
        for r, texts in REFUSED.items()
        for n, t in enumerate(texts)
    ],
)
def test_refused(rule, text):
    assert [(found.rule, found.severity) for found in lint(text)] == [(rule, "error")]


LEGAL = [
    request("opus-5-5", temperature=1, top_p=0.99),
    request("opus-5-5", top_p=1, temperature=None),
    request("opus-5-5", PREFILL, USER, USER, max_tokens=128000),
    request("opus-5-5", USER, SYSTEM, SYSTEM, PREFILL, USER, SYSTEM),
    request("sonnet-5", USER, SYSTEM),
    request("haiku-4-5", USER, {**PREFILL, "content": "{{ a -}}\n"}, template_format="jinja"),
    request("=anthropic/claude-opus-4-7", SYSTEM, USER),
    request("", SYSTEM, USER, PREFILL, temperature=0.1, top_p=0.1),
    request("sonnet-6", USER, PREFILL, temperature=0.1),
    request("=gemini-flash-latest", USER, {**PREFILL, "content": "So "}, stop_sequences=["\n"]),
    request("sonnet-5-5", thinking={"type": "between_tools"}, output_config={"effort": "high"}),
    request("opus-4-6", thinking=BUDGET, top_p=0.95),
    request("opus-4-6", thinking=BUDGET, max_tokens=9, betas=["interleaved-thinking-2025-05-14"]),
    request("opus-5", thinking={"type": "adaptive"}, tools=[TOOL], tool_choice={"type": "any"}),
    request(
        "opus-5", tools=[{**TOOL, "name": "x" * 128}, {"type": "bash_20250124", "name": "bash"}]
    ),
    request("opus-5", {**USER, "content": [{"type": "some_new_block"}]}),
    request("", USER, call("a"), call("b"), result("a"), result("b"), USER),
    request("", USER, call(), result(status="running"), PREFILL, result()),
    request("opus-5", output_config=output(minimum={"pattern": r"\\b[\b]", "default": {"not": 1}})),
    request("opus-5", output_config=output(a={"type": "array", "minItems": 1}, type={"enum": [1]})),
    request("opus-5", tools=[{**TOOL, "input_schema": {"type": "object", "maxItems": 1}}]),
    request("opus-5", system=[cached(ttl="1h"), cached(), cached(), cached("Short")]),
    request(
        "opus-5", system=[cached("{{today}} {{time_zone}}"), {"type": "text", "text": "{{now}}"}]
    ),
    request("opus-5-6", system=[cached("Short")]),
    request("opus-5-5", USER, PREFILL, EFFORT, USER),
    request("opus-5-5", USER, call(), EFFORT, result()),
    request("opus-5-5", USER, {**SYSTEM, "clear_at": "next_user_message"}),
    request("opus-5-5", USER, PREFILL, compaction={"type": "summarize"}),
    request("opus-5-5", USER, PREFILL, fallback_credit_token="abc"),
    request("opus-5", result(), thread=THREAD, tool_choice={"type": "any"}),
    request("opus-5-5", speed="fast", inference_geo="us", fallbacks="default"),
    request("opus-5-5", tools=[{**SEARCH, "type": "web_search_20270101"}, {"type": "sing_1"}]),
    request("opus-5-5", tools=[SEARCH, DEFERRED]),
    request("=us.anthropic.claude-opus-5-5", tools=[COMPUTER]),
    request("opus-5", tools=[COMPUTER]),
    request("", betas=["mcp-client-2025-04-04"], mcp_servers=[SERVER]),
    request("", tools=with_examples({"n": 1.0, "tags": ["a"]})),
    request("", says("user", document(**CITED), document(**CITED))),
    request("opus-5", output_config=output(format={"type": "string", "format": "date"})),
    request("opus-5", output_format="markdown", thread="support", completion="x", beta=True),
    request("=databricks-claude-sonnet-4-5", SYSTEM, USER),
    request("=gpt-5.2", seed=7, response_format={"type": "text"}),
]


@pytest.mark.parametrize("text", LEGAL, ids=range(len(LEGAL)))
def test_legal(text):
    assert rules(text) == []


def test_an_unconfirmed_limit_is_only_a_warning():
    [found] = lint(request("sonnet-5-6", output_config=output(a={"minimum": 0})))
    assert (found.rule, found.severity) == ("output-schema", "warning")


def test_a_guessed_format_makes_system_role_a_warning():
    [found] = lint(request("opus-5", SYSTEM, USER), "chat.yaml")
    assert (found.rule, found.severity, found.fix) == ("system-role", "warning", "unsafe")


def test_the_newer_api_version_refuses_even_default_sampling():
    text = request("haiku-4-5", temperature=1, top_p=0.9)
    assert rules(text, api_version="2026-10-21") == ["sampling-unsupported"] * 2


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("haiku-4-5", ["sampling-unsupported", "prefill-unsupported"]),
        ("2.1", ["sampling-unsupported", "prefill-unsupported"]),
        ("", ["sampling-unsupported", "prefill-unsupported"]),
        ("=gpt-5.2", []),
    ],
)
def test_the_dry_run_of_a_migration(model, expected):
    text = request(model, USER, PREFILL, temperature=0)
    assert rules(text, model="claude-sonnet-5-6") == expected


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("claude-sonnet-4.6", []),
        ("claude-code-2", []),
        ("litellm_proxy/claude-sonet-5-5", []),
        ("claude-sonet-5-5", ["unknown-model"]),
        ("claude-sonnet-4-6-20250101", ["unknown-model"]),
    ],
)
def test_a_teams_loader_may_know_a_model_by_an_alias(model, expected):
    content = f"model: {model}\nsystem_prompt: You are an expert on rivers.\n"
    assert rules(content, "agent.yaml") == expected


def test_the_api_knows_no_aliases_of_a_teams_own():
    assert rules(request("sonnet-4.6")) == ["unknown-model"]


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (request("opus-5", seed=7), "unknown-key"),
        (request("", frequency_penalty=1), "unknown-key"),
        (request("opus-5", betas="files-api"), "unknown-key"),
        (request("opus-5", beta=["files-api"]), "unknown-key"),
        (request("opus-5", {**USER, "clear_at": "never"}), "unknown-key"),
        (request("opus-5", USER, {**SYSTEM, "clear_at": "nevr"}), "unknown-value"),
        (request("opus-5", says("user", {"type": "Image"})), "unknown-value"),
    ],
)
def test_what_is_never_sent_or_is_a_near_miss_is_a_warning(text, rule):
    assert [(found.rule, found.severity) for found in lint(text)] == [(rule, "warning")]


OPEN_OBJECT = {"type": "object", "properties": {}}


@pytest.mark.parametrize(
    ("text", "name", "level"),
    [
        (request("", {**USER, "role": "User"}), "a.prompt.yaml", "safe"),
        (request("", {**USER, "role": "uesr"}), "a.prompt.yaml", "unsafe"),
        (request("", {"role": "user", "contnet": "Hi"}), "a.prompt.yaml", "unsafe"),
        (request("", speed="FAST"), "a.prompt.yaml", "safe"),
        (request("", speed="fats"), "a.prompt.yaml", "unsafe"),
        (request("", max_tokens="9"), "a.prompt.yaml", "safe"),
        (request("", max_tokens="9"), "chat.yaml", "unsafe"),
        (request("haiku-4-5", USER, {**PREFILL, "content": "So "}), "a.prompt.yaml", "safe"),
        (
            request("=anthropic/claude-haiku-4-5", USER, {**PREFILL, "content": "So "}),
            "a.prompt.yaml",
            "unsafe",
        ),
        (request("opus-5", output_config=output(a=OPEN_OBJECT)), "a.prompt.yaml", "safe"),
        (request("opus-5-6", output_config=output(a=OPEN_OBJECT)), "a.prompt.yaml", "unsafe"),
        (
            request("", tools=[TOOL], tool_choice={"type": "tool", "name": "fnid"}),
            "a.prompt.yaml",
            "unsafe",
        ),
    ],
)
def test_a_fix_is_safe_only_for_the_one_reading_of_a_sure_refusal(text, name, level):
    assert [found.fix for found in lint(text, name)] == [level]


@pytest.mark.parametrize(
    "rest",
    [
        "tools: [{type: !x a, name: find}]",
        "tools: [{name: find, input_schema: {type: !x a}}]",
        "tools: [{name: find, input_schema: {type: object}, defer_loading: true}, !x a]",
        "tools: !x a\ntool_choice: {type: any}",
        "tools: [{type: mcp_toolset, mcp_server_name: maps}]\nmcp_servers: !x a",
        "max_tokens: 200000\nbetas: !x a",
        "max_tokens: 200000\nx-betas: &a [output-300k-2026-03-24]\nbetas: *a",
        "system:\n- {type: text, text: Short, cache_control: {type: ephemeral}}\ntools: !x a",
        "system:\n- {type: text, text: '{{a}}', cache_control: {type: ephemeral, ttl: !x a}}\n"
        "- {type: text, text: '{{b}}', cache_control: {type: ephemeral, ttl: 1h}}",
    ],
)
def test_a_value_that_comes_at_run_time_may_make_a_request_right(rest):
    assert rules(f"model: claude-opus-5\nmessages: [{{role: user, content: Hi}}]\n{rest}") == []


@pytest.mark.parametrize("name", ["a.prompt.yaml", "prompts/a.yaml"])
@pytest.mark.parametrize("default", ["claude-opus-4-5", "{default: claude-opus-4-5}"])
def test_a_move_edits_a_model_that_is_a_variables_default(project, name, default):
    body = "messages: [{role: user, content: Hi}]" if "/" not in name else "system: You are Ada."
    text = 'model: "{{ llm }}"\n%svariables: {llm: %s}\n' + body + "\n"
    project.write(name, text % ("temperature: 0\n", default))
    project.run("fix", "--unsafe", "--model", "claude-sonnet-5-6")
    assert project.read(name) == text % ("", default.replace("opus-4-5", "sonnet-5-6"))


@pytest.mark.parametrize(
    ("model", "newer"),
    [("sonnet-4-6", "computer_20251124"), ("sonnet-5-6", "computer_toolset_20260801")],
)
def test_a_refused_tool_version_names_the_next_that_works(model, newer):
    [found] = lint(request(model, tools=[{**COMPUTER, "type": "computer_20250124"}]))
    assert f"`{newer}`" in found.help


def test_a_change_to_a_system_messages_effort_needs_a_bump(project):
    text = request("opus-5-5", USER, EFFORT, version=1)
    project.init().write("a.prompt.yaml", text)
    project.commit()
    project.write("a.prompt.yaml", text.replace("low", "high"))
    assert "version-not-bumped" in [rule for _, _, rule in project.findings("--base", "HEAD")]


def test_an_id_with_a_context_suffix_follows_anthropics_dates():
    [found] = lint("model: claude-opus-4-5[1m]\nsystem_prompt: Be brief.\n", "a.yaml")
    assert (found.rule, found.help) == ("deprecated-model", "Write `claude-opus-5-5[1m]`.")
