"""Which files belong to the project: those that are neither ignored by git nor vendored."""

import os
from collections.abc import Callable, Iterator
from itertools import islice, takewhile

from promptlint.errors import PromptlintError
from promptlint.workspace import git
from promptlint.workspace.config import relative_path
from promptlint.workspace.config_file import upward
from promptlint.workspace.globs import Globs

# Outside a repository there is no `.gitignore` to say that these hold nothing of the user's.
_FOREIGN_FOLDERS = frozenset({".git", ".hg", ".svn", ".tox", "node_modules", "site-packages"})
_VENDORED_FOLDERS = _FOREIGN_FOLDERS | {
    *("vendor", "vendored", "_vendor", "third_party", "third-party", "bower_components"),
    *("dist", "build", "generated", "__generated__", ".next", ".nuxt", ".yarn"),
    *(".venv", "venv", ".ipynb_checkpoints"),
}
_MAX_UNLISTED = 50_000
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
    # A folder that git ignores lists nothing, yet the user who names it means its files.
    ignored = IgnoreFiles(root, folder)
    return list(_walk(folder, root, None if ignored.match(folder + os.sep) else ignored, notify))


def some_files_under(root: str) -> list[str]:
    """The first files under a root that git does not list, which may be a whole home folder."""
    return list(islice(_walk(root, root, IgnoreFiles(root, root), lambda _: None), _MAX_UNLISTED))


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


class IgnoreFiles:
    """What git would ignore, for when git cannot be asked."""

    def __init__(self, root: str, inner: str) -> None:
        """Reads those that hold for `inner`, which is a file or a folder inside `root`."""
        self._globs: list[tuple[str, Globs]] = []
        settings = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
        self._add(root, os.path.join(settings, "git", "ignore"))
        self._add(root, os.path.join(root, ".git", "info", "exclude"))
        for parent in reversed([each for each in upward(inner) if len(each) >= len(root)][1:]):
            self.read(parent)

    def read(self, folder: str) -> None:
        self._add(folder, os.path.join(folder, ".gitignore"))

    def match(self, path: str) -> bool:
        """`path` is absolute, and ends in a separator if it is a folder."""
        return any(
            globs.match(path[len(top) :].replace(os.sep, "/"))
            for top, globs in self._globs
            if path.startswith(top) and path != top
        )

    def _add(self, folder: str, path: str) -> None:
        try:
            with open(path, encoding="utf-8-sig", errors="replace") as file:
                lines = [line.rstrip() for line in file if line.strip() and line[0] != "#"]
            self._globs.append((os.path.join(folder, ""), Globs(lines)))
        except OSError:
            return
        except PromptlintError as error:
            raise PromptlintError(f"{path}: {error} Correct it, or make git work here.") from None
