"""`promptlint compile`: a function gives what `render` gives, in every language."""

import json
import runpy

import pytest

import promptlint
from promptlint.syntax.yaml.editing.emit import dump
from tests.compile.tools import needs_node_tools, node_tool, output_of, python_tool

HOSTILE = (
    "\"\"\" ''' \" ' ` ${ x } \\` \\ \\n \\u0041 \\N{DASH} */ /* // # </script> %s $ \t é 😀 \n"
    "trailing  \n\n\r\nline\u2028\u2029\x85\x00\x1b[0m\ufeff\U000e0041 \\"
)
TEXTS = [HOSTILE, "", "plain", "{{other}} ${other} {other}"]
DATA = [
    None,
    True,
    3,
    -2.5,
    [],
    ["it's", 'a "b"', HOSTILE, None, [1]],
    {"a": {"b": [1, "é"]}, "c": {}},
]
DOCS = [{"title": "A", "meta": {"new": True}}, {"title": 2, "meta": {}}]


def text_file(language, text, **keys):
    return {**keys, "template_format": language, "text": text}


# By file: its content, and the arguments of some calls.
PROMPTS = {
    "verbatim": (text_file("none", HOSTILE + "{{x}}", description=HOSTILE + '"'), [{}]),
    "simple": (
        text_file("simple", HOSTILE + '{{a}} {"k": {{ a }}} ${{a}}\\{{a}}', version="1.2.0"),
        [{"a": value} for value in TEXTS + DATA],
    ),
    "format": (text_file("format", "{{{a}}} {{a}}"), [{"a": value} for value in TEXTS + DATA]),
    "dollar": (text_file("dollar", "$a ${a}s $$a $5"), [{"a": value} for value in TEXTS + DATA]),
    "handlebars": (
        text_file("handlebars", "{{a}} \\{{a}}"),
        [{"a": value} for value in TEXTS + DATA[:-1]],
    ),
    "jinja": (
        text_file(
            "jinja",
            "{# note #}{{ a }} {{ '{{' }}{% raw %}{{ a }}{% endraw %}\n"
            "  {%- if a and not b %} one {% elif b == 'x' or b == 'y' -%}\n two\n"
            "{% elif not (a or b != 'z') %}three{% else %}{{ b }}{% endif %}\n",
        ),
        [{"a": a, "b": b} for a in TEXTS + DATA for b in ("", "y", "z", [1])],
    ),
    "loops": (
        text_file(
            "jinja",
            "{% for doc in docs %}\n- {{ doc.title }}{% if doc.meta.new %} (new){% endif %}"
            '{% for doc in tags %} "{{ doc }}"{% endfor %}{% include "shared/row.txt" %}\n'
            "{% endfor %}{% if user %}{{ user.name }}{% endif %}",
            variables={"docs": {}, "tags": {"default": ["x", 1.5]}, "user": {"default": None}},
        ),
        [{"docs": []}, {"docs": DOCS}, {"docs": DOCS, "tags": [], "user": {"name": "Ada"}}],
    ),
    "class": (
        text_file(
            "simple",
            "{{class}} {{class_}} {{user-name}} {{_text}} {{json}} {{await}} {{größe}} {{tone}}",
            variables={
                **{name: {} for name in ("class", "class_", "user-name", "_text", "json", "await")},
                "größe": {"default": 1.5, "description": HOSTILE},
                "tone": HOSTILE,
            },
        ),
        [{"class": 1, "class_": 2, "user-name": 3, "_text": 4, "json": [5], "await": 6}],
    ),
    "table": (
        text_file("jinja", "{% for a in rows %}{% for a in a %}{{ a }}{% endfor %};{% endfor %}"),
        [{"rows": [[1, 2], "ab", {"c": 1}]}],
    ),
    "optional": (text_file("jinja", "{% if a %}{{ a }}{% endif %}"), [{}, {"a": "b"}]),
    "2 str": (text_file("none", "Hello"), [{}]),
    "request": (
        {
            "name": "Hand-over",
            "model": "claude-sonnet-4-6",
            "max_tokens": 10,
            "temperature": 1e-7,
            "x-owner": "support",
            "variables": {"thread": {"description": "The messages"}, "url": "https://a.example/b"},
            "system": [{"type": "text", "text": "Be brief."}, {"type": "text", "text": "{{url}}"}],
            "tools": [
                {"name": "a", "input_schema": {"type": "object", "properties": {"__proto__": {}}}}
            ],
            "messages": [
                {
                    "role": "user",
                    "content": [
                        {"type": "image", "source": {"type": "url", "url": "{{url}}"}},
                        {"type": "text", "text": "<thread>\n{{thread}}\n</thread>\n"},
                    ],
                }
            ],
        },
        [{"thread": HOSTILE}, {"thread": [1], "url": "u"}],
    ),
}
PYTHON_NAMES = {"class": "class_", "2 str": "prompt_2_str", "request": "hand_over"}
SCRIPT_NAMES = {"class": "class_", "2 str": "prompt2Str", "request": "handOver"}
KEYWORDS = {"class": "class__", "user-name": "user_name", "_text": "_text_", "await": "await_"}
CALLS = [(file, values) for file, (_, calls) in PROMPTS.items() for values in calls]


