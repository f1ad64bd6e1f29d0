"""`promptlint extract`: what the patch looks like, and what is left."""

import textwrap

import pytest

from tests.support import fake_key

ROLE = "You are a helpful assistant. Answer in one sentence."


def extract(project, *arguments):
    result = project.run("extract", *arguments)
    assert result.code == 0, result.out + result.err
    project.git("apply", "promptlint-patches/extract.patch")
    return result.out


def clean(text):
    return textwrap.dedent(text).lstrip("\n")


@pytest.fixture
def project(project):
    return project.init()


def test_a_python_program(project):
    project.write(
        "shop.py",
        '''
        """The shop's assistant."""

        import json

        SYSTEM_PROMPT = (
            "You are the assistant of a bicycle shop. "  # Agreed with sales.
            "Answer in one sentence."
        )


        def build_offer_prompt(user, bikes, price):
            return f"""You are a seller. Write an offer for {user.name}.
        Bikes ({len(bikes)}): {json.dumps(bikes)}
        Price: {price:.2f}. Thank {user.name}.
        """


        def grade(answer, strict):
            prompt = f'You are a judge. Grade {answer!r} and reply as {{"strict": {strict}}}.'
            return prompt
        ''',
    )
    assert extract(project, "shop.py").startswith("shop.py:6: prompts/shop_system.prompt.yaml\n")
    assert project.read("shop.py") == clean(
        '''
        """The shop's assistant."""

        import json

        import compiled_prompts

        SYSTEM_PROMPT = compiled_prompts.shop_system()


        def build_offer_prompt(user, bikes, price):
            return compiled_prompts.offer(
                user_name=user.name,
                bikes_count=len(bikes),
                bikes=json.dumps(bikes),
                price=f"{price:.2f}",
            )


        def grade(answer, strict):
            prompt = compiled_prompts.grade(answer=f"{answer!r}", strict=f"{strict}")
            return prompt
        '''
    )
    assert project.read("prompts/offer.prompt.yaml") == clean(
        """
        name: offer
        version: 1.0.0
        template_format: format
        variables: [user_name, bikes_count, bikes, price]
        text: |
          You are a seller. Write an offer for {user_name}.
          Bikes ({bikes_count}): {bikes}
          Price: {price}. Thank {user_name}.
        """
    )
    assert 'reply as {"strict": {{strict}}}.' in project.read("prompts/grade.prompt.yaml")
    assert "# Agreed with sales.\n" in project.read("prompts/shop_system.prompt.yaml")
    assert project.findings() == []
    assert project.run("extract", "shop.py").code == 1


def test_a_typescript_program(project):
    project.write("tsconfig.json", '{"compilerOptions": {"moduleResolution": "bundler"}}')
    project.write(
        "src/agents/tutor.ts",
        """
        'use server'
        import OpenAI from 'openai'
        import { Lesson } from '../types'

        export function explain(topic: string, lesson: Lesson, hint?: string) {
          const prompt = `You are a tutor. Explain ${topic} for ${lesson.title}. ${hint}
        ${lesson.hard ? `Go slowly, and check that the student can follow ${topic}.` : ''}`
          return prompt
        }
        """,
    )
    extract(project, "src")
    assert project.read("src/agents/tutor.ts") == clean(
        """
        'use server'
        import OpenAI from 'openai'
        import * as compiledPrompts from '../compiledPrompts'
        import { Lesson } from '../types'

        export function explain(topic: string, lesson: Lesson, hint?: string) {
          const prompt = compiledPrompts.explain({
            topic,
            lessonTitle: String(lesson.title),
            hint: String(hint),
            hardText: lesson.hard ? compiledPrompts.explainSlowlyCheck({ topic }) : '',
          })
          return prompt
        }
        """
    )


def test_a_module_is_extended_and_a_line_names_any_string(project):
    project.write("a.py", f'PROMPT = "{ROLE}"\nGREETING = (\n    "Hi"\n)\n')
    extract(project, "a.py", "--to", "texts", "--module", "mine.py")
    extract(project, "a.py:4", "--to", "texts", "--module", "mine.py")
    assert project.read("a.py") == "import mine\n\nPROMPT = mine.a()\nGREETING = mine.greeting()\n"
    assert project.read("mine.py").count("# source: texts/") == 2
    assert project.findings() == []


