import json
import re
import shutil
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from promptlint import report
from promptlint.report import markdown
from tests.branches import NAME, committed, prompt
from tests.report.sarif import after_sarif_fix, valid_sarif
from tests.support import CASES, fake_key

REFUSED = prompt(more="temperature: 0.2\n")
WARNED = prompt(text="Close ticket #42 now")
CI_FORMATS = ("github", "sarif", "gitlab", "junit", "markdown")
HOSTILE = (
    "\n::error::x ##[error]y \x1b[2J\x07\u202e\uffff | <img src=x> ]]> ` [a](http://x.test) %0A,"
)


def check(project, form, *flags):
    return project.run("check", "--format", form, *flags)


def tags_of(markdown):
    html = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown)
    return re.findall(r"<(\w+)", html)


def assert_harmless_in_a_log(text):
    assert not re.search(r"[\x00-\x09\x0b-\x1f\u202e]|##\[", text)
    for line in text.splitlines():
        assert not line.lstrip().startswith("::") or re.match(r"::\w+ file=[^:,]+,line=\d", line)


@pytest.mark.parametrize("form", CI_FORMATS)
def test_paths_are_from_the_root_and_output_goes_to_a_file(project, monkeypatch, form):
    committed(project, REFUSED)
    from_root = check(project, form).out
    monkeypatch.chdir("prompts")
    assert check(project, form, "--output", "out/report")[:2] == (1, "")
    assert project.read("prompts/out/report") == from_root
    assert NAME in from_root


def test_fail_on(project):
    project.write("e.prompt.yaml", REFUSED)
    project.write("w.prompt.yaml", WARNED)
    levels = ("never", "error", "warning")
    codes = [
        [check(project, "sarif", f"{name}.prompt.yaml", "--fail-on", at).code for at in levels]
        for name in "ew"
    ]
    assert codes == [[0, 1, 1], [0, 0, 1]]


def test_a_report_never_replaces_a_prompt(project):
    project.write(NAME, prompt())
    assert project.run("check", "-o", NAME).code == 2
    assert project.read(NAME) == prompt()


def test_a_quiet_clean_run_still_gives_a_document(project):
    project.write(NAME, prompt())
    out = {form: check(project, form, "--quiet").out for form in report.REPORTERS}
    assert valid_sarif(out["sarif"])["results"] == []
    assert json.loads(out["gitlab"]) == json.loads(out["json"])["findings"] == []
    assert ElementTree.fromstring(out["junit"]).attrib["failures"] == "0"
    assert out["text"] == out["github"] == out["markdown"] == ""


def test_github_puts_the_most_serious_first(project):
    project.write("a.prompt.yaml", WARNED)
    for number in range(11):
        project.write(f"b{number}.prompt.yaml", REFUSED)
    project.write("z,1.prompt.yaml", prompt(text=f"Use {fake_key()}"))
    lines = check(project, "github").out.splitlines()
    assert lines[0].startswith(
        "::error file=z%2C1.prompt.yaml,line=6,endLine=6,col=18,endColumn=124,"
        "title=promptlint (secret)::z,1.prompt.yaml:6:18: secret: "
    )
    assert [line.split()[0] for line in lines[:13]] == ["::error"] * 12 + ["::warning"]
    assert "leaves out 2 findings" in lines[13]
    assert tags_of(check(project, "markdown").out).count("tr") == 14


def test_all_the_cases_in_each_format(project):
    shutil.copytree(CASES, "cases")
    findings = check(project, "json").json["findings"]
    run = valid_sarif(check(project, "sarif").out)
    rules = run["tool"]["driver"]["rules"]
    assert [rules[r["ruleIndex"]]["id"] for r in run["results"]] == [f["rule"] for f in findings]
    assert all(0 < len(rule["fullDescription"]["text"]) <= 1024 for rule in rules)
    assert all("Good:" in rule["help"]["text"] for rule in rules)
    assert ["fixes" in result for result in run["results"]] == [bool(f["fix"]) for f in findings]
    assert len({item["fingerprint"] for item in check(project, "gitlab").json}) == len(findings)
    cases = ElementTree.fromstring(check(project, "junit").out).iter("testcase")
    assert len({case.attrib["name"] for case in cases}) == len(findings)
    assert tags_of(check(project, "markdown").out).count("td") == 5 * len(findings)
    for line in check(project, "github").out.splitlines()[: len(findings)]:
        first, last = re.search(r"line=(\d+),endLine=(\d+)", line).groups()
        assert (",col=" in line) == (first == last)


