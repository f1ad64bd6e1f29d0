"""Model ids that are known by the name of their setting. `@` stands for a retired id."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from promptlint.source.file import Source, SourceError
from promptlint.syntax.settings.env import DOCKERFILE, ENV
from promptlint.syntax.settings.tables import JSON, TOML
from tests.support import lint

OLD, NEW = "claude-3-opus-20240229", "claude-sonnet-5-6"
WORKFLOW = "on: push\njobs:\n  a:\n    steps:\n      - "

FOUND = [
    (".env", "MODEL=@"),
    (".env.local", "export CLAUDE_MODEL_FAST = '@'  # quick"),
    ("prod.env", 'KEY="two\nlines"\nLLM="anthropic/@"'),
    ("env.sample", "OPENAI_BASE_URL=http://localhost\nLLM_PROVIDER=openai\nANTHROPIC_MODEL=@"),
    (".env.example", "MODEL=${OTHER:-@}"),
    ("Dockerfile", 'FROM python\n# ENV MODEL=claude-2.1\nENV ANTHROPIC_MODEL="@"'),
    ("Dockerfile.dev", "ENV A=1 \\\n  # MODEL=claude-2.1\n  B='x y' MODEL=@ \\\n  C=2"),
    ("api.dockerfile", "ARG A\n  env MODEL @"),
    ("Containerfile", "ARG MODEL=@\nENV MODEL=$MODEL"),
    ("a.toml", 'llm.model = "@"'),
    ("a.toml", "[[agents]]\nname = 'a'\n[[agents]]\nwhen = 1979-05-27 07:32:00Z\nmodel = '@'"),
    ("a.toml", 'note = """\n[x] \\""" ""\n"""\n[tool.x]\nmodel = {name = "@", tags = [1, [2],]}'),
    ("a.toml", '[models]\nplanner = "@"'),
    ("a.json", '{"env": {"ANTHROPIC_MODEL": "@"}}'),
    ("a.json", '{\n\t// why\n\t"x.defaultModel": "@", /* "model": "claude-2.1" */\n}'),
    ("package.json", '{"scripts": {"ask": "node ask.js --model @ --fast"}}'),
    ("a.json5", "{modelId: '@'}"),
    ("a.yaml", "fallback_models: [@]"),
    ("a.yaml", "max_cost: 3\nmodel: @"),
    ("a.yaml", "a: &m {model: @}\nb: *m"),
    ("a.yaml", "llm:\n  model: ${CLAUDE:@}"),
    ("a.yaml", "apiVersion: v1\nkind: Pod\nspec:\n  env:\n    - {name: LLM_MODEL, value: @}"),
    ("a.yaml", "apiVersion: v1\nkind: Pod\nspec:\n  args: [--model, @]"),
    ("a.yaml", "services:\n  a:\n    image: x\n    environment:\n      - MODEL=@"),
    ("a.yaml", "services:\n  a:\n    image: x\n    environment:\n      - MODEL=${MODEL:-@}"),
    ("a.yaml", "model_list:\n  - model_name: claude-2.1\n    litellm_params: {model: anthropic/@}"),
    ("a.yml", WORKFLOW + "with: {claude_args: '--max-turns 3 --model @'}"),
    ("a.yml", WORKFLOW + "run: |\n          # ask --model claude-2.1\n          ask --model=@"),
    ("a.yml", WORKFLOW + "env:\n          M: ${{ vars.MODEL || '@' }}"),
    ("a.yaml", "model: ${oc.env:NAME,@}"),
    ("a.yaml", "x: ${env:MODEL, '@'}"),
    ("spec-writer.yaml", "model: @"),
    (".github/workflows/test.yml", WORKFLOW + "env: {MODEL: @}"),
    ("action.yml", "name: a\nruns: {}\ninputs:\n  model: {description: Which, default: @}"),
]
SILENT = [
    ("a.yaml", "model_list: [{model_name: @, litellm_params: {model: a}}]\nfallbacks: [@]"),
    (".env", "# MODEL=@\nMODEL=claude-fast\nOLD_MODEL=@\nNAME=@"),
    (".env", "OPENROUTER_MODEL=anthropic/@\nBEDROCK_MODEL=anthropic.@-v1:0"),
    (".env", "ANTHROPIC_BASE_URL=https://example.com\nANTHROPIC_MODEL=@"),
    ("Dockerfile", 'LABEL model=@\nENV NOTE="set MODEL=@"'),
    ("dockerfile.go", "ENV MODEL=@"),
    ("env.py.txt", "MODEL=@"),
    (".promptlint.toml", 'model = "@"'),
    ("pyproject.toml", '[tool.promptlint]\nmodel = "@"'),
    ("a.toml", 'compose = """\nenvironment:\n  - MODEL=${MODEL:-@}\n"""'),
    ("a.json", '{"compose": "environment:\\n  - MODEL=${MODEL:-@}"}'),
    (".env.test", "MODEL=@"),
    ("tests/a.toml", 'model = "@"'),
    ("results/a.json", '{"model": "@"}'),
    ("a.json", '{"model": "@", "usage": {"input_tokens": 3}}'),
    ("a.json", '{"timestamp": 1, "config": {"model": "@"}}'),
    ("a.json", '{"@": {"model": "@"}, "prices": {"model": "@"}}'),
    ("a.json", '{"model": "@"'),
    ("a.yaml", "models: [@, b]\nsupported_models: {a: @}"),
    ("a.yaml", "models: {opus: @}"),
    ("a.yaml", "provider: bedrock\nmodel: @"),
    ("a.yaml", "model: It was @ once\ndescription: Run with --model @"),
    ("a.yaml", "openapi: 3.0.0\nx: {model: @}"),
    ("a.yaml", "".join(f"- {{model: gpt-{n}, format: diff}}\n" for n in range(5)) + "- model: @"),
]


