import pytest

import promptlint
from tests.support import TODAY

PROMPT = "model: claude-2.1\nmessages: [{role: user, content: Hi}]\n"
CALL = """
import anthropic
from settings import MODEL


def ask(m):
    return anthropic.Anthropic().messages.create(model=MODEL, max_tokens=5, top_k=5, messages=m)
"""
NAMED = "name: greet\nversion: 1.0.0\nmessages: [{role: user, content: Hi}]\n"


@pytest.fixture
def old(project):
    """A repository whose only commit has four findings."""
    project.write("a.prompt.yaml", PROMPT)
    project.write("app.py", 'def first():\n    return ask(model="claude-2.0")\n')
    project.write("settings.py", 'MODEL = "claude-opus-5-5"\n')
    project.write("ask.py", CALL)
    project.write("one/x.prompt.yaml", NAMED)
    project.write("two/x.prompt.yaml", NAMED)
    project.init().commit()
    assert len(project.findings()) == 4
    return project


def test_with_no_change_nothing_is_new(old):
    result = old.run("check", "--only-new")
    assert (result.code, "no findings" in result.out) == (0, True)
    assert result.err == "`--only-new` leaves out 4 findings that HEAD already has.\n"
    assert promptlint.check(only_new=True, as_of=TODAY) == []


def test_edits_around_and_on_a_finding_leave_it_old(old):
    old.write("a.prompt.yaml", "# Ours.\n" + PROMPT.replace("\n", "  # Soon.\n", 1))
    old.write("app.py", 'def renamed(x):\n    return ask(x, model="claude-2.0")\n')
    old.write("settings.py", 'LIMIT = 1\nMODEL = "claude-opus-5-5"\n')
    old.write("two/x.prompt.yaml", "# Ours.\n" + NAMED)
    assert len(old.findings()) == 4
    assert old.findings("--only-new") == []


def test_a_moved_file_is_old_and_a_copy_is_new(old):
    (old.path / "a.prompt.yaml").rename("b.prompt.yaml")
    old.git("mv", "app.py", "main.py")
    assert old.findings("--only-new") == []
    old.write("c.prompt.yaml", PROMPT)
    old.write("three/x.prompt.yaml", NAMED)
    found = [rule for _, _, rule in old.findings("--only-new")]
    assert sorted(found) == ["duplicate-name", "retired-model"]


def test_the_same_mistake_again_is_new_where_it_is_made(old):
    second = 'def second():\n    return ask(model="claude-2.0")\n'
    old.write("app.py", second + old.read("app.py"))
    assert old.findings("--only-new") == [("app.py", 2, "retired-model")]


@pytest.mark.parametrize("paths", [[], ["--as-scan", "settings.py"], ["ask.py"]])
def test_a_finding_that_another_file_causes_is_new(old, paths):
    old.write("settings.py", 'MODEL = "claude-haiku-4-5"\n')
    old.commit()
    old.write("settings.py", 'MODEL = "claude-opus-5-5"\n')
    assert old.findings("--only-new", *paths) == [("ask.py", 6, "sampling-unsupported")]
    assert old.findings("--only-new", "--base", "HEAD~", *paths) == []


def test_a_changed_version_and_standard_input_are_compared(old):
    old.write("one/x.prompt.yaml", NAMED.replace("Hi", "Hello"))
    assert old.findings("--only-new") == [("one/x.prompt.yaml", 2, "version-not-bumped")]
    flags = ("check", "--only-new", "--stdin-filename", "a.prompt.yaml")
    assert old.run(*flags, stdin=PROMPT).code == 0
    assert old.run(*flags, stdin=PROMPT.replace("2.1", "2.0")).code == 1


def test_without_a_base_every_finding_is_new(old):
    result = old.run("check", "--only-new", "--base", "none", "--quiet")
    assert (result.code, result.err.startswith("warning: There is no base")) == (1, True)
    assert old.run("check", "--only-new", "--write-baseline", "b.json").code == 2


def test_markdown_puts_new_findings_first(old):
    old.write("z.py", 'MODEL = "claude-2.0"\n')
    report = old.run("check", "--format", "markdown").out
    assert "Only the first finding is new since HEAD." in report
    rows = [line for line in report.splitlines() if line.startswith(("| error", "| warning"))]
    assert (len(rows), rows[0].startswith("| warning | `z.py")) == (5, True)
