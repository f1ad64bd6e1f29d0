"""A run that is killed leaves nothing behind."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

if sys.platform != "linux":
    pytest.skip("only Linux has workers", allow_module_level=True)

BROKEN = "messages:\n  - role: user\n    content: {{question}}\n"
# Each script stops at a known step, prints the id of its process, and waits for standard input.
PAUSE = """
import os, sys
from promptlint.cli import main
held = os.dup(0)
def pause(*arguments):
    os.write(1, b"%d\\n" % os.getpid())
    os.read(held, 1)
"""
CHECK = """
from promptlint.lint import linter, run
run._workers_for = lambda files: 2
linter.Linter.lint = pause
sys.exit(main(["check"]))
"""
FIX = """
os.fsync = pause
sys.exit(main(["fix"]))
"""


@pytest.fixture
def start(project):
    """Starts a script, and gives the process and the id of the one that has paused."""
    project.write("a.prompt.yaml", BROKEN)
    reading, writing = os.pipe()
    pipes = {"stdin": reading, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def run(script):
        process = subprocess.Popen([sys.executable, "-c", PAUSE + script], text=True, **pipes)
        return process, int(process.stdout.readline()), lambda: os.write(writing, b"x")

    yield run
    os.close(reading)
    os.close(writing)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_their_parent(start, number):
    process, worker, _ = start(CHECK)
    assert worker != process.pid
    process.send_signal(number)
    process.communicate(timeout=20)  # This returns only when no worker holds the pipes.
    assert process.returncode == -number


def test_a_killed_worker_gives_a_plain_error(start):
    process, worker, _ = start(CHECK)
    os.kill(worker, signal.SIGKILL)
    _, err = process.communicate(timeout=20)
    assert process.returncode == 2
    assert err.startswith("error: A worker process was killed")
    assert err.count("\n") == 1


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_fix_finishes_the_file_that_it_is_writing(project, start, number):
    process, _, resume = start(FIX)
    assert list(Path().glob(".promptlint-*.tmp"))
    process.send_signal(number)
    resume()
    process.communicate(timeout=20)
    assert (process.returncode, os.listdir()) == (-number, ["a.prompt.yaml"])
    assert '"{{question}}"' in project.read("a.prompt.yaml")
