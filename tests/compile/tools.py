"""Runs the real type checkers, formatters and interpreters on compiled modules."""

import os
import shutil
import subprocess
import sys
from functools import cache

import pytest

from tests.support import ROOT

needs_node_tools = pytest.mark.xdist_group("node tools")
"""Such tests share one worker, so that two never install the tools at once."""


def output_of(*command, stdin=None, check=True):
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=120)
    output = done.stdout.decode().replace(os.linesep, "\n")
    assert not check or done.returncode == 0, output + done.stderr.decode()
    return output


def python_tool(name, *arguments, **options):
    return output_of(sys.executable, "-m", name, *arguments, **options)


def node_tool(name, *arguments, **options):
    return output_of(shutil.which(name, path=_node_tools()), *arguments, **options)


@cache
def _node_tools():
    output_of(shutil.which("bash"), ROOT / "scripts" / "install-typescript")
    return ROOT / ".venv" / "node" / "node_modules" / ".bin"
