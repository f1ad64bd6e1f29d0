"""Damaged copies of real inputs: no crash, every position inside its file, and fixes settle."""

from hypothesis import given
from hypothesis import strategies as st

from promptlint.fix.loop import fix_file
from promptlint.lint.linter import Linter
from promptlint.lint.outcome import outcome_of
from promptlint.report import REPORTERS, ReportOptions, render
from promptlint.rules import all_rules
from promptlint.rules.manual import manual
from promptlint.source.file import Source
from promptlint.workspace.discovery import File
from tests.support import CASES, config_of

SEEDS = [
    *(
        ("a.prompt.yaml", p.read_text("utf-8-sig", "replace")[:900])
        for p in sorted(CASES.glob("bad/*"))
    ),
    *(("a.prompt.yaml", manual(rule).bad) for rule in all_rules().values()),
    (
        "a.prompty",
        "---\nmodel: claude-2.1\ninputs:\n  a: {}\n---\nsystem:\nHi {{ a }}\nuser:\n{{b}}\n",
    ),
    (
        "a.prompt",
        '---\ninput:\n  schema:\n    a?: string\n---\n{{role "user"}}{{#if a}}{{b}}{{/if}}',
    ),
    (
        "promptfooconfig.yaml",
        "prompts:\n- Say {{a}}\nproviders:\n- id: anthropic:messages:claude-2.1\n"
        "  config: {top_k: 1}\ntests:\n- vars: {a: 1}\n",
    ),
    (
        "a.yaml",
        "template: Say {{$a}} now\ntemplate_format: semantic-kernel\ninput_variables:\n- name: b\n",
    ),
    ("a.yaml", "_type: prompt\ninput_variables: [a]\ntemplate: Say {a} and {b}\n"),
    (
        "agents.yaml",
        "writer:\n  role: Writer\n  goal: >\n    Write {a}\n  backstory: Old\n  llm: claude-2.1\n",
    ),
    (
        "prompts/a.yaml",
        "a:\n  model: claude-opus-5\n  top_p: '0.1'\n  system: You are kind.\n  user: Say {a}\n",
    ),
]
PIECES = [
    *" \n\t:-#[]{},'\"\\|>~",
    *[
        "{{",
        "}}",
        "{% ",
        ": ",
        "\n  ",
        "- ",
        "&a ",
        "*a",
        "!x ",
        "<<: ",
        "---\n",
        "\r\n",
        "null",
        "1",
    ],
    *["[]", "{}", "<a>\n", "</b>", "```\n", "\u200b", "Ã©", "🙂", "\u2028", "\\n", " #1", "$a"],
]
CONFIG = config_of(endpoint="auto")


@st.composite
def damaged(draw):
    name, text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        rest_of_line = len(text[start:].partition("\n")[0])
        end = start + draw(st.sampled_from([0, 0, 1, 4, rest_of_line]))
        text = text[:start] + draw(st.sampled_from(["", *PIECES])) + text[end:]
    return name, text


@given(damaged(), st.sampled_from(REPORTERS))
def test_check_and_fix(named_text, reporter):
    source = Source(*named_text)
    linter, file = Linter(CONFIG), File(source.path, CONFIG.folder)
    linted = linter.lint(file, source)
    for finding in linted.findings:
        assert 0 <= finding.span.start <= finding.span.end <= len(source.text)
        assert finding.fix is None or finding.fix in all_rules()[finding.rule].fix
    assert render(reporter, outcome_of(CONFIG, 1, 1, linted.findings), ReportOptions())
    for change in fix_file(linter, linted, unsafe=True).changes:
        again = linter.lint(file, change.new)
        assert not again.loaded.failures
        assert fix_file(linter, again, unsafe=True).changes == []
