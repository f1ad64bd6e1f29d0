"""The model-written cases: each gives exactly the findings that `expected.tsv` lists."""

import csv

import pytest

from tests.support import CASES, lint

with (CASES / "expected.tsv").open(encoding="utf-8") as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
NAMES = sorted(
    f"{folder}/{path.name}"
    for folder in ("bad", "good", "prompt-tools")
    for path in (CASES / folder).iterdir()
)


def findings_of(name, data):
    return lint(data, name, endpoint="prompt-tools" if name.startswith("prompt-") else "messages")


def saved_as(data, form):
    text = data.decode("utf-16" if data.startswith(b"\xff\xfe") else "utf-8-sig")
    text = text.replace("\r\n", "\n")
    return {
        "crlf": text.replace("\n", "\r\n").encode(),
        "cr": text.replace("\n", "\r").encode(),
        "bom": text.encode("utf-8-sig"),
        "utf-16": text.replace("\n", "\r\n").encode("utf-16"),
        "utf-32": text.encode("utf-32"),
        "trailing blank lines": (text + "\n\n").encode(),
    }[form]


def test_every_row_names_a_case():
    assert {row["file"] for row in EXPECTED} <= set(NAMES)


@pytest.mark.usefixtures("both_loaders")
@pytest.mark.parametrize("name", NAMES)
def test_case(name):
    rows = [row for row in EXPECTED if row["file"] == name]
    findings = findings_of(name, (CASES / name).read_bytes())
    assert [finding.rule for finding in findings] == [row["rule"] for row in rows]
    for finding, row in zip(findings, rows, strict=True):
        assert int(row["first_line"]) <= finding.line <= int(row["last_line"])
        assert finding.column == int(row["column"] or finding.column)


@pytest.mark.parametrize("form", ["crlf", "cr", "bom", "utf-16", "utf-32", "trailing blank lines"])
def test_cases_saved_another_way(form):
    for name in NAMES:
        if "windows-1252" not in name:
            data = (CASES / name).read_bytes()
            before, after = (findings_of(name, d) for d in (data, saved_as(data, form)))
            assert [f.to_json() for f in after] == [f.to_json() for f in before], name
