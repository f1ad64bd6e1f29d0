"""The rules on what a library refuses or drops."""

import pytest

from tests.formats.code.programs import found, program

AI = 'import { generateText } from "ai";\n'
OPENAI = "from openai import OpenAI\n"


@pytest.mark.parametrize(
    ("name", "code", "old", "new"),
    [
        (
            "a.py",
            OPENAI + "OpenAI().responses.create(model=m, input=q, max_tokens=90)",
            "max_",
            "max_output_",
        ),
        (
            "a.py",
            'import ollama\nollama.chat(m, turns, options={"temprature": 0})',
            "tempr",
            "temper",
        ),
        ("a.ts", AI + "generateText({ model, prompt, maxTokens: 9 });", "max", "maxOutput"),
        (
            "a.ts",
            AI + "generateText({ model, maxTokens });",
            "maxTokens",
            "maxOutputTokens: maxTokens",
        ),
        (
            "a.py",
            "from google import genai\ngenai.Client().chats.create(\n"
            '    model=m, history=[{"role": "assistant", "parts": parts}])',
            "assistant",
            "model",
        ),
        (
            "a.py",
            'bedrock.converse(modelId="us.anthropic.claude-opus-5-5", messages=turns,\n'
            '    toolConfig={"tools": tools, "toolChoice": {"tool": {"name": "grade"}}})',
            ', "toolChoice": {"tool": {"name": "grade"}}',
            "",
        ),
        (
            "a.py",
            OPENAI + 'OpenAI().chat.completions.create(model="gpt-5.4", max_tokens=None, n=1)',
            " max_tokens=None,",
            "",
        ),
        (
            "a.py",
            "from langchain_openai import ChatOpenAI\nllm = ChatOpenAI(timeout=9)",
            "9)",
            '9, model="gpt-5.6-terra", reasoning_effort="none")',
        ),
    ],
)
def test_the_fix(project, name, code, old, new):
    project.write("package.json", '{"dependencies": {"ai": "^6.0.0"}}')
    project.write(name, code)
    project.run("fix", "--unsafe")
    assert (project.read(name), project.findings("--allow-empty")) == (code.replace(old, new), [])


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ('bedrock.converse(modelId="anthropic.claude-sonnet-4-6")', "inference-profile"),
        ('bedrock.converse(modelId="apac.anthropic.claude-sonnet-4-6")', "inference-profile"),
        (
            "from google import genai\ngenai.Client().models.generate_content(\n"
            '    model="gemini-3.8-flash", contents=turns, config={"thinking_config":\n'
            '    {"thinking_level": genai.types.ThinkingLevel.MINIMAL}})',
            "thinking-unsupported",
        ),
    ],
)
def test_no_fix_is_offered(project, code, rule):
    project.write("a.py", code)
    (finding,) = project.run("check", "--format", "json").json["findings"]
    assert (finding["rule"], finding["fix"]) == (rule, None)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("max_tokens: undefined, tools: undefined", []),
        ("max_tokens: isNew ? undefined : 900", []),
        ('temperature: 0, reasoning_effort: isNew ? "none" : undefined', []),
        (
            'temperature: 0, tool_choice: messages ? "auto" : undefined, stop: undefined',
            ["4 error sampling-unsupported"],
        ),
        ("max_tokens: isShort ? 90 : undefined", ["4 error option-unsupported"]),
    ],
)
def test_an_argument_that_undefined_leaves_out(arguments, expected):
    code = f"""
        import OpenAI from "openai";
        const model = process.env.MODEL ?? "gpt-6-luna";
        const isNew = /^gpt-[56]/.test(model);
        new OpenAI().chat.completions.create({{ model, messages, {arguments} }});
    """
    assert found(code, "a.ts") == expected


def test_the_sdk_raises_for_sampling_that_is_not_given(project):
    call = 'create(model=M, max_tokens=9, top_k=anthropic.NOT_GIVEN if "opus" in M else 5, **more)'
    project.write("requirements.txt", "anthropic==2.25.0")
    code = f'import anthropic\nM = "claude-haiku-4-5"\nanthropic.Anthropic().messages.{call}'
    project.write("a.py", code)
    assert project.findings() == [("a.py", 3, "sampling-unsupported")]