def test_a_sarif_fix_does_what_fix_does(project):
    text = prompt(text="Close 😀 ticket #42 now").replace("\n", "\r\n")
    project.write("a b.prompt.yaml", text)
    (result,) = valid_sarif(check(project, "sarif").out)["results"]
    (change,) = result["fixes"][0]["artifactChanges"]
    assert change["artifactLocation"]["uri"] == "a%20b.prompt.yaml"
    project.run("fix", "--unsafe")
    assert project.read("a b.prompt.yaml") == after_sarif_fix(text, change)


def test_fingerprints_survive_moved_lines_and_tell_twins_apart(project):
    seen = []
    for lead in ("", "# Moved.\n"):
        project.write(NAME, f"{lead}{REFUSED}---\n{REFUSED}")
        seen.append({item["fingerprint"] for item in check(project, "gitlab").json})
    assert seen[0] == seen[1]
    assert len(seen[0]) == 2


@pytest.mark.parametrize("form", report.REPORTERS)
def test_no_report_shows_a_credential(project, form):
    project.write(NAME, prompt(text=f"Use #1 {fake_key()} now", more=f"system: {fake_key()}\n"))
    project.write(f"{fake_key()}.prompt.yaml", REFUSED)
    out = check(project, form).out
    assert "secret" in out
    assert fake_key()[13:25] not in out


@pytest.mark.posix
def test_users_text_stays_text(project):
    name = f"::x{HOSTILE.replace('/', '')}.prompt.yaml"
    project.write(name, prompt().replace("user", json.dumps(HOSTILE)).encode())
    out = {form: check(project, form).out for form in report.REPORTERS}
    for text in out.values():
        assert_harmless_in_a_log(text)
    assert_harmless_in_a_log(project.run("list").out)
    assert out["github"].count("\n::") == 0
    assert len(list(ElementTree.fromstring(out["junit"]).iter("failure"))) == 1
    assert set(tags_of(out["markdown"])) <= {
        "h2",
        "p",
        "code",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert tags_of(out["markdown"]).count("td") == 5
    (result,) = valid_sarif(out["sarif"])["results"]
    assert unquote(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]) == name


@pytest.mark.posix
def test_users_text_stays_text_in_the_diff(project):
    name = f"::x{HOSTILE.replace('/', '')}.prompt.yaml"
    old = "##\n\n::warning::kept\n</pre>\n\n# Title\n:"
    committed(project, prompt(text=json.dumps(old)).encode(), name)
    hostile = json.dumps(HOSTILE)
    new = json.dumps(old.replace("##", "## ") + HOSTILE)
    project.write(name, prompt(hostile, new, f"stop_sequences: [{hostile}]\n", hostile).encode())
    assert_harmless_in_a_log(project.run("diff").out)
    markdown = project.run("diff", "--format", "markdown").out
    assert_harmless_in_a_log(markdown)
    tags = tags_of(markdown)
    assert {"a", "img", "h1"}.isdisjoint(tags)
    assert (tags.count("td"), markdown.count("</pre>")) == (6, 1)


@pytest.mark.parametrize(
    "text", ["*a* _b_ ~~c~~", "a\\", "![x](y)", "`a` `` `", "&lt; <b>", "a\\|b"]
)
def test_markdown_gives_back_the_text(text):
    table = MarkdownIt("commonmark").enable("table").render(f"|a|\n|-|\n| {markdown.code(text)} |")
    assert "".join(ElementTree.fromstring(table).find(".//td").itertext()) == text


def test_a_long_summary_is_cut_at_a_row(project, monkeypatch):
    monkeypatch.setattr(markdown, "MAX_BYTES", 600)
    project.write(NAME, "---\n".join([REFUSED] * 10))
    out = check(project, "markdown").out
    assert f"|\n\n{11 - tags_of(out).count('tr')} more findings did not fit" in out


@pytest.mark.posix
def test_an_annotation_names_a_file_that_starts_like_a_command(project):
    name = "::a,%\n::b.prompt.yaml"
    project.write(name, "messages: []\n")
    (line,) = re.findall(r"(?m)^\s*::.*", check(project, "github").out)
    assert unquote(re.match(r"::error file=([^,]+),", line)[1]) == name
