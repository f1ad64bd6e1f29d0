import pytest

from tests.formats.code.programs import found, prompts, verdicts

ARGUMENTS = 'model="NEW", max_tokens=9, temperature=0, messages=turns'
OBJECT = '{ model: "NEW", max_tokens: 9, temperature: 0, messages }'
REFUSED = ["error sampling-unsupported"]
RETIRED = ["error retired-model"]
URL = '"https://api.anthropic.com/v1/messages"'
BODY = '{"model": "NEW", "temperature": 0, "messages": turns}'


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        (f"import anthropic as a\na.AsyncAnthropic().beta.messages.stream({ARGUMENTS})", REFUSED),
        (f"self.client.messages.with_raw_response.create({ARGUMENTS})", REFUSED),
        (f"from clients import claude\nclaude.messages.parse({ARGUMENTS})", REFUSED),
        ('client.messages.count_tokens(model="OLD", messages=turns)', RETIRED),
        (f"requests.post({URL}, headers=headers, json={BODY})", REFUSED),
        (f"body = {BODY}\nhttpx.post(url={URL}, content=json.dumps(body).encode())", REFUSED),
        (
            f'HOST = "https://api.anthropic.com"\nweb.post(f"{{HOST}}/v1/messages", json={BODY})',
            REFUSED,
        ),
        (
            f'API = "https://api.anthropic.com/v1"\nweb.post(API + "/messages", json={BODY})',
            REFUSED,
        ),
        (f"await asyncio.to_thread(client.messages.create, {ARGUMENTS})", REFUSED),
        (f'requests.post("https://example.com/v1/messages", json={BODY})', []),
        (f'requests.post({URL}, json={{"model": "NEW", "messages": []}})', []),
        (
            'from langchain_anthropic import ChatAnthropic as C\nC(model_name="NEW", top_k=5)',
            REFUSED,
        ),
        ('from langchain.chat_models import init_chat_model as i\ni("OLD")', RETIRED),
        ('from mine import ChatAnthropic\nChatAnthropic(model="OLD")', ["warning retired-model"]),
        ('import litellm\nlitellm.completion("anthropic/claude-3-opus-20240229", turns)', RETIRED),
        ('import litellm\nlitellm.completion("bedrock/anthropic.claude-v2", turns)', []),
        (
            f"from litellm import acompletion\nacompletion({ARGUMENTS})",
            ["warning sampling-unsupported"],
        ),
        (f"import litellm\nlitellm.completion({ARGUMENTS}, drop_params=True)", []),
        ('from pydantic_ai import Agent\nAgent("anthropic:claude-3-opus-20240229")', RETIRED),
        ('from pydantic_ai.models.anthropic import AnthropicModel as M\nM("OLD")', RETIRED),
        ('from claude_agent_sdk import ClaudeAgentOptions as O\nO(model="OLD")', RETIRED),
        ('from claude_agent_sdk import ClaudeAgentOptions as O\nO(model="sonnet")', []),
        ('from llama_index.llms.anthropic import Anthropic\nAnthropic("NEW", temperature=0)', []),
        ('import instructor\ninstructor.from_provider("anthropic/claude-2.1")', RETIRED),
    ],
)
def test_python(code, expected):
    assert verdicts(code) == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        (f'const A = require("@anthropic-ai/sdk");\nnew A().messages.create({OBJECT}, x)', REFUSED),
        (f"const params = {OBJECT};\nawait this.client?.messages.stream(params)", REFUSED),
        (f"fetch({URL}, {{ method: 'POST', body: JSON.stringify({OBJECT}) }})", REFUSED),
        (f"axios.post({URL}, {OBJECT}, {{ headers }})", REFUSED),
        (f"axios({{ url: `${{host}}/v1/messages`, data: {OBJECT} }})", REFUSED),
        (
            'import { ChatAnthropic as C } from "@langchain/anthropic"\n'
            'new C({ model: "NEW", topK: 5 })',
            REFUSED,
        ),
        (
            'import { createAnthropic } from "@ai-sdk/anthropic"\ncreateAnthropic({})("OLD")',
            RETIRED,
        ),
        (
            'const { query } = await import("@anthropic-ai/claude-agent-sdk")\n'
            'query({ options: { model: "OLD" } })',
            RETIRED,
        ),
        (
            'import { streamText } from "ai"\n'
            'streamText({ model: "anthropic/claude-3-opus-20240229" })',
            [],
        ),
    ],
)
@pytest.mark.parametrize("name", ["app.ts", "app.jsx"])
def test_typescript(code, expected, name):
    assert verdicts(code, name) == expected


@pytest.mark.parametrize(
    "client",
    [
        "from anthropic import AnthropicVertex\nclient = AnthropicVertex(region=region)",
        "from anthropic import AsyncAnthropicBedrock  # The client is passed in.",
        'import anthropic\nclient = anthropic.Anthropic(base_url="https://gateway.example")',
    ],
)
def test_other_platforms_keep_their_own_dates(client):
    call = '\nclient.messages.create(model="%s", temperature=0, messages=turns)'
    assert verdicts(client + call % "claude-opus-4-20250514") == []
    assert verdicts(client + call % "NEW") == REFUSED


def test_a_model_and_the_call_that_uses_it_are_one_prompt():
    code = """
        import { anthropic } from "@ai-sdk/anthropic";
        import { generateText } from "ai";
        const model = anthropic("NEW");
        const messages = [...history, { role: "assistant", content: "1." }];
        generateText({ model, temperature: 0, messages });
    """
    assert [prompt.format for prompt in prompts(code, "app.ts")] == ["ai-sdk"]
    assert found(code, "app.ts") == ["4 error prefill-unsupported"]


@pytest.mark.parametrize("prefill", ['("ai", "1.")', 'AIMessage(content="1.")'])
def test_the_messages_that_langchain_is_invoked_with(prefill):
    code = f"""
        from langchain_anthropic import ChatAnthropic
        llm = ChatAnthropic(model="NEW").bind_tools(tools)
        llm.invoke([("system", "Be brief."), HumanMessage(question), {prefill}])
    """
    assert [message.role for message in prompts(code)[0].messages] == [
        "system",
        "user",
        "assistant",
    ]
    assert found(code) == ["3 error prefill-unsupported"]


def test_a_model_from_elsewhere_is_judged_only_in_a_move(project):
    project.write(".promptlint.toml", 'model = "claude-opus-5-5"\n')
    project.write("app.py", "client.messages.create(model=name, temperature=0, messages=turns)")
    assert project.findings() == []
    assert project.findings("--model", "claude-opus-5-5") == [("app.py", 1, "sampling-unsupported")]


def test_another_vendors_model_through_the_sdk_is_left_alone():
    code = 'client.messages.create(model="deepseek-chat", temperature=0, messages=turns)'
    assert found(code, model="claude-opus-5-5") == []