@pytest.mark.parametrize(("name", "text"), FOUND)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_an_id_is_found_and_moved(project, name, text, newline):
    text = text.replace("\n", newline) + newline
    project.write(name, text.replace("@", OLD).encode())
    [found] = lint(text.replace("@", OLD).encode(), name)
    assert (found.rule, found.severity) == ("retired-model", "warning")
    assert found.span.text.endswith(OLD)
    assert project.findings() == [(name, found.line, "retired-model")]
    assert project.run("fix", "--unsafe", "--model", NEW).code == 0
    assert project.read(name) == text.replace("@", NEW)


@pytest.mark.parametrize(("name", "text"), SILENT)
def test_a_look_alike_draws_nothing(project, name, text):
    project.write(name, text.replace("@", OLD))
    assert project.findings("--allow-empty") == project.findings(name) == []


def test_a_settings_file_gets_no_other_rule():
    assert lint(f"model: {NEW}\nport: 1\nport: 2\n", "a.yaml") == []


def test_an_id_beside_a_prompt_is_found_once(project):
    text = f"system_prompt: You plan walks.\nmodel: {OLD}\nrun: judge --model {OLD}\n"
    assert [(f.line, f.severity) for f in lint(text, "a.yaml")] == [(2, "error"), (3, "warning")]


def test_an_included_file_that_only_names_a_model(project):
    project.write(".promptlint.toml", 'include = ["a.yaml"]')
    project.write("a.yaml", f"defaults: {{model: {OLD}}}")
    assert project.findings() == [("a.yaml", 1, "retired-model")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (".env", "MODEL=@  # promptlint: ignore[retired-model]"),
        ("Dockerfile", "# promptlint: ignore[retired-model]\nENV MODEL=@"),
        ("a.toml", '# promptlint: ignore[model]\nmodel = "@"'),
        ("a.jsonc", '{"model": "@"} // promptlint: ignore[retired-model]'),
    ],
)
def test_ignore_comments(name, text):
    assert lint(text.replace("@", OLD), name) == []


def test_the_config_turns_settings_off(project):
    project.write(".promptlint.toml", 'exclude-kinds = ["settings"]')
    project.write(".env", f"MODEL={OLD}")
    project.write("a.yaml", f"model: {OLD}")
    assert project.findings("--allow-empty") == project.findings(".env", "a.yaml") == []


def test_toml_has_the_same_shape_as_the_standard_library_gives():
    text = """
        a.b = "x"  # one
        "c d" = ['y', {e = "z"}]
        [f.g]
        h = '''w'''
        [[f.i]]
        j = "u"
        [[f.i]]
        [f.i.k]
        l = "v"
    """
    assert TOML.parse(Source("a.toml", text)).roots[0].data() == tomllib.loads(text)


@pytest.mark.parametrize("text", ["[" * 5000, '{"a":' * 5000])
def test_deep_nesting_is_refused(text):
    with pytest.raises(SourceError, match="nested"):
        JSON.parse(Source("a.json", text))


_PIECES = ["ENV ", "//", "/*", "*/", '"""', *"a.=:,\n\r #\\\"'[]{}"]


@given(st.lists(st.sampled_from(_PIECES), max_size=25).map("".join))
def test_any_text_gives_a_tree_of_its_own_characters_or_an_error(text):
    for syntax in (DOCKERFILE, ENV, JSON, TOML):
        try:
            document = syntax.parse(Source("a", text))
        except SourceError:
            continue
        assert all(0 <= node.start <= node.end <= len(text) for node in document.walk())


def test_a_gateway_keeps_its_name_for_a_route_whose_model_moves(project):
    route = f"model_list: [{{model_name: {OLD}, litellm_params: {{model: @}}}}]\n"
    text = f"{route}router_settings: {{default_fallbacks: [{OLD}]}}\n"
    project.write("a.yaml", text.replace("@", OLD))
    assert project.run("fix", "--unsafe", "--model", NEW).code == 0
    assert project.read("a.yaml") == text.replace("@", NEW)