TEMPLATES = f'''\
"""Templates."""

# For new customers.
GREET_PROMPT = "{ROLE} Greet {{name}} as {{{{}}}} {{0!r}}."

OTHER = 1
'''


def test_the_fills_of_a_template_become_calls_in_every_file(project):
    project.write("texts.py", TEMPLATES)
    project.write(
        "a.py", "from texts import GREET_PROMPT, OTHER\n\nGREET_PROMPT.format(OTHER, name='A')\n"
    )
    project.write("b.py", "import texts\n\nx = texts.GREET_PROMPT.format(texts.OTHER, name=2)\n")
    extract(project, "texts.py")
    assert project.read("texts.py") == '"""Templates."""\n\nOTHER = 1\n'
    assert project.read("a.py") == (
        "from texts import OTHER\nimport compiled_prompts\n\n"
        "compiled_prompts.greet(other=f\"{OTHER!r}\", name='A')\n"
    )
    assert 'compiled_prompts.greet(other=f"{texts.OTHER!r}", name=2)' in project.read("b.py")
    assert "# For new customers.\n" in project.read("prompts/greet.prompt.yaml")


@pytest.mark.parametrize(
    "user",
    [
        "from texts import GREET_PROMPT\nprint(GREET_PROMPT)",
        "from texts import GREET_PROMPT\nGREET_PROMPT.format(1, **values)",
        "from texts import GREET_PROMPT\nGREET_PROMPT.format(1, name=2, spare=3)",
        "from texts import GREET_PROMPT as TEXT\nTEXT.format(1, name=2)",
        "import texts\ntexts.GREET_PROMPT.format(1, name=2)\ngetattr(texts, key)",
        "import texts\ntexts.GREET_PROMPT.format(1, name=2)\npatch('texts.GREET_PROMPT')",
        "import texts\ntexts.GREET_PROMPT.format(items, name=items.pop())",
        "import texts as t\nt.GREET_PROMPT.format(1, name=2)\ngetattr(t, key)",
        "import texts\ntexts.GREET_PROMPT.format(1, name=2)\nimport_module('texts')",
        "import texts\ntexts.GREET_PROMPT.format(1, name=2)\nsetattr(texts, key, other)",
        "import texts\ntexts.GREET_PROMPT.format(1, name=2)\ntexts.__dict__.update(other)",
        "import texts",
    ],
)
def test_a_template_with_any_other_use_moves_as_it_is(project, user):
    project.write("texts.py", TEMPLATES)
    project.write("user.py", user)
    extract(project, "texts.py")
    assert "GREET_PROMPT = compiled_prompts.greet()\n" in project.read("texts.py")
    assert project.read("user.py") == user
    assert "template_format: none\n" in project.read("prompts/greet.prompt.yaml")


@pytest.mark.parametrize(
    "files",
    [
        {"a.py": f'PROMPT = "{ROLE} {{}} {{0}}"\nPROMPT.format(1)\n'},
        {"a.py": f'with lock:\n    PROMPT = "{ROLE} {{}}"\nPROMPT.format(1)\n'},
        {"a.py": f'PROMPT = "{ROLE} {{}}"\nPROMPT.format(1)\n', "run": "#!python\na.PROMPT"},
    ],
)
def test_a_template_that_is_still_needed_keeps_its_name(project, files):
    for name, content in files.items():
        project.write(name, content)
    extract(project, "a.py")
    assert "PROMPT = compiled_prompts.a()\n" in project.read("a.py")


@pytest.mark.parametrize(
    "files", [{".gitignore": "prompts/"}, {"prompts/a.txt": "", "b.py": "os.listdir('prompts')"}]
)
def test_a_folder_that_is_ignored_or_read_whole_gets_no_prompt_file(project, files):
    for name, content in {"a.py": f'PROMPT = "{ROLE}"\n', **files}.items():
        project.write(name, content)
    assert extract(project, "a.py").startswith("a.py:1: prompt_files/a.prompt.yaml\n")


