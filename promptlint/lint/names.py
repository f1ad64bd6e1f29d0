"""Remembers which prompt took each name and version first, without keeping any tree."""

import os
from collections.abc import Hashable

from promptlint.prompt import Prompt
from promptlint.prompt.version import Version
from promptlint.rules.version import DuplicateName
from promptlint.source.tree import Node
from promptlint.workspace.loading import Loaded

# In a team's own layout, these tell apart the variants of one prompt.
_VARIANT_KEYS = ("locale", "language", "lang", "variant", "environment", "model", "provider")

Claim = tuple[Hashable, tuple[str, int, int]]
"""A name with its version and reach, and the path, line and column that hold it."""


class Names:
    def __init__(self) -> None:
        self._holders: dict[Hashable, tuple[str, int, int]] = {}
        self._taken: dict[str, list[Hashable]] = {}
        """By file, so that one which is linted again, as by `fix`, does not meet itself."""

    def claims(self, path: str) -> list[Claim]:
        return [(key, self._holders[key]) for key in self._taken.get(path, ())]

    def adopt(self, path: str, claims: list[Claim]) -> bool:
        """Register what another process found in a file, unless one of the names is taken."""
        if any(key in self._holders for key, _ in claims):
            return False
        if claims:
            self._holders.update(claims)
            self._taken[path] = [key for key, _ in claims]
        return True

    def duplicates(self, loaded: Loaded) -> list[DuplicateName]:
        """Register a file's prompts, and return those that come second."""
        path = loaded.file.path
        for key in self._taken.pop(path, ()):
            del self._holders[key]
        found = []
        for prompt in loaded.prompts:
            if not prompt.name or prompt.version is None:
                continue
            version = Version.parse(prompt.version.value)
            number = (version.rank, version.label) if version else prompt.version.value
            key = prompt.name, number, prompt.format, _reach(prompt, loaded.file.root)
            span = _name_node(prompt).site
            place = span.source.path, *span.source.position(span.start)
            if key not in self._holders:
                self._holders[key] = place
                self._taken.setdefault(path, []).append(key)
            elif (first := self._holders[key]) != place:
                found.append(DuplicateName(span, prompt.name, prompt.version.value, *first[:2]))
        return found


def _name_node(prompt: Prompt) -> Node:
    return prompt.node.get("name") or prompt.node.get("id") or prompt.version or prompt.node


def _reach(prompt: Prompt, root: str) -> Hashable:
    """Within what a name is meant to be unique."""
    folder, file_name = os.path.split(prompt.node.source.path)
    if prompt.runtime.known:
        # `en/greet.prompt.yaml` and `fr/greet.prompt.yaml` are told apart by their paths.
        return (root, folder) if file_name.partition(".")[0] == prompt.name else root
    variant = tuple(map(prompt.node.string, _VARIANT_KEYS))
    table = prompt.route.rstrip("0123456789[].#")
    return (folder, file_name, table, variant) if table else (folder, variant)
