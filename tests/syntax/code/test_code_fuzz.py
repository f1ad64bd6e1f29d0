"""Damaged programs give no traceback, and no fix breaks one that parsed."""

import ast
import json
import os
import random
import warnings

import pytest

from promptlint.formats.code import parse_program
from promptlint.source.file import Source, SourceError
from promptlint.syntax.editing import apply_fixes
from tests.formats.code.programs import NEW, OLD, program
from tests.support import lint_file

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "100"))
PYTHON = program(r'''
    import anthropic, os.path as p
    from langchain_anthropic import ChatAnthropic
    MODEL: str = os.getenv("MODEL", "OLD")  # promptlint: ignore[secret]
    BASE = {"top_k": 3, "thinking": {"type": "enabled", "budget_tokens": 10}}
    class A(B):
        def ask(self, q, n=900000, *a, **k):
            for i, (j, *l) in x: del y[0]
            turns = [*k, {"role": "user", "content": f"<a>{q!r}\u200b one" "two {q}"}] + a
            ChatAnthropic(model=MODEL, top_p=.5).invoke([("ai", """1. """.strip())])
            post(f"{u}/v1/messages", data=dumps({"model": MODEL if q else 1, "messages": turns}))
            return anthropic.Anthropic().messages.create(
                model="NEW", max_tokens=n, temperature=0,  # why
                system=("A b"
                    "c {q}").replace("{z}", q), messages=turns, stop_sequences=["\n", 'x'], **BASE)
''')
TYPESCRIPT = program(r"""
    import A, { b as c } from "@anthropic-ai/sdk"; const { d: e } = require("ai");
    enum E { M = "OLD" } const [model, set] = useState(E.M);
    export class F { g = { top_k: 3 }; constructor(private m = "NEW", { n = 900000 }: O) {}
      ask = async (q) => { for (const i of q) delete i.j;
        switch (q) { case 1: return <H model="OLD" /> }
        return new A().messages.create({ ...this.g, model: this.m ?? 1, temperature: 0, // why
          system: `a ${q} {q}\u{200b}` + 'b', thinking: { type: "enabled", budget_tokens: 10 },
          messages: [{ role: "assistant", content: "1. " }], [k]: 1, max_tokens } as P); } }
""")
MARKS = [*"()[]{},:=*.\"'`\\#$<>\n\r\t\0 é😀", "//", "/*", '"""', "\\u", "\\N{", "lambda ", "=>"]


def damaged(text, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(text))
        end = start + chance.choice([0, 0, 1, 3, 20])
        copied = text[(other := chance.randrange(len(text))) : other + 25]
        text = text[:start] + chance.choice(["", copied, *chance.sample(MARKS, 3)]) + text[end:]
    return text


def compiles(code):
    with warnings.catch_warnings(action="ignore"):
        try:
            return bool(ast.parse(code))
        except (SyntaxError, ValueError):
            return False


@pytest.mark.parametrize("name", ["a.py", "a.tsx", "a.ipynb"])
def test_damaged_programs(name):
    fixed = 0
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        text = damaged(TYPESCRIPT if name == "a.tsx" else PYTHON, chance)
        if name == "a.ipynb":
            text = json.dumps({"cells": [{"cell_type": "code", "source": text.splitlines(True)}]})
            text = damaged(text, chance) if seed % 5 == 0 else text
        linted = lint_file(text.encode(), name, model=NEW if seed % 2 else None)
        assert all(0 <= f.span.start <= f.span.end <= len(text) for f in linted.findings), seed
        if fixes := [finding.repair for finding in linted.findings if finding.repair]:
            batch = apply_fixes(linted.loaded.documents[0], fixes)
            fixed += bool(batch.applied)
            if name == "a.py" and compiles(text):
                assert compiles(batch.document.source.text), seed
    assert fixed > ROUNDS / 3


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("a.py", "x = " + " + ".join(['"a"'] * 3000)),
        ("a.py", "x" + ".a()" * 3000),
        ("a.py", "x = " + "(" * 3000 + "1" + ")" * 3000),
        ("a.py", "".join(" " * n + "if a:\n" for n in range(290))),
        ("a.ts", "if (a) {} else\n" * 3000 + "{}"),
        ("a.ts", "x = " + "a ? 1 :\n" * 3000 + "2"),
        ("a.ts", "x = " + "`${\n" * 3000 + "1" + "}`" * 3000),
    ],
    ids=range(7),
)
def test_long_chains_need_no_recursion(name, code):
    code = f'model = "{OLD}"\n{code}'
    assert [finding.rule for finding in lint_file(code.encode(), name).findings] == [
        "retired-model"
    ]


@pytest.mark.parametrize(
    "text", ["[" * 100_000, "[]", '{"cells": [1]}', '{"cells": 1}', ""], ids=len
)
def test_what_is_not_a_notebook(text):
    with pytest.raises(SourceError):
        parse_program(Source("a.ipynb", text), "a.ipynb")


@pytest.mark.parametrize("step", [" ", " \\\n"])
def test_indentation_that_would_crash_the_parser(step):
    code = "".join(step * n + 'if "a":\n' for n in range(600))
    with pytest.raises(SourceError, match="indented"):
        parse_program(Source("a.py", code), "a.py")
