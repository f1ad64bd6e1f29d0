"""Merges that are under way, filters, submodules, and a repository that git refuses."""

import os
import subprocess
import sys

import pytest

from tests.branches import NAME, clone, committed, edited, prompt
from tests.support import TODAY, Project


def merge_with_hook(project, branch):
    hook = project.write(
        ".git/hooks/pre-merge-commit",
        f'#!/bin/sh\nexec "{sys.executable}" -m promptlint check --quiet --as-of {TODAY}\n',
    )
    hook.chmod(0o755)
    command = ["git", "merge", "--no-edit", branch]
    return subprocess.run(command, cwd=project.path, capture_output=True, text=True)


@pytest.mark.parametrize("own", ["nothing", "an edit"])
@pytest.mark.posix
def test_a_merge_hook_judges_only_its_own_side(project, monkeypatch, own):
    project.write("b.prompt.yaml", prompt())
    committed(project)
    copy = clone(project, monkeypatch)
    project.write(NAME, edited())
    project.commit()
    copy.write("b.prompt.yaml", prompt() if own == "nothing" else edited())
    copy.commit("Work")
    copy.git("fetch")
    done = merge_with_hook(copy, "origin/main")
    assert NAME not in done.stderr
    assert ("b.prompt.yaml:1:10" in done.stderr, bool(done.returncode)) == (own != "nothing",) * 2


def test_with_no_remote_only_what_is_edited_during_a_merge_is_judged(project):
    committed(project)
    project.git("switch", "--quiet", "--create", "work")
    project.write(NAME, edited())
    project.commit()
    project.git("switch", "--quiet", "main")
    project.commit("Other")
    assert merge_with_hook(project, "work").returncode == 0
    project.git("reset", "--hard", "HEAD~")
    project.git("merge", "--no-commit", "work")
    project.write(NAME, edited().replace("four", "five"))
    assert project.findings() == [(NAME, 1, "version-not-bumped")]


@pytest.mark.parametrize("command", ["check", "diff"])
def test_a_filtered_file_gets_a_notice_and_the_filter_is_not_run(project, command):
    project.init().write(".gitattributes", "prompts/** filter=hide\n")
    project.git("config", "filter.hide.clean", "touch ran; tr a-z b-za")
    project.write("plain.prompt.yaml", prompt())
    committed(project)
    os.remove("ran")
    for name in (NAME, "plain.prompt.yaml"):
        project.write(name, edited())
    result = project.run(command, "--quiet")
    assert (
        f"{NAME} is not compared with HEAD: git stores it through the filter `hide`" in result.err
    )
    assert ("plain.prompt.yaml" in result.out, NAME in result.out) == (True, False)
    assert not os.path.exists("ran")


def test_a_filter_that_is_not_set_up_changes_nothing(project):
    project.write(".gitattributes", "* filter=hide\n")
    project.init().git("config", "filter.other.clean", "cat")
    committed(project)
    project.write(NAME, edited())
    assert project.findings() == [(NAME, 1, "version-not-bumped")]


def test_text_that_is_included_from_a_submodule_is_compared(project):
    shared = Project(project.path / "brand")
    shared.write("voice.md", "Be brief.")
    shared.init().commit()
    project.init().write(NAME, prompt(more="system: !include ../brand/voice.md\n"))
    project.commit()
    assert project.run("diff").out.startswith("No prompt has changed")
    shared.write("voice.md", "Be kind.")
    shared.commit()
    assert project.findings() == [(NAME, 1, "version-not-bumped")]
    assert "[-brief.-]{+kind.+}" in project.run("diff").out


def test_diff_says_that_git_refuses_the_repository(project):
    committed(project)
    project.write(".git/HEAD", "damaged")
    result = project.run("diff")
    assert result.code == 2
    assert "error: git is missing or cannot read" in result.err
