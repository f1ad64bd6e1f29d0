"""Lists the files under a folder that belong to the project."""

import os
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import TYPE_CHECKING

from promptlint.workspace import git
from promptlint.workspace.config import relative_path

if TYPE_CHECKING:
    from promptlint.workspace.ignored import IgnoreFiles

# Outside a repository there is no `.gitignore` to say that these hold nothing of the user's.
_FOREIGN_FOLDERS = frozenset({".git", ".hg", ".svn", ".tox", "node_modules", "site-packages"})
_VENDORED_FOLDERS = _FOREIGN_FOLDERS | {
    *("vendor", "vendored", "_vendor", "third_party", "third-party", "bower_components"),
    *("dist", "build", "generated", "__generated__", ".next", ".nuxt", ".yarn"),
    *(".venv", "venv", ".ipynb_checkpoints"),
}
_AGENT_FOLDERS = ("agents", "commands", "skills")


def is_vendored(path: str) -> bool:
    """Whether a file stands in a folder of other people's code, or of a build's output."""
    folders = path.split("/")[:-1]
    if path.endswith(".md"):  # A skill, or a group of commands, may well be called `build`.
        folders = list(takewhile(lambda name: name not in _AGENT_FOLDERS, folders))
    return not _VENDORED_FOLDERS.isdisjoint(folders)


def files_under(folder: str, root: str, notify: Callable[[str], None]) -> list[str]:
    """Paths from `root`, with `/`. Both folders are absolute."""
    if not git.repository_root(folder):
        return list(_walk(folder, root, None, notify))
    listed = git.list_files(root, relative_path(folder, root))
    if listed is None:
        notify(
            f"warning: git is missing or cannot read {root}, so the files that `.gitignore` "
            "matches are skipped even if they are tracked. `git status` there says why."
        )
    elif listed or folder == root:
        return listed
    from promptlint.workspace.ignored import IgnoreFiles

    # A folder that git ignores lists nothing, yet the user who names it means its files.
    ignored = IgnoreFiles(root, folder)
    return list(_walk(folder, root, None if ignored.match(folder + os.sep) else ignored, notify))


def _walk(
    folder: str, root: str, ignored: "IgnoreFiles | None", notify: Callable[[str], None]
) -> Iterator[str]:
    def report(error: OSError) -> None:
        notify(f"warning: {error.filename} was not checked: {(error.strerror or '').lower()}.")

    for parent, folders, names in os.walk(folder, onerror=report):
        if "pyvenv.cfg" in names and parent != folder:  # A virtual environment.
            folders.clear()
            continue
        folders[:] = [name for name in folders if name not in _FOREIGN_FOLDERS]
        paths = [os.path.join(parent, name) for name in names]
        if ignored:
            ignored.read(parent)
            folders[:] = [n for n in folders if not ignored.match(os.path.join(parent, n, ""))]
            paths = [path for path in paths if not ignored.match(path)]
        yield from (relative_path(path, root) for path in paths)
