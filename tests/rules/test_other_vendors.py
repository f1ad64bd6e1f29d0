"""The request family on OpenAI's and Google's APIs."""

import pytest

from tests.support import lint

ASK = '[{"role": "user", "content": "Name a river."}]'
TOOL = '{"type": "function", "function": {"name": "search"}}'
LOAF = (
    '{"type": "object", "properties": {"a": %s}, "required": ["a"], "additionalProperties": False}'
)
JSON_MODE = 'response_format={"type": "json_object"}'


def chat(model, arguments="", messages=ASK):
    call = f'OpenAI().chat.completions.create(model="{model}", messages={messages}, {arguments})'
    return f"from openai import OpenAI\n{call}\n"


def responses(model, arguments="", text='"Name a river."'):
    call = f'OpenAI().responses.create(model="{model}", input={text}, {arguments})'
    return f"from openai import OpenAI\n{call}\n"


def gemini(model, config="", contents='"Name a river."', client=""):
    arguments = f'model="{model}", contents={contents}, config=dict({config})'
    return (
        f"from google import genai\ngenai.Client({client}).models.generate_content({arguments})\n"
    )


def strict(schema):
    wanted = f'{{"type": "json_schema", "name": "a", "strict": True, "schema": {schema}}}'
    return responses("gpt-5.4", f'text={{"format": {wanted}}}')


def found(text, name="app.py"):
    findings = lint(text, name, ignore=["deprecated-model"])
    return [f"{finding.severity} {finding.rule}" for finding in findings]


def turns(*roles):
    parts = (f'{{"role": "{role}", "parts": [{{"text": "A river."}}]}}' for role in roles)
    return f"[{', '.join(parts)}]"


CALL = '{"role": "assistant", "tool_calls": [{"id": "a", "type": "function", "function": f}]}'
RESULT = '{"role": "tool", "tool_call_id": "%s", "content": "Nile"}'

FAULTS = {
    "error sampling-unsupported": [
        chat("gpt-6-luna", "temperature=0.2"),
        chat("gpt-5.4", 'reasoning_effort="low", top_p=0.5'),
        chat("gpt-6.1-sol", "presence_penalty=1, **options"),
        chat("gpt-5.5", "logprobs=True"),
        responses("gpt-5.4", 'reasoning={"effort": "high"}, temperature=0'),
        gemini("gemini-3.8-flash", "presence_penalty=0.5"),
    ],
    "note sampling-unsupported": [gemini("gemini-3.8-flash", "temperature=0, top_p=0.5")],
    "error thinking-unsupported": [
        chat("gpt-5.4", 'reasoning_effort="minimal"'),
        chat("gpt-4o", 'reasoning_effort="low"'),
        chat("gpt-6-luna", 'reasoning_effort="max"'),
        responses("gpt-6.1-sol", 'reasoning={"effort": "none"}'),
        gemini("gemini-3.8-flash", 'thinking_config={"thinking_level": "MINIMAL"}'),
        gemini("gemini-4-hydrogen", 'thinking_config={"thinking_budget": 2048}'),
    ],
    "warning thinking-unsupported": [responses("gpt-5.5-pro", 'reasoning={"effort": "low"}')],
    "error thinking-budget": [
        gemini(
            "gemini-3.8-flash", 'thinking_config={"thinking_level": "low", "thinking_budget": 9}'
        )
    ],
    "warning thinking-budget": [
        gemini("gemini-3.5-flash-lite", 'thinking_config={"thinking_budget": 0}')
    ],
    "error option-unsupported": [
        chat("gpt-5.4", "max_tokens=limit"),
        chat("gpt-6-luna", 'stop=["END"]'),
        chat("gpt-4o", "temperature=2.5"),
        chat("gpt-4o", 'stop=["a", "b", "c", "d", "e"]'),
        responses("gpt-5.4", "max_output_tokens=5"),
        gemini("gemini-3.8-flash", 'cached_content="c/1", system_instruction="Be brief."'),
    ],
    "warning option-unsupported": [
        chat("gpt-5.4", 'stop=["END"]'),
        chat("gpt-5.4", "max_tokens=None"),
        gemini("gemini-3.8-flash", "candidate_count=2"),
    ],
    "error max-tokens-limit": [chat("gpt-4o", "max_tokens=20000")],
    "error tools-with-reasoning": [
        chat("gpt-6-luna", f"tools=[{TOOL}]"),
        chat("gpt-5.5", f'tools=[{TOOL}], reasoning_effort="low"'),
        chat("gpt-6.1-sol", f"tools=[{TOOL}], **options"),
    ],
    "warning tools-with-reasoning": [chat("gpt-6-luna", "tools=tools")],
    "error responses-only-model": [chat("gpt-5.5-pro", f"tools=[{TOOL}]")],
    "error json-not-mentioned": [chat("gpt-5.4", JSON_MODE)],
    "warning json-not-mentioned": [
        responses(
            "gpt-5.4", 'instructions="Reply in JSON.", text={"format": {"type": "json_object"}}'
        )
    ],
    "error output-schema": [
        strict('{"type": "array", "items": {"type": "string"}}'),
        strict(LOAF % '{"type": "object", "properties": {}}'),
        strict(LOAF % '{"oneOf": [{"type": "string"}]}'),
        strict((LOAF % '{"type": "string"}').replace('["a"]', "[]")),
        strict(LOAF % f'{{"enum": {list(range(1001))}}}'),
    ],
    "error tool-definition": [
        chat("gpt-5.4", f"tools=[{TOOL.replace('search', 'web.search')}]"),
        responses("gpt-5.4", f"tools=[{TOOL}]"),
        gemini("gemini-3.8-flash", 'tools=[{"function_declarations": [{"name": "1st"}]}]'),
    ],
    "warning tool-definition": [chat("gpt-5.4", f"tools=[{TOOL.replace('search', 'a' * 65)}]")],
    "warning array-without-items": [
        responses("gpt-5.4", 'tools=[{"type": "function", "name": "a", "parameters": %s}]')
        % (LOAF % '{"type": "array"}')
    ],
    "error tool-pairing": [
        chat("gpt-5.4", messages=f"[{CALL}, {RESULT % 'b'}]"),
        chat("gpt-5.4", messages=f"[{CALL}, {ASK[1:-1]}]"),
    ],
    "error prefill-unsupported": [gemini("gemini-3.8-flash", contents=turns("user", "model"))],
    "warning invalid-role": [gemini("gemini-3.8-flash", contents=turns("assistant", "user"))],
}