@pytest.fixture
def prompts(project):
    project.write("prompts/shared/row.txt", " [{{ doc.title }}]\n")
    for file, (content, _) in PROMPTS.items():
        project.write(f"prompts/{file}.prompt.yaml", dump(content).encode())
    return project


def rendered(**options):
    files = {file: promptlint.load(f"prompts/{file}.prompt.yaml", **options) for file in PROMPTS}
    return [files[file].render(**values) for file, values in CALLS]


def compile_to(project, module, *flags):
    result = project.run("compile", "prompts", "-o", module, *flags)
    assert result.code == 0, result.err
    return project.read(module)


def python_results(module):
    functions = runpy.run_path(module)
    return [
        functions[PYTHON_NAMES.get(file, file)](
            **{KEYWORDS.get(k, k): v for k, v in values.items()}
        )
        for file, values in CALLS
    ]


def node_results(*modules):
    script = """
        const [modules, calls] = JSON.parse(require("fs").readFileSync(0, "utf8"));
        Promise.all(modules.map((path) => import(path))).then((all) => console.log(
          JSON.stringify(all.map((one) => calls.map(([name, values]) => one[name](values))))));
    """
    calls = [(SCRIPT_NAMES.get(file, file), values) for file, values in CALLS]
    given = json.dumps([[f"./{module}" for module in modules], calls]).encode()
    return json.loads(output_of("node", "-e", script, stdin=given))


def test_python_gives_what_render_gives_and_mypy_checks_callers(prompts):
    code = compile_to(prompts, "compiled.py")
    assert python_results("compiled.py") == rendered()
    assert code == compile_to(prompts, "again.py")
    prompts.write(
        "caller.py",
        """
        from compiled import hand_over, simple
        good: str = simple(a=1) + hand_over(thread="Hi")["model"]
        hand_over(thraed="Hi")
        simple()
        hand_over(thread="Hi", url=3)
        """,
    )
    report = python_tool("mypy", "--strict", "--cache-dir=/dev/null", "caller.py", check=False)
    places = {line.partition(": ")[0] for line in report.splitlines() if ": error" in line}
    assert places == {"caller.py:3", "caller.py:4", "caller.py:5"}, report


@needs_node_tools
def test_scripts_give_what_render_gives_and_tsc_checks_callers(prompts):
    prompts.write("package.json", '{"type": "module"}')
    prompts.write("old/package.json", "{}")
    for module in ("typed.ts", "plain.mjs", "plain.js"):
        assert "export function" in compile_to(prompts, module)
    assert "module.exports" in compile_to(prompts, "old/plain.js")
    prompts.write(
        "caller.ts",
        """
        import { handOver, simple } from "./typed.js";
        export const role: "user" = handOver({ thread: simple({ a: 1 }) }).messages[0].role;
        handOver({ thraed: "Hi" });
        simple({ a: undefined });
        handOver({ thread: "Hi", url: 3 });
        """,
    )
    report = node_tool("tsc", "--strict", "--module", "nodenext", "caller.ts", check=False)
    places = {line.partition(",")[0] for line in report.splitlines() if ": error" in line}
    assert places == {"caller.ts(3", "caller.ts(4", "caller.ts(5"}, report
    assert node_results("typed.js", "plain.mjs", "plain.js", "old/plain.js") == [rendered()] * 4


def test_the_api_is_passed_on_and_remembered(prompts):
    compile_to(prompts, "chat.py", "--api", "chat")
    assert python_results("chat.py") == rendered(api="chat") != rendered()
    assert prompts.findings("--select", "stale-module") == []
    assert "is up to date" in prompts.run("compile", "prompts", "-o", "chat.py").out

    call = {"type": "tool_use", "id": "a", "name": "b", "input": {"query": "{{query}}"}}
    turns = [{"role": "user", "content": "Hi"}, {"role": "assistant", "content": [call]}]
    prompts.write("b.prompt.yaml", dump({"top_k": 3, "variables": ["query"], "messages": turns}))
    said = prompts.run("compile", "b.prompt.yaml", "-o", "b.py", "--api", "chat").err
    assert "leaves out `top_k`" in said
    assert "holds a placeholder as encoded JSON" in said


