"""The ids of OpenAI, Google and other hosts that are known only by a name."""

import pytest

from promptlint.formats.code import parse_program
from promptlint.formats.ids.tokenizers import tokenizer_calls
from promptlint.source.file import Source
from promptlint.source.files import Files
from promptlint.values import Evaluator
from tests.support import lint

pytestmark = pytest.mark.usefixtures("project")  # An empty folder, with no other file to consult.
URL = "https://generativelanguage.googleapis.com/v1beta/models/gemini-pro:generateContent"


def marked(content, name):
    """The text under each finding."""
    lines = content.splitlines()
    findings = lint(content, name, select=["model"])
    assert {finding.severity for finding in findings} <= {"warning"}
    return [lines[f.line - 1][f.column - 1 : f.end_column - 1] for f in findings]


@pytest.mark.parametrize(
    "name",
    [
        *(".env", ".env.local", ".env.production", ".env-example", ".env_sample", ".envrc"),
        *("env", "env.example", "env.local", "example.env", ".example.env", "env-template.txt"),
        *("env.txt", ".env.example.txt", "dotenv.sample", ".flaskenv", ".dev.vars.example"),
    ],
)
def test_every_usual_name_of_an_env_file(name):
    assert marked("MODEL=gpt-4\n", name) == ["gpt-4"]


@pytest.mark.parametrize("name", ["env.md", "setup-env.sh", "environment.txt", "envoy.conf"])
def test_other_files_are_no_env_files(name):
    assert marked("MODEL=gpt-4\n", name) == []


