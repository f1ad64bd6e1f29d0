"""Which files git ignores."""

import os

from promptlint.errors import PromptlintError
from promptlint.workspace import git
from promptlint.workspace.config import relative_path
from promptlint.workspace.config_file import upward
from promptlint.workspace.globs import Globs


def is_ignored(root: str, path: str) -> bool:
    """Whether a file is ignored and not tracked."""
    path = os.path.abspath(path)
    # The file may be in a submodule, or `root` a folder inside the repository.
    repository = git.repository_root(os.path.dirname(path))
    answer = git.ignores(repository, relative_path(path, repository)) if repository else None
    if answer is not None:
        return answer
    return IgnoreFiles(repository or root, path).match(path)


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
