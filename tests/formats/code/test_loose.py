"""Which strings of a program are prompts, with no call in sight. The samples are model-written."""

import pytest

from tests.support import lint, lint_file

CHAIN = "from langchain_core.prompts import *\n"
SDK = "import openai\n"


def found(code, name="app.py"):
    """The texts of each loose prompt, by its route."""
    prompts = lint_file(code, name).loaded.prompts
    return {p.route: [text.value for text in p.texts] for p in prompts if p.runtime.loose}


PROMPTS = [
    ('ERROR_PROMPT = "Explique cette erreur en bref: {error}"', "ERROR_PROMPT"),
    ('SYSTEM_PROMPT = "Be brief."', "SYSTEM_PROMPT"),
    ('PROMPT = "Fasse den Text zusammen: {text}"', "PROMPT"),
    ('SYSTEM = "你是一个翻译助手，请把下面的话翻译成英文。"', "SYSTEM"),
    ('PROMPT_SQL = "Write one query that answers {question}."', "PROMPT_SQL"),
    ('ADA = "You are an expert on rivers. Answer the question in JSON."', "ADA"),
    ('PROMPTS = {"short": "Sum up {text} in a line.", "label": "Short one"}', "PROMPTS.short"),
    ('X = os.getenv("SYSTEM_PROMPT", "Réponds en français.")', "X"),
    ('def build_prompt(q):\n    return f"Traduce al inglés: {q}"', "build_prompt"),
    (
        'class A:\n  def f(s, q):\n    prompt = "Name the capital of " + q\n    g(prompt)',
        "A.f.prompt",
    ),
    ('def f(q):\n    return [{"role": "system", "content": "Sois bref."}]', "f"),
    ('def f(q):\n    x = f"Übersetze {q}"\n    return [{"role": "user", "content": x}]', "f.x"),
    (SDK + 'def f(q):\n    answer = llm.invoke(f"Rate {q}")', "f"),
    (SDK + 'def f(q):\n    return call_llm("Коротко ответь на вопрос", q)', "f"),
    (SDK + 'def ask(t):\n    llm.invoke(t)\ndef f():\n    ask("Name a river")', "f"),
    (CHAIN + 'T = PromptTemplate.from_template("Rate {text}")', "T"),
    (CHAIN + 'T = ChatPromptTemplate.from_messages([("human", "{question}")])', "T"),
    (CHAIN + 'def f():\n    return [SystemMessage(content="Sii breve.")]', "f"),
    (
        'from agents import Agent\na = Agent(name="Front desk", instructions="Be kind.")',
        "a.instructions",
    ),
    ('from crewai import Task\nt = Task(description="Find walks in {region}")', "t"),
    (CHAIN + '@tool\ndef tide(port):\n    """Look up the tide."""', "tide"),
    ('from mcp.server import x\n@mcp.tool()\nasync def t(a: int) -> str:\n    """Add one."""', "t"),
    (
        SDK + 'TOOLS = [{"name": "tide", "description": "Get tides", "parameters": {}}]',
        "TOOLS.tide",
    ),
    ('T = {"name": "tide", "description": "Get tides", "input_schema": {}}', "T.tide"),
    (
        'class TideTool:\n  description = "Get tides"\n  parameters = {"type": "object"}',
        "TideTool.description",
    ),
    (
        'class SystemPrompts(Enum):\n  SHORT = "Keep replies under ten words."',
        "SystemPrompts.SHORT",
    ),
    ('def f(m, t):\n  aviso = "Nunca des precios."\n  m.generate_content([aviso, t])', "f.aviso"),
    ('import dspy\nclass Tides(dspy.Signature):\n  """Give the tide."""\n  port: str', "Tides"),
    (SDK + '@agent.system_prompt\ndef tone(c):\n  return f"Be formal with {c.name}."', "tone"),
    ('def f(ai, p):\n  ai.generate("你是一个邮件分析助手。", p)', "f"),
]
SCRIPTS = [
    ("export const systemPrompt = `Be brief.`;", "systemPrompt"),
    ("export const reviewPrompt = (d) => `Find the faults in ${d}`;", "reviewPrompt"),
    ("const SYSTEM_PROMPT = dedent`\n  Be brief.\n`;", "SYSTEM_PROMPT"),
    ('const SYSTEM_PROMPT = ["Be brief.", "Be kind."].join("\\n");', "SYSTEM_PROMPT"),
    ("function f(q) { return [{ role: 'user', content: `Résume ${q}` }]; }", "f"),
    ('import { tool } from "ai";\nconst t = tool({ description: "Get tides", execute });', "t"),
    (
        'import s from "@modelcontextprotocol/sdk";\nfunction f() { s.tool("a", "Get tides", g); }',
        "f",
    ),
]
LOOK_ALIKES = [
    SDK + 'NAME_PROMPT = "Enter the name of your project: "',
    'prompt = "Enter the name of the folder to create: "\nname = input(prompt)',
    SDK + 'user_prompt = "Type the path of your file"\nx = click.prompt(user_prompt)',
    SDK + 'x = questionary.select("Which model?", instruction="Use the arrow keys to move")',
    SDK + 'x = Prompt.ask("You are the owner of this folder, are you not")',
    SDK + 'def f(p):\n    logger.info(f"Sending the prompt {p} to the model now")',
    SDK + 'def f():\n    """You are an expert. Answer the question in JSON."""',
    CHAIN + '# The @tool wrappers.\ndef number(text):\n    """Make a number of the text."""',
    SDK + 'def f():\n    raise ValueError("The system prompt must not be empty")',
    SDK + 'ERROR_EMPTY_PROMPT = "The prompt must not be empty"',
    SDK + 'p.add_argument("--prompt", help="The system prompt to send to the model")',
    SDK + 'prompt_query = "SELECT name, body FROM prompts WHERE owner = ? ORDER BY name"',
    SDK + 'def f(n):\n    body = f"Hello {n}, you are now a member."\n    send_mail(body)',
    SDK + 'def f():\n    return {"message": "The prompt has been saved"}',
    SDK + 'history = [{"role": "assistant", "content": "Hello! How can I help?"}]',
    SDK + 'def f(bot, c):\n    bot.send_message(c, "Your answer is on its way")',
    'INSTRUCTIONS = "Unpack the archive and run the installer."',
    'STAFF = [{"role": "admin", "content": "Can edit all pages"}]',
]
SCRIPT_LOOK_ALIKES = [
    'const plan = prompt("Enter the name of the new plan");',
    'const a = <Box prompt={p} title="Edit the system prompt" placeholder="You are an expert" />;',
    'const examplePrompts = ["Plan a trip to Oslo", "Write a poem about rain"];',
    'inquirer.prompt([{ name: "a", message: "Which folder do you want to use?" }]);',
    'function f() { toast.error("The prompt could not be saved"); }',
    'add({ id, role: "system", content: "The connection was lost", timestamp });',
]


