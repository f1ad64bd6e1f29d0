"""Finds the Claude Code plugin that a file belongs to, by the manifests in the folders above it."""

import json
import posixpath
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from promptlint.formats.base import Hints


class _Plugin(NamedTuple):
    root: str
    """From the folder that holds `.claude-plugin/`."""
    listed: list[tuple[str, str]]
    """`agents` or `commands`, and a file or a folder that the manifest lists under that key."""


def is_in_plugin(hints: Hints) -> bool:
    return any(_plugins_around(hints))


def is_at_top(hints: Hints) -> bool:
    """Whether the file is directly in a plugin's folder, as that of a plugin of one skill is."""
    return hints.references.read_text(".claude-plugin/plugin.json") is not None


def folders_in_plugin(hints: Hints) -> list[str] | None:
    """The folders from a plugin's `agents/`, `commands/` or `skills/` down to the file.

    A file that a manifest lists counts as if it stood directly in such a folder.
    """
    for plugin, inside in _plugins_around(hints):
        if inside.startswith(("agents/", "commands/", "skills/")):
            return inside.split("/")[:-1]
        for kind, listed in plugin.listed:
            if _below(listed, inside) is not None:
                return [kind]
    return None


def _plugins_around(hints: Hints) -> Iterator[tuple[_Plugin, str]]:
    """Each plugin that holds the file, nearest first, with the file's path inside it."""
    parts = hints.path.split("/")
    for depth in range(len(parts)):
        path = "/".join(parts[-depth - 1 :])
        for name in ("plugin.json", "marketplace.json"):
            text = hints.references.read_text(f"{'../' * depth}.claude-plugin/{name}")
            for plugin in () if text is None else _parse(text, name == "marketplace.json"):
                if (inside := _below(plugin.root, path)) is not None:
                    yield plugin, inside


@lru_cache(maxsize=8)
def _parse(text: str, is_marketplace: bool) -> list[_Plugin]:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        return []
    if not isinstance(data, dict):
        return []
    if not is_marketplace:
        return [_plugin(".", data)]
    entries = (entry for entry in _as_list(data.get("plugins")) if isinstance(entry, dict))
    return [_plugin(e["source"], e) for e in entries if isinstance(e.get("source"), str)]


def _plugin(root: str, manifest: dict[str, Any]) -> _Plugin:
    listed = [
        (kind, posixpath.normpath(path))
        for kind in ("agents", "commands")
        for path in _as_list(manifest.get(kind))
        if isinstance(path, str)
    ]
    return _Plugin(posixpath.normpath(root), listed)


def _as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _below(folder: str, path: str) -> str | None:
    """The rest of a path that is in the folder, or is the folder."""
    if folder == ".":
        return path
    return path[len(folder) + 1 :] if f"{path}/".startswith(f"{folder}/") else None