@pytest.mark.parametrize(("version", "count"), [("^4.3.0", 0), ("latest", 0), ("5.0.0", 1)])
def test_a_renamed_argument_goes_by_the_release(project, version, count):
    project.write("package.json", f'{{"dependencies": {{"ai": "{version}"}}}}')
    project.write("a.ts", AI + "generateText({ model, prompt, maxTokens: 9 });")
    assert project.findings("--allow-empty") == [("a.ts", 2, "ignored-argument")] * count


@pytest.mark.parametrize(
    "code",
    [
        OPENAI + "OpenAI().responses.create(model=m, input=q, newer_option=1)",
        "from wrappers import client\nclient.responses.create(model=m, input=q, max_tokens=9)",
        'bedrock.converse(modelId="us.anthropic.claude-opus-5-5", toolConfig={"toolChoice": pick})',
        "from google import genai\ngenai.Client().models.generate_content(\n"
        '    model="gemini-4-hydrogen", contents=turns, config={"thinking_config": thinking})',
        "from langchain_openai import ChatOpenAI\n"
        'ChatOpenAI(model="gpt-5.5", reasoning_effort="low").bind_tools([{"type": "web_search"}])',
        OPENAI + 'OpenAI().responses.create(model="gpt-6-luna", reasoning=r, temperature=0)',
        "from openai import AzureOpenAI\nAzureOpenAI().beta.threads.create()",
        "import anthropic\nanthropic.AnthropicBedrockMantle().messages.create("
        'model="anthropic.claude-haiku-4-5", **more)',
    ],
)
def test_what_may_well_work_is_left_alone(code):
    assert found(code) == []


@pytest.mark.parametrize(
    ("requirement", "other_code", "expected"),
    [
        ("openai==3.76.1", "", ["error"]),
        ("openai", "", ["warning"]),
        ("openai==0.28.1", "", []),
        ("openai==3.76.1", "if is_new:\n    client = openai.OpenAI()", []),
    ],
)
def test_the_classes_of_the_old_sdk(project, requirement, other_code, expected):
    call = "openai.ChatCompletion.create(model=model, messages=turns)\n"
    project.write("requirements.txt", requirement)
    project.write("a.py", f"import openai\n{call}{call}{other_code}")
    findings = project.run("check", "--format", "json").json["findings"]
    assert [each["severity"] for each in findings] == expected


ARRAY = '{"type": "object", "properties": {"towns": {"type": "array"}}}'


@pytest.mark.parametrize(
    ("name", "code", "count"),
    [
        ("a.ts", f'export const tool = {{ name: "towns", inputSchema: {ARRAY} }};', 1),
        (
            "a.ts",
            'import { Server } from "@modelcontextprotocol/sdk/server/index.js";\n'
            "server.setRequestHandler(ListToolsRequestSchema, async () => ({\n"
            f'  tools: [{{ name: "towns", inputSchema: {ARRAY} }}] }}));',
            1,
        ),
        ("a.py", f'SCHEMA = {ARRAY}\nTOOL = {{"name": "towns", "parameters": SCHEMA}}', 1),
        ("a.py", f'TOOL = {{"name": "towns", "input_schema": {ARRAY}}}  # For Anthropic.', 0),
        ("a.py", f'ROUTE = {{"path": "/towns", "parameters": {ARRAY}}}', 0),
        (
            "a.py",
            f'{OPENAI}OpenAI().responses.create(model="gpt-5.5", input=q, tools=[\n'
            f'    {{"type": "function", "name": "towns", "parameters": {ARRAY}}}])',
            1,
        ),
    ],
)
def test_a_tool_is_judged_once_wherever_it_is_written(project, name, code, count):
    project.init().write(name, program(code))
    assert [rule for *_, rule in project.findings("--allow-empty")] == [
        "array-without-items"
    ] * count
