"""The code family, and the other rules and their fixes on programs."""

import json

import pytest

from tests.formats.code.programs import NEW, found, program
from tests.support import fake_key

PYTHON = 'def ask(question):\n    c.messages.create(model="NEW", messages=turns, system=%s)\n'
TYPESCRIPT = '(question) => c.messages.create({ model: "NEW", messages, system: %s });\n'
UNFILLED = "unfilled-placeholder"


def rules(text, name="app.py"):
    return [
        each.split()[2] for each in found((PYTHON if name == "app.py" else TYPESCRIPT) % text, name)
    ]


def fixed(project, code, *flags, name="app.py"):
    project.write(name, program(code).encode())
    assert project.run("fix", "--unsafe", *flags).code != 2
    return project.read(name).replace(f'"{NEW}"', '"NEW"')


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"Answer {question}"', [UNFILLED]),
        ('f"{question} " "Again: {question.text}"', [UNFILLED]),
        ('dedent("Answer {question}").strip()', [UNFILLED]),
        ('"\\n".join(["Answer", "{question}"])', [UNFILLED]),
        ('"Fill {a} and {b}".replace("{a}", x).replace("{c}", y)', [UNFILLED]),
        ('"Fill {a} and {a}".replace("{a}", x)', []),
        ('"Answer {question}".format(question=question)', []),
        ('fill("Answer {question}")', []),
        ('"Answer {topic} with {ask}"', []),
        ('f"Answer {question} as {{question}}"', []),
        ('"Keep {{question}}, `{question}` and /faq/{question}"', []),
        ("'Reply {\"a\": 1} to {x}'.format(x=1)", ["template-syntax"]),
        ('("Check the tide and"\n"suggest a route.")', ["fused-words"]),
        ('("Check the tide and" +\n"suggest a route.")', ["fused-words"]),
        ('("Check the tide and "\n"suggest a route.")', []),
        ('("Check the tide\\n"\n"suggest a route.")', []),
        ('("See https://example.com/long"\n"path/to/it now")', []),
        ('(f"Check the {question}"\n"suggest a route.")', []),
        ('f"<question>{question}"', []),
        ('"Write \\frac{1}{2}"', ["invisible-character"]),
        ('r"Write \\frac{1}{2}"', []),
    ],
)
def test_python_texts(text, expected):
    assert rules(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"Answer ${question}"', [UNFILLED]),
        ("`Answer {question}`", [UNFILLED]),
        ("`Answer ${question}, not \\${question}`", []),
        ('"Fill {a} and {a}".replace("{a}", x)', [UNFILLED]),
        ('"Fill {a} and {a}".replaceAll("{a}", x)', []),
        ('"Fill {a} and {a}".replace(/{a}/g, x)', []),
    ],
)
def test_typescript_texts(text, expected):
    assert rules(text, "app.ts") == expected


def test_a_constant_that_is_never_formatted(project):
    code = 'TEXT = "Answer {question}"\n' + PYTHON % "TEXT"
    assert found(code) == [f"1 warning {UNFILLED}"]
    assert fixed(project, code) == code


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('r"Answer {question}"', 'fr"Answer {question}"'),
        ("'Answer {question} as {\"a\": 1}'", None),
        ('"Answer {question} on {topic}"', None),
        ('("A tide and"\n"a route.")', '("A tide and "\n"a route.")'),
    ],
)
def test_fixes_of_python_texts(project, before, after):
    assert fixed(project, PYTHON % before) == PYTHON % (after or before)


def test_the_fix_of_a_template_literal(project):
    code = TYPESCRIPT % "`Answer {question}`"
    assert fixed(project, code, name="app.ts") == TYPESCRIPT % "`Answer ${question}`"


def test_credentials():
    public = f'PAGE_KEY = "{fake_key("AIza", 35)}"\n'
    assert found(public + PYTHON % "text") == []
    assert found(public + PYTHON % "PAGE_KEY") == ["1 error secret"]
    assert found(f'KEY = "{fake_key()}"\n' + PYTHON % "text") == ["1 error secret"]


