"""Sets a file's prompts beside what they were in the base commit."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from promptlint.history.base_commit import find_base
from promptlint.history.revision import Revision
from promptlint.prompt.version import Version
from promptlint.rules.version import PromptChange
from promptlint.workspace.config import Config
from promptlint.workspace.git import MissingObjectError
from promptlint.workspace.loading import Loaded

if TYPE_CHECKING:
    from promptlint.history.renames import Renames


class Past(Revision):
    """The base commit, as seen from the work tree."""

    @cached_property
    def renames(self) -> "Renames":
        from promptlint.history.renames import Renames

        return Renames(self)

    def origin(self, loaded: Loaded) -> str | None:
        """The path that a file of prompts had; None if it is new."""
        path = self.path_of(loaded.documents[0].source)
        return path if self.blob(path) else self.renames.origin(loaded)

    def is_unchanged(self, loaded: Loaded, origin: str) -> bool:
        """Whether it and the files that it refers to have the same bytes as they had."""
        own, *referred = (document.source for document in loaded.documents)
        return self.holds(origin, own) and all(self.holds(self.path_of(s), s) for s in referred)


class History:
    """Git starts at the first question about each repository, and serves all of its files."""

    def __init__(self, config: Config, notify: Callable[[str], None]) -> None:
        self._config = config
        self._notify = notify
        self._pasts: dict[str, Past | None] = {}

    def changes(self, loaded: Loaded) -> list[PromptChange]:
        """How each prompt that had a version, and has one, differs from the base."""
        root = loaded.file.root
        if root not in self._pasts:
            base = find_base(root, self._config.get("base", "auto"), self._notify)
            self._pasts[root] = Past(root, base, self._config) if base else None
        past = self._pasts[root]
        try:
            return _changes(loaded, past) if past else []
        except MissingObjectError as error:
            if self._config.get("base", "auto") != "auto":
                raise
            self._notify(f"warning: Versions are not checked. {error}")
            self._pasts[root] = None
            return []


def _changes(loaded: Loaded, past: Past) -> list[PromptChange]:
    origin = past.origin(loaded)
    if origin is None or past.is_unchanged(loaded, origin):
        return []
    from promptlint.history.pairing import pair_prompts

    earlier = past.load(origin)
    if earlier.failures or loaded.failures:  # What could not be read would look like a change.
        return []
    changes = []
    for old, new in pair_prompts(earlier.prompts, loaded.prompts):
        if old is None or new is None or (node := new.prompt.version) is None:
            continue
        was, now = Version.parse(old.version or ""), Version.parse(node.value)
        # A higher version in a base that may be ahead is most likely somebody else's later work.
        if was and now and not (past.base.may_be_ahead and now.rank < was.rank):
            changed, required = new.sent.changes_from(old.sent), new.sent.newly_required(old.sent)
            changes.append(
                PromptChange(new.prompt, node, was, now, past.base.name, changed, required)
            )
    return changes