def test_an_empty_value_keeps_the_shape_of_a_chat_request(project):
    turns = [{"role": "user", "content": "Hi"}]
    prompt = {"variables": ["rules"], "system": "{{rules}}", "messages": turns}
    project.write("ask.prompt.yaml", dump(prompt))
    project.run("compile", "ask.prompt.yaml", "-o", "ask.py", "--api", "chat")
    module = {}
    exec(project.read("ask.py"), module)
    said = project.run("render", "ask.prompt.yaml", "--api", "chat", "--var", "rules=")
    assert module["ask"](rules="") == said.json


@needs_node_tools
def test_a_formatter_does_not_make_a_module_stale_or_edited(prompts):
    modules = {name: compile_to(prompts, name) for name in ("a.py", "b.ts", "c.mjs")}
    style = "format = {quote-style = 'single', indent-style = 'tab', line-ending = 'cr-lf'}"
    python_tool("ruff", "format", "--config", style, "--target-version=py313", "a.py")
    node_tool(
        "prettier", "--write", "--single-quote", "--no-semi", "--print-width=30", "b.ts", "c.mjs"
    )
    assert all(prompts.read(name) != code for name, code in modules.items())
    assert prompts.findings("--select", "stale-module") == []

    prompts.write("prompts/shared/row.txt", b"  [{{ doc.title }}]\n")
    assert len(prompts.findings("--select", "stale-module")) == 3
    assert prompts.run("fix", "--select", "stale-module").code == 0
    assert prompts.read("a.py").count("\r\n") == prompts.read("a.py").count("\n")
    assert python_results("a.py") == rendered()


@pytest.mark.parametrize(
    ("language", "text", "refused"),
    [
        ("jinja", "{{ a }} {# b #} {{ a | upper }}", "{{ a | upper }}"),
        ("jinja", "{% if a %}x{% elif a > 1 %}y{% endif %}", "{% elif a > 1 %}"),
        ("jinja", "{% for a in b %}{{ a }}{{ loop.index }}{% endfor %}", "{{ loop.index }}"),
        ("jinja", "{% for a, b in c %}{{ a }}{% endfor %}", "{% for a, b in c %}"),
        ("jinja", "{% if a %}x{% else %}{% set b = 1 %}{% endif %}", "{% set b = 1 %}"),
        ("jinja", "{{ a }}{% do a.b() %}", "{% do a.b() %}"),
        ("jinja", "{{ a.items }}", "{{ a.items }}"),
        ("jinja", "{% include a %}", "{% include a %}"),
        ("format", "{{ {a} {b:.2f}", "{b:.2f}"),
        ("format", "{a.b}", "{a.b}"),
        ("handlebars", "{{a}} {{#if a}}x{{/if}}", "{{#if a}}"),
    ],
)
def test_anything_more_is_refused_at_its_place(project, language, text, refused):
    project.write("a.prompt.yaml", f"template_format: {language}\ntext: '{text}'\n")
    result = project.run("compile", "a.prompt.yaml", "-o", "a.py")
    assert result.code == 2
    assert (
        f"a.prompt.yaml:2:{8 + text.index(refused)}: `{refused}` cannot be compiled" in result.err
    )
    assert "pass it as a variable" in result.err
    assert not (project.path / "a.py").exists()


@pytest.mark.parametrize(
    ("other", "arguments", "expected"),
    [
        ("", ["prompts", "-o", "a.rb"], "does not say which language"),
        ("", ["prompts", "-o", "app.py"], "promptlint did not write it"),
        ("", ["app.py", "-o", "a.py"], "is no YAML or JSON file"),
        ("", ["empty", "-o", "a.py"], "There is no prompt file"),
        ("text: [", ["prompts", "-o", "a.py"], "prompts/b.prompt.yaml:1:"),
        ("{name: A, template_format: none, text: Hi}", ["prompts", "-o", "a.py"], "would be `a`"),
        ("{template_format: none, text: !env TEXT}", ["prompts", "-o", "a.py"], "the tag `!env`"),
    ],
)
def test_bad_input(project, other, arguments, expected):
    project.write("app.py", "print('mine')\n")
    project.write("empty/notes.txt", "Nothing")
    project.write("prompts/a.prompt.yaml", "{template_format: none, text: Hi}")
    if other:
        project.write("prompts/b.prompt.yaml", other)
    result = project.run("compile", *arguments)
    assert (result.code, project.read("app.py")) == (2, "print('mine')\n")
    assert expected in result.err