@pytest.mark.parametrize(("code", "route"), PROMPTS)
def test_prompts_in_python(code, route):
    assert list(found(code)) == [route]


@pytest.mark.parametrize(("code", "route"), SCRIPTS)
def test_prompts_in_typescript(code, route):
    assert list(found(code, "app.ts")) == [route]


@pytest.mark.parametrize("code", LOOK_ALIKES)
def test_look_alikes_in_python(code):
    assert found(code) == {}


@pytest.mark.parametrize("code", SCRIPT_LOOK_ALIKES)
def test_look_alikes_in_typescript(code):
    assert found(code, "app.tsx") == {}


def test_a_module_of_prompts_needs_no_names():
    code = 'GREET = "Salue le client poliment."'
    assert (found(code, "app/prompts.py"), found(code)) == ({"GREET": [code[9:-1]]}, {})


def test_the_pieces_of_a_variable_are_one_prompt():
    code = """
        def build(rows, user):
            prompt = f"You check tables for {user.name}."
            if rows:
                prompt += f"There are { len( rows ) } rows."
            return prompt
        """
    assert found(code) == {
        "build.prompt": ["You check tables for {user.name}.", "There are {len(rows)} rows."]
    }
    [prompt] = lint_file(code, "app.py").loaded.prompts
    assert prompt.variable_names() == ["user.name", "len(rows)"]


