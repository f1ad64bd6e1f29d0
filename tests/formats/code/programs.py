"""Helpers for the tests of programs."""

import contextlib
import tempfile
import textwrap

from promptlint.formats import Hints
from promptlint.formats.code import read_file
from promptlint.source.file import Source
from tests.support import lint

OLD = "claude-3-opus-20240229"
"""A retired model."""
NEW = "claude-opus-5-5"
"""One that refuses sampling and a prefill."""


def program(code):
    """Indented code, with `OLD` and `NEW` between quotes standing for those models."""
    code = textwrap.dedent(code).lstrip("\n")
    return code.replace('"OLD"', f'"{OLD}"').replace('"NEW"', f'"{NEW}"')


def found(code, name="app.py", **options):
    """`line severity rule` for each finding."""
    # In a folder of its own, where no requirements of this repository apply.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        findings = lint(program(code).encode(), name, **options)
    return [f"{each.line} {each.severity} {each.rule}" for each in findings]


def verdicts(code, name="app.py", **options):
    """`severity rule` for each finding."""
    return [each.split(" ", 1)[1] for each in found(code, name, **options)]


def prompts(code, name="app.py"):
    return read_file(Source(name, program(code)), Hints(name)).prompts