GOOD = [
    chat("gpt-6-luna", f'reasoning_effort="none", temperature=0.2, tools=[{TOOL}]'),
    chat("gpt-6-luna", f"reasoning_effort=effort, temperature=0.2, tools=[{TOOL}]"),
    chat("gpt-6-luna", "temperature=0.2, **options"),
    chat("gpt-6-luna", "temperature=1, top_p=1, presence_penalty=0, logprobs=False"),
    chat("gpt-5.5", f"tools=[{TOOL}]"),
    chat("gpt-5.4", "temperature=1.5, top_p=0.9, max_completion_tokens=9"),
    chat("gpt-4o", 'max_tokens=9, stop=["\\n"]'),
    chat("gpt-5.4", JSON_MODE, '[{"role": "user", "content": "Name a river, in json."}]'),
    chat("gpt-5.4", JSON_MODE, '[{"role": "user", "content": f"Name a river in {country}."}]'),
    "import os\n"
    + chat("gpt-5.4", JSON_MODE, '[{"role": "user", "content": os.getenv("ASK", "A river?")}]'),
    f"def ask(turns={ASK}):\n    " + chat("gpt-5.4", JSON_MODE, "turns").replace("\n", "\n    "),
    "import openai\n" + chat("gpt-6-luna", "max_tokens=openai.NOT_GIVEN, tools=openai.omit"),
    chat("gpt-5.4", JSON_MODE, f"[*history, {ASK[1:-1]}]"),
    chat("gpt-5.4", messages=f"[{CALL}, {RESULT % 'a'}]"),
    chat("gpt-5.4", messages=f"[reply, {RESULT % 'a'}]"),
    responses("gpt-6-luna", 'reasoning={"effort": "max"}'),
    responses("gpt-6-luna", "reasoning=reasoning, temperature=0"),
    strict(LOAF % '{"type": "array", "items": {"$ref": "#"}, "maxItems": 3}'),
    strict(LOAF % '{"type": ["number", "null"], "minimum": 0}'),
    gemini("gemini-3.8-flash", 'thinking_config={"thinking_budget": 2048}'),
    gemini("gemini-3.8-flash", contents=turns("user", "model", "user")),
    gemini("gemini-flash-latest", "candidate_count=2", turns("user", "model")),
    chat("gpt-6-luna", "max_tokens=9, temperature=0").replace("OpenAI", "AzureOpenAI"),
]


@pytest.mark.parametrize(
    ("expected", "program"), [(key, each) for key, programs in FAULTS.items() for each in programs]
)
def test_faults(project, expected, program):
    assert found(program) == [expected]


@pytest.mark.parametrize("program", GOOD)
def test_good_calls(project, program):
    assert found(program) == []


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("model: gpt-6-luna\ntemperature: 0", ["error sampling-unsupported"]),
        ("model: gpt-6-luna\ntemperature: 0\noutput_config: {effort: none}", []),
        ("model: gpt-6-luna\nmax_tokens: 900", ["warning option-unsupported"]),
        (
            "model: gpt-6-luna\ntools: [{name: a, input_schema: {}}]",
            ["warning tools-with-reasoning"],
        ),
        ("model: gpt-5.4\nresponse_format: {type: json_object}\nsystem: '{{rules}}'", []),
        ("model: azure/gpt-6-luna\ntemperature: 0", []),
    ],
)
def test_a_prompt_file_shows_no_api(project, keys, expected):
    assert found(f"{keys}\nmessages: {ASK}\n", "a.prompt.yaml") == expected


def test_a_teams_own_layout_may_be_mended_by_its_loader(project):
    text = "model: gpt-6-luna\ntemperature: 0\nmax_tokens: 9\nsystem_prompt: You name rivers.\n"
    assert found(text, "prompts/a.yaml") == ["warning sampling-unsupported"]
    assert found(f"{text}reasoning_effort: none\n", "prompts/a.yaml") == []


def test_the_fixes(project):
    project.write("app.py", chat("gpt-6-luna", 'max_tokens=200000, reasoning_effort="minimal"'))
    project.run("fix", "--unsafe")
    wanted = 'max_completion_tokens=128000, reasoning_effort="low"'
    assert project.read("app.py") == chat("gpt-6-luna", wanted)


def test_another_vendors_block_in_a_request_to_claude(project):
    messages = "messages: [{role: user, content: [{type: image_url, image_url: {url: a}}]}]\n"
    for model, expected in (("claude-haiku-4-5", ["error invalid-block"]), ("gpt-5.4", [])):
        assert found(f"model: {model}\n{messages}", "a.prompt.yaml") == expected
    assert found(messages, "a.prompt.yaml") == []
