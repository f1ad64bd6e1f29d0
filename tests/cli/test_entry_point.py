"""The installed command ends `check` without Python's usual shutdown, and loses nothing by it."""

import json
import subprocess
import sys

import pytest

START = "from promptlint.__main__ import start; raise SystemExit(start())"
COMMAND = [sys.executable, "-c", START, "check"]
UNDEFINED = "version: 1\nvariables: [a]\nmessages: [{role: user, content: '{{a}} {{b}}'}]\n"


@pytest.mark.parametrize("arguments", [[], ["--format", "json"], ["--verbose"], ["absent.yaml"]])
def test_the_output_and_the_exit_code_are_whole(project, arguments):
    project.init().write("a.prompt.yaml", UNDEFINED)
    project.commit()
    expected = project.run("check", *arguments)
    command = [*COMMAND, *arguments]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert expected.code
    assert (result.returncode, result.stdout, result.stderr) == expected


def test_a_report_file_is_whole(project):
    project.write("a.prompt.yaml", UNDEFINED)
    subprocess.run([*COMMAND, "--format", "json", "--output", "report.json"], check=False)
    assert json.loads(project.read("report.json"))["findings"]
