"""Each rule's documented examples are run."""

import re

import pytest

from promptlint.report.manual import markdown
from promptlint.rules import all_rules
from promptlint.rules.manual import DEFAULT_FILE, FAMILIES, manual
from tests.support import ROOT, fake_key


def save(project, name, example):
    """Write an example, with the stand-ins that the manual explains."""
    path = project.path / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    if example.startswith(name):
        if " -> " in example:
            path.symlink_to(example.split()[-1])
        else:
            path.write_text("messages: [{role: user, content: Hi}]")
        return
    text = re.sub(r"<U\+(\w+)>", lambda match: chr(int(match[1], 16)), example)
    text = re.sub(r"<word x (\d+)>", lambda match: "word " * int(match[1]), text)
    path.write_bytes(text.replace("<a real key>", fake_key()).encode().replace(b"<0xFC>", b"\xfc"))


@pytest.mark.parametrize("rule", all_rules().values(), ids=all_rules())
def test_examples(rule, project):
    entry = manual(rule)
    assert entry.summary.endswith(".")
    assert rule.family in FAMILIES
    flags = [
        entry.file,
        "--endpoint",
        "prompt-tools" if rule.family == "prompt-tools" else "messages",
    ]
    if entry.prompt:
        project.write(DEFAULT_FILE, entry.prompt)
    if entry.base:
        save(project.init(), entry.file, entry.base)
        project.commit()
    save(project, entry.file, entry.bad)
    findings = project.run("check", "--format", "json", *flags).json["findings"]
    assert {finding["rule"] for finding in findings} == {rule.id}
    assert all(finding["fix"] is None or finding["fix"] in rule.fix for finding in findings)
    if entry.good.endswith("/SKILL.md\n"):  # A listing that shows where the file belongs.
        flags[0] = entry.good.strip()
        project.write(flags[0], "---\ndescription: Reads tide tables.\n---\n")
    else:
        save(project, entry.file, entry.good)
    assert project.findings(*flags) == []


def test_the_page_is_up_to_date():
    page = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    assert page == markdown(), "run: python -m promptlint.report.manual > docs/rules.md"


def test_the_rule_command(project):
    assert all(name in project.run("rule").out for name in all_rules())
    assert "Bad:\n    max_token: 500" in project.run("rule", "unknown-key").out
    assert len(project.run("rule", "model").out.splitlines()) == 4
    wrong = project.run("rule", "retired-modle")
    assert wrong.code == 2
    assert "Did you mean `retired-model`?" in wrong.err
