"""Ids that no call is seen to send."""

import pytest

from promptlint.source import limits
from tests.formats.code.programs import OLD, found, program

_TOO_DEEP = limits.MAX_DEPTH + 1


@pytest.mark.parametrize(
    "code",
    [
        'DEFAULT_MODEL = "OLD"',
        'self.model_name = name or "OLD"',
        'def run(llm="OLD"): ...',
        'Planner(model="OLD" if cheap else name)',
        'settings = {"planner": {"model": "OLD"}}',
        'settings["model"] = "OLD"',
        'name = os.getenv("PLANNER_MODEL", "OLD")',
        'class Settings:\n    model: str = Field("OLD", description=text)',
        'parser.add_argument("-m", "--model", default="OLD")',
        'def default_model():\n    return "OLD"',
        'OPUS = "OLD"\nPlanner(model=OPUS)',
        'TIERS = {"deep": "OLD"}\nPlanner(model=TIERS["deep"])',
        'DEFAULT_MODELS = {Provider.ANTHROPIC: "OLD"}',
        'Agent(model=Claude(id="OLD"))',
        'get_chat_model("OLD")',
        'print(generate_response(text, model="OLD"))',
        'def ask(text, model): ...\nask(text, "OLD")',
        'BY_PROVIDER = {"anthropic": "OLD", "openai": other}',
        'class ResponseWriter:\n    model = "OLD"',
        'class Bot:\n    def __init__(self, role, model): ...\nBot("lead", "OLD")',
        'MODELS = {"planner": "OLD"}',
        'FALLBACK_MODELS = ["NEW", "OLD"]',
        'run(["claude", "-p", text, "--model", "OLD"])',
        'MODEL = os.getenv("NAME", "OLD").strip()',
        'agent = {"model": "OLD", "max_cost": 5}',
        'class SalesCopilot:\n    model = "OLD"',
        'def vertex_or_not():\n    return {"provider": "anthropic", "model": "OLD"}',
    ],
)
def test_python_names(code):
    assert [each.split(" ", 1)[1] for each in found(code)] == ["warning retired-model"]


@pytest.mark.parametrize(
    "code",
    [
        'const [model, setModel] = useState<string>("OLD");',
        'const page = <Chat model="OLD" />;',
        'const env = z.object({ MODEL: z.string().default("OLD") });',
        'program.option("-m, --model <id>", "The model", "OLD");',
        'export const pickModel = () => "OLD";',
        'export default { llm: { modelId: "OLD" } };',
        'class Bot { constructor(role, private model: string) {} }; new Bot("lead", "OLD");',
        'const row = { displayName: "Anthropic", defaultModel: "OLD" };',
        'const parsers = { model: (given) => { if (!given) return ["OLD"]; } };',
        'options.model ??= "OLD";',
    ],
)
def test_typescript_names(code):
    assert found(code, "app.tsx") == ["1 warning retired-model"]


@pytest.mark.parametrize(
    "code",
    [
        'OPUS = "OLD"',
        'MODELS = ["OLD", "NEW"]',
        'MODELS = [{"model": "OLD"}, {"model": "NEW"}]',
        'MODEL_ALIASES = {"opus": "OLD"}',
        'row = {"model": "OLD", "input_price": 15}',
        'ModelName = Literal["OLD"]',
        'def run(model: Literal["OLD"]): ...',
        'model = a if name == "OLD" else b',
        'model = TABLE.get("OLD")',
        'is_old_model("OLD")',
        'logger.info("done", extra={"model": "OLD"})',
        'estimate_cost(model="OLD")',
        'old_model = "OLD"',
        'ChatResponse(model="OLD")',
        'parser.add_argument("--model", choices=["OLD"])',
        'def flags():\n    model = "OLD"\n    add("--opus", help=f"Use {model}")',
        'DEFAULT_MODELS = {Provider.OPENROUTER: "claude-sonnet-4-5"}',
        'MODELS = {"opus": "OLD"}',
        'MODELS = ["OLD"]',
        'run(["grep", "model", "OLD"])',
        'span.set_attribute("gen_ai.request.model", "OLD")',
        'REQUESTS.labels(model="OLD").inc()',
        'llm = ChatDatabricks(model_name="OLD")',
        'config = {"provider": "github-copilot", "model": "OLD"}',
        'config = {"bedrock": {"model": "OLD"}}',
        'class OpenRouterClient:\n    model = "OLD"',
        'URL = "https://openrouter.ai"\nMODEL = "anthropic/claude-sonnet-4-5"',
    ],
)
def test_lookalikes(code):
    assert found(code) == []


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("src/reports/latest.py", True),
        ("src/contest/spec_writer.py", True),
        ("src/image_gen.py", True),
        ("src/generate-tests.ts", True),
        ("app/api/key/test/route.ts", True),
        ("tests/unit/a.py", False),
        ("src/test_a.py", False),
        ("src/a_test.py", False),
        ("src/__tests__/a.ts", False),
        ("src/a.spec.ts", False),
        ("src/A.stories.tsx", False),
        ("shop/migrations/0001_initial.py", False),
        ("src/a.min.js", False),
        ("src/a.generated.ts", False),
    ],
)
def test_files_that_are_passed_over(name, read):
    assert bool(found('model = "OLD"', name)) == read


def test_a_file_named_for_another_platform_keeps_that_platforms_dates():
    assert found('model = "OLD"', "providers/openrouter.py") == []
    assert found('model = "OLD"', "openrouter/anthropic.py") == ["1 warning retired-model"]


def test_generated_and_minified_content_is_passed_over():
    assert found('// Code generated by a tool. DO NOT EDIT.\nmodel = "OLD"', "a.ts") == []
    assert found('model="OLD";' + "f(a,b);" * 2000, "a.js") == []


def test_a_warning_to_editors_is_no_sign_of_a_generator():
    assert found('# Defaults: do not edit them here.\nmodel = "OLD"') == ["2 warning retired-model"]


@pytest.mark.parametrize(
    ("name", "code", "reason"),
    [
        ("spec_writer.py", "x = " + "[" * _TOO_DEEP + "]" * _TOO_DEEP, "nested over"),
        ("blocks.ts", "if (a) {\n" * 6000 + "}" * 6000, "nested over 10,000"),
        ("chain.py", "a" + ".b()" * 6000, "nested over 10,000"),
        ("brackets.py", "(]{" * 60_000, "over 100,000 brackets"),
    ],
    ids=["values", "blocks", "chain", "brackets"],
)
def test_a_program_past_a_limit_is_skipped_with_a_notice(project, name, code, reason):
    project.write(name, f'model = "{OLD}"\n{code}\n')
    result = project.run("check", "--allow-empty")
    assert result.code == 0
    assert f"{name}: not checked" in result.err
    assert reason in result.err


def test_names_cannot_multiply_a_value_without_bound(project):
    lines = ["a0 = [1, 2]", *(f"a{n + 1} = [a{n}, a{n}]" for n in range(60))]
    project.write("a.py", "\n".join([*lines, "c.messages.create(model=m, tools=a60)"]))
    result = project.run("check", "--allow-empty")
    assert result.code == 0
    assert "over 50,000 values" in result.err


def test_a_syntax_error_hides_only_its_own_call(project):
    code = """
        client.messages.create(model="OLD", max_tokens=9, messages=turns)
        def broken(:
            pass
        client.messages.create(model="NEW", temperature=0 messages=turns)
    """
    project.write("app.py", program(code))
    assert project.findings() == [("app.py", 1, "retired-model")]
    assert "line 4 does not parse" in project.run("check").err
