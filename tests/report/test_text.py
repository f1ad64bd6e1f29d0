"""The reports for people, and `--report`."""

import json
import re

import pytest

from promptlint.report import manual
from promptlint.rules.manual import Manual
from tests.branches import NAME, prompt
from tests.support import ROOT

REFUSED = prompt(more="temperature: 0.2\n")
CACHED = prompt(more="cache_control: {type: ephemeral}\n")
ONLY_NOTES = ("--select", "prompt-tools")


def test_concise_has_one_line_for_each_finding(project):
    project.write(NAME, REFUSED)
    (found,) = project.run("check", "--format", "json").json["findings"]
    code, out, _ = project.run("check", "--format", "concise")
    first, count, *_ = out.splitlines()
    assert first == "{path}:{line}:{column}: {severity}[{rule}] {message}".format(**found)
    assert (code, count) == (1, "Checked 1 prompt in 1 file: 1 error.")


@pytest.mark.parametrize("form", ["text", "concise"])
def test_notes_on_retired_endpoints_become_one_line(project, form):
    project.write(NAME, CACHED)
    check = ("check", "--format", form, *ONLY_NOTES)
    assert project.run(*check).out.splitlines() == [
        "Checked 1 prompt in 1 file: no findings.",
        "`--endpoint prompt-tools` shows 1 note about the retired prompt-tools endpoints.",
    ]
    assert [rule for *_, rule in project.findings(*ONLY_NOTES)] == ["cache-block"]
    assert project.run(*check, "--quiet").out == ""
    assert "error[cache-block]" in project.run(*check, "--endpoint", "prompt-tools").out
    project.write(".promptlint.toml", 'severity = {prompt-tools = "note"}\n')
    assert "note[cache-block]" in project.run(*check, "--endpoint", "prompt-tools").out


def test_report_writes_what_format_prints(project):
    project.write(NAME, REFUSED)
    forms = ("sarif", "markdown", "text")
    result = project.run("check", *(f"--report={form}=out/a={form}" for form in forms))
    assert result == project.run("check")
    for form in forms:
        assert project.read(f"out/a={form}") == project.run("check", "--format", form).out
    assert json.loads(project.read("out/a=sarif"))["runs"][0]["results"][0]["fixes"]


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--report", "sarif"], "FORMAT=FILE"),
        (["--report", "sarif="], "FORMAT=FILE"),
        (["--report", "sarif=-"], "FORMAT=FILE"),
        (["--report", "html=a"], "The formats are"),
        (["--report", f"json={NAME}"], "may be a prompt"),
        (["--report", "json=a", "--output", "./a"], "named twice"),
        (["--report", "json=a", "--write-baseline", "a"], "also the baseline"),
    ],
)
def test_a_bad_report_flag_writes_nothing(project, flags, reason):
    project.write(NAME, REFUSED)
    code, out, err = project.run("check", *flags)
    assert (code, out, reason in err) == (2, "", True)
    assert (project.read(NAME), (project.path / "a").exists()) == (REFUSED, False)


def test_an_example_is_shown_in_the_language_of_its_file():
    entry = Manual("Summary.", "", "x = 1\n", "x = 2\n", "", "", "src/app.py")
    assert manual.markdown_examples(entry)[0] == "Bad, in `src/app.py`:\n\n```python\nx = 1\n```"
    assert manual.text_examples(entry)[0] == "Bad, in `src/app.py`:\n    x = 1"


def test_the_documented_problem_matcher_reads_concise(project):
    tasks = re.search(r"(?s)```json\n(.*?)```", (ROOT / "docs/checking.md").read_text())[1]
    (task,) = json.loads(tasks)["tasks"]
    pattern = task["problemMatcher"]["pattern"]
    project.write("a b:c.prompt.yaml", REFUSED + "system: 'Close #4: <a>'\n")
    project.write(NAME, prompt(text="Close ticket #42 now"))
    lines = project.run(*task["args"]).out.splitlines()
    matches = filter(None, (re.match(pattern["regexp"], line) for line in lines))
    fields = {"file": "path", "code": "rule"} | {
        k: k for k in ("line", "column", "severity", "message")
    }
    expected = project.run("check", "--format", "json").json["findings"]
    assert len(expected) > 1
    assert [[match[pattern[key]] for key in fields] for match in matches] == [
        [str(finding[name]) for name in fields.values()] for finding in expected
    ]
