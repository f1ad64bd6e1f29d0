"""Prompts in text files, TOML and JSON, and how every command treats a text with no config."""

import json
import tomllib

import pytest

from promptlint.source.file import Source
from promptlint.syntax.settings.tables import JSON, TOML
from tests.support import fake_key

PERSONA = "You are an expert on rivers. Answer the question.\n"
SENDS = 'import openai\n{}\nmessages = [{{"role": "system", "content": {}}}]\n'


def listed(project, *arguments):
    rows = project.run("list", "--format", "json", "--allow-empty", *arguments).json
    return [(row["path"], row["name"]) for row in rows]


def test_which_files_a_scan_takes(project):
    taken = {
        "app/preprompts/plan": "Think step by step, and list the files to write.",
        "app/prompts/de/kurz.txt": "Fasse dich kurz.",
        "app/prompts/debug/find_file": "Name the file that holds the fault, and nothing else.",
        "app/prompts/reports/plan.md": "# Plan\n\nWrite a plan for {goal}.",
        "app/prompts/test_writer.txt": "Schreibe Tests.",
        "bot/system_prompt.txt": "Sois bref.",
        "coder/prompt.jinja2": "Write code for this plan: {{ plan }}",
        "roles/guide.md": f"# Guide\n\n{PERSONA}",
        "templates/rate.j2": "Evaluate the following text. Respond only with JSON.\n{{ text }}",
        "write_changelog_prompt.txt": "Write a changelog for {diff}.",
    }
    others = {
        ".cursor/notes/prompt.md": PERSONA,
        "ai-prompt-guide.md": "# A guide\n\nKeep each prompt short.",
        "PROMPT_FIXES.md": "# Fixes\n\nWe changed the prompt to be shorter.",
        "app/prompts/README.md": PERSONA,
        "zsh/prompts/pure": "# Draws the prompt\nautoload -U colors\nPS1='%n@%m %~ $ '\n",
        "stored/a.yml": f"a:\n  prompt: {PERSONA}  response: ok\n  completion_tokens: 1\n",
        "app/prompts/weekly_report.md": "# Weekly report\n\n## Summary\n{{ summary }}\n",
        "docs/prompts/guide.md": PERSONA,
        "notes/prompt-engineering.md": "# On prompts\n\nA good prompt is short, and has one aim.",
        "templates/page.j2": "<!doctype html>\n<p>You are a member, {{ name }}.</p>",
        "templates/welcome.txt": "Hello {{ name }}, you are a member now.",
        "tests/prompts/a.txt": PERSONA,
    }
    for name, text in (taken | others).items():
        project.write(name, text)
    assert [path for path, _ in listed(project.init())] == list(taken)


def test_a_named_file_is_read_unless_it_is_documentation(project):
    names = ["README.md", "docs/use.md", "greet.md", "greet.txt"]
    for name in names:
        project.write(name, "Sois bref.")
    assert listed(project, *names) == [("greet.md", None), ("greet.txt", None)]
    assert project.run("check", "--as-scan", *names).out.startswith("Checked 0 prompts")


def test_a_file_that_a_prompt_includes_is_no_prompt_of_its_own(project):
    project.write("prompts/tone.md", PERSONA)
    project.write("prompts/a.prompt.yaml", "messages: [{role: user, content: !include tone.md}]")
    assert listed(project) == [("prompts/a.prompt.yaml", None)]


def test_which_data_files_a_scan_takes(project):
    rows = [{"prompt": f"{PERSONA} Row {number}."} for number in range(30)]
    record = [{"role": "system", "content": PERSONA}, {"role": "assistant", "content": "Yes."}]
    project.write("bot.json", json.dumps({"bot": {"systemPrompt": "Sois bref.", "port": 1}}))
    project.write("config.toml", f"[guide]\nprompt = '''{PERSONA}'''\n[cli]\nprompt = '> '")
    project.write("data.json", json.dumps({"rows": rows}))
    project.write("chat.json", json.dumps({"messages": record}))
    project.write("messages/en.json", json.dumps({"systemPrompt": "Edit the system prompt"}))
    project.write("package.json", json.dumps({"systemPrompt": "The prompt to start with"}))
    assert listed(project) == [("bot.json", "bot"), ("config.toml", "guide")]


@pytest.mark.parametrize(
    ("syntax", "load", "text"),
    [
        (TOML, tomllib.loads, 'a = """\r\nOne \\\r\n   two\\t\\u00e9\\U0001F30A\r\n\\"x"""'),
        (TOML, tomllib.loads, "a = '''\nOne \\n x'''"),
        (JSON, json.loads, '{"a": "One\\n\\ud83c\\udf0a \\/ \\\\ x"}'),
    ],
)
def test_strings_have_the_value_that_their_loader_gives(syntax, load, text):
    node = syntax.parse(Source("a", text)).roots[0].get("a")
    assert node.value == load(text)["a"]
    assert node.locate(len(node.value) - 1, len(node.value)).text == "x"


