"""Chooses the commit that prompts are compared with."""

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from promptlint.errors import PromptlintError
from promptlint.workspace.git import Command, parents_of, repository_root, run_git

# Most trusted first. A remote's HEAD is often not recorded, as in a CI checkout.
_REMOTES = ("origin", "upstream")
_DEFAULT_BRANCHES = ("HEAD", "main", "master")
_LIST_BRANCHES = (
    "for-each-ref",
    "--format=%(objectname) %(refname) %(symref)",
    *(f"refs/remotes/*/{name}" for name in _DEFAULT_BRANCHES),
)
# Windows' cmd knows only double quotes.
_UNSHALLOW = 'git fetch --unshallow origin "+refs/heads/*:refs/remotes/origin/*"'


class Base(NamedTuple):
    commit: str
    name: str
    """What the user knows it as, such as `origin/main`."""
    may_be_ahead: bool = False
    """A shallow clone hides whether it has commits that the current branch lacks."""
    merging: tuple[str, ...] = ()
    """The commits that are being merged in, if the base knows nothing of them."""


def find_base(root: str, wanted: str, notify: Callable[[str], None]) -> Base | None:
    """Where this branch forked from `wanted`, a ref or `auto`. None if there is no history."""
    automatic = wanted == "auto"
    if not os.path.exists(os.path.join(root, ".git")):
        if automatic:
            return None
        raise PromptlintError(
            f"Cannot compare with `{wanted}`: {root} is not in a git repository. Run promptlint "
            "in a clone, or pass `--base none`."
        )
    branches = Command(root, *_LIST_BRANCHES) if automatic else None
    commits = _commits(root, "HEAD", "MERGE_HEAD", "HEAD" if automatic else wanted)
    branch = _default_branch(branches.output()) if branches else None
    if commits is None:
        trouble = f"git is missing or cannot read {root}. `git status` there says why."
        if not automatic:
            raise PromptlintError(f"Cannot compare with `{wanted}`: {trouble}")
        notify(f"warning: Versions are not checked: {trouble}")
        return None
    head, merging, commit = commits
    # While a merge is being committed, the files already hold the other side's changes.
    tips = list(dict.fromkeys(tip for tip in (head, merging, *_being_merged(root)) if tip))
    if automatic:
        return _automatic(root, branch, tips, notify) if tips else None
    if commit:
        return _named(root, Base(commit, _shortened(wanted)), tips, notify)
    if wanted == "HEAD":
        return None
    raise PromptlintError(_unknown(root, wanted))


def empty_base(root: str) -> Base:
    """Stands in for a commit until the first one is made."""
    tree = run_git(root, "hash-object", "-t", "tree", "--stdin")
    if tree is None or _commits(root, "HEAD") is None:  # The first needs no repository.
        raise PromptlintError(f"git is missing or cannot read {root}, so it has no history.")
    return Base(tree.decode().strip(), "the repository was empty")


def is_commit(name: str) -> bool:
    """Whether a name stands for a commit of the working folder's repository."""
    root = repository_root(os.getcwd())
    return bool(root and any(_commits(root, name) or ()))


def _being_merged(root: str) -> list[str | None]:
    """A `pre-merge-commit` hook runs before MERGE_HEAD exists, but git sets `GITHEAD_<commit>`."""
    matches = (re.fullmatch("GITHEAD_([0-9a-fA-F]{40,64})", name) for name in os.environ)
    names = [match[1] for match in matches if match]
    return _commits(root, *names) or [] if names else []


def _automatic(
    root: str, branch: Base | None, tips: list[str], notify: Callable[[str], None]
) -> Base:
    fork = _merge_base(root, branch.commit, tips) if branch else None
    if fork in (None, tips[0]) and _is_shallow(root):
        notify(
            "warning: This clone is shallow, so versions are compared only with HEAD, and "
            f"changes that are already committed are not seen. Run `{_UNSHALLOW}` (in "
            "actions/checkout, set `fetch-depth: 0`), or name a commit with `--base`."
        )
    if branch and fork:
        return Base(fork, branch.name)
    return Base(tips[0], "HEAD", merging=tuple(tips[1:]))


def _named(root: str, base: Base, tips: list[str], notify: Callable[[str], None]) -> Base:
    if fork := _merge_base(root, base.commit, tips):
        return base._replace(commit=fork)
    if not tips or not _is_shallow(root) or base.commit in parents_of(root, tips[0]):
        return base
    notify(
        f"warning: This clone is too shallow to show where HEAD left `{base.name}`, so what that "
        f"has gained since may look like a change here. Run `{_UNSHALLOW}` (in actions/checkout, "
        "set `fetch-depth: 0`)."
    )
    return base._replace(may_be_ahead=True)


def _commits(root: str, *names: str) -> list[str | None] | None:
    """The commit that each name stands for, if any; None if git fails."""
    lines = "".join(" ".join(name.split()) + "^{commit}\n" for name in names)
    output = run_git(root, "cat-file", "--batch-check=%(objectname)", stdin=os.fsencode(lines))
    if output is None:
        # Some names that stand for nothing, such as `@{upstream}`, end git with an error.
        known = _commits(root, *names[:-1]) if len(names) > 2 else None
        return known and [*known, None]
    return [line.decode() if line.isalnum() else None for line in output.splitlines()]


def _default_branch(output: bytes | None) -> Base | None:
    ranked = []
    for line in os.fsdecode(output or b"").split("\n")[:-1]:
        commit, ref, target = line.replace(" refs/remotes/", " ").split(" ")
        remote, branch = ref.split("/")
        trust = _REMOTES.index(remote) if remote in _REMOTES else len(_REMOTES)
        ranked.append((trust, _DEFAULT_BRANCHES.index(branch), Base(commit, target or ref)))
    return min(ranked)[-1] if ranked else None


def _merge_base(root: str, commit: str, tips: list[str]) -> str | None:
    if commit in tips:
        return commit
    output = run_git(root, "merge-base", commit, *tips) if tips else None
    return output.decode().strip() if output else None


def _is_shallow(root: str) -> bool:
    if os.path.isdir(f"{root}/.git"):  # The usual layout, which spares a hook one process.
        return os.path.exists(f"{root}/.git/shallow")
    return (run_git(root, "rev-parse", "--is-shallow-repository") or b"").strip() == b"true"


def _shortened(name: str) -> str:
    return name[:7] if re.fullmatch(r"[0-9a-f]{40,64}", name) else name


def _unknown(root: str, wanted: str) -> str:
    if _is_shallow(root):
        branch = re.fullmatch(r"origin/(\w[\w./-]*)", wanted)
        fetch = _UNSHALLOW.replace("*", branch[1]) if branch else _UNSHALLOW
        return (
            f"The base `{wanted}` is not in this shallow clone. Fetch it with `{fetch}` (in "
            "actions/checkout, set `fetch-depth: 0`)."
        )
    if ".." in wanted:
        return f"`{wanted}` is a range. Name one commit, which is compared with the files on disk."
    return f"`{wanted}` is not a commit in this repository. Check its name, or run `git fetch`."
