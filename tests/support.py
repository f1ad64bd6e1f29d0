"""Helpers that the tests share."""

import io
import json
import os
import random
import shutil
import string
import subprocess
import sys
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from datetime import date
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

from promptlint.cli import main
from promptlint.lint.linter import Linter
from promptlint.prompt import Prompt
from promptlint.rules import Rule, all_rules
from promptlint.source.file import SourceError, decode
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
TODAY = "2026-12-24"
_DATED_COMMANDS = ("check", "fix", "list", "models")


def installs(test):
    """Marks a test that installs the package. They share one worker, and so one installation."""
    return pytest.mark.installs(pytest.mark.xdist_group("installs")(test))


def config_of(*, model=None, as_of=TODAY, **keys):
    """A config from no file. `model` is the flag; `keys` are config keys with `_` for `-`."""
    layer = {key.replace("_", "-"): value for key, value in keys.items()}
    layer = {"endpoint": "messages", "base": "none", **layer}
    with mock.patch("promptlint.workspace.config.find_config", return_value=None):
        return Config(layer, today=date.fromisoformat(as_of), migrate_to=model)


def lint_file(content, name="a.prompt.yaml", **options):
    """Lint text or bytes in memory, under `config_of(**options)`."""
    data = content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode()
    try:
        source = decode(name, data)
    except SourceError as error:
        source = error
    return Linter(config_of(**options)).lint(File(name, os.getcwd()), source)


def lint(*arguments, **options):
    """The findings of `lint_file`."""
    return lint_file(*arguments, **options).findings


def rules(*arguments, **options):
    """The rule ids of the findings of `lint_file`."""
    return [finding.rule for finding in lint(*arguments, **options)]


def register_rule(monkeypatch, name, family, severity, check):
    """Add a rule on prompts for the length of one test. It claims that its fixes are safe."""
    rule = Rule(name, family, severity, (Prompt,), "safe", None, check)
    monkeypatch.setitem(all_rules(), name, rule)


def fake_key(prefix="sk-ant-" + "api03-", length=93, alphabet=string.ascii_letters + string.digits):
    """A credential that is put together at run time, so that none is ever committed."""
    return prefix + "".join(random.Random(length).choices(alphabet, k=length))


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments, stdin=b""):
    """Run the command line in this process, on a pinned date."""
    arguments = [str(argument) for argument in arguments]
    if arguments and arguments[0] in _DATED_COMMANDS and "--as-of" not in arguments:
        arguments[1:1] = ["--as-of", TODAY]
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", newline="") for _ in range(2))
    fed = io.TextIOWrapper(io.BytesIO(stdin if isinstance(stdin, bytes) else stdin.encode()))
    with redirect_stdout(out), redirect_stderr(err), mock.patch.object(sys, "stdin", fed):
        code = main(arguments)
    out.flush()
    err.flush()
    return Result(code, *(s.buffer.getvalue().decode("utf-8", "replace") for s in (out, err)))


class Project:
    """A folder to put files in and run commands in."""

    def __init__(self, path):
        self.path = path

    run = staticmethod(run)

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = isinstance(content, str)
        path.write_bytes(textwrap.dedent(content).lstrip("\n").encode() if text else content)
        return path

    def read(self, name):
        return (self.path / name).read_bytes().decode()

    def git(self, *arguments):
        done = subprocess.run(["git", *arguments], cwd=self.path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def init(self):
        self.git("init", "--quiet", "--initial-branch=main")
        return self

    def commit(self, message="Change"):
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "--message", message)
        return self.git("rev-parse", "HEAD")

    def findings(self, *arguments):
        """`(path, line, rule)` for each finding of `check`."""
        report = run("check", "--format", "json", *arguments).json
        return [(found["path"], found["line"], found["rule"]) for found in report["findings"]]


class HookRepository:
    """The package's files as they are now, committed, for pre-commit and pip to install from."""

    def __init__(self, folder):
        self.path = folder / "promptlint"
        self.environment = {**os.environ, "PRE_COMMIT_HOME": str(folder / "home")}
        ignore = shutil.ignore_patterns("__pycache__")
        for name in ("promptlint", "schemas"):
            shutil.copytree(ROOT / name, self.path / name, ignore=ignore)
        for name in ("pyproject.toml", "README.md", "LICENSE", ".pre-commit-hooks.yaml"):
            shutil.copy(ROOT / name, self.path)
        self.revision = Project(self.path).init().commit()

    def install(self, project, hook):
        """Set a hook up in a project's repository with real pre-commit."""
        entry = {"id": hook, "args": ["--as-of", TODAY]}
        config = {"repos": [{"repo": str(self.path), "rev": self.revision, "hooks": [entry]}]}
        project.write(".pre-commit-config.yaml", json.dumps(config))
        command = [sys.executable, "-m", "pre_commit", "install"]
        subprocess.run(command, cwd=project.path, env=self.environment, check=True)

    def commit(self, project, *arguments):
        """Try to commit, by default everything. The hook's output is in `err`."""
        if not arguments:
            project.git("add", "--all")
        command = ["git", "commit", "--message", "Change", *arguments]
        done = subprocess.run(
            command, cwd=project.path, env=self.environment, capture_output=True, text=True
        )
        return Result(done.returncode, done.stdout, done.stderr)
