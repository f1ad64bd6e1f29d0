"""What differs between systems. Some of it shows only on Windows, or where names ignore case."""

import os
import shutil
import subprocess
import sys

import pytest

from promptlint import system

GOOD = "messages: [{role: user, content: Hi}]\n"
BAD = GOOD.replace("user", "User")
COMMAND = [sys.executable, "-m", "promptlint"]
on_windows = pytest.mark.skipif(not system.WINDOWS, reason="only Windows does this")


@pytest.fixture
def ignoring_case(project):
    if not os.path.exists(str(project.path).swapcase()):
        pytest.skip("this file system tells cases apart")
    return project


def test_a_path_that_exists_is_never_expanded(project):
    for name in ("app/[id]/a.prompt.yaml", "app/i/a.prompt.yaml"):
        project.write(name, BAD)
    subprocess.run([*COMMAND, "fix", "app/[id]/a.prompt.yaml"], check=True)
    assert project.read("app/[id]/a.prompt.yaml") == GOOD
    assert project.read("app/i/a.prompt.yaml") == BAD


def test_a_value_is_never_expanded(project):
    project.write("a.prompt.yaml", GOOD.replace("Hi", '"{{x}}"'))
    value = "5%% $PATH %PATH% *"
    output = subprocess.check_output([*COMMAND, "render", "a.prompt.yaml", "--var", f"x={value}"])
    assert value in output.decode()


def test_without_a_shell_a_glob_is_expanded(project, monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", True)
    for name in ("a.yaml", "b.yaml", "[a].yaml"):
        project.write(name, GOOD)
    named = system.named_paths(["?.yaml", "[a].yaml", "*.json"])
    assert named == ["a.yaml", "b.yaml", "[a].yaml", "*.json"]


def test_git_is_not_taken_from_the_working_folder(project, monkeypatch):
    real = system.find_program("git")
    shutil.copy(real, project.path)
    folders = [os.curdir, "", str(project.path), os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(folders))
    assert system.find_program("git") == real


@pytest.mark.parametrize("reporter", ["text", "github", "json"])
def test_a_piped_report_is_utf8(project, reporter):
    project.write("é河.prompt.yaml", BAD)
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    command = [*COMMAND, "check", "--format", reporter]
    output = subprocess.run(command, env=environment, capture_output=True).stdout.decode()
    assert "é河.prompt.yaml" in output or "\\u00e9\\u6cb3.prompt.yaml" in output


@pytest.mark.parametrize("reference", ["Shared/sys.md", "shared/Sys.md", "//host/share/Sys.md"])
def test_an_include_that_linux_would_not_find(project, reference):
    project.write("Shared/Sys.md", "Be brief.\n")
    project.write("a.prompt.yaml", f"system: !include {reference}\n{GOOD}")
    assert project.findings() == [("a.prompt.yaml", 1, "missing-file")]


def test_a_skill_in_lower_case_at_the_top_of_a_plugin(project):
    project.write(".claude-plugin/plugin.json", "{}")
    project.write("skill.md", "---\ndescription: Reads tide tables.\n---\nLook it up.\n")
    assert project.findings() == [("skill.md", 1, "misplaced-skill")]


def test_a_named_path_in_another_case_is_the_same_file(ignoring_case):
    project = ignoring_case.init()
    project.write(".promptlint.toml", 'exclude = ["old/"]')
    project.write("old/a.prompt.yaml", BAD)
    project.write("new/a.prompt.yaml", f"name: a\nversion: 1.0.0\n{GOOD}")
    project.commit()
    assert project.findings("OLD/a.prompt.yaml", "NEW/A.prompt.yaml", "new") == []
    project.write("new/a.prompt.yaml", f"name: a\nversion: 1.0.0\n{GOOD}".replace("Hi", "Bye"))
    expected = [("new/a.prompt.yaml", 2, "version-not-bumped")]
    assert project.findings(str(project.path / "new" / "a.prompt.yaml").swapcase()) == expected
    os.chdir(str(project.path).swapcase())
    assert "Bye" in project.run("diff").out


@on_windows
def test_a_file_that_another_program_holds(project):
    with open(project.write("a.prompt.yaml", BAD)):
        assert "Another program may have it open" in project.run("fix").err


@pytest.mark.parametrize(
    ("windows", "word", "typed"),
    [(False, "a b", "'a b'"), (True, "a b", '"a b"'), (True, "a,b", '"a,b"'), (True, "a/b", "a/b")],
)
def test_hints_suit_the_shell(monkeypatch, windows, word, typed):
    monkeypatch.setattr(system, "WINDOWS", windows)
    assert system.shell_word(word) == typed
