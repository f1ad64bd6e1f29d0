"""Runs the model-written scenarios in `tests/cases/scenarios/`, whose keys its README explains."""

import tomllib

import pytest

from tests.support import CASES

_FLAGS = ("--as-of", "2026-12-25", "--endpoint", "messages", "--allow-empty")
_KEYS = {"name", "files", "base", "flags", "expect", "diff", "listed", "unlisted"}
_KEYS |= {"fix", "unchanged", "after", "contains", "lacks", "says"}


def scenarios():
    """Every case of every file, as parameters of a test."""
    for path in sorted((CASES / "scenarios").glob("*.toml")):
        for case in tomllib.loads(path.read_text(encoding="utf-8"))["case"]:
            yield pytest.param(case, id=f"{path.stem}: {case['name']}")


def run_scenario(project, case):
    project.init()
    if "base" in case:
        _write(project, case["base"])
        project.commit()
    _write(project, case["files"])
    assert set(case) <= _KEYS
    flags = [*_FLAGS, "--base", "HEAD" if "base" in case else "none"]
    if "expect" in case:
        report = project.run("check", "--format", "json", *flags, *case.get("flags", ())).json
        found = ["{path}:{line} {severity} {rule}".format_map(f) for f in report["findings"]]
        assert sorted(found) == sorted(case["expect"]), report["findings"]
    if "diff" in case:
        assert _absent(case["diff"], project.run("diff", "HEAD")) == []
    if "listed" in case or "unlisted" in case:
        listing = project.run("list", *flags)
        assert _absent(case.get("listed", []), listing) == []
        assert [name for name in case.get("unlisted", ()) if name in listing.out] == []
    if "fix" in case:
        _check_fix(project, case, project.run("fix", *flags, *case["fix"]))


def _write(project, files):
    for name, text in files.items():
        project.write(name, text.encode())


def _absent(words, result):
    return [word for word in words if word not in result.out + result.err]


def _check_fix(project, case, result):
    assert result.code != 2, result.err
    for name, text in (case["files"] if case.get("unchanged") else case.get("after", {})).items():
        assert project.read(name) == text
    for name, parts in case.get("contains", {}).items():
        assert [part for part in parts if part not in project.read(name)] == []
    for name, parts in case.get("lacks", {}).items():
        assert [part for part in parts if part in project.read(name)] == []
    assert _absent(case.get("says", ()), result) == []
