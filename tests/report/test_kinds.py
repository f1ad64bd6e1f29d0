"""Every report takes in programs, notebooks, settings and agent files."""

import json

import pytest

from promptlint.report import REPORTERS
from tests.report.kinds import FILES, NEW, OLD, notebook
from tests.report.sarif import after_sarif_fix, valid_sarif


@pytest.fixture
def everything(project):
    for name, text in FILES.items():
        project.write(name, text)
    return project


@pytest.mark.parametrize("form", REPORTERS)
def test_each_file_is_in_each_report(everything, form):
    out = everything.run("check", "--format", form).out
    assert [name for name in FILES if name not in out] == []


def test_model_ids_are_counted_apart_from_prompts(everything):
    assert "Checked 4 prompts and 3 model ids in 7 files: " in everything.run("check").out
    assert "Checked 1 model id in 1 file: " in everything.run("check", ".env.example").out
    listed = everything.run("list").out
    assert listed.endswith("4 prompts and 3 model ids in 7 files; 7 on a retired model.\n")


def test_a_report_replaces_an_older_one_but_no_input(everything):
    for name in FILES.keys() - {"app.json"}:
        assert (everything.run("check", "-o", name).code, everything.read(name)) == (2, FILES[name])
    reports = ("check", "--report=json=out.json", "--report=markdown=out.md")
    assert everything.run(*reports).code == everything.run(*reports).code == 1


def test_sarif_fixes(everything):
    results = valid_sarif(everything.run("check", "--format", "sarif").out)["results"]
    changes = [result["fixes"][0]["artifactChanges"][0] for result in results]
    fixed = {(n := c["artifactLocation"]["uri"]): after_sarif_fix(FILES[n], c) for c in changes}
    assert fixed == {name: text.replace(OLD, NEW) for name, text in FILES.items()}


def frame_of(project, name):
    line, carets = (
        row.partition("| ")[2] for row in project.run("check", name).out.split("\n")[1:3]
    )
    assert line[carets.index("^") : len(carets)] == OLD
    return line


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("join", [list, "".join], ids=["lines", "string"])
def test_a_notebook_shows_its_line_of_code(project, indent, join):
    line = f'note, MODEL = "é\\n", 1; MODEL_B = "{OLD}"'
    cells = notebook(join(["import anthropic\n", f"{line}\n", "pass"]))
    project.write("a.ipynb", json.dumps(cells, indent=indent))
    assert frame_of(project, "a.ipynb") == line


def test_a_minified_line_is_cut_around_the_finding(project):
    padding = {f"key{n}": n for n in range(500)}
    project.write("a.json", json.dumps({**padding, "model": OLD, "more": padding}))
    line = frame_of(project, "a.json")
    assert (line[:3], len(line), line[-3:]) == ("...", 106, "...")


def test_tabs_that_indent_code_are_shown_as_spaces(everything):
    assert frame_of(everything, "route.ts") == f'    model: "{OLD}",'
