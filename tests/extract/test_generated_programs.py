"""Generated programs print the same before and after `extract`, in Python and under node."""

import os
import random
import sys

import pytest

from tests.compile.tools import output_of

# A longer search: PROMPTLINT_EXTRACT_CASES=500 PROMPTLINT_EXTRACT_SEED=2 scripts/test tests/extract
CASES = int(os.environ.get("PROMPTLINT_EXTRACT_CASES", "30"))
SEED = int(os.environ.get("PROMPTLINT_EXTRACT_SEED", "1"))
OPENING = "You are a helpful assistant. Answer the question in one sentence."
SCRAPS = [
    *(
        "word ",
        "Topic: ",
        "\n",
        "\n\n",
        "  ",
        " \n",
        "\t",
        "- a: b # c",
        "---\n",
        "é 😀",
        "%s",
        "|",
    ),
    *('"', "'", '"""', "`", "\\", "\\n", "$", "${x}", "*/", "<a>", "\r\n", "\u2028", "&a !b"),
]
BRACES = ["{", "}", '{"a": 1}', "{{name}}", "{name}", "{% if %}", "{#", "\\frac{{a}}{{b}}"]

PYTHON_START = """\
import asyncio, enum

class Odd:
    def __str__(self): return "str"
    def __repr__(self): return "repr"
    def __format__(self, spec): return "format" + spec
    @property
    def ticks(self): return step()

class Colour(str, enum.Enum):
    RED = "red"

log = []
def step():
    log.append(len(log))
    return len(log)

async def later():
    return step()

name, price, width, nothing, flag, odd = "Ada {x}", 2.5, 7, None, True, Odd()
user = {"name": "Bo", "tags": ["a", None]}
"""
PYTHON_VALUES = [
    *("name", "name", "price", "nothing", "flag", "odd", "user", "log", "log", "Colour.RED"),
    *("step()", "await later()", "odd.ticks", "len(log)", "name.upper()", "(seen := step())"),
    *("name if flag else price", "[n for n in log]", "price + 1"),
]
PYTHON_FIELDS = [
    *PYTHON_VALUES,
    *("odd!r", "odd!s", "name!a", "price:.2f", "price:{width}", "odd:x", "log=", " name = !s:>9"),
    *("width:=5", "name, price", " name ", "price:{step()}"),
]

SCRIPT_START = """\
const log = [];
const step = () => log.push(log.length);
const later = async () => step();
const odd = { toString: () => "string", valueOf: () => 7, get ticks() { return step(); } };
const user = { name: "Bo", tags: ["a", null] };
let name = "Ada ${x}", price = 2.5, nothing = null, flag = true, missing, big = 10n, count = 0;
"""
SCRIPT_VALUES = [
    *("name", "name", "price", "nothing", "flag", "missing", "big", "odd", "user", "log", "log"),
    *("user.tags", "step()", "(await later())", "odd.ticks", "log.length", "count", "(count++)"),
    *("name.toUpperCase()", "(flag ? name : log)", "(price - 1)", "(missing ?? user.name)"),
    *("user.tags.map((tag) => `<${tag}>`)", "(step(), name)", "new Date(0).toISOString()"),
]


def text(rng, scraps):
    return "".join(rng.choices(scraps, k=rng.randint(0, 4)))


def escaped(value, quote):
    value = value.replace("\\", "\\\\").replace(quote[0], "\\" + quote[0])
    value = value.replace("\r", "\\r").replace("\u2028", "\\u2028")
    return value if quote in ('"""', "'''", "`") else value.replace("\n", "\\n")


def doubled(value):
    return value.replace("{", "{{").replace("}", "}}")


def python_literal(rng, scraps, opening=""):
    quote = rng.choice(['"', "'", '"""', "'''"])
    if rng.random() < 0.3:
        return quote + escaped(opening + text(rng, scraps), quote) + quote
    fields = rng.choices(PYTHON_FIELDS, k=rng.randint(0, 4))
    body = "".join(f"{{{field}}}" + doubled(escaped(text(rng, scraps), quote)) for field in fields)
    return f"f{quote}{escaped(opening, quote)}{body}{quote}"


