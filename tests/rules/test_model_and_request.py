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
        "claude-3-haiku@20240307",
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


REFUSED = {
    "sampling-unsupported": [
        request("opus-4-7", top_k=1),
        request("=global.anthropic.claude-opus-5-5", top_p=0.5),
    ],
    "sampling-conflict": [request("=claude-sonnet-4-5@20250929", temperature=1, top_p=0.5)],
    "prefill-unsupported": [
        request("sonnet-4-6", USER, {**PREFILL, "content": "Well, "}),
        request("haiku-4-5", USER, PREFILL, output_config=output()),
    ],
    "prefill-whitespace": [
        request("", USER, {**PREFILL, "content": [{"type": "text", "text": "So "}]})
    ],
    "system-role": [
        request("opus-4-7", USER, SYSTEM),
        request("sonnet-5-6", SYSTEM, SYSTEM, USER),
        request("opus-5", USER, SYSTEM, USER),
        request("opus-5", USER, PREFILL, SYSTEM),
    ],
    "max-tokens-limit": [request("opus-5", max_tokens=128001)],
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
    request("=gpt-4.1", USER, {**PREFILL, "content": "So "}, stop_sequences=["\n"]),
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
        ("=gpt-4.1", []),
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
