"""A safe fix leaves the request of a prompt that could be sent as it was, in every syntax."""

import ast
import json
import os
import random
import re

import pytest
import yaml

from promptlint.fix.loop import fix_file
from promptlint.lint.linter import Linter
from promptlint.rules import Problem
from promptlint.rules.base import safe_fix
from promptlint.server.actions import quick_fix
from promptlint.source.edits import ReplaceText
from promptlint.source.file import Source
from promptlint.workspace.discovery import File
from tests.support import config_of, lint_file, register_rule

# What tempts a fix: each of these looks like a mistake, and can be sent as it is.
WORDS = [
    *("Name", "three rivers", "in {{town}}", "{town}", "{{ twon }}", "{ {town} }", "${town}"),
    *("form #12", "cafÃ©", "in\u200bvisible", "\u2068x\u2069", "a\\nb", "<rules>", "</rule>"),
    *("a, b", "yes", "1.10", "2024-05-01", "```", "- one", "Note: so", "*all*", "|", "it's"),
]
MODELS = ["claude-haiku-4-5", "claude-opus-4-5", "claude-sonnet-4-6", "claude-haiku-4-6"]
STALE = "promptlint: ignore[secret]"
EXTRA_KEYS = [
    *("temprature: 0.2", "max_token: 9", "top_k: 5\ntop_k: 5", "top_k: 5\ntop_k: 6", f"# {STALE}"),
    *("variables: {town: Bath}", "template_format: jinja", "x-n: &n 3", "metadata: {user_id: a}"),
]


def scalar(pick, text, indent):
    block = f"\n{' ' * indent}{text}\n{' ' * indent}- more"
    return pick([text, text, json.dumps(text, ensure_ascii=False), f"|{block}", f">-{block}"])


def messages(pick, text):
    return (
        f"model: {pick(MODELS)}\nmax_tokens: 99\n{pick(EXTRA_KEYS)}\n"
        f"system: {scalar(pick, text(), 2)}\n"
        f"messages:\n  - role: user\n    content: {scalar(pick, text(), 6)}\n"
    )


def own_layout(pick, text):
    return (
        f"writer:\n  model: {pick(MODELS)}  # {STALE}\n"
        f"  system_prompt: {scalar(pick, 'You are a guide. ' + text(), 4)}\n"
    )


def promptfoo(pick, text):
    return (
        f"# {STALE}\nproviders: [anthropic:messages:{pick(MODELS)}]\n"
        f"prompts:\n  - {scalar(pick, text(), 4)}\ntests: [{{vars: {{town: Bath}}}}]\n"
    )


def with_header(keys, body):
    def write(pick, text):
        comment = pick(["", f"# {STALE}\n"])
        remark = pick(["", f"<!-- {STALE} -->\n"])
        header = f"{comment}{keys}description: {json.dumps(text(), ensure_ascii=False)}\n"
        return f"---\n{header}---\n{remark}{body}{text()}\n"

    return write


def python(pick, text):
    return (
        f"import anthropic\n\n# {STALE}\nanthropic.Anthropic().messages.create(\n"
        f"    model={pick(MODELS)!r},\n    max_tokens=99,\n    system={text()!r},\n"
        f"    messages=[{{'role': 'user', 'content': {pick([repr(text()), 'question'])}}}],\n)\n"
    )


def typescript(pick, text):
    system, content = (json.dumps(text(), ensure_ascii=False) for _ in range(2))
    return (
        f'import Anthropic from "@anthropic-ai/sdk";\n// {STALE}\n'
        f'new Anthropic().messages.create({{\n  model: "{pick(MODELS)}",\n  max_tokens: 99,\n'
        f'  system: {system},\n  messages: [{{ role: "user", content: {content} }}],\n}});\n'
    )


def notebook(pick, text):
    cell = {"cell_type": "code", "source": python(pick, text).splitlines(keepends=True)}
    return json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4}, indent=1)


def setting(pick, text):
    return f'# {STALE}\nMODEL="{pick(MODELS)}"\n'


def read_header_and_body(text):
    _, header, body = text.split("---\n", 2)
    return yaml.safe_load(header), body


def read_python(text):
    return ast.dump(ast.parse(text))


def read_notebook(text):
    return read_python("".join(json.loads(text)["cells"][0]["source"]))


def read_without_comments(text):
    return re.sub(r"(?m)^(?://|#).*\n", "", text)