@pytest.mark.parametrize(
    ("name", "content", "ids"),
    [
        (".env", "MODELS=gpt-4, gpt-5.5,gemini-1.5-pro", ["gpt-4", "gemini-1.5-pro"]),
        (".env", "EMBEDDING_MODEL=models/embedding-001", ["models/embedding-001"]),
        (".env", "TTS_MODEL=tts-1\nIMAGE_MODEL=dall-e-3", ["tts-1", "dall-e-3"]),
        (".env", "OPENAI_MODEL=o3", ["o3"]),
        (".env", 'MODELS=["gpt-5.5", "gpt-4"]\nLLMS=gpt-5;gpt-5.5', ["gpt-4", "gpt-5"]),
        ("a.py", """MODELS = loads(getenv("MODELS", '["gpt-4"]'))""", ["gpt-4"]),
        ("a.yaml", "model: o3-mini", ["o3-mini"]),
        ("a.yaml", "embedder:\n  config: {model: text-embedding-004}", ["text-embedding-004"]),
        ("a.yaml", "models: {openai: {fast: gpt-4}, azure: {fast: gpt-5}}", ["gpt-4"]),
        ("a.ts", 'const MODELS = {openai: {fast: "gpt-4"}, azure: {fast: "gpt-5"}};', ["gpt-4"]),
        ("a.py", 'T = {"openai": {"model": "gpt-4", "label": "OpenAI"}}', ["gpt-4"]),
        ("a.py", 'def main(model=typer.Argument("gpt-4")):\n    run(model)', ["gpt-4"]),
        ("a.py", 'def get_reply_and_cost(model="gpt-4"):\n    return ask(model)', ["gpt-4"]),
        ("a.py", 'MODEL = "gpt-4"\nestimate_cost(MODEL)\nask(MODEL)', ["gpt-4"]),
        ("a.yaml", "model: gpt-4\nendpoint: https://shop.example/orders", ["gpt-4"]),
        ("a.yaml", "model: gpt-4\nsearch_config: {base_url: 'http://index/v1'}", ["gpt-4"]),
        ("a.yaml", "model_list:\n- litellm_params: {model: openai/gpt-4}", ["openai/gpt-4"]),
        (".env", "GEMINI_MODEL=gemini-pro", ["gemini-pro"]),
        (".env", "MODEL=llama3-70b-8192", ["llama3-70b-8192"]),
        (".env", "GROQ_MODEL=qwen/qwen3-32b", ["qwen/qwen3-32b"]),
        (".env", "MODEL=mistral-large-2411", ["mistral-large-2411"]),
        (".env", "MODEL=xai/grok-4-fast", ["xai/grok-4-fast"]),
        (".env", "MODEL=us.meta.llama3-2-1b-instruct-v1:0", ["us.meta.llama3-2-1b-instruct-v1:0"]),
        (".env", "MODEL=ft:gpt-4-0613:shop::8x", ["ft:gpt-4-0613:shop::8x"]),
        (".env", "OPENAI_BASE_URL=https://api.openai.com/v1\nMODEL=gpt-4", ["gpt-4"]),
        (".env", "OLLAMA_BASE_URL=http://localhost:11434\nOPENAI_MODEL=gpt-4", ["gpt-4"]),
        (".env", "AZURE_OPENAI_BASE_URL=https://a.example\nOPENAI_MODEL=gpt-4", ["gpt-4"]),
        (".env", "LLM_PROVIDER=ollama\nOPENAI_MODEL=gpt-4", ["gpt-4"]),
        ("a.toml", 'git_provider = "github"\nfallback_models = ["o4-mini"]', ["o4-mini"]),
        ("a.yaml", "models: [gpt-4]", ["gpt-4"]),
        ("a.yaml", "default_models: [gpt-4, gpt-4-32k]", ["gpt-4", "gpt-4-32k"]),
        ("a.yaml", "environment:\n  - MODELS=${MODELS:-gpt-5.5,gpt-4}", ["gpt-4"]),
        ("a.json", '{"default_model": {"openai": "gpt-4", "azure": "gpt-4-32k"}}', ["gpt-4"]),
        (
            "a.json",
            "{"
            + ",".join(f'"{n}": {{"default_model": "{n}-1"}}' for n in ("a", "b", "c", "ollama"))
            + ',"google": {"default_model": "gemini-1.5-pro"}, "openai": {"model": "gpt-4"}}',
            ["gemini-1.5-pro", "gpt-4"],
        ),
        ("a.py", 'MODELS = os.getenv("MODELS", "gpt-5.5,gpt-4").split(",")', ["gpt-4"]),
        ("a.py", 'p.add_argument("--models", default=["gpt-4", "gpt-5.5"])', ["gpt-4"]),
        ("a.py", 'class S:\n    models: list = Field(default=["gpt-4", "gpt-5.5"])', ["gpt-4"]),
        ("a.py", 'DEFAULT_MODELS = ["gpt-4", "gpt-5.5"]', ["gpt-4"]),
        ("a.py", 'ALIASES = {"big": "gpt-4"}\nmodel = ALIASES[size]', ["gpt-4"]),
        ("a.py", 'def ask(model="gpt-4"):\n    if model == "gpt-5.5":\n        one()', ["gpt-4"]),
        (".env", "GROQ_MODEL=Llama3-8b-8192\nGPT_VERSION=gpt-4", ["Llama3-8b-8192", "gpt-4"]),
        ("a.py", 'ChatGroq(model_name="Gemma2-9b-It")', ["Gemma2-9b-It"]),
        (".env", f"API_URL={URL}", ["gemini-pro"]),
        ("a.ts", f"const address = `{URL}?key=${{key}}`;", ["gemini-pro"]),
        ("a.yaml", "openai: {default: gpt-4}", ["gpt-4"]),
        ("a.py", 'A = ["gpt-5.5", "gpt-4"]\nfor each in A:\n    ask(model=each)', ["gpt-4"]),
        ("a.ts", 'for (const id of ["gpt-5.5", "gpt-4"]) ask({ model: id });', ["gpt-4"]),
        ("a.py", 'models = ["gpt-4"]', ["gpt-4"]),
        ("a.py", 'EMBEDDING_MODEL = "text-embedding-004"', ["text-embedding-004"]),
        (
            "a.py",
            'BY_VENDOR = {"openai": "gpt-4", "groq": "gemma2-9b-it"}',
            ["gpt-4", "gemma2-9b-it"],
        ),
        ("a.py", 'if kind != "azure":\n    model = "gpt-4"', ["gpt-4"]),
        ("a.py", 'if kind == "azure":\n    model = "a"\nelse:\n    model = "gpt-4"', ["gpt-4"]),
        ("a.py", 'MODEL = "gpt-4"\ntiktoken.encoding_for_model(MODEL)\nask(MODEL)', ["gpt-4"]),
        ("a.py", 'MODEL = "gpt-4"\nOPENAI_BASE_URL = os.getenv("OPENAI_BASE_URL")', ["gpt-4"]),
        (
            "a.ts",
            'const ALL = {openai: ["gpt-4", "gpt-4-32k"]};\n'
            "export function defaultModel() { return ALL.openai[0]; }",
            ["gpt-4"],
        ),
    ],
)
def test_settings(name, content, ids):
    assert marked(content, name) == ids


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (".env", "AZURE_OPENAI_MODEL=gpt-4\nMODEL_DEPLOYMENT=gpt-4\nLLM=azure/gpt-4"),
        (".env", "MODEL=gpt-35-turbo\nOPEN_MODEL=gpt-oss-20b"),
        (".env", "OPENAI_API_TYPE=azure\nOPENAI_MODEL=gpt-4"),
        (".env", "LLM_PROVIDER=ollama\nLLM_MODEL=gpt-4"),
        (".env", "OPENAI_API_BASE=http://localhost:1234/v1\nMODEL=gpt-4"),
        (".env", "OPENROUTER_MODEL=gpt-4\nLOCAL_MODEL=gpt-3.5-turbo\nOLLAMA_MODEL=gemma2-9b-it"),
        (".env", "MODEL=qwen/qwen3-32b\nOTHER_MODEL=mistralai/mistral-large-2411"),
        (".env", "TOKENIZER_MODEL=gpt-4\nTIKTOKEN_MODEL=gpt-4"),
        (".env", "TOKEN_MODEL=gpt-4\nTOKEN_COUNT_MODEL=gpt-4"),
        ("a.json", '{"Endpoint": "https://shop.openai.azure.com/", "Model": "gpt-4"}'),
        ("a.yaml", "llm: {model: gpt-4, url: 'http://localhost:8080/v1'}"),
        ("a.yaml", "llm: {model: gpt-4, client_options: {base_url: 'http://llm'}}"),
        ("a.ts", 'const llm = {model: "gpt-4", configuration: {baseURL: "http://llm/v1"}};'),
        ("a.ts", 'const endpoint = "https://models.github.ai/inference";\nconst model = "gpt-4";'),
        ("a.py", 'def estimate_cost(tokens, model="gpt-4"):\n    return tokens * PRICES[model]'),
        ("a.py", 'def f(body):\n    model = body.get("model", "gpt-4")\n    count_tokens(model)'),
        ("a.py", 'from tiktoken import encoding_for_model as load\nMODEL = "gpt-4"\nload(MODEL)'),
        ("a.ts", 'import {encode} from "gpt-tokenizer";\nconst model = "gpt-4";\nencode(model);'),
        ("a.py", f"T = { {f'gpt-4-{n}': {'model': 'gpt-4'} for n in range(6)} }"),
        ("a.yaml", "car:\n  model: o3"),
        ("a.yaml", "models: [gpt-4, gpt-4-32k]\nsupported_models: gpt-4,gpt-4-32k"),
        ("a.yaml", "llm: {model: gpt-4, deployment: chat}"),
        ("a.yaml", "azure_openai:\n  chat: {model: gpt-4}"),
        ("a.yaml", "environment:\n  - OPENAI_BASE_URL=http://llm/v1\n  - OPENAI_MODEL=gpt-4"),
        (
            "a.yaml",
            "env:\n- {name: OPENAI_BASE_URL, value: 'http://llm'}\n- {name: MODEL, value: gpt-4}",
        ),
        ("a.yaml", "model_list:\n- model_name: gpt-4\n  litellm_params: {model: ollama/llama3}"),
        ("a.py", 'config = {"model": "gpt-4", "base_url": "http://localhost:8000/v1"}'),
        ("a.py", 'BASE_URL = "https://openrouter.ai/api/v1"\nMODEL = "gpt-4"'),
        (
            "a.py",
            'class S:\n    api_base: str = Field(default="http://llm/v1")\n    model = "gpt-4"',
        ),
        ("a.py", 'class AzureSettings:\n    model: str = "gpt-4"'),
        ("a.py", 'if provider == "azure":\n    model = "gpt-4"'),
        ("a.py", 'make(provider=Provider.AZURE, model="gpt-4")'),
        ("a.py", 'MENU = ["gpt-5.5", "gpt-4"]\nmodel = MENU[0]\nmodel = MENU[chosen]'),
        ("a.py", f"T = {dict.fromkeys('abcdef', 'gpt-4')}\nmodel = T[chosen]"),
        ("a.py", 'def track_request(model="gpt-4"):\n    store(model)'),
        ("a.py", 'S = {"provider": "together", "config": {"model": "gpt-4"}}'),
        ("a.py", 'MODELS = ["gpt-5.5", "gpt-4"]\nfor model in MODELS:\n    print(model)'),
        ("a.py", 'Splitter.from_tiktoken_encoder(model_name="gpt-4")'),
        ("a.py", 'litellm.token_counter(model="gpt-4", text=text)'),
        (
            "a.py",
            'def size(text, model="gpt-4"):\n    codec = tiktoken.encoding_for_model(model)\n'
            '    if model.startswith("gpt-3") or model in SIZES:\n'
            '        raise ValueError(f"{model} is unknown")\n    return SIZES[model]',
        ),
        ("a.ts", 'const model = "gpt-4";\nconst codec = encodingForModel(model);'),
        (
            "a.ts",
            'save({model: "gpt-4", promptTokens: 5});\nsave({model: "gpt-4", createdAt: now});',
        ),
        ("a.ts", 'function model(p) { switch (p) {\ncase "openrouter":\nreturn "gpt-4"; } }'),
        ("a.ts", 'function bestModel() { return "gpt-4"; }\nshow(name === bestModel());'),
    ],
)
def test_look_alikes(name, content):
    assert marked(content, name) == []


