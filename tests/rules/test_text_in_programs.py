"""The text rules on strings that a program completes at run time."""

import pytest

from tests.support import lint, rules

HI = '[{"role": "user", "content": "Hi"}]'
TOOLS = 'tools=[{"name": "tides", "input_schema": {"type": "object"}}%s]'


def call(system, messages=HI, more=""):
    return f"""\
import anthropic

def ask(doc, history, extra):
    anthropic.Anthropic().messages.create(
        model="claude-haiku-4-5", max_tokens=9, system={system}, messages={messages}, {more}
    )
"""


@pytest.mark.parametrize(
    ("system", "rule"),
    [
        (r'"<rules>\nBe brief.\n\nGo on."', "unbalanced-tag"),
        (r'f"{doc}\n<rules>\nBe brief.\n\nGo on."', "unbalanced-tag"),
        (r'f"<document>\n{doc}\n</documents>"', "unbalanced-tag"),
        (r'f"{doc}\n```sql\nSELECT 1\nExplain it."', "unclosed-fence"),
        ('"ri\u200bvers"', "invisible-character"),
        ('"OrlÃ©ans"', "mojibake"),
        ('"""Read {doc} as {"a": 1}""".format(doc=doc)', "template-syntax"),
    ],
)
def test_faults(system, rule):
    assert rules(call(system), "app.py") == [rule]


@pytest.mark.parametrize(
    "source",
    [
        call(r'f"<rules>\n{doc}\n\nGo on."'),
        call(r'"<rules>\nBe brief.\n" + doc'),
        call(r'f"{doc}\n</rules>\nGo on."'),
        call(r'f"```sql\n{doc}\nExplain it."'),
        call(r'f"{doc}\n```\nExplain it."'),
        call(r'"<rules>\nBe brief.\n\nGo on."', "history"),
        call(r'"<rules>\nBe brief.\n\nGo on."', "[*history]"),
        call(r'"ri\u200bvers, Orl\xc3\xa9ans, \\frac"'),
        call(r'r"One line.\nTwo lines. # Three"'),
        call('f"Greet \u2068{doc}\u2069"'),
        call('"Read {0} and {more}".format(doc, more=extra)'),
        call('"Use the get_tides tool."', more=TOOLS % ", *extra"),
        call('"Use the get_tides tool."', more=TOOLS % "" + ", **extra"),
    ],
)
def test_what_run_time_or_an_escape_explains(source):
    assert rules(source, "app.py") == []


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("f(); // promptlint: ignore[mojibake]", "f();"),
        ("f(); // promptlint: ignore[mojibake] why", "f(); // why"),
        ("/* promptlint: ignore[mojibake] */ f();", "f();"),
        ("/* promptlint: ignore[mojibake] why */ f();", "/* why */ f();"),
        ("f(); /* promptlint: ignore[mojibake] */", "f();"),
    ],
)
def test_a_stale_comment_is_removed_in_its_own_syntax(project, before, after):
    program = """\
import Anthropic from "@anthropic-ai/sdk";
%s
new Anthropic().messages.create({model: "claude-haiku-4-5", max_tokens: 9, messages});
"""
    project.write("app.ts", program % before)
    assert project.run("fix").code == 0
    assert project.read("app.ts") == program % after


def test_removing_a_comment_from_markdown_changes_the_text():
    text = "---\nname: a\ndescription: Plan\n---\n<!-- promptlint: ignore-file[mojibake] -->\nGo"
    [found] = lint(text, ".claude/skills/a/SKILL.md")
    assert (found.rule, found.fix) == ("unused-suppression", "unsafe")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_joins_of_lines_with_any_line_end(end):
    code = 'SYSTEM_PROMPT = ("Check the tide and"\n  "suggest a route.")\n'
    code += 'USER_PROMPT = "Answer the following question. "\n"Be brief about it."\n'
    assert rules(code.replace("\n", end), "app.py") == ["fused-words", "stray-string"]
