"""The findings that a team has agreed to repair later."""

import json
import os
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from promptlint.errors import PromptlintError
from promptlint.formats.base import MARKDOWN_SUFFIXES
from promptlint.lint.finding import Finding
from promptlint.lint.fingerprints import Key, keys_of
from promptlint.rules import all_rules
from promptlint.source.file import SourceError, decode
from promptlint.source.write import write_file
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import shown_path
from promptlint.workspace.git import path_from_root, working_root

FORMAT_VERSION = 1
_FIELDS = ("path", "rule", "fingerprint")


def without_known(findings: Sequence[Finding], path: str) -> list[Finding]:
    """The findings that a baseline does not hold. An entry hides only as many as it counted."""
    known = _read(path)
    fresh = []
    damaged: set[str] = set()
    for finding, key in zip(findings, keys_of(findings), strict=True):
        known[key] -= 1
        is_known = known[key] >= 0
        if finding.rule == "mojibake" and finding.path.lower().endswith(MARKDOWN_SUFFIXES):
            # An entry stands for all the damage in a text, and a stored one may take a header and
            # its body for one text.
            is_known = is_known or finding.path in damaged
            damaged.update([finding.path] if is_known else [])
        if not is_known or finding.urgent:
            fresh.append(finding)
    return fresh


def write_baseline(
    path: str, findings: Sequence[Finding], checked: Collection[str], config: Config
) -> None:
    """Record the findings. Entries stay for the files and rules that this run left out."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise PromptlintError(f"{path} is not a regular file. Name another for the baseline.")
    known: Counter[Key] = Counter(keys_of(findings))
    if os.path.isfile(path) and os.path.getsize(path):
        root = working_root()
        checked_paths = set(map(path_from_root, checked))
        for key, count in _read(path).items():
            file = os.path.join(root, key[0])
            rule = all_rules().get(key[1])
            rechecked = key[0] in checked_paths and rule and config.settings_for(file).enables(rule)
            if not rechecked and os.path.exists(file):
                known[key] = max(count, known[key])
    entries = [
        "\n    " + json.dumps({**dict(zip(_FIELDS, key, strict=True)), "count": count})
        for key, count in sorted(known.items())
    ]
    # One entry to a line, so that reviews and merges stay small.
    listed = f"[{','.join(entries)}\n  ]" if entries else "[]"
    text = f'{{\n  "version": {FORMAT_VERSION},\n  "findings": {listed}\n}}\n'
    write_file(os.path.realpath(path), text.encode())


def _read(path: str) -> Counter[Key]:
    shown = shown_path(os.path.abspath(path))
    again = f"`promptlint check --write-baseline {shown}`"
    if not os.path.isfile(path):
        raise PromptlintError(f"There is no baseline file {shown}. {again} makes one.")
    way_out = f"Name another file, or delete this one and run {again}."
    try:
        with open(path, "rb") as file:
            data = json.loads(decode(shown, file.read()).text)
    except json.JSONDecodeError as error:
        problem = f"{shown}:{error.lineno}: This is not a baseline: it is not JSON."
        raise PromptlintError(f"{problem} {way_out}") from None
    except (SourceError, ValueError, RecursionError):
        data = None
    version = data.get("version") if isinstance(data, dict) else None
    if type(version) is int and version > FORMAT_VERSION:
        raise PromptlintError(
            f"{shown} is a baseline in format version {version}, and this promptlint reads only "
            f"version {FORMAT_VERSION}. Upgrade promptlint."
        )
    entries = data.get("findings") if version == FORMAT_VERSION else None
    if not isinstance(entries, list) or not all(map(_is_entry, entries)):
        raise PromptlintError(f"{shown} is not a baseline that promptlint wrote. {way_out}")
    known: Counter[Key] = Counter()
    for entry in entries:
        known[entry["path"], entry["rule"], entry["fingerprint"]] = entry["count"]
    return known


def _is_entry(entry: Any) -> bool:
    return (
        isinstance(entry, dict)
        and all(isinstance(entry.get(field), str) for field in _FIELDS)
        and isinstance(entry.get("count"), int)
    )
