"""A run of fixes over several files, and writing them."""

import os

from promptlint.fix.run import FixRun
from promptlint.lint.linter import Linter
from promptlint.workspace.discovery import File
from tests.support import config_of

BROKEN = "messages:\n  - role: user\n    content: {{question}}\n"


def test_nothing_is_written_through_a_link_that_appears_after_the_lint(project, tmp_path):
    outside = tmp_path / "outside.prompt.yaml"
    outside.write_text(BROKEN)
    inside = project.init().write("a.prompt.yaml", BROKEN)
    linter = Linter(config_of())
    run = FixRun(linter, unsafe=False)
    run.add(linter.lint(File(inside.name, str(project.path))))
    inside.unlink()
    os.symlink(outside, inside)
    written, [error] = run.write()
    assert (written, outside.read_text()) == ([], BROKEN)
    assert "a link that leaves the repository" in str(error)


def test_only_a_changed_file_is_linted_again(project, monkeypatch):
    project.write("a.prompt.yaml", BROKEN)
    project.write("b.prompt.yaml", BROKEN.replace("{{question}}", "Hello"))
    seen, lint = [], Linter.lint
    monkeypatch.setattr(Linter, "lint", lambda *a: seen.append(a[1].path) or lint(*a))
    assert "2 prompts in 2 files: no findings" in project.run("fix").out
    assert seen == ["a.prompt.yaml", "a.prompt.yaml", "b.prompt.yaml"]


def test_a_file_that_was_not_written_keeps_its_findings(project):
    project.write("a.prompt.yaml", BROKEN).chmod(0o444)
    assert "a.prompt.yaml:3:14: error[unquoted-placeholder]" in project.run("fix").out
