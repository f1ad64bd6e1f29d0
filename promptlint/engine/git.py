"""Runs git."""

import os

from promptlint.engine.config_file import upward


def repository_root(folder: str) -> str | None:
    """The top of the work tree that holds an absolute folder, found without running git."""
    return next((f for f in upward(folder) if os.path.exists(os.path.join(f, ".git"))), None)


def run_git(root: str, *arguments: str, stdin: bytes | None = None) -> bytes | None:
    """The output of a git command at the top of a work tree; None if it fails or git is absent."""
    import subprocess

    # A repository's config can name a file-system monitor, which git would run.
    command = ["git", "-c", "core.fsmonitor=false", "--literal-pathspecs", *arguments]
    try:
        done = subprocess.run(command, cwd=root, input=stdin or b"", capture_output=True)
    except OSError:
        return None
    return done.stdout if done.returncode == 0 else None


def list_files(root: str, folder: str) -> list[str] | None:
    """The tracked and the unignored files under `folder`. Both it and they are from the root."""
    output = run_git(root, "ls-files", "-z", "-co", "--exclude-standard", "--", folder)
    return None if output is None else os.fsdecode(output).split("\0")[:-1]
