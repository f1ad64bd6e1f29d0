"""Runs promptlint in a repository that others wrote."""

import subprocess
import sys
from pathlib import Path

import click

# `-P` keeps the repository's own modules off the import path, so none of its code runs.
PROMPTLINT = (sys.executable, "-P", "-m", "promptlint")


def run_promptlint(folder: Path, *arguments: str, worst: int = 0) -> str:
    """What it prints. An exit code above `worst` stops the benchmark, and so does a signal."""
    command = [*PROMPTLINT, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    if not 0 <= done.returncode <= worst:
        raise click.ClickException(f"promptlint failed in {folder}:\n{done.stderr}")
    return done.stdout
