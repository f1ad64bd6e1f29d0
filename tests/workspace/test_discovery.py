import json
import os
import shutil
import subprocess
import sys

import pytest

import promptlint
from promptlint.formats.registry import READERS
from promptlint.workspace import git
from tests.support import TODAY

GOOD = "messages: [{role: user, content: Hi}]\n"
BAD = "messages: [{role: usr, content: Hi}]\n"


def paths(project, *arguments):
    return [path for path, _, _ in project.findings(*arguments)]


def test_a_repository_offers_its_tracked_and_unignored_files(project):
    project.init()
    for name in ("tracked", "deleted", "build/forced"):
        project.write(f"{name}.prompt.yaml", BAD)
    project.commit()
    project.write(".gitignore", "build/\nout/")
    for name in ("new é", "build/ignored", "out/ignored"):
        project.write(f"{name}.prompt.yaml", BAD)
    os.remove("deleted.prompt.yaml")
    assert paths(project) == [
        "build/forced.prompt.yaml",
        "new é.prompt.yaml",
        "tracked.prompt.yaml",
    ]
    assert paths(project, "out") == ["out/ignored.prompt.yaml"]


def test_outside_a_repository_other_peoples_folders_are_skipped(project):
    project.write("node_modules/x/a.prompt.yaml", BAD)
    project.write(".github/A.PROMPT.YML", BAD)
    assert paths(project) == [".github/A.PROMPT.YML"]


def test_named_files_that_are_excluded_or_no_prompts_pass_in_silence(project):
    project.write(".promptlint.toml", 'exclude = ["old/"]')
    names = {
        "old/a.prompt.yaml": BAD,
        "chart.yaml": "{{ if }}\na: [",
        "a.md": BAD,
        "b.yml": b"\xff",
    }
    for name, content in names.items():
        project.write(name, content)
    assert project.run("check", "--quiet", *names) == (0, "", "")
    assert "old/a.prompt.yaml: skipped: `exclude`" in project.run("check", "-v", *names).err


def test_a_scan_that_finds_nothing_fails_unless_allowed(project):
    project.write("compose.yaml", "services: {}")
    result = project.run("check")
    assert result.code == 2
    assert "--allow-empty" in result.err
    assert project.run("check", "--allow-empty").code == 0


@pytest.mark.posix
def test_a_broken_prompt_is_one_finding_and_the_rest_is_checked(project):
    project.write("a.prompt.yaml", b"\x89PNG\x00")
    project.write("b.yaml", "messages:\n  - role: user\n    content: Say: hi\n")
    project.write("c.prompt.yaml", BAD)
    os.mkfifo("d.prompt.yaml")
    found = [rule for _, _, rule in project.findings()]
    assert found == ["encoding", "yaml-syntax", "invalid-role", "unreadable"]


def test_a_file_is_read_once_however_it_is_reached(project):
    path = project.write("z.prompt.yaml", BAD)
    os.symlink(path, "link.prompt.yaml")
    assert paths(project, ".", "./z.prompt.yaml", path) == ["z.prompt.yaml"]


@pytest.mark.parametrize("argument", [".", "link.prompt.yaml", "folder/a.prompt.yaml"])
def test_a_link_out_of_the_repository_is_never_read(project, argument):
    project.init().write("good.prompt.yaml", GOOD)
    outside = project.write("../outside/a.prompt.yaml", BAD)
    os.symlink(outside, "link.prompt.yaml")
    os.symlink(outside.parent, "folder")
    assert project.findings(argument) == []


def test_standard_input(project):
    result = project.run("check", "-", "--stdin-filename", "x/a.prompt.yaml", stdin=BAD)
    assert result.code == 1
    assert result.out.startswith("x/a.prompt.yaml:1:19: error[invalid-role]")
    assert "--stdin-filename" in project.run("check", "-").err


def test_the_python_api(project):
    path = project.write("a.prompt.yaml", "temperature: 0\n" + GOOD)
    assert promptlint.check(path, as_of=TODAY) == []
    [found] = promptlint.check([project.path], model="claude-opus-5", select="request", as_of=TODAY)
    assert (found.path, found.line, found.fix) == ("a.prompt.yaml", 1, "unsafe")
    with pytest.raises(promptlint.PromptlintError, match="Did you mean `messages`"):
        promptlint.check(endpoint="message")


