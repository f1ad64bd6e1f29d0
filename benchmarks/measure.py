"""Times a command as a whole process."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

# Linux counts a child's memory from the moment of the fork, so a small go-between starts it.
_GO_BETWEEN = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    seconds = time.perf_counter() - start
    processor = usage.ru_utime + usage.ru_stime
    print(seconds, processor, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=file)
"""
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    """Of the process and of all that it has started."""
    megabytes: float
    code: int
    output: str


def tool(name: str) -> str:
    """A command that is installed beside this Python."""
    path = Path(sys.executable).with_name(name)
    if not path.exists():
        raise SystemExit(f'{name} is missing. Run: scripts/env pip install -e ".[bench]"')
    return str(path)


def measure(command: list[str], folder: Path, memory_cap: int | None = None) -> Run:
    def limit() -> None:
        if memory_cap:
            resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))

    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _GO_BETWEEN, figures.name, *command],
            cwd=folder,
            env=environment,
            preexec_fn=limit,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=True,
        )
        seconds, processor, peak, code = figures.read().split()
    return Run(
        float(seconds), float(processor), int(peak) * _RSS_UNIT / 1e6, int(code), done.stdout
    )