def python_case(rng, number):
    scraps = SCRAPS + BRACES * (rng.random() < 0.5)
    opening = rng.choice(["", "\n", "\n    ", " "]) + OPENING
    literals = [python_literal(rng, scraps, opening)]
    literals += [python_literal(rng, scraps) for _ in range(rng.randint(0, 2))]
    keys = rng.sample(["a", "b", "c"], k=rng.randint(1, 3))
    fields = ("{" + key + rng.choice(["", "", "!r", "!s:>4"]) + "}" for key in keys)
    template = repr(opening + "".join(field + doubled(text(rng, scraps)) for field in fields))
    fill = ", ".join(f"{key}={rng.choice(PYTHON_VALUES)}" for key in sorted(keys))
    constant, value = rng.choice(
        [
            ("", f"({' '.join(literals)})"),
            ("", "(" + "  # Why.\n        ".join(literals) + ")"),
            ("", " + name + Colour.RED + str(step()) + ".join(literals)),
            ("", f'"\\n".join([{", ".join(literals)}])'),
            ("", f'"-".join([{literals[0]}, name if flag else "", str(step()), "a"])'),
            ("", f"{template}.format({fill})"),
            (template, f"PROMPT_{number}.format({fill})"),
            (template, f"PROMPT_{number}.format(**dict({fill}))"),
            (repr(opening + text(rng, scraps)), f"PROMPT_{number}"),
        ]
    )
    return (
        (f"PROMPT_{number} = {constant}\n" if constant else "")
        + f"async def case_{number}():\n    system_prompt = {value}\n    return system_prompt\n"
        + f"log.clear()\nprint(ascii(asyncio.run(case_{number}())), log)\n"
    )


def script_literal(rng, scraps, opening=""):
    quote = rng.choice("\"'``")
    if quote != "`":
        return quote + escaped(opening + text(rng, scraps), quote) + quote
    values = rng.choices(SCRIPT_VALUES, k=rng.randint(0, 4))
    texts = (escaped(text(rng, scraps), quote).replace("${", "\\${") for _ in values)
    body = "".join(f"${{{value}}}{after}" for value, after in zip(values, texts, strict=True))
    return f"`{opening}{body}`"


def script_case(rng, number):
    scraps = SCRAPS + BRACES * (rng.random() < 0.5)
    literals = [script_literal(rng, scraps, rng.choice(["", "\n", "\n  "]) + OPENING)]
    literals += [script_literal(rng, scraps) for _ in range(rng.randint(0, 2))]
    value = rng.choice(
        [
            literals[0],
            " + ".join(literals),
            f" + {rng.choice(SCRIPT_VALUES)} +\n    ".join(literals),
            f"price + count + {literals[0]}",
            f'[{", ".join(literals)}].join("\\n")',
            f'[{literals[0]}, flag ? name.trim() : "", String(step()), "a"].join("-")',
        ]
    )
    return (
        f"async function case{number}() {{\n  const systemPrompt = {value};\n"
        "  return systemPrompt;\n}\n"
        f"log.length = 0;\nconsole.log(JSON.stringify([await case{number}(), log]));\n"
    )


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["LF", "CRLF"])
@pytest.mark.parametrize(
    ("name", "start", "case", "command"),
    [
        ("chat.py", PYTHON_START, python_case, [sys.executable, "-B"]),
        ("chat.mjs", SCRIPT_START, script_case, ["node"]),
    ],
    ids=["python", "node"],
)
def test_the_output_is_the_same(project, name, start, case, command, newline):
    rng = random.Random(f"{SEED}{newline}")
    code = start + "".join(case(rng, number) for number in range(CASES))
    project.init().write(name, code.replace("\n", newline).encode())
    before = output_of(*command, name)

    result = project.run("extract", name)
    project.git("apply", "promptlint-patches/extract.patch")

    assert output_of(*command, name).splitlines() == before.splitlines()
    assert project.read(name).count(OPENING) <= CASES // 10, result.out
    assert project.read(name).count("\n") == project.read(name).count(newline)
    assert project.findings("--select", "stale-module,render-arguments") == []
