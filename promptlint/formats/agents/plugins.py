"""Finds the Claude Code plugin that a file belongs to, by the manifests in the folders above it."""

import json
import posixpath
from collections.abc import Iterator
from typing import Any

from promptlint.formats.base import Hints
from promptlint.syntax.text import parse_text

_MANIFESTS = ".claude-plugin"


def is_in_plugin(hints: Hints) -> bool:
    return any(hints.exists(up + _MANIFESTS) for up, _ in _ancestors(hints.path))


def folders_in_plugin(hints: Hints) -> list[str] | None:
    """The folders from a plugin's `agents/`, `commands/` or `skills/` down to the file.

    A file that a manifest lists counts as if it stood directly in such a folder.
    """
    for up, below in _ancestors(hints.path):
        if not hints.exists(up + _MANIFESTS):
            continue
        for root, manifest in _plugins(hints, f"{up}{_MANIFESTS}/"):
            inside = _below(root, below)
            if inside is None:
                continue
            for kind in ("agents", "commands"):
                if any(_below(listed, inside) is not None for listed in _paths(manifest.get(kind))):
                    return [kind]
            if inside.startswith(("agents/", "commands/", "skills/")):
                return inside.split("/")[:-1]
    return None


def _ancestors(path: str) -> Iterator[tuple[str, str]]:
    """From the nearest folder on: the way up to it from the file, and the way back down."""
    parts = path.split("/")
    for depth in range(len(parts)):
        yield "../" * depth, "/".join(parts[-depth - 1 :])


def _plugins(hints: Hints, folder: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The root and the manifest of the plugin here, and of those that a marketplace lists."""
    if hints.exists(folder + "plugin.json"):
        yield ".", _load(hints, folder + "plugin.json")
    entries = _load(hints, folder + "marketplace.json").get("plugins")
    for entry in entries if isinstance(entries, list) else ():
        if isinstance(entry, dict) and isinstance(entry.get("source"), str):
            yield entry["source"], entry


def _load(hints: Hints, name: str) -> dict[str, Any]:
    document = hints.open_reference(name, parse_text) if hints.open_reference else None
    try:
        data = json.loads(document.source.text) if document else None
    except (ValueError, RecursionError):
        return {}
    return data if isinstance(data, dict) else {}


def _paths(value: object) -> list[str]:
    return [
        path for path in (value if isinstance(value, list) else [value]) if isinstance(path, str)
    ]


def _below(folder: str, path: str) -> str | None:
    """The rest of a path that is in the folder, or is the folder."""
    folder = posixpath.normpath(folder)
    if folder == ".":
        return path
    return path[len(folder) + 1 :] if f"{path}/".startswith(f"{folder}/") else None
