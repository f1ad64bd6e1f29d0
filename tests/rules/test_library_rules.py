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
            'bedrock.converse(modelId="apac.anthropic.claude-sonnet-4-6", messages=turns)',
            "apac.",
            "global.",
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