def test_exclude_kinds_turns_them_off():
    assert lint_file(PROMPTS[0][0], "app.py", exclude_kinds=["texts"]).loaded.prompts == []


OPEN_TAG = '"You check tables.\\n<rows>\\nOne.\\nTwo.\\n"'
FAULTS = [
    (f"SYSTEM_PROMPT = {OPEN_TAG}", ["unbalanced-tag"]),
    (f"SYSTEM_PROMPT_HEADER = {OPEN_TAG}", []),
    (f"SYSTEM_PROMPT = {OPEN_TAG}\ndef f(end):\n    return SYSTEM_PROMPT + end", []),
    ('SYSTEM_PROMPT = "Answer in YAML.\\n```yaml\\n"', []),
    ('SYSTEM_PROMPT = "Write a \\times b in LaTeX."', ["invisible-character"]),
    ('SYSTEM_PROMPT = r"Write a \\times b in LaTeX."', []),
    ('SYSTEM_PROMPT = "Name the parts:\\n\\textract them"', []),
    ('SYSTEM_PROMPT = "Be brief. "\n"Be kind."', ["stray-string"]),
    ('SYSTEM_PROMPT = "Be brief."\n"""Sent with every request."""', []),
    ('def build_prompt(q):\n    return "Answer the question: {q}"', ["unfilled-placeholder"]),
    ('def build_prompt(q):\n    g(q)\n    return "Answer the question: {q}"', []),
    ('def f(q):\n    prompt = "Answer the question: {q}"\n    return run(prompt, q=q)', []),
    ('def f(q):\n    prompt = "Answer the question: {q}"\n    return prompt.format(q=q)', []),
    (CHAIN + 'def f(q):\n    return PromptTemplate.from_template("Answer this: {q}")', []),
    (
        'def f(n):\n    prompt = (f"You have {n} tries. "\n "Took {n:.2f} s.")\n    return prompt',
        ["unfilled-placeholder"],
    ),
]
SCRIPT_FAULTS = [
    ('export const askPrompt = (q) => "Answer the question: ${q}";', ["unfilled-placeholder"]),
    ('const systemPrompt = "Be brief. "\n"Be kind."', ["stray-string"]),
    ('const systemPrompt = "Be brief. ";\n"Be kind.";', ["stray-string"]),
    ("const systemPrompt = `Write \\frac{a}{b} for a fraction.`", ["invisible-character"]),
    ("const systemPrompt = String.raw`Write \\frac{a}{b} for a fraction.`", []),
    ("const systemPrompt = `Write \\sqrt{a} for a root.`", ["lost-backslash"]),
    ("const systemPrompt = `Write \\\\sqrt{a}, \\`b\\` and \\${c}.`", []),
]


@pytest.mark.parametrize(("code", "expected"), FAULTS)
def test_faults_in_python(code, expected):
    assert [finding.rule for finding in lint(code, "app.py")] == expected


@pytest.mark.parametrize(("code", "expected"), SCRIPT_FAULTS)
def test_faults_in_typescript(code, expected):
    assert [finding.rule for finding in lint(code, "app.ts")] == expected


def test_a_label_is_no_prompt_though_it_is_named_for_one():
    code = 'const en = { systemPrompt: "System prompt", seed: "You are a helpful assistant." }'
    assert list(found(code, "locales/en.ts")) == ["en"]
    assert list(found(code, "en.ts")) == ["en.systemPrompt", "en"]