@pytest.mark.parametrize(
    ("content", "host"),
    [
        (
            'class S:\n    model = "claude-sonnet-4-5"\n    project: str\n    location: str',
            "Vertex",
        ),
        ('S = {"model": "claude-sonnet-4-5", "old": "claude-opus-4-1@20250805"}', "Vertex"),
        ('class S:\n    model = "gemini-2.5-pro"\n    project = "a"\n    location = "b"', "Vertex"),
        ('GOOGLE_CLOUD_PROJECT = GOOGLE_CLOUD_LOCATION = ""\nMODEL = "gemini-2.5-pro"', "Vertex"),
        ('MODEL = "gemini-2.5-pro"\nDB_PROJECT = "a"\nDB_LOCATION = "b"', "the Gemini API"),
        ('BEDROCK_MODEL = "claude-sonnet-4-5"', "Bedrock"),
    ],
)
def test_the_settings_beside_an_id_show_its_host(content, host):
    (finding,) = lint(content, "a.py")
    assert f"` on {host} " in finding.message


def test_a_warning_says_why_it_is_no_error():
    (finding,) = lint('MODEL = "gpt-4"', "a.py")
    assert finding.message == "`gpt-4` was retired on 2026-10-23, so requests fail"
    assert finding.help == (
        "Write `gpt-5.6-sol`. This is not an error, because the id is known only by its name, "
        "and no call is seen to send it."
    )


