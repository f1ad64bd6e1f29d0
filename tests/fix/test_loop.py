"""The fix loop, with the real rules and with rules whose fixes are wrong."""

import codecs
import textwrap
from datetime import date

import pytest

from promptlint.fix.loop import fix_file
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linter
from promptlint.rules import Problem
from promptlint.rules.base import safe_fix
from promptlint.source.edits import SetValue, Splice
from promptlint.source.file import SourceError, decode
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File
from tests.support import CASES, TODAY, register_rule

pytestmark = pytest.mark.usefixtures("project")

TURN = "messages:\n  - role: user\n    content: Hello\n"


def fix(content, name="a.prompt.yaml", unsafe=True, model=None):
    """The bytes after fixing, and the whole result."""
    data = content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode()
    config = Config({"endpoint": "messages"}, today=date.fromisoformat(TODAY), migrate_to=model)
    try:
        source = decode(name, data)
    except SourceError as error:
        source = error
    linter = Linter(config)
    fixed = fix_file(linter, linter.lint(File(name, config.folder), source), unsafe=unsafe)
    return fixed.changes[0].new.to_bytes() if fixed.changes else data, fixed


def text_after(*arguments, **options):
    return fix(*arguments, **options)[0].decode()


def add_rule(monkeypatch, name, edit_for):
    def check(prompt, context):
        node = prompt.texts[0].node
        if edit := edit_for(node):
            yield Problem(node.span, "Wrong", "Right.", safe_fix(edit))

    register_rule(monkeypatch, name, "text", "error", check)


@pytest.mark.parametrize("path", sorted(CASES.glob("bad/*")), ids=lambda path: path.name)
def test_fixes_settle_and_are_the_same_in_any_encoding(path):
    data = path.read_bytes()
    once, fixed = fix(data, path.name)
    assert not fixed.skipped
    assert not [finding for finding in fixed.linted.findings if finding.fix]
    assert fix(once, path.name)[0] == once
    if data.isascii():
        as_windows = codecs.BOM_UTF16_LE + data.decode().replace("\n", "\r\n").encode("utf-16-le")
        assert fix(as_windows, path.name)[0].decode("utf-16") == once.decode().replace("\n", "\r\n")


def test_good_files_are_not_touched():
    for path in CASES.glob("good/*"):
        assert not fix(path.read_bytes(), path.name)[1].changes, path.name


def test_one_fix_uncovers_the_next():
    before = "model: claude-sonnet-5-5\ntemprature: 0.2\nsystem: Note: be brief\n" + TURN
    assert text_after(before) == 'model: claude-sonnet-5-5\nsystem: "Note: be brief"\n' + TURN


def test_unsafe_fixes_wait_for_the_flag():
    before = "model: claude-sonnet-5-5\ntemperature: 0.2\nsystem: {{a}}\n" + TURN
    assert text_after(before, unsafe=False) == before.replace("{{a}}", '"{{a}}"')


def test_a_suppressed_finding_is_not_fixed():
    before = "model: claude-sonnet-5-5\ntemperature: 0.2 # promptlint: ignore[request]\n" + TURN
    assert text_after(before) == before


def test_a_file_that_would_still_not_parse_is_left():
    before = "system: Note: be brief\n" + TURN + "tools: [\n"
    after, fixed = fix(before)
    assert after.decode() == before
    [(finding, reason)] = fixed.skipped
    assert finding.line == 1
    assert "still not parse" in reason
    assert not fixed.counts


def test_syntax_errors_are_repaired_one_after_another():
    turns = "messages:\n" + "  - role: user\n    content: Task: go\n" * 30
    assert text_after(turns) == turns.replace("Task: go", '"Task: go"')


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("system: Note: be brief  # Why not", 'system: "Note: be brief"  # Why not'),
        ("system: Read this content: {{a}}", 'system: "Read this content: {{a}}"'),
        ("system: Note: be\n  brief.\n\n  Go on", 'system: "Note: be\n  brief.\n\n  Go on"'),
        ("system: Reply in\n  this form: a", 'system: "Reply in\n  this form: a"'),
        ('system: Say: it\'s\n  "so"', "system: 'Say: it''s\n  \"so\"'"),
        ("system: {{a}} is\n  next", 'system: "{{a}} is\n  next"'),
        ("system:\n  {{a}} is\n  next", 'system:\n  "{{a}} is\n  next"'),
        ("stop_sequences:\n- @end\n- b", 'stop_sequences:\n- "@end"\n- b'),
        ("system: Note: be brief\n  # Why not", 'system: "Note: be brief"\n  # Why not'),
    ],
)
def test_text_is_quoted_as_far_as_it_reaches(before, after, line_end):
    before, after = (f"{text}\n{TURN}".replace("\n", line_end) for text in (before, after))
    assert text_after(before.encode(), unsafe=False) == after


@pytest.mark.parametrize(
    "head",
    [
        "system: Note: see form #12",
        "system: Note: be brief\n  max_tokens: 5",
        "system: Be brief\n  max_tokens: 5",
        "system: Rules:\n  - be brief",
        "system: Note: be  # Why not\n  brief",
        "system:\n  Be brief.\n  The form: short",
        "x-list:\n- @end: b",
        "system: Be brief model: claude-haiku-4-5",
        "x-turns:\n- role: user content: Hi",
    ],
)
def test_text_whose_reach_is_in_doubt_is_not_quoted(head):
    after, fixed = fix(f"{head}\n{TURN}")
    assert after.decode() == f"{head}\n{TURN}"
    assert [finding.rule for finding in fixed.linted.findings] == ["yaml-syntax"]