def test_no_safe_fix_touches_a_text_and_an_unsafe_one_escapes_it(project):
    toml = 'system_prompt = "You write LaTeX. Use \\frac{a}{b}."\n'
    markdown = "---\nname: a\nname: a\n---\nYou are a gu\u200bide.\n"
    project.write("bot.toml", toml)
    project.write("prompts/a.md", markdown)
    project.run("fix")
    assert (project.read("bot.toml"), project.read("prompts/a.md")) == (toml, markdown)
    project.run("fix", "--unsafe")
    assert tomllib.loads(project.read("bot.toml"))["system_prompt"].endswith("\\frac{a}{b}.")


def test_secrets_are_found_in_every_home_and_never_listed(project):
    text = f"Use {fake_key()} for the atlas."
    project.write("app.py", f'SYSTEM_PROMPT = "{text}"')
    project.write("bot.toml", f'system_prompt = "{text}"')
    project.write("prompts/a.txt", text)
    assert project.findings() == [(p, 1, "secret") for p in ("app.py", "bot.toml", "prompts/a.txt")]
    assert fake_key()[20:30] not in project.run("list").out


def test_what_a_program_sends_from_elsewhere_is_listed_once_where_it_is_written(project):
    project.init().write("words.py", 'ADA = "Sois bref."\nOTHER = "Bonjour à tous."')
    project.write("data/ada.txt", "Sei kurz.")
    project.write("data/other.txt", "Guten Tag.")
    for name in ("a.py", "b.py"):
        project.write(name, SENDS.format("from words import ADA", "ADA"))
    project.write("c.py", SENDS.format('x = open("data/ada.txt").read().strip()', "x"))
    project.write("d.py", 'prompt = open("data/ada.txt").read()')
    assert listed(project) == [("data/ada.txt", None), ("words.py", "ADA")]
    assert project.run("check").out.startswith("Checked 2 prompts")
    project.commit()
    project.write("words.py", 'ADA = "Sois poli."')
    project.write("data/ada.txt", "Sei ne\u200btt.")
    titles = [line for line in project.run("diff").out.splitlines() if line.endswith(": changed")]
    assert titles == ["data/ada.txt: changed", "words.py (ADA): changed"]
    assert project.findings("--as-scan", "data/ada.txt") == [
        ("data/ada.txt", 1, "invisible-character")
    ]


def test_diff_pairs_strings_by_route_and_follows_files(project):
    old = 'def plan(x):\n    prompt = f"Plan a walk to {x.name}."\n    return prompt\n'
    project.init().write("a.py", old)
    project.write("b.py", 'SYSTEM_PROMPT = "Be brief."')
    project.write("c.py", 'SYSTEM_PROMPT = "Be kind to every guest."')
    project.commit()
    project.write("a.py", 'SYSTEM_PROMPT = "Be exact."\n' + old.replace("x.name", "x.town"))
    (project.path / "b.py").unlink()
    (project.path / "c.py").unlink()
    project.write("d.py", 'SYSTEM_PROMPT = (\n    "Be kind "\n    "to every guest."\n)')
    out = project.run("diff").out
    assert [line for line in out.splitlines() if line[1:4] == ".py"] == [
        "a.py (SYSTEM_PROMPT): added",
        "a.py (plan.prompt): changed",
        "b.py (SYSTEM_PROMPT): removed",
    ]
    assert "town" in out


def test_diff_names_only_the_changed_files_that_may_hold_a_prompt(project):
    project.init().write("same.go", 'const systemPrompt = "Be brief with every guest."')
    project.commit()
    project.write("Bot.java", 'String s = "You are a helpful assistant.";')
    project.write("bot.rb", "SYSTEM_PROMPT = <<~TEXT\n  Sois bref avec nous.\nTEXT")
    project.write("main.go", 'fmt.Println("You are now logged in")')
    assert project.run("diff").out.splitlines() == [
        "2 changed files may hold a prompt, and were not read:",
        "  Bot.java",
        "  bot.rb",
        "",
        "No prompt that was read has changed for the model since HEAD.",
    ]
    assert "`Bot.java`, `bot.rb`." in project.run("diff", "--format", "markdown", "-q").out.replace(
        "<code>", "`"
    ).replace("</code>", "`")


@pytest.mark.parametrize(
    ("name", "code", "is_named"),
    [
        ("a.rb", "PROMPT = <<~TEXT\n  Sum up the ticket for the team.\nTEXT", True),
        ("a.cs", 'var m = new SystemChatMessage("Sort the mail into one box.");', True),
        ("a.vue", "<script>const prompt = `Write a poem about ${x}:`</script>", True),
        ("a.rs", 'agent.preamble("Tell a joke about bicycles.")', True),
        ("a.go", 'model := "gpt-4o"', True),
        ("a.go", 'prompt := "Enter the name of your shop: "', False),
        ("a.html", '<script>prompt("What is your name, then?")</script>', False),
    ],
)
def test_diff_sees_the_signs_of_a_prompt_in_other_languages(project, name, code, is_named):
    project.init().commit()
    project.write(name, code)
    assert (name in project.run("diff").out) == is_named


