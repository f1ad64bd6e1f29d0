"""Runs action.yml as GitHub's runner does: each step's script, with the runner's variables."""

import json
import os
import re
import subprocess
from typing import NamedTuple

import yaml

from tests.support import ROOT, TODAY, Project

ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
STEPS = ACTION["runs"]["steps"]


class Job(NamedTuple):
    code: int
    log: str
    summary: str

    @property
    def annotations(self):
        pattern = r"(?m)^::(\w+) file=([^,]+),line=(\d+),.*?title=promptlint \((.+?)\)::"
        return [(a, path, int(n), rule) for a, path, n, rule in re.findall(pattern, self.log)]


class Runner:
    def __init__(self, temp, steps=STEPS):
        self.temp = temp
        self.steps = steps

    def run(self, workspace, event=None, env=None, **inputs):
        values = {name: spec["default"] for name, spec in ACTION["inputs"].items()}
        values |= {"token": "", "args": f"--as-of {TODAY}"}
        values |= {name.replace("_", "-"): value for name, value in inputs.items()}
        summary, payload = self.temp / "summary.md", self.temp / "event.json"
        summary.write_text("")
        payload.write_text(json.dumps(event or {}))
        variables = {
            **os.environ,
            "GITHUB_ACTION_PATH": str(ROOT),
            "GITHUB_EVENT_PATH": str(payload),
            "GITHUB_STEP_SUMMARY": str(summary),
            "GITHUB_WORKSPACE": str(workspace.path),
            "RUNNER_TEMP": str(self.temp),
            **(env or {}),
        }
        log = ""
        for step in self.steps:
            own = {
                name: values[re.fullmatch(r"\$\{\{ inputs\.(\S+) \}\}", expression)[1]]
                for name, expression in step.get("env", {}).items()
            }
            done = subprocess.run(
                [step["shell"], "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]],
                cwd=workspace.path,
                env=variables | own,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            log += done.stdout
            if done.returncode:
                break
        return Job(done.returncode, log, summary.read_text())


def check_out(origin, ref):
    """What actions/checkout leaves by default: one commit, on no branch."""
    number = len(list(origin.path.parent.glob("workspace*")))
    workspace = Project(origin.path.parent / f"workspace{number}")
    workspace.path.mkdir()
    workspace.init().git("remote", "add", "origin", origin.path.as_uri())
    workspace.git("fetch", "--quiet", "--depth=1", "origin", ref)
    workspace.git("switch", "--quiet", "--detach", "FETCH_HEAD")
    return workspace


def pull_request(origin, merged=True):
    """The checkout and the event for a pull request from `work` into `main`."""
    base, head = (origin.git("rev-parse", name) for name in ("main", "work"))
    tree = origin.git("merge-tree", "--write-tree", base, head)
    merge = origin.git("commit-tree", tree, "-p", base, "-p", head, "-m", "Merge")
    origin.git("update-ref", "refs/pull/1/merge", merge)
    event = {"pull_request": {"base": {"sha": base}, "head": {"sha": head}}}
    return check_out(origin, "refs/pull/1/merge" if merged else "work"), event
