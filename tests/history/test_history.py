"""Finding the base, and each file in it, in real repositories."""

import os
import shutil
import subprocess
import sys

import pytest

from promptlint.history import revision
from tests.branches import NAME, TEXT, clone, committed, edited, edited_on_a_branch, prompt

STALE = [(NAME, 1, "version-not-bumped")]


@pytest.fixture
def branch(project):
    return edited_on_a_branch(project)


@pytest.fixture
def git_calls(tmp_path, monkeypatch):
    log, spy = tmp_path / "calls", tmp_path / "bin" / "git"
    spy.parent.mkdir()
    spy.write_text(f'#!/bin/sh\necho "$*" >> "{log}"\nexec "{shutil.which("git")}" "$@"\n')
    spy.chmod(0o755)
    monkeypatch.setenv("PATH", f"{spy.parent}{os.pathsep}{os.environ['PATH']}")

    def calls_of(action):
        log.write_text("")
        action()
        return log.read_text().splitlines()

    return calls_of


def test_the_three_kinds_of_base(branch):
    assert branch.findings() == []
    assert branch.findings("--base", "main") == STALE
    branch.write(".promptlint.toml", 'base = "main"')
    assert branch.findings() == STALE
    assert branch.findings("--base", "none") == []


@pytest.mark.parametrize("ref", ["mian", "--all", "@{upstream}", "HEAD:prompts", "a\nmain"])
def test_an_unknown_base_is_an_error(branch, ref):
    result = branch.run("check", f"--base={ref}")
    assert (result.code, result.out) == (2, "")
    assert "is not a commit" in result.err


@pytest.mark.parametrize("recorded", [True, False])
def test_auto_is_the_fork_from_the_remotes_default_branch(branch, monkeypatch, recorded):
    branch.git("switch", "--quiet", "main")
    branch.write(NAME, prompt("3.0.0"))
    branch.commit()
    copy = clone(branch, monkeypatch)
    if not recorded:
        copy.git("remote", "set-head", "origin", "--delete")
    copy.git("switch", "--quiet", "--detach", "origin/work")
    assert "changed since origin/main" in copy.run("check").out
    assert copy.findings() == copy.findings("--base", "origin/main") == STALE


def test_a_merge_is_not_blamed_for_the_other_side(project):
    committed(project)
    project.git("switch", "--quiet", "--create", "work")
    project.commit()
    project.git("switch", "--quiet", "main")
    project.write(NAME, edited())
    project.commit()
    project.git("switch", "--quiet", "work")
    project.git("merge", "--no-commit", "main")
    assert project.findings("--base", "main") == []


def test_no_repository_and_no_commit(project):
    project.write(NAME, prompt())
    assert project.run("check", "--quiet") == (0, "", "")
    assert "not in a git repository" in project.run("check", "--base", "main").err
    project.init()
    for base in ("auto", "HEAD"):
        assert project.run("check", "--quiet", "--base", base) == (0, "", "")