def test_a_number_after_a_finished_sentence_may_be_a_comment():
    assert not fix(f"system: Be brief. #1234\n{TURN}")[1].changes
    [finding] = fix(f"system: Be brief. #1 rule\n{TURN}", unsafe=False)[1].linted.findings
    assert (finding.rule, finding.fix) == ("comment-cuts-text", "unsafe")


def test_an_ignore_comment_never_becomes_text():
    comment = " # promptlint: ignore[mojibake]\n"
    after = text_after(f"system: See #4 cafÃ©{comment}{TURN}")
    assert after == f'system: "See #4 cafÃ©"{comment}{TURN}'


def test_a_flood_is_fixed_beyond_what_one_check_reports():
    count = MAX_FINDINGS_PER_RULE * 2 + 1
    before = "system: |\n" + "  in\u200bvisible\n" * count + TURN
    assert text_after(before) == before.replace("\u200b", "")


def test_a_wrong_fix_is_skipped_and_the_others_are_made(monkeypatch):
    add_rule(monkeypatch, "wrong", lambda node: Splice(node.span, "other"))
    after, fixed = fix("system: Be calm\n" + TURN.replace("Hello", "Hel\u200blo"))
    assert after.decode() == "system: Be calm\n" + TURN
    assert [(skip.finding.rule, skip.reason) for skip in fixed.skipped] == [
        ("wrong", "it would change more than the intended value")
    ]


@pytest.mark.parametrize("change", [str.swapcase, lambda text: text + "!"])
def test_fixes_that_never_settle_change_nothing(monkeypatch, change):
    add_rule(monkeypatch, "restless", lambda node: SetValue(node, change(node.value)))
    _, fixed = fix(TURN)
    assert not fixed.changes
    assert "do not settle" in fixed.skipped[0].reason


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("claude-sonnet-4-6", "claude-haiku-4-5"),
        ("claude-2.1", "claude-haiku-4-5"),
        ("anthropic/claude-sonnet-4-6", "anthropic/claude-haiku-4-5"),
        ("us.anthropic.claude-sonnet-4-6", "us.anthropic.claude-haiku-4-5-20251001-v1:0"),
        ("claude-sonnet-4-5@20250929", "claude-haiku-4-5@20251001"),
        ("gpt-5.2", "gpt-5.2"),
        ("anthropic:claude-code", "anthropic:claude-code"),
    ],
)
def test_migration_keeps_the_provider_spelling(old, new):
    after = text_after(f"model: '{old}' # c\n{TURN}", model="claude-haiku-4-5")
    assert after == f"model: '{new}' # c\n{TURN}"


def test_migration_repairs_what_it_breaks_and_leaves_the_prefill():
    prefill = "  - role: assistant\n    content: Sure\n"
    after, fixed = fix(
        f"model: claude-haiku-4-5\ntemperature: 0\n{TURN}{prefill}", model="claude-sonnet-5-5"
    )
    assert after.decode() == f"model: claude-sonnet-5-5\n{TURN}{prefill}"
    assert [finding.rule for finding in fixed.linted.findings] == ["prefill-unsupported"]


def test_without_unsafe_a_file_is_fixed_only_for_its_own_model():
    before = f"model: claude-haiku-4-5\n{TURN}  - role: assistant\n    content: |\n      Sure\n"
    assert text_after(before, unsafe=False, model="claude-sonnet-5-5") == before.replace("|", "|-")


def test_a_prompt_with_no_model_is_repaired_only_if_it_must_be_for_claude():
    assert text_after("temperature: 0\n" + TURN, model="claude-sonnet-5-5") == TURN
    other = "template: Hello\ntemplate_format: semantic-kernel\n"
    other += "execution_settings:\n  default:\n    temperature: 0.5\n"
    _, fixed = fix(other, "hello.yaml", model="claude-sonnet-5-5")
    assert not fixed.changes
    assert "does not name the new model" in fixed.skipped[0].reason


def test_a_model_is_moved_at_its_anchor_if_every_alias_is_a_model():
    before = """\
prompts:
  one:
    model: &usual claude-sonnet-4-6
    system_prompt: You are a helpful assistant. Answer briefly.
  two:
    model: *usual
    system_prompt: You are a strict reviewer. Answer briefly.
"""
    moved = before.replace("sonnet-4-6", "sonnet-5-5")
    assert text_after(before, "agents.yaml", model="claude-sonnet-5-5") == moved


def test_a_model_that_cannot_be_moved_keeps_its_parameters():
    before = "model: &usual claude-haiku-4-5\ntemperature: 0\nx-tested-on: *usual\n" + TURN
    after, fixed = fix(before, model="claude-sonnet-5-5")
    assert after.decode() == before
    assert "alias" in fixed.skipped[0].reason


def test_a_folded_list_is_restored_before_a_literal_escape_is_replaced():
    before = "system: >\n  Be exact.\\nCheck that:\n  - names are right\n  - dates are real\n"
    after = "system: |\n  Be exact.\n  Check that:\n  - names are right\n  - dates are real\n"
    data, fixed = fix(before + TURN)
    assert data.decode() == after + TURN
    assert {rule for _, rule in fixed.counts} == {"folded-structure", "literal-escape"}


@pytest.mark.parametrize("gap", ["", " ", "\n  "])
def test_a_literal_escape_in_a_folded_block_leaves_the_other_lines_wrapped(gap):
    before = f"system: >\n  Be exact.\\n{gap}Name the rivers\n  of Spain.\n"
    after = "system: >\n  Be exact.\n\n  Name the rivers\n  of Spain.\n"
    assert text_after(before + TURN) == after + TURN