def test_the_summary_counts_calls_with_no_text_apart(project):
    call = "client.messages.create(model='claude-opus-5-5', max_tokens=9, messages=turns)"
    project.write("a.py", f'SYSTEM_PROMPT = "Be brief."\n{call}')
    assert project.run("check").out == (
        "Checked 1 file, with 1 prompt and 1 call whose text could not be read: no findings.\n"
    )


def test_an_imported_text_is_shown_and_counted_once(project):
    call = "client.messages.create(model='claude-opus-5-5', max_tokens=9, system=A, messages=m)"
    texts = 'A = "You are an expert on rivers. Answer in JSON."\nB = A + " Be brief."\n'
    project.init().write("a.py", f"from texts import A, B\n{call}")
    project.write("texts.py", texts)
    project.commit()

    def headings():
        return [line for line in project.run("diff").out.splitlines() if ".py" in line]

    project.write("texts.py", texts.replace("rivers", "lakes"))
    assert headings() == ["texts.py (A): changed"]
    assert project.run("check").out == "Checked 1 prompt in 2 files: no findings.\n"
    assert project.run("list").out.endswith("\n1 prompt in 2 files.\n")

    project.write("a.py", f"from texts import A, B\n{call.replace('=9', '=99')}")
    assert headings() == ["a.py: changed", "texts.py (A): changed"]
    assert project.run("diff").out.count("lakes") == 1

    project.write("a.py", f"from texts import A, B\n{call.replace('=A', '=B')}")
    assert "Be brief." in project.run("diff").out


def test_schemas_count_where_a_program_gives_them_to_a_model(project):
    project.write(
        "shapes.py",
        "class Stop(BaseModel):\n    name: str = Field(description=('The stop'))\n"
        "class Walk(BaseModel):\n    stops: list[Stop] = Field(description='In order')\n"
        "class Reply(BaseModel):\n    code: int = Field(description='The status')\n",
    )
    project.write(
        "web.py",
        "import openai\nfrom shapes import Reply, Walk\n"
        "@app.post('/', response_model=Reply)\ndef plan():\n    llm.with_structured_output(Walk)\n",
    )
    project.write(
        "shapes.ts",
        "export const card = z.object({ front: z.string().describe('The question') });\n"
        "export const env = z.object({ port: z.string().describe('The port') });\n",
    )
    project.write(
        "ask.ts",
        "import { generateObject } from 'ai';\nimport { card as schema } from './shapes';\n"
        "export const ask = (run) => run({ schema, retries: 1 });\n",
    )
    tool = {"name": "tide", "description": "Get tides", "parameters": {"properties": {"a": {}}}}
    project.write("tools.json", json.dumps([{"type": "function", "function": tool}]))
    assert listed(project) == [
        ("shapes.py", "Stop"),
        ("shapes.py", "Walk"),
        ("shapes.ts", "card"),
        ("tools.json", "tide"),
    ]


def test_texts_of_subclasses_and_instances(project):
    project.write(
        "base.py",
        "import openai\nclass Worker:\n    def __init__(self, job):\n        self.job = job\n"
        "    def tone(self): ...\n    def run(self):\n"
        "        send({'role': 'system', 'content': self.job})\n"
        "        send({'role': 'user', 'content': self.tone()})\n",
    )
    project.write(
        "team.py",
        "from base import Worker\ncritic = Worker('Find the weak points.')\n"
        "class Poet(Worker):\n    def tone(self):\n        return 'Rhyme every line.'\n",
    )
    assert listed(project) == [("team.py", "critic"), ("team.py", "Poet.tone")]


def test_list_gives_each_text_one_short_line(project):
    project.write("a.py", f'SYSTEM_PROMPT = "{"Be brief. " * 50}"')
    assert project.run("list").out.splitlines()[:2] == [
        "a.py",
        "    1  SYSTEM_PROMPT  ~125  Be brief. Be brief. Be brief. Be brief. Be brie...",
    ]


def test_proposals_take_a_text_file_only_if_it_is_named(project):
    project.write("prompts/a.txt", "Write to Ada Lovelace.")
    assert "Ada" not in project.run("fix", "--templatize", "--var", "who=Ada", "--diff").out


@pytest.mark.parametrize("command", ["diff", "list"])
def test_flags_that_mean_nothing_are_taken_but_not_shown(project, command):
    project.init().write("prompts/a.txt", PERSONA)
    assert "--select" not in project.run(command, "--help").out
    assert project.run(command, "--select", "secret").code == 0
