import os
import subprocess
import sys

import pytest

from promptlint.cli.commands import cli
from tests.support import installs

GOOD = "messages:\n  - role: user\n    content: Hi\n"
BAD = GOOD.replace("user", "usr")
COMMAND = [sys.executable, "-m", "promptlint", "check"]


def test_the_text_report(project):
    project.write("a.prompt.yaml", BAD)
    assert project.run("check") == (
        1,
        "a.prompt.yaml:2:11: error[invalid-role]: "
        "`usr` is not a role that this prompt's API takes\n"
        " 2 |   - role: usr\n"
        "   |           ^^^\n"
        "   help: Did you mean `user`? (unsafe fix)\n"
        "\n"
        "Checked 1 prompt in 1 file: 1 error.\n"
        "`promptlint fix --unsafe` repairs 1; add `--diff` to see the changes first.\n",
        "",
    )


def test_the_json_report(project):
    project.write("a.prompt.yaml", BAD)
    report = project.run("check", "--format", "json").json
    [found] = report.pop("findings")
    assert report == {"files": 1, "prompts": 1}
    assert found.pop("message")
    assert found == {
        "path": "a.prompt.yaml",
        "line": 2,
        "column": 11,
        "end_line": 2,
        "end_column": 14,
        "rule": "invalid-role",
        "severity": "error",
        "fix": "unsafe",
        "help": "Did you mean `user`?",
    }


def test_a_long_line_is_windowed_and_carets_allow_for_wide_characters(project):
    project.write("a.prompt.yaml", GOOD.replace("Hi", "x" * 500 + "日本\u200b" + "y" * 500))
    _, code, carets, *_ = project.run("check").out.splitlines()
    assert len(code) < 120
    assert carets.index("^") == code.index("<U+200B>") + 2
    assert carets.count("^") == len("<U+200B>")


def test_quiet_hides_notes(project):
    project.write("a.prompt.yaml", f"system: [{{type: text, text: Hi}}]\n{GOOD}")
    assert "1 note" in project.run("check").out
    assert project.run("check", "--quiet") == (0, "", "")


def test_a_flood_is_capped_with_a_count(project):
    project.write("a.prompt.yaml", GOOD.replace("Hi", "a\u200b" * 80))
    findings = project.run("check", "--format", "json").json["findings"]
    assert len(findings) == 50
    assert findings[-1]["message"].endswith("(and 30 more like it in this file)")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["chekc"], "Did you mean `check`?"),
        (["check", "--selct", "x"], "--select"),
        (["check", "--select", "secrets"], "Did you mean `secret`?"),
        (["check", "--model", "claude-sonet-5-6"], "Did you mean `claude-sonnet-5-6`?"),
        (["check", "--as-of", "tomorrow"], "2027-01-31"),
        (["check", "a.promt.yaml"], "Did you mean a.prompt.yaml?"),
        (["check", "--config", "none.toml"], "none.toml does not exist"),
        (["check", "--output", "a.prompt.yaml/report"], "Cannot write"),
    ],
)
def test_what_cannot_be_done_exits_2(project, arguments, words):
    project.write("a.prompt.yaml", GOOD)
    result = project.run(*arguments)
    assert (result.code, result.out) == (2, "")
    assert words in result.err


@pytest.mark.parametrize("name", cli.list_commands(None))
def test_every_help_has_an_example(project, name):
    assert f"  promptlint {name}" in project.run(name, "--help").out.partition("Example")[2]


def test_version_and_completion(project, monkeypatch):
    assert project.run("--version").out.startswith("promptlint 0.")
    words = {"COMP_WORDS": "promptlint rule retired-", "COMP_CWORD": "2"}
    environment = {**os.environ, **words, "_PROMPTLINT_COMPLETE": "bash_complete"}
    assert b"retired-model" in subprocess.check_output(COMMAND[:-1], env=environment)


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal(project, no_color, coloured):
    pty = pytest.importorskip("pty", reason="Windows has none", exc_type=ImportError)
    project.write("a.prompt.yaml", BAD)
    screen, terminal = pty.openpty()
    subprocess.run(
        COMMAND, stdout=terminal, env={**os.environ, "TERM": "xterm", "NO_COLOR": no_color}
    )
    assert (b"\x1b[" in os.read(screen, 4096)) is coloured
    os.close(screen)
    os.close(terminal)


def test_an_ascii_terminal(project):
    project.write("é.prompt.yaml", GOOD.replace("Hi", "Donâ€™t"))
    output = subprocess.check_output(COMMAND, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert b"Don<U+00E2>" in output


def test_a_closed_pipe_keeps_the_exit_code(project):
    project.write("a.prompt.yaml", BAD)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(COMMAND, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_a_good_file_imports_nothing_heavy(project):
    project.write("a.prompt.yaml", GOOD.replace("Hi", "Hi {{ name }}"))
    done = subprocess.run(
        [sys.executable, "-Ximporttime", *COMMAND[1:]], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "yaml" in imported
    assert imported.isdisjoint({"httpx", "jinja2", "jsonschema", "tomllib", "difflib"})


@installs
def test_the_hook_blocks_a_broken_prompt_and_passes_the_repaired_one(project, hook_repository):
    hook_repository.install(project.init(), "promptlint")
    project.write("chart.yaml", "{{- if .Values.on }}\na: [\n")
    project.write("a.prompt.yaml", BAD)
    blocked = hook_repository.commit(project)
    assert blocked.code == 1
    assert "error[invalid-role]" in blocked.err

    project.write("a.prompt.yaml", "temprature: 1\n" + GOOD)
    warned = hook_repository.commit(project)
    assert warned.code == 0
    assert "warning[unknown-key]" in warned.err

    project.write("a.prompt.yaml", GOOD)
    clean = hook_repository.commit(project)
    assert clean.code == 0
    assert "Checked" not in clean.err
    assert project.git("rev-list", "--count", "HEAD") == "2"


@pytest.mark.parametrize("command", ["check", "fix", "list"])
def test_a_named_file_that_is_no_prompt_gets_one_line(project, command):
    project.write("notes.rst", "Hello")
    assert project.run(command, "notes.rst").err.startswith("notes.rst: not checked: ")
    assert project.run(command, "notes.rst", "--verbose").err.count("notes.rst") == 1
    assert project.run(command, "notes.rst", "--quiet").err == ""


@pytest.mark.parametrize("name", ["-draft.prompt.yaml", "--fix.prompt.yaml", "-o.prompt.yaml"])
def test_a_file_whose_name_starts_with_a_dash_is_no_flag(project, name):
    project.write(name, BAD)
    project.write("--quiet", "")
    assert project.findings("--quiet", name) == [(name, 2, "invalid-role")]
