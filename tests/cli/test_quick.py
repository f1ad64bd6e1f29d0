"""The command lines that are read without click mean what they mean to click."""

import subprocess
import sys

import pytest

from promptlint.cli import check
from promptlint.cli.quick import check_flags


@pytest.mark.parametrize(
    "line",
    [
        "",
        "--quiet --as-scan a.yaml b.py",
        "a --allow-empty --as-of 2027-01-31 --base none b",
        "--format json --fail-on never --endpoint messages --format concise",
    ],
)
def test_the_flags_are_those_that_click_reads(line):
    parsed = check.command.make_context("check", line.split()).params
    given = {"reporter": "text", **check_flags(["check", *line.split()])}
    given["paths"] = tuple(given["paths"])
    assert {k: v for k, v in given.items() if v} == {k: v for k, v in parsed.items() if v}


@pytest.mark.parametrize(
    "line",
    ["fix", "check -", "check -h", "check --format", "check --format=json", "check --as-of x"],
)
def test_any_other_line_is_left_to_click(line):
    assert check_flags(line.split()) is None


def test_a_call_with_computed_values_imports_neither_jsonschema_nor_yaml(project):
    call = 'model="claude-sonnet-5-5", max_tokens=limit, messages=[{"role": role, "content": q}]'
    project.write("a.py", f"import anthropic\nanthropic.Anthropic().messages.create({call})\n")
    script = "import sys, promptlint.cli as c; c.main(['check']); print(*sys.modules)"
    out = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "no findings" in out
    assert {"jsonschema", "yaml"}.isdisjoint(out.split())


def test_a_commit_with_no_prompt_does_not_import_the_linter(project):
    project.init().write("a.py", "def add(a, b):\n    return a + b\n")
    script = (
        "import sys, promptlint.cli as c; "
        "print(c.main(['check', '--quiet', '--hook', 'a.py']), *sys.modules)"
    )
    code, *loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert code == "0"
    assert {"promptlint.lint", "promptlint.prompt", "promptlint.templates"}.isdisjoint(loaded)


def test_what_a_good_prompt_does_not_import(project):
    project.write("a.prompt.yaml", "messages: [{role: user, content: Hi}]\n")
    script = (
        "import sys, promptlint.cli as c; c.main(['check', 'a.prompt.yaml']); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    heavy = {"click", "httpx", "jinja2", "jsonschema", "tree_sitter", "pygls"}
    rare = {"promptlint.formats.code", "promptlint.fix.move"}
    assert "promptlint.rules.model" in loaded
    assert loaded.isdisjoint(heavy | rare)
