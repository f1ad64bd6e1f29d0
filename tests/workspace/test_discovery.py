import os

import pytest

import promptlint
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
