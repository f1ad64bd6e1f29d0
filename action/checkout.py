"""Brings the commit to compare with into a checkout, which is shallow by default."""

import base64
import json
import os
import subprocess
from pathlib import Path
from typing import Any

from promptlint.errors import PromptlintError
from promptlint.system import find_program
from promptlint.workspace.git import git_program, parents_of, repository_root

# How far to look for the point where a branch left its base.
_DEPTHS = (50, 500, 5000)


class FetchError(PromptlintError):
    """The base is not in the checkout, and cannot be fetched."""


def trust_workspace() -> None:
    """Let git use the job's own checkout, in this process and its children only.

    In a `container:` job another user owns the files, so git would refuse them. actions/checkout
    makes the same exception, but only for its own step.
    """
    root, workspace = repository_root(os.getcwd()), os.environ.get("GITHUB_WORKSPACE")
    if root and workspace and Path(root).is_relative_to(os.path.realpath(workspace)):
        count = int(os.environ.get("GIT_CONFIG_COUNT") or 0)
        os.environ[f"GIT_CONFIG_KEY_{count}"] = "safe.directory"
        os.environ[f"GIT_CONFIG_VALUE_{count}"] = Path(root).as_posix()
        os.environ["GIT_CONFIG_COUNT"] = str(count + 1)


class Checkout:
    """The repository of the working folder."""

    def __init__(self, token: str) -> None:
        self._token = token
        self.head = self._commit("HEAD")

    def require_pull_request(self) -> None:
        """On `pull_request_target`, actions/checkout gets the target branch unless told not to."""
        if os.environ.get("GITHUB_EVENT_NAME") != "pull_request_target":
            return
        head = _event().get("pull_request", {}).get("head", {}).get("sha", "")
        if self.head is None or head in (self.head, *parents_of(".", "HEAD")):
            return
        if self._git("merge-base", "--is-ancestor", "--end-of-options", head, "HEAD") is None:
            raise PromptlintError(
                "The pull request was NOT checked: the checkout does not hold its changes. On "
                "`pull_request_target`, actions/checkout gets the base branch. Run this job on "
                "`pull_request`, which needs no secret and works for forks."
            )

    def base_of_event(self) -> str:
        """The pull request's base, the commit before a push, or else the default branch."""
        self._require_repository()
        event = _event()
        request = event.get("pull_request") or {}
        # A pull request is checked out as a merge into its base, which may be newer than the
        # event says. The merge's first parent is the exact base, and needs no more history.
        parents = parents_of(".", "HEAD")
        if len(parents) == 2 and parents[1] == request.get("head", {}).get("sha"):
            found = self._commit(parents[0]) or self._fetch_commit(parents[0])
            if found:
                return found
        names = [
            request.get("base", {}).get("sha"),
            os.environ.get("GITHUB_BASE_REF"),
            event.get("merge_group", {}).get("base_sha"),
            # All zeros for a new branch, and perhaps gone after a forced push.
            event.get("before"),
            event.get("repository", {}).get("default_branch") or "origin/HEAD",
        ]
        return self.base_named(*(name for name in names if name and name.strip("0")))

    def base_named(self, *names: str) -> str:
        """The first of these commits, branches or tags that is here or can be fetched."""
        self._require_repository()
        for name in names:
            if commit := self._local(name) or self._fetch_commit(name):
                self._fetch_merge_base(commit)
                return commit
        raise FetchError(
            f"Could not fetch the base, `{names[0]}`, from `origin`. Check its name, or give "
            "actions/checkout `fetch-depth: 0`."
        )

    def changed_files(self, base: str, paths: list[str]) -> list[str]:
        start = self._merge_base(base)
        flags = "--name-only", "--relative", "--diff-filter=d", "-z"
        return (self._git("diff", *flags, start, "--", *paths) or "").split("\0")[:-1]

    def fetch_files(self, base: str) -> None:
        """A partial or sparse checkout gets files on demand, but promptlint never downloads."""
        if self._git("config", "--bool", "remote.origin.promisor") == "true\n":
            self._git_with_token("diff", "--shortstat", self._merge_base(base), "--")

    def _require_repository(self) -> None:
        if self.head:
            return
        if not find_program("git"):
            raise FetchError("git is not installed. Install it before actions/checkout runs.")
        if not repository_root(os.getcwd()):
            raise FetchError("There is no git repository here. Run actions/checkout first.")
        done = subprocess.run([git_program(), "rev-parse", "--git-dir"], capture_output=True)
        if done.returncode:  # There is a history to compare with, so a warning is not enough.
            reason = " ".join(os.fsdecode(done.stderr).split()).removeprefix("fatal: ")
            raise PromptlintError(f"git refuses the checkout, so nothing was checked: {reason}")

    def _merge_base(self, base: str) -> str:
        return (self._git("merge-base", base, "HEAD") or base).strip()

    def _local(self, name: str) -> str | None:
        if "~" in name or "^" in name:  # `HEAD~3` needs history, not a fetch by name.
            for depth in _DEPTHS:
                if self._commit(name) or not self._deepen(depth):
                    break
        return self._commit(name) or self._commit(f"origin/{name}")

    def _fetch_commit(self, name: str) -> str | None:
        depth = ["--depth=1"] if self._is_shallow() else []  # A full clone must stay full.
        source = name.removeprefix("origin/")
        if ":" in source or not self._fetch(*depth, "--", "origin", source):
            return None
        return self._commit("FETCH_HEAD")

    def _fetch_merge_base(self, commit: str) -> None:
        """Without the merge base, the base branch's newer commits would count as changes."""
        if commit in parents_of(".", "HEAD"):
            return
        for depth in _DEPTHS:
            if self._git("merge-base", commit, "HEAD") or not self._deepen(depth, commit):
                return

    def _deepen(self, depth: int, *others: str) -> bool:
        commits = self.head or "HEAD", *others
        return self._is_shallow() and self._fetch(f"--deepen={depth}", "--", "origin", *commits)

    def _fetch(self, *arguments: str) -> bool:
        return self._git_with_token(
            "fetch", "--quiet", "--no-tags", "--no-recurse-submodules", *arguments
        )

    def _git_with_token(self, *command: str) -> bool:
        if self._git(*command) is not None:
            return True
        server = os.environ.get("GITHUB_SERVER_URL")
        if not self._token or not server:
            return False
        # For `persist-credentials: false`. Git sends the header only to that server.
        credentials = base64.b64encode(f"x-access-token:{self._token}".encode()).decode()
        header = f"--config-env=http.{server}/.extraheader=PROMPTLINT_HEADER"
        authorization = f"Authorization: basic {credentials}"
        return self._git(header, *command, PROMPTLINT_HEADER=authorization) is not None

    def _commit(self, name: str) -> str | None:
        found = self._git("rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
        return found and found.strip()

    def _is_shallow(self) -> bool:
        return self._git("rev-parse", "--is-shallow-repository") == "true\n"

    def _git(self, *arguments: str, **variables: str) -> str | None:
        environment = {**os.environ, "GIT_TERMINAL_PROMPT": "0", **variables}
        try:
            done = subprocess.run([git_program(), *arguments], env=environment, capture_output=True)
        except OSError:
            return None
        return os.fsdecode(done.stdout) if done.returncode == 0 else None


def _event() -> dict[str, Any]:
    try:
        with open(os.environ.get("GITHUB_EVENT_PATH", ""), encoding="utf-8") as file:
            event: dict[str, Any] = json.load(file)
    except (OSError, ValueError):
        return {}
    return event