def test_an_argument_of_several_lines_is_indented_unless_they_are_text(project):
    project.write("a.py", f'PROMPT = "{ROLE}" + str(\n    a\n)\n')
    project.write("b.py", f'PROMPT = "{ROLE}" + str(\n    """b\n"""\n)\n')
    extract(project, ".")
    assert project.read("a.py").endswith("(\n    a=str(\n        a\n    ),\n)\n")
    assert '\n    """b\n"""\n' in project.read("b.py")


@pytest.mark.parametrize(
    ("name", "code", "reason"),
    [
        ("a.py", f'def f():\n    "{ROLE}"', "it is a docstring"),
        ("a.py", f'x = 1\nP = "{ROLE}\\ud83d\\ude00"', "it has an escape"),
        ("a.py", f'x = 1\nP = Template("a") + "{ROLE}"', "that sum may not be a string"),
        ("a.py", f'x = (\nP = "{ROLE}"', "does not parse"),
        ("a.py", f'x = 1\nP = "{ROLE} {fake_key()}"', "quote the credential on line 2"),
        ("a.py", f'# coding: latin-1\nP = "{ROLE} é"', "another encoding"),
        ("a.py", f'match x:\n    case "{ROLE}": pass', "has no string"),
        ("a.mjs", f"let x\nx = dedent`{ROLE}`", "the tag `dedent`"),
        ("a.ts", f'let x\nexport const p = "{ROLE}" as const', "its type is the literal"),
        ("a.ts", f'export enum P {{\n  A = "{ROLE}" }}', "enum"),
        ("a.tsx", f'export const a =\n  <Chat prompt="{ROLE}" />', "an attribute"),
        ("a.js", f'document.title = "a"\nvar p = "{ROLE}"', "a script in a page"),
        ("a.mjs", f'page.evaluate(() =>\n  ask("{ROLE}"))', "`evaluate` may run its function"),
    ],
)
def test_what_cannot_be_proved_is_left(project, name, code, reason):
    project.write(name, code)
    result = project.run("extract", f"{name}:2")
    assert result.code > 0
    assert reason in result.out + result.err
    assert fake_key() not in result.out + result.err
    assert not (project.path / "promptlint-patches").exists()


def test_the_patch_of_a_long_file_touches_only_its_prompts(project):
    text = "".join(f"Pass: the answer has fact {number} of the list\n" for number in range(40))
    code = "".join(f"const a{number} = {number};\n" for number in range(1200))
    opening = 'import a from "a";\nimport { auth } from "@/lib/auth";\n'
    project.write(
        "a.ts", f"{opening}const PROMPT = `{ROLE}\n{text}`;\n{code}let prompt = `{ROLE}`;\n"
    )
    extract(project, "a.ts")
    assert "\n-const a" not in project.read("promptlint-patches/extract.patch")


def test_a_fault_that_the_move_would_hide_is_pointed_out(project):
    project.write("a.py", f'PROMPT = ("{ROLE} Be brief and never"\n    "promise a refund.")\n')
    assert "Mend that first" in project.run("extract", "a.py").err


def test_lines_move_together_or_not_at_all(project):
    lines = f'["{ROLE}", "Never promise a refund to anyone.", %s].join("\\n");\n'
    project.write("a.mjs", f"let prompt = {lines % 'a.trim()'}let userPrompt = {lines % '...a'}")
    assert "a.mjs:2: left: it is one line of a list" in extract(project, "a.mjs")
    assert "let prompt = compiledPrompts.a({ a: a.trim() });" in project.read("a.mjs")


def test_diff_prints_the_patch_and_writes_nothing(project):
    project.write("a.py", f'PROMPT = "{ROLE}"\n')
    result = project.run("extract", "a.py", "--diff")
    assert project.git("status", "--short", "--ignored") == "?? a.py"
    project.write("a.patch", result.out.encode())
    project.git("apply", "a.patch")
    assert project.read("a.py").endswith("PROMPT = compiled_prompts.a()\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_encoding_is_kept(project, encoding):
    project.write("a.ts", f"export const PROMPT = `{ROLE} é`;\n".encode(encoding))
    extract(project, "a.ts")
    assert (project.path / "a.ts").read_bytes() == (
        'import * as compiledPrompts from "./compiledPrompts.js";\n\n'
        "export const PROMPT = compiledPrompts.a();\n"
    ).encode(encoding)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["absent.py"], "does not exist"),
        (["notes.md"], "not Python, TypeScript or JavaScript"),
        (["a.py:9"], "a.py:9 has no string"),
        (["a.py", "--module", "a.py"], "promptlint did not write it"),
        (["a.py", "--module", "a.rb"], "does not say which language"),
        (["a.py", "--to", "private"], "git ignores it"),
        (["a.py", "--to", "../elsewhere"], "outside the repository"),
        (["a.py", "--to", "notes.md/prompts"], "notes.md is no folder"),
    ],
)
def test_bad_input(project, arguments, expected):
    project.write("a.py", f'PROMPT = "{ROLE}"\n')
    project.write("notes.md", ROLE)
    project.write(".gitignore", "private/\n")
    result = project.run("extract", *arguments)
    assert result.code == 2
    assert expected in result.err