def test_a_shared_value_is_edited_only_if_that_suits_every_use(project):
    code = """
        COMMON = {"temperature": 0, "max_tokens": 9}
        c.messages.create(model="NEW", messages=a, **COMMON)
        c.messages.create(model="%s", messages=b, **COMMON)
    """
    assert 'COMMON = {"max_tokens": 9}' in fixed(project, code % "NEW")
    assert "temperature" in fixed(project, code % "claude-haiku-4-5")
    assert "temperature" in fixed(project, code % "NEW" + "    other.completion(**COMMON)\n")


def test_a_move_replaces_a_shared_id_and_each_argument(project):
    code = """
        MODEL, WARMTH = "OLD", 0.5
        print(MODEL)
        c.messages.create(model=MODEL, temperature=WARMTH, messages=a)
        c.messages.create(model=MODEL, messages=b, top_p=given)
    """
    assert fixed(project, code, "--model", NEW).splitlines() == [
        'MODEL, WARMTH = "NEW", 0.5',
        "print(MODEL)",
        "c.messages.create(model=MODEL, messages=a)",
        "c.messages.create(model=MODEL, messages=b)",
    ]


def test_a_move_only_points_at_a_computed_value_for_a_model_from_elsewhere(project):
    code = "c.messages.create(model=name, temperature=1 if new else warmth, messages=a)\n"
    assert found(code, model=NEW) == ["1 note sampling-unsupported"]
    assert fixed(project, code, "--model", NEW) == code


def test_a_misspelt_argument(project):
    code = 'c.messages.create(model="NEW", max_token=9, timeout=5, extra_headers=h, messages=a)\n'
    assert found(code, strict=True) == ["1 warning unknown-key"]
    assert fixed(project, code) == code.replace("max_token", "max_tokens")


def test_a_computed_text_is_never_copied_as_a_literal(project):
    turns = '[{"role": "system", "content": f"On {topic}"}, {"role": "user", "content": q}]'
    code = f'c.messages.create(model="NEW", messages={turns})\n'
    assert found(code) == ["1 error system-role"]
    assert fixed(project, code) == code


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("a.py", '# promptlint: ignore[model]\nx = run(\n    model="OLD",\n)\nmodel = "OLD"'),
        ("a.py", 'x = run(  # promptlint: ignore[model]\n\n    model="OLD",\n)\nmodel = "OLD"'),
        ("a.py", 'def f():\n  # promptlint: ignore[model]\n  model = "OLD"\n\n  llm = "OLD"'),
        ("a.ts", 'run({\n  // promptlint: ignore[model]\n  model: "OLD",\n\n  llm: "OLD",\n})'),
        (
            "a.tsx",
            '<p>\n{/* promptlint: ignore[model] */}\n<A model="OLD" />\n\n<A model="OLD" /></p>',
        ),
        ("a.py", 'a\nb\nc\nx = "# promptlint: ignore[model]"\nmodel = "OLD"'),
    ],
)
def test_ignore_comments(name, code):
    assert found(code, name) == ["5 warning retired-model"]


def test_an_ignore_comment_in_a_notebook():
    lines = program('# promptlint: ignore[model]\nmodel = "OLD"\nllm = "OLD"').splitlines(True)
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": lines}]}, indent=1)
    assert found(notebook, "a.ipynb") == ["8 warning retired-model"]


def test_a_baseline_tells_functions_apart_and_survives_moved_lines(project):
    function = program('def %s():\n    run(model="OLD")\n')
    project.write("app.py", function % "plan")
    project.run("check", "--write-baseline", "known.json")
    project.write("app.py", function % "review" + function % "plan")
    assert project.findings("--baseline", "known.json") == [("app.py", 2, "retired-model")]
