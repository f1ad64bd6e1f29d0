"""Where a call goes, and which version of Anthropic's API it sends."""

import json

import pytest

from tests.formats.code.programs import verdicts

CHAT = '\nclient.chat.completions.create(model="gpt-4", messages=turns)'
CLAUDE = '\nclient.messages.create(model="OLD", max_tokens=9, messages=turns)'
ERROR, WARNING = ["error retired-model"], ["warning retired-model"]


@pytest.mark.parametrize(
    ("client", "expected"),
    [
        ("client = OpenAI(api_key=key, base_url=None)", ERROR),
        ('client = OpenAI(base_url=os.getenv("URL", "https://api.openai.com/v1"))', ERROR),
        ("client = OpenAI(api_key=a)\nif b:\n    client = OpenAI(api_key=b)", ERROR),
        ("def make():\n    return OpenAI()\nclient = make()", ERROR),
        ('client = OpenAI(base_url=os.environ["LLM_URL"])', []),
        ('client = OpenAI(base_url=f"http://{host}:8000/v1")', []),
        ('client = OpenAI(**{"base_url": "https://openrouter.ai/api/v1"})', []),
        ('client = OpenAI(base_url="https://shop.openai.azure.com/openai/v1/")', []),
        (
            'def make(url="https://api.openai.com/v1"):\n    return OpenAI(base_url=url)\n'
            'client = make("http://localhost:8000/v1")',
            [],
        ),
        ("from together import Together\nclient = Together()", []),
        ('client = OpenAI(base_url=os.getenv("VLLM_URL"))', []),
        ('client = OpenAI(base_url=os.environ["OPENAI_BASE_URL"])', []),
        ('client = OpenAI(base_url=os.getenv("OPENAI_BASE_URL"))', WARNING),
        ('client = OpenAI(base_url=os.getenv("LLM_URL") or None)', WARNING),
        ("def make(url=None):\n    return OpenAI(base_url=url)\nclient = make()", WARNING),
        ("client = OpenAI(**settings)", WARNING),
        ("client = OpenAI()\nclient.base_url = local", WARNING),
        ("client = OpenAI()\nif local:\n    client = OpenAI(base_url=local)", WARNING),
        ("client = AzureOpenAI() if cloud else OpenAI()", WARNING),
        ("from elsewhere import client", WARNING),
    ],
)
def test_a_client_of_openai(client, expected):
    assert (
        verdicts(f"import os\nfrom openai import AzureOpenAI, OpenAI\n{client}{CHAT}") == expected
    )


def test_the_only_client_that_a_file_imports_stands_for_one_that_is_passed_in():
    assert verdicts(f"from openai import AsyncAzureOpenAI{CHAT}") == []


@pytest.mark.parametrize(
    ("client", "expected"),
    [
        ('Anthropic(base_url=os.getenv("ANTHROPIC_BASE_URL"))', ERROR),
        ('Anthropic(base_url="https://api.anthropic.com")', ERROR),
        ('Anthropic(base_url=f"http://localhost:{port}")', []),
        ('Anthropic(base_url=f"{GATEWAY}/anthropic")', []),
        ('Anthropic(base_url="https://shop.services.ai.azure.com/anthropic")', []),
    ],
)
def test_a_client_of_anthropic(client, expected):
    start = 'import os\nfrom anthropic import Anthropic\nGATEWAY = "https://gateway.example"'
    assert verdicts(f"{start}\nclient = {client}{CLAUDE}") == expected


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ('post("https://api.openai.com/v1/chat/completions", json=body)', ERROR),
        ('post(f"{base}/chat/completions", json=body)', []),
        ('post("/chat/completions", json=body)', []),
        (
            'Client(base_url="https://api.openai.com/v1").post("/chat/completions", json=body)',
            ERROR,
        ),
    ],
)
def test_a_post(call, expected):
    assert (
        verdicts(f'import httpx\nbody = {{"model": "gpt-4", "messages": m}}\nhttpx.{call}')
        == expected
    )


@pytest.mark.parametrize("model", ["gemini-2.0-flash", "${MODEL}"])
def test_an_id_in_a_url_is_replaced_where_it_is_written(project, model):
    code = f"""
        {'const MODEL = "gemini-2.0-flash";' if "$" in model else ""}
        const base = "https://generativelanguage.googleapis.com/v1beta";
        const body = JSON.stringify({{ contents }});
        fetch(`${{base}}/models/{model}:generateContent?key=${{key}}`, {{ body }});
    """
    project.write("app.ts", code)
    before = project.read("app.ts")
    assert [rule for *_, rule in project.findings()] == ["retired-model"]
    project.run("fix", "--unsafe", "--model", "gemini-3.8-flash")
    assert project.read("app.ts") == before.replace("gemini-2.0-flash", "gemini-3.8-flash")


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("", ["sampling-unsupported"]),
        ("litellm.drop_params = True", []),
        ("litellm.drop_params = False", ["sampling-unsupported"]),
        ('litellm.api_base = os.environ["PROXY"]', []),
    ],
)
def test_a_setting_of_litellm_in_another_file(project, setting, expected):
    project.init().write("start.py", f"import litellm\n{setting}\n")
    project.write("app.py", 'import litellm\nlitellm.completion("gpt-5.5", m, temperature=0)\n')
    assert [rule for *_, rule in project.findings()] == expected


def manifest(version):
    return json.dumps({"name": "shop", "dependencies": {"@anthropic-ai/sdk": version}}, indent=2)


def npm_lock(version):
    return json.dumps(
        {"packages": {"node_modules/@anthropic-ai/sdk": {"version": version}}}, indent=2
    )


@pytest.mark.parametrize(
    ("files", "is_refused"),
    [
        ({}, False),
        ({"package.json": manifest("^1.2.0")}, True),
        ({"package.json": manifest("^0.137.0")}, False),
        ({"package.json": manifest("^0.60.0 || ^1.0.0")}, False),
        ({"package.json": manifest("latest")}, False),
        (
            {"package.json": manifest("latest"), ".promptlint.toml": 'api-version = "2026-10-21"'},
            True,
        ),
        (
            {"package.json": manifest("0.x"), ".promptlint.toml": 'api-version = "2026-10-21"'},
            False,
        ),
        ({"package.json": manifest(">=0.60"), "package-lock.json": npm_lock("1.4.0")}, True),
        ({"package.json": manifest("*"), "package-lock.json": npm_lock("0.60.0")}, False),
        ({"web/package.json": manifest("^0.60.0"), "package-lock.json": npm_lock("1.4.0")}, False),
        ({"web/package.json": manifest("^1.0.0"), "package.json": manifest("^0.60.0")}, True),
        (
            {
                "web/package.json": manifest("catalog:"),
                "pnpm-lock.yaml": "packages:\n  '@anthropic-ai/sdk@1.4.0':\n    resolution: {}\n",
            },
            True,
        ),
        ({"yarn.lock": '"@anthropic-ai/sdk@>=0.60":\n  version "1.4.0"\n'}, True),
        ({"yarn.lock": '"@anthropic-ai/sdk@npm:*":\n  version: 1.4.0\n'}, True),
        ({"bun.lock": '"@anthropic-ai/sdk": ["@anthropic-ai/sdk@1.4.0", "", {}],'}, True),
    ],
)
def test_the_locked_release_decides_the_version_of_the_api(project, files, is_refused):
    call = 'client.messages.create({ model: "claude-haiku-4-5", temperature: 0, messages });'
    project.init()
    for name, text in {"web/app.ts": call, **files}.items():
        project.write(name, text)
    assert project.findings() == [("web/app.ts", 1, "sampling-unsupported")] * is_refused
