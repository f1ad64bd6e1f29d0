"""Several processes find what one does."""

import shutil

import pytest

from promptlint.lint import run
from tests.support import CASES

pytestmark = pytest.mark.posix

NAMED = "name: same\nversion: 1\nmessages: [{role: user, content: Hi}]\n"
PROGRAM = 'import anthropic\nanthropic.Anthropic().messages.create(model="claude-2.1", **rest)\n'


@pytest.mark.parametrize(
    "flags", [["--format", "sarif"], ["--format", "json", "--model", "claude-opus-5"], []]
)
def test_the_reports_are_equal(project, monkeypatch, flags):
    shutil.copytree(CASES, project.path / "cases")
    for name in ("a", "cases/z", "z"):
        project.write(f"{name}.prompt.yaml", NAMED)
    project.write("app.py", PROGRAM)
    project.init().commit()
    project.git("clone", "--depth=1", project.path.as_uri(), "../shallow")
    monkeypatch.chdir("../shallow")
    project.write("../shallow/z.prompt.yaml", NAMED.replace("Hi", "Hello"))
    alone = project.run("check", *flags)
    assert alone.out.count("duplicate-name") >= 2
    assert "version-not-bumped" in alone.out
    assert alone.err.count("shallow,") == 1
    monkeypatch.setattr(run, "_workers_for", lambda files: 2)
    assert project.run("check", *flags) == alone


def test_an_error_in_a_worker_ends_the_run(project, monkeypatch):
    project.init().write("a.prompt.yaml", NAMED)
    project.commit()
    monkeypatch.setattr(run, "_workers_for", lambda files: 2)
    result = project.run("check", "--base", "nowhere")
    assert result.code == 2
    assert "`nowhere` is not a commit" in result.err
