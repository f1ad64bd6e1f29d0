"""Templates are checked against the code that fills them."""

import pytest

from tests.values.repository import split_files

LANGCHAIN = (
    "from langchain_core.prompts import ChatPromptTemplate, MessagesPlaceholder, PromptTemplate\n"
)
JINJA = "from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template\n"
LLAMA = "from llama_index.core import PromptTemplate\n"
CREW = "from crewai import Agent, Crew, Task\n"
PLAN = 'PLAN_PROMPT = "You plan a trip to {place} in {month}."\n'
CHAT = (
    LANGCHAIN
    + 'p = ChatPromptTemplate.from_messages([("system", "Be {tone}."), ("human", "{q}")])\n'
)
FILE = "\n--- prompts/plan.txt\nYou plan a trip to {place}.\n"
LOADER = """
--- loader.py
from pathlib import Path
def load_prompt(name, **values):
    text = (Path(__file__).parent / "prompts" / f"{name}.txt").read_text()
    if not values:
        return text
    return text.format(**values)
def render_prompt(name, **values):
    with open(Path(__file__).parent / "prompts" / f"{name}.txt") as file:
        return file.read().format(**values)
"""
DATA = '\n--- prompts.yaml\nplan:\n  user: "You plan a trip to {place}."\n'
YAML = 'import yaml\nwith open("prompts.yaml") as f:\n    PROMPTS = yaml.safe_load(f)\n'
SEND = 'client.messages.create(model=m, max_tokens=9, messages=[{"role": "user", "content": %s}])'
MISSING, UNUSED = "missing-value", "unused-value"