def test_a_prompt_whose_file_would_fail_the_check_is_left(project):
    project.write("a.py", f'PROMPT = "{ROLE}\\n<<<<<<< HEAD\\na\\n=======\\nb\\n>>>>>>> main"\n')
    result = project.run("extract", "a.py")
    assert result.code == 1
    assert "a.py:1: left: its file would have an error" in result.out


def test_a_value_in_a_field_and_the_same_after_a_plus_stay_apart(project):
    project.write("a.mjs", f"export const prompt = (x) => `{ROLE} ${{x}}` + x;\n")
    extract(project, "a.mjs:1")
    assert '({ x: String(x), x2: "" + x })' in project.read("a.mjs")


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ('f"{x} is the name of the customer, who is in a hurry."', f">-\n  {ROLE}\n  {{x}} is"),
        ('"" " That is two spaces, which folding would lose."', f"|-\n  {ROLE}  That"),
        ('"The next line is the last of this prompt.\\nBye."', f"|-\n  {ROLE} The next"),
    ],
)
def test_a_paragraph_stays_wrapped_as_its_author_wrapped_it(project, second, expected):
    project.write("a.py", f'PROMPT = (\n    "{ROLE} "\n    {second}\n)\n')
    extract(project, "a.py")
    assert f"text: {expected}" in project.read("prompts/a.prompt.yaml")


def test_a_call_moves_up_beside_its_key(project):
    project.write("a.mjs", f'export const systemPrompt =\n  "{ROLE}";\n')
    extract(project, "a.mjs")
    assert project.read("a.mjs").endswith("systemPrompt = compiledPrompts.aSystem();\n")


def test_names_say_where_a_prompt_is_used(project):
    project.write(
        "a.mjs",
        f"""
        export const summarize = guarded(async () => {{ const prompt = "{ROLE}"; return prompt }})
        export function review() {{ const secondPrompt = "{ROLE}"; return secondPrompt }}
        export const TONE_PROMPT = {{ calm: "{ROLE}", loud: "{ROLE}" }}
        """,
    )
    said = extract(project, "a.mjs")
    for name in ("summarize", "review_second", "tone_calm", "tone_loud"):
        assert f"prompts/{name}.prompt.yaml" in said


def test_fields_and_sample_data_move_only_on_request(project):
    project.write("seed.mjs", f'export const prompt = "{ROLE}";')
    project.write(
        "a.py",
        f"""
        from openai import OpenAI
        city = {{"type": "string", "description": "The name of the city to look up"}}
        schema = {{"type": "object", "properties": {{"city": city}}}}
        tool = {{"name": "weather", "description": "{ROLE}", "parameters": schema}}
        OpenAI().chat.completions.create(tools=[{{"type": "function", "function": tool}}])
        """,
    )
    said = project.run("extract", ".").out
    assert "a.py:2: left: it describes one field" in said
    assert "a.py:4: prompts/" in said
    assert "seed.mjs:1: left: it is sample data" in said
    assert "The patch moves 2 prompts" in project.run("extract", "a.py:2", "seed.mjs").out


def test_a_text_that_would_look_like_a_password_in_its_new_file_holds_up_no_other(project):
    shell = f"export const shellPrompt = `{ROLE}\n  - pwd: Print working directory\n`;\n"
    project.write("a.ts", f'{shell}export const systemPrompt = "{ROLE}";\n')
    result = project.run("extract", "a.ts")
    assert "a.ts:1: left: a patch would have to quote" in result.out
    assert "moves 1 prompt, and leaves 1" in result.out
