"""Runs the model-written scenarios in `tests/cases/scenarios/`, whose keys its README explains."""

import tomllib

import pytest

from tests.support import CASES

_FLAGS = ("--as-of", "2026-12-25", "--endpoint", "messages", "--allow-empty")


def scenarios(name):
    """Decorates a test that takes each `case` of one file."""
    text = (CASES / "scenarios" / f"{name}.toml").read_text(encoding="utf-8")
    return pytest.mark.parametrize("case", tomllib.loads(text)["case"], ids=lambda c: c["name"])


def run_scenario(project, case):
    project.init()
    if "base" in case:
        _write(project, case["base"])
        project.commit()
    _write(project, case["files"])
    flags = [*_FLAGS, "--base", "HEAD" if "base" in case else "none"]
    if "expect" in case:
        report = project.run("check", "--format", "json", *flags, *case.get("flags", ())).json
        _compare(report["findings"], case["expect"])
    if "fix" in case:
        _check_fix(project, case, project.run("fix", *flags, *case["fix"]))


def _write(project, files):
    for name, text in files.items():
        project.write(name, text.encode())


def _compare(findings, expected):
    left = [found for found in findings if found["severity"] != "note"]
    for line in expected:
        match = next((found for found in left if _matches(found, line)), None)
        if match:
            left.remove(match)
        else:
            assert "warning?" in line, f"no finding is {line}: {findings}"
    assert [found for found in left if found["severity"] == "error" or not expected] == []


def _matches(found, expected):
    place, severity, rule = expected.split()
    path, lines = place.rsplit(":", 1)
    first, _, last = lines.partition("-")
    return (
        found["path"] == path
        and int(first) <= found["line"] <= int(last or first)
        and severity.rstrip("?") in ("any", found["severity"])
        and rule in ("*", found["rule"])
    )


def _check_fix(project, case, result):
    assert result.code != 2, result.err
    for name, text in (case["files"] if case.get("unchanged") else case.get("after", {})).items():
        assert project.read(name) == text
    for name, parts in case.get("contains", {}).items():
        assert [part for part in parts if part not in project.read(name)] == []
    for name, parts in case.get("lacks", {}).items():
        assert [part for part in parts if part in project.read(name)] == []
    assert [word for word in case.get("says", ()) if word not in result.out + result.err] == []