@pytest.mark.parametrize("trouble", ["no git", "refused"])
def test_ignored_files_stay_as_they_are_when_git_does_not_answer(project, monkeypatch, trouble):
    broken = "messages:\n  - role: user\n    content: Say this: hi\n"
    project.init().write(".gitignore", "vendor/\n*.local.prompt.yaml\n")
    project.write("sub/.gitignore", "/out\n")
    project.write(".git/info/exclude", "scratch\n")
    project.write("tools/pyvenv.cfg", "")
    ignored = ["vendor/a", "sub/vendor/a", "sub/out/a", "sub/a.local", "scratch/a", "tools/a"]
    for name in (*ignored, "out/a"):
        project.write(f"{name}.prompt.yaml", broken)
    if trouble == "no git":
        monkeypatch.setenv("PATH", "")
    else:
        project.write(".git/config", "[core")
    assert project.run("fix", ".", "sub", "--base", "none").code == 0
    assert project.read("out/a.prompt.yaml") != broken
    assert [name for name in ignored if project.read(f"{name}.prompt.yaml") != broken] == []


def test_a_scan_passes_over_vendored_settings_unless_their_folder_is_named(project):
    project.init().write("vendor/a.toml", 'model = "claude-2.1"')
    assert paths(project, "--allow-empty") == []
    assert paths(project, "vendor") == paths(project, "vendor/a.toml") == ["vendor/a.toml"]


@pytest.mark.posix
def test_tracked_prompts_in_an_unreadable_folder_are_findings(project):
    project.init().write("closed/a.prompt.yaml", GOOD)
    project.write("closed/b.yaml", GOOD)
    project.write("closed/c.yaml", "port: 80\n")
    project.commit()
    (project.path / "closed").chmod(0)
    command = [sys.executable, "-m", "promptlint", "check", "--format", "json", "--base", "none"]
    if os.geteuid() == 0:  # Root reads everything, unless it gives up that right.
        if not shutil.which("setpriv"):
            pytest.skip("root cannot be denied a folder here")
        command[:0] = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
    done = subprocess.run(command, capture_output=True, text=True)
    (project.path / "closed").chmod(0o700)
    found = [(each["path"], each["rule"]) for each in json.loads(done.stdout)["findings"]]
    assert found == [("closed/a.prompt.yaml", "unreadable"), ("closed/b.yaml", "unreadable")]


def test_a_hook_treats_named_files_as_a_scan_does(project):
    project.init().write("vendor/a.toml", 'model = "claude-2.1"')
    project.write("log.json", '{"messages": [{"role": "usr", "content": "Hi"}]}')
    project.write("logo.png", b"\x89PNG")
    project.write("a.toml", 'model = "claude-2.1"')
    names = ["a.toml", "log.json", "logo.png", "vendor/a.toml"]
    assert paths(project, *names) == ["a.toml", "log.json", "vendor/a.toml"]
    assert paths(project, "--as-scan", *names) == paths(project) == ["a.toml"]


@pytest.fixture
def many_programs(project):
    """So many that git is asked which of them hold a sign."""
    for number in range(110):
        project.write(f"a[1]/m{number}.py", "x = 1\n")
    named = 'MODEL = "claude-2.1"\n'
    project.write("a[1]/ignored.py", named)
    project.write("a[1]/assumed.py", "x = 1\n")
    project.init().commit()
    project.git("update-index", "--assume-unchanged", "a[1]/assumed.py")
    project.write(".gitignore", "ignored.py\n")
    project.write("a[1]/assumed.py", named)
    project.write("a[1]/untracked.py", named)
    project.write("a[1]/wide.py", named.encode("utf-16"))
    return project


@pytest.mark.parametrize("folder", [".", "a[1]"])
def test_a_large_scan_finds_what_git_grep_alone_would_miss(many_programs, folder):
    names = [path.partition("/")[2] for path, _, _ in many_programs.findings(folder)]
    assert names == ["assumed.py", "ignored.py", "untracked.py", "wide.py"]


def test_git_finds_every_sign_in_any_case(project):
    signs = {sign for reader in READERS for sign in reader.signs}
    for number, sign in enumerate(signs):
        project.write(f"{number}.py", b"x = 1 " + sign.upper())
    project.init().write("plain.py", "x = 'a-b' - k\n")
    found = git.files_without(str(project.path), signs, ["*.py"])
    if not found:
        pytest.skip("this git lacks Perl's patterns")
    assert found == {"plain.py"}


def test_verbose_gives_a_reason_for_each_skipped_program(many_programs):
    many_programs.write("vendor/lib.py", 'MODEL = "claude-2.1"\n')
    lines = many_programs.run("check", "--verbose").err.splitlines()
    assert len([line for line in lines if line.startswith("a[1]/m") and "skipped: " in line]) == 110
    assert any(line.startswith("vendor/lib.py: skipped: it is in a folder of") for line in lines)