def test_without_the_git_program(branch, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = branch.run("check")
    assert result.code == 0
    assert "Versions are not checked" in result.err
    assert branch.run("check", "--base", "main").code == 2


def test_a_shallow_clone_says_what_to_fetch(branch, monkeypatch):
    copy = clone(branch, monkeypatch, "--depth=1")
    branch.git("switch", "--quiet", "main")
    result = copy.run("check", "--quiet")
    assert (result.code, result.out, result.err.count("\n")) == (0, "", 1)
    assert "git fetch --unshallow" in result.err
    result = copy.run("check", "--base", "origin/main")
    assert (result.code, result.out) == (2, "")
    advice = next(part for part in result.err.split("`") if part.startswith("git fetch"))
    subprocess.run(advice, shell=True, check=True, capture_output=True)
    assert copy.findings("--base", "origin/main") == STALE


def test_a_partial_clone_downloads_nothing(branch, monkeypatch):
    branch.git("config", "uploadpack.allowFilter", "true")
    copy = clone(branch, monkeypatch, "--filter=blob:none")
    result = copy.run("check", "--base", "origin/main")
    assert (result.code, result.out) == (2, "")
    subprocess.run(result.err.split("`")[1], shell=True, check=True, capture_output=True)
    assert copy.findings("--base", "origin/main") == STALE


def test_from_a_subfolder_through_a_link_and_on_standard_input(branch, monkeypatch):
    (branch.path / "link.prompt.yaml").symlink_to(NAME)
    assert branch.findings("link.prompt.yaml", "--base", "main")[0][2] == "version-not-bumped"
    monkeypatch.chdir("prompts")
    piped = branch.run("check", "--stdin-filename", "a.prompt.yaml", stdin=prompt())
    assert "a.prompt.yaml:1:10: error[version-not-bumped]" in piped.out


@pytest.mark.posix
def test_a_sha256_repository_and_an_odd_name(project):
    project.git("init", "--quiet", "--object-format=sha256")
    name = "a b/ü:\n*.prompt.yaml"
    project.write(name, prompt())
    project.commit()
    project.write(name, edited())
    assert project.findings() == [(name, 1, "version-not-bumped")]


@pytest.mark.posix
def test_inside_a_hook_in_a_worktree(branch):
    tree = branch.path.parent / "tree"
    branch.git("worktree", "add", "--quiet", "--detach", str(tree), "main")
    script = f'#!/bin/sh\ncd prompts && exec "{sys.executable}" -m promptlint check\n'
    branch.write(".git/hooks/pre-commit", script).chmod(0o755)
    (tree / NAME).write_text(edited())
    done = subprocess.run(["git", "commit", "-am", "Edit"], cwd=tree, capture_output=True)
    assert done.returncode == 1
    assert b"a.prompt.yaml:1:10: error[version-not-bumped]" in done.stderr


@pytest.mark.parametrize("new_name", ["other/a.prompt.yaml", "prompts/b.prompt.yaml"])
@pytest.mark.parametrize("staged", [True, False])
def test_a_rename_is_followed(project, new_name, staged):
    committed(project)
    (project.path / NAME).unlink()
    project.write(new_name, prompt())
    assert project.findings() == []
    project.write(new_name, edited())
    if staged:
        project.git("add", "--all")
    assert project.findings() == [(new_name, 1, "version-not-bumped")]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (prompt("3"), prompt("1", "Write a limerick."), []),
        (prompt("3", name="a"), prompt("1", TEXT, name="b"), []),
        (prompt("3", name="a"), prompt("1", "Write a limerick.", name="a"), ["version-decreased"]),
    ],
)
def test_a_new_file_is_not_taken_for_a_deleted_one(project, old, new, expected):
    committed(project, old)
    (project.path / NAME).unlink()
    project.write("b.prompt.yaml", new)
    assert [rule for _, _, rule in project.findings()] == expected


def test_a_copy_is_a_new_prompt(project):
    committed(project)
    project.write("b.prompt.yaml", edited("1.0.0"))
    assert project.findings() == []


@pytest.mark.posix
def test_git_runs_as_often_for_many_files_as_for_one(project, git_calls):
    project.init()
    counts = []
    for size in (1, 30):
        for text in (prompt(), edited()):
            project.commit()
            for number in range(size):
                project.write(f"{size}/{number}/a.prompt.yaml", text)
        counts.append(len(git_calls(lambda: project.findings(str(size)))))  # noqa: B023
        assert len(project.findings(str(size))) == size
    assert counts[0] == counts[1]


@pytest.mark.posix
def test_history_is_not_read_for_a_prompt_without_a_version(project, git_calls):
    committed(project, prompt().replace("version: 1.2.0\n", ""))
    assert all("grep" in call for call in git_calls(lambda: project.findings(NAME)))


@pytest.mark.parametrize("few", [0, 40], ids=["by hash", "by content"])
def test_an_unchanged_file_is_not_parsed_again(project, monkeypatch, few):
    monkeypatch.setattr(revision, "_FEW", few)
    committed(project)
    project.write("crlf.prompt.yaml", prompt())
    project.commit()
    project.write("crlf.prompt.yaml", prompt().replace("\n", "\r\n").encode())
    monkeypatch.setattr(revision, "load_file", lambda *_: pytest.fail("parsed twice"))
    assert project.findings() == []


def test_a_shallow_clone_is_not_blamed_for_what_main_did_since(branch, monkeypatch):
    copy = clone(branch, monkeypatch, "--depth=1")
    fetch = "fetch", "--quiet", "--depth=1", "origin", "+main:refs/remotes/origin/main"
    copy.git(*fetch)
    parent = copy.run("check", "--base", "origin/main")
    assert (parent.code, parent.err) == (1, "")

    branch.git("switch", "--quiet", "main")
    branch.write(NAME, prompt("2.0.0"))
    branch.commit()
    copy.git(*fetch)
    ahead = copy.run("check", "--base", "origin/main")
    assert ahead.code == 0
    subprocess.run(ahead.err.split("`")[3], shell=True, check=True, capture_output=True)
    assert copy.findings("--base", "origin/main") == STALE