def test_tokenizer_calls_come_with_their_ids():
    code = 'M = "gpt-4o"\ntiktoken.encoding_for_model(M)\nTokenTextSplitter(model_name=other)\n'
    values = Evaluator(parse_program(Source("a.py", code), "a.py"), Files())
    found = [(call.span.line, [each.name for each in ids]) for call, ids in tokenizer_calls(values)]
    assert found == [(2, ["gpt-4o"]), (3, [])]


@pytest.mark.parametrize(
    ("name", "content", "severity"),
    [
        (".env.ollama", "OPENAI_BASE_URL=http://llm/v1", "warning"),
        ("deploy/env.txt", "OPENAI_API_BASE=http://llm/v1", "warning"),
        ("Makefile", "export OPENAI_BASE_URL ?= http://llm/v1", "warning"),
        ("run.ps1", '$env:OPENAI_BASE_URL = "http://llm/v1"', "warning"),
        ("render.yaml", "- key: OPENAI_BASE_URL\n  value: http://llm/v1", "warning"),
        ("pod.yaml", "- name: OPENAI_BASE_URL\n  valueFrom:\n    secretKeyRef: {}", "warning"),
        ("task.json", '[{"name": "OPENAI_BASE_URL", "value": "http://llm/v1"}]', "warning"),
        ("pm2.js", 'module.exports = {env: {OPENAI_BASE_URL: "http://llm/v1"}};', "warning"),
        ("env.ts", "z.object({OPENAI_BASE_URL: z.string().optional()});", "error"),
        ("README.md", "OPENAI_BASE_URL=http://llm/v1", "error"),
        (".env.mine", "OPENAI_BASE_URL=http://llm/v1", "error"),  # Git ignores it.
    ],
)
def test_a_base_url_that_is_set_anywhere_lowers_an_error(project, name, content, severity):
    project.write("a.py", 'import openai\nopenai.OpenAI().responses.create(model="gpt-4")\n')
    project.write(".gitignore", "*.mine\n")
    project.write(name, content)
    (finding,) = project.init().run("check", "a.py", "--format", "json").json["findings"]
    assert finding["severity"] == severity