# For each kind of file: how to write one, and how to read it without promptlint.
KINDS = {
    "a.prompt.yaml": (messages, yaml.safe_load),
    "agents.yaml": (own_layout, yaml.safe_load),
    "promptfooconfig.yaml": (promptfoo, yaml.safe_load),
    "a.prompty": (with_header("name: a\n", "user:\n"), read_header_and_body),
    "a.prompt": (with_header("model: anthropic/claude-haiku-4-5\n", ""), read_header_and_body),
    ".claude/agents/a.md": (with_header("name: a\n", "You guide. "), read_header_and_body),
    "app.py": (python, read_python),
    "app.ts": (typescript, read_without_comments),
    "app.ipynb": (notebook, read_notebook),
    "config.toml": (setting, read_without_comments),
    ".env.example": (setting, read_without_comments),
}


def samples(name, count):
    for seed in range(count):
        draw = random.Random(seed)
        yield KINDS[name][0](draw.choice, lambda d=draw: " ".join(d.sample(WORDS, d.randint(1, 3))))


def lint_and_fix(name, text, unsafe=False):
    linter = Linter(config_of())
    linted = linter.lint(File(name, os.getcwd()), Source(name, text))
    return linted, fix_file(linter, linted, unsafe=unsafe)


def can_be_sent(linted):
    errors = {found.rule for found in linted.findings if found.severity == "error"}
    return bool(linted.loaded.prompts) and errors <= {"duplicate-key"}


def add_rule(monkeypatch, family, severity):
    """A rule that calls it safe to change `Name` in any prompt."""

    def check(prompt, context):
        for text in prompt.texts:
            if (at := text.node.value.find("Name")) >= 0:
                fix = safe_fix(ReplaceText(text.node, at, at + 4, "List"))
                yield Problem(text.node.locate(at, at + 4), "Wrong", "Right.", fix)

    register_rule(monkeypatch, "rash", family, severity, check)


@pytest.mark.parametrize("name", KINDS)
def test_safe_fixes_keep_what_a_prompt_sends(project, name):
    read, sendable, changed = KINDS[name][1], 0, 0
    for text in samples(name, 120):
        linted, fixed = lint_and_fix(name, text)
        if can_be_sent(linted):
            sendable += 1
            assert not fixed.skipped, text  # No rule needs to be stopped.
            for change in fixed.changes:
                changed += 1
                assert read(change.new.text) == read(text), text
    assert sendable > 20
    assert changed


@pytest.mark.parametrize("name", [name for name in KINDS if KINDS[name][0] is not setting])
def test_a_fix_that_is_wrongly_called_safe_is_refused(project, monkeypatch, name):
    add_rule(monkeypatch, "text", "error")
    refusals = 0
    for text in samples(name, 60):
        linted, fixed = lint_and_fix(name, text)
        if any(found.rule == "rash" for found in linted.findings):
            assert all("List" not in change.new.text for change in fixed.changes)
            refusals += any("what a prompt sends" in skip.reason for skip in fixed.skipped)
    assert refusals


def test_the_other_fixes_are_made_and_unsafe_makes_all(project, monkeypatch):
    add_rule(monkeypatch, "yaml", "warning")
    turn = "messages: [{role: user, content: Name one}]\n"
    text = f"top_k: 5\ntop_k: 5\nsystem: {{{{a}}}}\n{turn}"
    expected = f'top_k: 5\nsystem: "{{{{a}}}}"\n{turn}'
    for unsafe, word in [(False, "Name"), (True, "List")]:
        _, fixed = lint_and_fix("a.prompt.yaml", text, unsafe)
        assert fixed.changes[0].new.text == expected.replace("Name", word)


def test_a_repair_of_one_prompt_may_not_change_another(project, monkeypatch):
    def check(prompt, context):
        if prompt.name == "broken" and "Name" in (node := prompt.texts[0].node).value:
            fix = safe_fix(ReplaceText(node, 0, 4, "List"))
            yield Problem(prompt.node.get("name").span, "Wrong", "Right.", fix)

    register_rule(monkeypatch, "rash", "yaml", "error", check)
    first = "prompts:\n  - {name: broken, system_prompt: &a Name it. You are a guide.}\n"
    assert lint_and_fix("prompts.yaml", first)[1].changes
    _, fixed = lint_and_fix("prompts.yaml", first + "  - {name: good, system_prompt: *a}\n")
    assert not fixed.changes
    assert "what a prompt sends" in fixed.skipped[0].reason


def test_the_editor_calls_a_fix_that_changes_a_request_unsafe():
    linted = lint_file("model: claude-2.1\nmessages: [{role: user, content: Hi}]\n")
    [finding] = linted.findings
    text = linted.loaded.prompts[0].texts[0]
    shouting = finding._replace(rule="mojibake").with_fix(safe_fix(text.replace(0, 2, "HI")))
    action = quick_fix(Linter(config_of()), linted, shouting)
    assert (action.title.endswith("(unsafe fix)"), action.preferred) == (True, False)
