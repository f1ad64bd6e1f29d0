"""`--improve` on strings in code, on text files and on data."""

import ast
import json
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from promptlint.formats.code import parse_program
from promptlint.propose.apply.code_strings import StringEditor
from promptlint.source.file import Source
from promptlint.syntax.code.strings import CodeString
from promptlint.syntax.editing import repair
from tests.propose.helpers import CHEF, apply, patches, revised

PERSONA = "You are a helpful assistant. Answer the question"


@pytest.fixture
def improve(project, server):
    def improve(name, content, *answers, flags=()):
        (project.init().path / name).write_bytes(content.encode())
        server.script(*answers)
        return project.run("fix", name, "--improve", *flags)

    return improve


def written(name, literal, text):
    """The code of `x = LITERAL` after a rewrite."""
    source = Source(name, f"x = {literal}\n")
    strings = (e for e in parse_program(source, name).expressions if e.kind == "string")
    editor = StringEditor(CodeString(min(strings, key=lambda expr: (expr.start, -expr.end))))
    return repair(source, editor.splices(text)).text[4:-1]


@pytest.mark.parametrize(
    ("name", "old", "text", "new"),
    [
        ("a.py", "'Say hi'", "Don't\nsay \\hi", r"'Don\'t\nsay \\hi'"),
        ("a.py", r'"Caf\u00e9 is \"ok\""', 'Café was "ok"', r'"Caf\u00e9 was \"ok\""'),
        ("a.py", 'f"{a!r:>9} and {b}"', "{b} or {a} {x}", 'f"{b} or {a!r:>9} {{x}}"'),
        ("a.py", '"""Say hi"""', 'Say "hi" or\n"bye"', '"""Say "hi" or\n"bye\\""""'),
        ("a.py", '"""\\\n  A\n    B\n  """', "A\n  C\n\nD\n  ", '"""\\\n  A\n    C\n\n  D\n  """'),
        ("a.py", '"""\\\n    A\n"""', "A\nB\n", '"""\\\n    A\n    B\n"""'),
        ("a.py", '"""\r\n  A\r\n"""', "\nA\nB\n", '"""\r\n  A\r\n  B\r\n"""'),
        ("a.py", r'r"Match \d"', r"Find \d or \w", r'r"Find \d or \w"'),
        ("a.py", '("A.\\n"\n "B.\\n"\n "C.")', "A.\nC.\nD.", '("A.\\n"\n "C.\\n"\n "D.")'),
        ("a.py", '("A "  # why\n "B")', "B", '(""  # why\n "B")'),
        ("a.py", '("A {b} "\n f"C {d}")', "{d} A {b} C", '(f"{d} A {{b}} "\n f"C")'),
        ("a.py", '"Hi " + a.b() + "!"', "Dear {a.b()},", '"Dear " + a.b() + ","'),
        ("a.ts", "`Hi ${ a.b }`", "`Pay` ${a.b}\n${c}", "`\\`Pay\\` $${ a.b }\n\\${c}`"),
        ("a.ts", "'A ' +\n  `B ${c}`", "{c} A B", "`${c} A ` +\n  `B`"),
    ],
)
def test_the_literal_keeps_its_kind_and_its_unchanged_words(name, old, text, new):
    assert written(name, old, text) == new


def test_stacked_literals_stay_within_their_width():
    new = written("a.py", '("One. "\n "Two.")', "One. " + "More words. " * 30 + "Two.")
    assert max(map(len, new.splitlines())) <= 76
    assert ast.literal_eval(new) == "One. " + "More words. " * 30 + "Two."