CASES = [
    # Python's `format`.
    (PLAN + "PLAN_PROMPT.format(place=a, month=b)", None),
    (PLAN + "PLAN_PROMPT.format(place=a)", f"error {MISSING}"),
    (PLAN + "PLAN_PROMPT.format(place=a, mnoth=b)", f"error {MISSING}"),
    (PLAN + "PLAN_PROMPT.format(place=a, **more)", None),
    (PLAN + 'v = {"place": a}\nPLAN_PROMPT.format(**v)', f"error {MISSING}"),
    (PLAN + 'v = {"place": a}\nif b:\n    v["month"] = b\nPLAN_PROMPT.format(**v)', None),
    (PLAN + 'PLAN_PROMPT.format_map({"place": a})', f"error {MISSING}"),
    (PLAN + "PLAN_PROMPT.format_map(Forgiving(place=a))", None),
    (PLAN + 'PLAN_PROMPT.replace("{month}", b).format(place=a)', None),
    (PLAN + "try:\n    PLAN_PROMPT.format(place=a)\nexcept KeyError:\n    pass", None),
    (PLAN + "def f(prompt=PLAN_PROMPT):\n    prompt.format(place=a)", f"warning {MISSING}"),
    (PLAN + 'T = {"a": PLAN_PROMPT, "b": "Go to {place}."}\nprompt = T[k].format(place=a)', None),
    (PLAN + "PLAN_PROMPT.format(place=a, month=b, budget=c)", f"warning {UNUSED}"),
    (PLAN + 'B = "Spend {budget}."\nPLAN_PROMPT.format(place=a, month=b, budget=c)', None),
    (PLAN + "(PLAN_PROMPT + extra).format(place=a, month=b, budget=c)", None),
    ('prompt = f"You plan {trip} to {{place}}.".format(place=a)', None),
    ('prompt = "You plan {} to {place}.".format(a, place=b)', None),
    ("prompt = 'Plan {place} as {\"days\": 3}.'.format(place=a)", "error template-syntax"),
    (
        'prompt = "You plan {{place}} in {month}.".format(place=a, month=b)',
        "warning placeholder-braces",
    ),
    ('import prompts\nMAIL = "Dear {name}, see {link}."\nMAIL.format(name=a)', None),
    (
        "from texts import PLAN_PROMPT\nPLAN_PROMPT.format(place=a)\n--- texts.py\n" + PLAN,
        f"error {MISSING}",
    ),
    (
        PLAN + 'prompt = PLAN_PROMPT if long else "Go to {place}."\n'
        "if not long:\n    prompt.format(place=a)",
        None,
    ),
    # Loaders of the project's own.
    ('from loader import *\nrender_prompt("plan", place=a)' + LOADER + FILE, None),
    ('from loader import *\nrender_prompt("plan", town=a)' + LOADER + FILE, f"error {MISSING}"),
    ('from loader import *\nload_prompt("plan", town=a)' + LOADER + FILE, f"warning {MISSING}"),
    ('from loader import *\nload_prompt("plan")' + LOADER + FILE, None),
    ('from loader import *\nrender_prompt("pack", place=a)' + LOADER + FILE, "error missing-file"),
    (
        'from loader import *\ntry:\n    load_prompt("pack")\nexcept OSError:\n    pass'
        + LOADER
        + FILE,
        None,
    ),
    (
        'import os\nif os.path.exists("prompts/own.txt"):\n    open("prompts/own.txt").read()'
        + FILE,
        None,
    ),
    ('text = open("prompts/pack.txt").read()' + FILE, "warning missing-file"),
    (YAML + 'PROMPTS["plan"]["user"].format(place=a)' + DATA, None),
    (YAML + 'PROMPTS["plan"]["user"].format(town=a)' + DATA, f"error {MISSING}"),
    (YAML + 'PROMPTS["pack"]["user"].format(place=a)' + DATA, "error missing-file"),
    (YAML + 'PROMPTS.get("pack", "").format(place=a)' + DATA, None),
    (
        'T = {"plan": "Plan it."}\ndef get_prompt(k):\n    return T[k]\nget_prompt("pack")',
        "error missing-file",
    ),
    (
        'from t import T\nT(".prompts:plan.usr")\n--- t.py\nimport yaml\nclass T:\n    pass' + DATA,
        "warning missing-file",
    ),
    (
        "from pathlib import Path\ncache = {}\ndef get_prompt(n):\n    if n not in cache:\n"
        '        cache[n] = Path(f"prompts/{n}.txt").read_text()\n    return cache[n]\n'
        'get_prompt("plan").format(town=a)' + FILE,
        f"error {MISSING}",
    ),
    # Jinja.
    (JINJA + 'prompt = Template("You plan {{ place }}.").render(place=a)', None),
    (JINJA + 'prompt = Template("You plan {{ place }}.").render()', f"warning {MISSING}"),
    (
        JINJA + 'prompt = Template("Plan {{ a }}.", undefined=StrictUndefined).render({})',
        f"error {MISSING}",
    ),
    (JINJA + 'prompt = Template("You plan {{ a | default(1) }}.").render()', None),
    (JINJA + 'prompt = Template("{% if k == 1 %}Plan {{ a }}.{% endif %}").render(k=2)', None),
    (
        JINJA
        + 'prompt = Template("{% if a %}Go.{% endif %}")\nprompt.render()\nprompt.render(a=1)',
        None,
    ),
    (
        JINJA + 'prompt = Template("You plan {place}.").render(place=a)',
        "warning placeholder-braces",
    ),
    (
        JINJA
        + 'e = Environment()\ne.globals["a"] = 1\nprompt = e.from_string("Plan {{ a }}.").render()',
        None,
    ),
    (
        JINJA
        + 'e = Environment(loader=FileSystemLoader("prompts"))\ne.get_template("p.j2").render()'
        "\n--- prompts/p.j2\nYou plan {{ place }}.",
        f"warning {MISSING}",
    ),
    (
        JINJA
        + 'e = Environment(loader=FileSystemLoader("prompts"))\ne.get_template("p.j2")'
        + FILE,
        "warning missing-file",
    ),
    (
        JINJA + 'prompt = Template("{% if not a %}None.{% else %}{{ b }}{% endif %}").render(b=1)',
        f"warning {MISSING}",
    ),
    (JINJA + 'prompt = Template("{% if not brief %}Say more.{% endif %}").render()', None),
    (JINJA + 'Environment(loader=FileSystemLoader).get_template("prompt.j2").render()', None),
    # LangChain.
    (CHAT + '(p | llm).invoke({"tone": a, "q": b})', None),
    (CHAT + 'chain = p | llm | parser\nchain.invoke({"q": b})', f"error {MISSING}"),
    (CHAT + '(p.partial(tone=a) | llm).invoke({"q": b})', None),
    (CHAT + '({"tone": t, "q": u} | p | llm).invoke({"other": b})', None),
    (CHAT + "(p | llm).invoke(state)", None),
    (CHAT + "p.format_messages(q=b)", f"error {MISSING}"),
    (CHAT + '(p | llm).invoke({"tone": a, "q": b, "resume": c})', f"warning {UNUSED}"),
    (
        LANGCHAIN + 'p = ChatPromptTemplate([MessagesPlaceholder("past"), ("human", "{q}")])\n'
        'p.invoke({"past": a, "q": b})',
        None,
    ),
    (
        LANGCHAIN
        + 'p = PromptTemplate(template="{a} {b}", partial_variables={"a": 1})\np.format(b=2)',
        None,
    ),
    (LANGCHAIN + "PromptTemplate.from_template('Give {\"a\": 1}')", "error template-syntax"),
    (
        LANGCHAIN
        + 'PromptTemplate.from_template("{{a}} {", template_format="mustache").format(a=1)',
        None,
    ),
    (
        '--- a.ts\nimport { PromptTemplate } from "@langchain/core/prompts";\n'
        'PromptTemplate.fromTemplate("Plan {place} in {month}.").pipe(llm).invoke({ place });',
        f"error {MISSING}",
    ),
    # LlamaIndex.
    (
        LLAMA + 'i.as_query_engine(text_qa_template=PromptTemplate("{context_str} {query_str}"))',
        None,
    ),
    (
        LLAMA + 'i.as_query_engine(text_qa_template=PromptTemplate("{context} {query_str}"))',
        f"warning {MISSING}",
    ),
    (
        LLAMA + 'i.as_query_engine(text_qa_template=PromptTemplate("Answer {query_str}"))',
        f"warning {UNUSED}",
    ),
    (
        LLAMA
        + 't = PromptTemplate("{context_str} {b}").partial_format(b=a)\nf(text_qa_template=t)',
        None,
    ),
    # CrewAI.
    (
        CREW
        + 'Crew(tasks=[Task(description="Study {topic}.")]).kickoff(inputs={"topic": a, "b": 1})',
        None,
    ),
    (
        CREW + 'Crew(tasks=[Task(description="Study {topic}.")]).kickoff(inputs={"b": 1})',
        f"error {MISSING}",
    ),
    (CREW + 'Crew(agents=[Agent(goal="Study {topic}.")]).kickoff()', f"warning {MISSING}"),
    # `replace`.
    (
        '--- a.ts\nconst prompt = "You plan {{place}}.";\nprompt.replace(/\\{\\{town}}/g, a);',
        "warning unfilled-placeholder",
    ),
    (PLAN + SEND % 'PLAN_PROMPT.replace("{place}", a).replace("{month}", b)', None),
    (PLAN + SEND % 'PLAN_PROMPT.replace("{place}", a)', "warning unfilled-placeholder"),
    (PLAN + 'later(PLAN_PROMPT.replace("{place}", a))', None),
    (PLAN + 'later(PLAN_PROMPT.replace("{town}", a))', "warning unfilled-placeholder"),
    ('prompt = "You plan {{place}}.".replace("{place}", a)', "warning placeholder-braces"),
    (
        "def fill_prompt(text, values):\n    for k, v in values.items():\n"
        '        text = text.replace("{" + k + "}", v)\n    return text\n'
        + PLAN
        + 'fill_prompt(PLAN_PROMPT, {"place": a, "mnoth": b})',
        "warning unfilled-placeholder",
    ),
]


@pytest.mark.parametrize(("text", "expected"), CASES)
def test_fill(project, text, expected):
    for path, content in split_files(text).items():
        project.write(path, content)
    findings = project.run("check", "--format", "json", "--allow-empty", ".").json["findings"]
    assert [f"{f['severity']} {f['rule']}" for f in findings] == ([expected] if expected else [])
