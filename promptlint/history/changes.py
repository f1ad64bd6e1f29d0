"""Compares a file's prompts with what they were in the base commit."""

import threading
from collections.abc import Container
from functools import cached_property
from typing import TYPE_CHECKING

from promptlint.history.base_commit import Base, find_base
from promptlint.history.revision import Commit
from promptlint.prompt.version import Version
from promptlint.rules.version import PromptChange
from promptlint.workspace.config import Config
from promptlint.workspace.git import MissingObjectError
from promptlint.workspace.loading import Loaded

if TYPE_CHECKING:
    from promptlint.history.renames import Renames


class BaseCommit(Commit):
    """The base commit, in which the files of the work tree can be looked up."""

    @cached_property
    def renames(self) -> "Renames":
        from promptlint.history.renames import Renames

        return Renames(self)

    def origin(self, loaded: Loaded, taken: Container[str] = ()) -> str | None:
        """The path that a file of prompts had; None if it is new. See `Renames.origin`."""
        path = loaded.file.repo_path
        if self.blob(path):
            return path
        path = self.path_of(loaded.documents[0].source)  # It may be a link.
        return path if self.blob(path) else self.renames.origin(loaded, taken)

    def is_unchanged(self, loaded: Loaded, origin: str) -> bool:
        """Whether a file and those that it refers to have the same bytes as they had."""
        own, *referred = (document.source for document in loaded.documents)
        return self.holds(origin, own) and all(self.holds(self.path_of(s), s) for s in referred)

    def comes_from_merge(self, loaded: Loaded) -> bool:
        """Whether a file is just as one of the commits that are being merged in has it."""
        path = self.path_of(loaded.documents[0].source)
        return any(side.is_unchanged(loaded, path) for side in self._other_sides)

    def filter_notice(self, loaded: Loaded) -> str | None:
        """Why a file cannot be compared, if git stores it through a filter, such as git-crypt's."""
        for source in (document.source for document in loaded.documents):
            if name := self.clean_filter(self.path_of(source)):
                which = "it" if source.path == loaded.file.path else source.path
                return (
                    f"warning: {loaded.file.path} is not compared with {self.base.name}: git "
                    f"stores {which} through the filter `{name}`, which promptlint does not run."
                )
        return None

    @cached_property
    def _other_sides(self) -> list["BaseCommit"]:
        return [BaseCommit(self.root, Base(c, c), self.config) for c in self.base.merging]


class History:
    """The base commit of each repository, which is looked up when a file first needs it."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._wanted = config.get("base", "auto")
        self._bases: dict[str, tuple[BaseCommit | None, list[str]]] = {}
        self._lock = threading.Lock()  # All of a repository's files are read through one pipe.

    def compare(self, loaded: Loaded) -> tuple[list[PromptChange], list[str]]:
        """How each versioned prompt differs from the base, and notices of what was not compared."""
        with self._lock:
            commit, notices = self._base_of(loaded.file.root)
            try:
                origin = commit.origin(loaded) if commit else None
                if not commit or not origin or commit.is_unchanged(loaded, origin):
                    return [], notices
                if filtered := commit.filter_notice(loaded):
                    return [], [*notices, filtered]
                merged = commit.comes_from_merge(loaded)
                return [] if merged else _changes(loaded, commit, origin), notices
            except MissingObjectError as error:
                if self._wanted != "auto":
                    raise
                return [], [*notices, f"warning: Versions are not checked. {error}"]

    def _base_of(self, root: str) -> tuple[BaseCommit | None, list[str]]:
        if root not in self._bases:
            notices: list[str] = []
            base = find_base(root, self._wanted, notices.append)
            self._bases[root] = BaseCommit(root, base, self._config) if base else None, notices
        return self._bases[root]


def _changes(loaded: Loaded, commit: BaseCommit, origin: str) -> list[PromptChange]:
    from promptlint.history.breaks import breaks_from
    from promptlint.history.pairing import pair_prompts

    earlier = commit.load(origin, loaded.file.scanned)
    if is_partial(earlier) or is_partial(loaded):
        return []
    changes = []
    sides = ([p for p in side.prompts if not p.runtime.by_name] for side in (earlier, loaded))
    for old, new in pair_prompts(*sides):
        if old is None or new is None or (node := new.prompt.version) is None:
            continue
        was, now = Version.parse(old.version or ""), Version.parse(node.value)
        # A higher version in a base that may be ahead is most likely somebody else's later work.
        if was and now and not (commit.base.may_be_ahead and now.rank < was.rank):
            changed, breaks = new.sent.changes_from(old.sent), breaks_from(old, new)
            changes.append(
                PromptChange(new.prompt, node, was, now, commit.base.name, changed, breaks)
            )
    return changes


def is_partial(loaded: Loaded) -> bool:
    """Whether a part of the file could not be read, which would look like a change."""
    return bool(loaded.failures) or any(prompt.missing_files for prompt in loaded.prompts)