PIECES = ["a ", "b", "\n", '"', "'", '"""', "`", "\\", "$", "{", "}", "${", "é", "\t", "\u2028"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@given(TEXTS, TEXTS)
def test_python_reads_back_any_text(before, after):
    for old in ('f"a {v} b"', "f'''a \"\n{v}' b'''", '("a\\"" \n f"{v} b")', "\"a\" + v + 'b'"):
        code = written("a.py", old, before + "{v}" + after)
        assert eval(code, {"v": "<>"}) == before + "<>" + after


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
def test_node_reads_back_any_text():
    pairs = [(a + b, b + a) for a in PIECES for b in PIECES]
    olds = ("`a $ ${v} b`", "'a\\'' +\n `${v} b`", '"a" + v + "b"')
    codes = [written("a.js", old, f"{a}{{v}}{b}") for a, b in pairs for old in olds]
    program = f"const v = '<>'; console.log(JSON.stringify([{','.join(codes)}]))"
    shown = subprocess.run(["node"], input=program.encode(), capture_output=True, check=True)
    assert json.loads(shown.stdout) == [f"{a}<>{b}" for a, b in pairs for _ in olds]


APP = '''\
import anthropic
from textwrap import dedent

SYSTEM = "You are a chef."


def cook(user, food):
    return anthropic.Anthropic().messages.create(
        model="claude-sonnet-5-6",
        max_tokens=99,
        system=SYSTEM,
        messages=[{"role": "user", "content": dedent(f"""
            COOK {food!r} for {user.name}!!
            Be quick.
        """)}],
    )
'''


def test_a_call_is_rewritten_with_its_computed_parts_untouched(project, server, improve):
    text = "For {user.name}, cook:\n\n<food>{food}</food>\nBe quick."
    result = improve("app.py", APP, revised(p1="You are a cook.", p2=text))
    assert result.code == 0, result.err
    sent = server.requests[0].body["messages"][0]["content"]
    assert "\nCOOK {food} for {user.name}!!\nBe quick." in sent
    assert "a second request found no change" in apply(project)
    new = "For {user.name}, cook:\n\n            <food>{food!r}</food>"
    expected = APP.replace("chef", "cook").replace("COOK {food!r} for {user.name}!!", new)
    assert project.read("app.py") == expected


def test_a_string_that_two_calls_use_is_rewritten_once(project, server, improve):
    again = APP[APP.index("def cook") :].replace("def cook", "def bake").replace("COOK", "BAKE")
    result = improve("app.py", APP + again, revised(p1="You are a cook."), revised())
    assert result.code == 0, result.err
    assert 'locked="true">You are a cook.' in server.requests[1].body["messages"][0]["content"]
    assert apply(project).count("You are a cook.") == 1


def test_a_string_inside_a_computed_part_is_not_offered(project, server, improve):
    code = f"const SYSTEM_PROMPT = `{PERSONA} ${{q || 'not yet given'}}.`;\n"
    result = improve("prompts.ts", code, revised(p1=PERSONA + ': {q||"not yet given"}'))
    assert result.code == 0, result.err
    assert server.requests[0].body["messages"][0]["content"].count("_part id=") == 1
    assert "question: ${q || 'not yet given'}`" in apply(project)


def test_text_in_another_module_is_left_to_that_file(project, server, improve):
    project.write("prompts.py", f'SYSTEM = "{PERSONA}."\n')
    call = APP[: APP.index("[{")].replace(
        'SYSTEM = "You are a chef."', "from prompts import SYSTEM"
    )
    result = improve("app.py", call + "food)\n")
    assert (result.code, server.requests) == (0, [])
    assert "Name `prompts.py` to have it rewritten there." in result.err


@pytest.mark.parametrize(
    ("code", "text", "said"),
    [
        (f'f"{PERSONA} {{q}}."', f"{PERSONA}.", "`{q}` is computed"),
        (f'f"{PERSONA} {{q}}."', f"{PERSONA} {{q}} {{q}}.", "`{q}` is computed"),
        (f'f"{PERSONA} {{q}}."', f"{PERSONA} {{q}} {{r}}.", "adds `{r}`"),
        (f'"{PERSONA} " + q + " of " + r', f"{PERSONA} {{r}} in {{q}}", "in their order"),
        (f'"{PERSONA} " + q', f"{PERSONA} <q>{{q}}</q>", "where the code has none"),
        (f'r"{PERSONA}."', f'{PERSONA} "now".', "do not fit the code's literal"),
        (f'"{PERSONA} %s." % q', f"{PERSONA} %s, 100% right.", "any other `%` be doubled"),
        (f'"{PERSONA} {{}} {{}}.".format(q, r)', f"{PERSONA} {{}}.", "number of `{}` fields"),
        (
            f'"{PERSONA} {{q}} as {{{{}}}}."',
            f'{PERSONA} {{q}} as {{{{}}}} or {{"a": 1}}.',
            "format template",
        ),
        (f"'{PERSONA}" + """ as {{"a": 1}}.'""", PERSONA + ' as {"a": 1}.', "format template"),
        (f'"{PERSONA} [Q].".replace("[Q]", q)', f"{PERSONA}.", "replaces `[Q]`"),
    ],
)
def test_a_rewrite_that_would_break_the_program_is_rejected(project, improve, code, text, said):
    result = improve("prompts.py", f"SYSTEM_PROMPT = {code}\n", revised(p1=text))
    assert (result.code, patches(project)) == (1, []), result.err
    assert said in result.err


@pytest.mark.parametrize(("coding", "code"), [("latin-1", 1), ("ascii", 1), ("utf8", 0)])
def test_a_coding_line_limits_the_characters(improve, coding, code):
    program = f'# coding: {coding}\nSYSTEM_PROMPT = "{PERSONA}."\n'
    result = improve("prompts.py", program, revised(p1=f"{PERSONA} in the café."))
    assert (result.code, "`coding` line" in result.err) == (code, bool(code))


NOTEBOOK = {
    "cells": [{"cell_type": "code", "source": [f'SYSTEM_PROMPT = """{PERSONA}.\n', 'Bye."""']}],
    "metadata": {},
    "nbformat": 4,
}
HOMES = {
    "prompts.py": f'SYSTEM_PROMPT = """{PERSONA}.\nBye."""\n',
    "prompts.ts": f"export const SYSTEM_PROMPT = `{PERSONA}.\nBye.`;\n",
    "prompts.ipynb": json.dumps(NOTEBOOK, indent=1),
    "system_prompt.txt": f"{PERSONA}.\nBye.\n",
    "system_prompt.md": f"{PERSONA}.\nBye.\n",
    "prompts.toml": f'system_prompt = """\n{PERSONA}.\nBye."""\n',
    "prompts.json": json.dumps({"system_prompt": f"{PERSONA}.\nBye."}),
    "b.prompt.yaml": f"template_format: simple\ntext: |\n  {PERSONA}.\n  Bye.\n",
}


@pytest.mark.parametrize("name", HOMES)
def test_any_home_is_rewritten_when_it_is_named(project, improve, name):
    result = improve(name, HOMES[name], revised(p1=f"{PERSONA} briefly.\nBye."))
    assert result.code == 0, result.err
    apply(project)
    assert project.read(name) == HOMES[name].replace("question.", "question briefly.")


def test_a_scan_sends_none_of_them(project, server):
    for name, content in {**HOMES, "app.py": APP, "a.prompt.yaml": CHEF}.items():
        project.write(name, content)
    project.write("settings.toml", 'model = "claude-haiku-4-5"\n')
    server.script(revised())
    result = project.run("fix", ".", "--improve")
    assert (result.code, len(server.requests)) == (0, 1)
    assert "Left out: 9 files with prompts" in result.err
    assert "no prompt's text" in project.run("fix", "settings.toml", "--improve").err


@pytest.mark.parametrize("flags", [[], ["--backend", "offline"], ["--improve"]])
def test_templatize_points_to_extract(project, server, flags):
    project.write("app.py", APP)
    server.script(revised())
    result = project.run("fix", "app.py", "--templatize", *flags)
    assert (result.code, len(server.requests)) == (0, "--improve" in flags)
    assert "`promptlint extract app.py`" in result.err
