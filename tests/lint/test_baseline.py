import json

import pytest

from tests.branches import NAME, committed, edited, prompt
from tests.support import fake_key

OLD = prompt(more="temperature: 0.2\n")
WRITE, USE = ("check", "--write-baseline", "known.json"), ("--baseline", "known.json")


@pytest.fixture
def adopted(project):
    project.init().write(NAME, OLD)
    assert project.run(*WRITE)[:2] == (0, "")
    return project


def test_old_findings_pass_even_after_their_lines_move(adopted):
    assert adopted.run("check").code == 1
    adopted.write(NAME, f"# A comment.\n\n{prompt()}temperature: 0.2\n".replace("\n", "\r\n"))
    result = adopted.run("check", *USE)
    assert (result.code, result.err) == (0, "The baseline hides 1 finding.\n")


def test_nothing_new_is_hidden(adopted):
    adopted.write("b.prompt.yaml", OLD)
    adopted.write(NAME, "---\n".join([OLD.replace("0.2", "0.3"), OLD, OLD]))
    lines = [(path, line) for path, line, _ in adopted.findings(*USE)]
    assert lines == [("b.prompt.yaml", 4), (NAME, 4), (NAME, 20)]


@pytest.mark.parametrize("entry", ["  %s:\n", "  - name: %s\n"])
def test_the_same_line_in_another_prompt_is_new(project, entry):
    body = "    model: claude-2.1\n    system_prompt: Answer in one line.\n"
    project.write("a.yaml", "agents:\n" + entry % "old" + body)
    project.run(*WRITE)
    project.write("a.yaml", "agents:\n" + entry % "new" + body + entry % "old" + body)
    assert project.findings(*USE) == [("a.yaml", 3, "retired-model")]


def test_a_finding_in_a_comment_stays_known_when_keys_are_added(project):
    text = "messages:\n- role: user\n  content: Close #42 now\n%s# promptlint: ignore[mojibake]\n"
    project.write(NAME, text % "")
    assert len(project.findings()) == 2
    project.run(*WRITE)
    project.write(NAME, text % "max_tokens: 5\n")
    assert project.findings(*USE) == []


def test_it_applies_before_the_cap_on_a_flood(project):
    project.write(NAME, "---\n".join([OLD] * 60))
    project.run(*WRITE)
    project.write(NAME, "---\n".join([OLD] * 61))
    assert project.findings(*USE) == [(NAME, 484, "sampling-unsupported")]


def test_a_recorded_version_finding_does_not_hide_the_next_edit(project):
    committed(project)
    project.write(NAME, edited())
    project.run(*WRITE)
    assert project.findings(*USE) == []
    project.write(NAME, edited().replace("Europe", "Asia"))
    assert project.findings(*USE) == [(NAME, 1, "version-not-bumped")]


def test_it_holds_no_secret_and_does_not_hide_another(project):
    project.write(NAME, prompt(text=f"Use {fake_key()}"))
    project.run(*WRITE)
    assert fake_key()[13:25] not in project.read("known.json")
    assert project.findings(*USE) == []
    project.write(NAME, prompt(text=f"Use {fake_key()[:-1]}_"))
    assert project.findings(*USE) == [(NAME, 6, "secret")]


def test_the_config_names_it_for_check_and_fix_from_any_folder(adopted, monkeypatch):
    adopted.write(".promptlint.toml", 'baseline = "known.json"')
    monkeypatch.chdir("prompts")
    for command in ("check", "fix"):
        assert adopted.run(command, "--quiet", "a.prompt.yaml") == (0, "", "")
    assert adopted.findings("--baseline", "../known.json") == []


def test_writing_is_stable_and_keeps_what_was_not_checked(adopted):
    adopted.write("b.prompt.yaml", OLD)
    adopted.run(*WRITE)
    whole = adopted.read("known.json")
    data = json.loads(whole)
    assert data["version"] == 1
    assert [entry["path"] for entry in data["findings"]] == ["b.prompt.yaml", NAME]
    for part in ([NAME], ["--select", "secret"], [NAME, "b.prompt.yaml"]):
        adopted.run(*WRITE, *part)
        assert adopted.read("known.json") == whole
    adopted.write(NAME, prompt())
    (adopted.path / "b.prompt.yaml").unlink()
    adopted.run(*WRITE)
    assert json.loads(adopted.read("known.json"))["findings"] == []


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (OLD, "known.json:1: This is not a baseline"),
        ("[]", "not a baseline"),
        (b"\xff", "not a baseline"),
        ('{"version": 1, "findings": [{"path": 1}]}', "not a baseline"),
        ('{"version": 2}', "Upgrade promptlint"),
    ],
)
def test_another_file_is_neither_used_nor_overwritten(adopted, content, said):
    before = adopted.write("known.json", content).read_bytes()
    for command in (("check", *USE), WRITE):
        result = adopted.run(*command)
        assert result.code == 2
        assert said in result.err
    assert (adopted.path / "known.json").read_bytes() == before


def test_a_missing_baseline_is_an_error(adopted):
    result = adopted.run("check", "--baseline", "nowhere.json")
    assert result.code == 2
    assert "--write-baseline nowhere.json" in result.err
