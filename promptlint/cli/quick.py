"""Reads the usual command lines of `check` without click, which takes long to import.

A hook runs on every commit, and importing click would be a fifth of its time. Any other command
line, and any with a mistake in it, is left to click.
"""

import os
from collections.abc import Sequence
from datetime import date
from typing import Any

from promptlint.report import REPORTERS
from promptlint.system import named_paths

ENDPOINTS = ("auto", "prompt-tools", "messages")
FAIL_LEVELS = ("error", "warning", "never")

_SWITCHES = {
    "--quiet": "quiet",
    "--as-scan": "as_scan",
    "--hook": "hook",
    "--only-new": "only_new",
    "--allow-empty": "allow_empty",
}
_CHOICES = {
    "--format": ("reporter", REPORTERS),
    "--fail-on": ("fail_on", FAIL_LEVELS),
    "--endpoint": ("endpoint", ENDPOINTS),
    "--base": ("base", ("auto", "none", "HEAD")),
}


def check_flags(arguments: Sequence[str]) -> dict[str, Any] | None:
    """The keywords for `run_check`; None if click has to read the arguments."""
    words = iter(arguments)
    # click also answers a shell's request for completions.
    if next(words, "") != "check" or "_PROMPTLINT_COMPLETE" in os.environ:
        return None
    flags: dict[str, Any] = {"paths": []}
    for word in words:
        if word in _SWITCHES:
            flags[_SWITCHES[word]] = True
        elif word in _CHOICES:
            name, choices = _CHOICES[word]
            flags[name] = next(words, "")
            if flags[name] not in choices:
                return None
        elif word == "--as-of":
            try:
                flags["as_of"] = date.fromisoformat(next(words, ""))
            except ValueError:
                return None
        elif word.startswith("-"):
            return None
        else:
            flags["paths"].append(word)
    return flags


def is_idle_hook(flags: dict[str, Any]) -> bool:
    """Whether a quiet hook has no file to read, as on most commits. It then needs no linter."""
    paths, is_hook = named_paths(flags["paths"]), flags.get("hook", False)
    if not (flags.get("quiet") and (is_hook or (flags.get("as_scan") and paths))):
        return False
    if "reporter" in flags or any(map(os.path.isdir, paths)):
        return False
    from promptlint.workspace.config import Config
    from promptlint.workspace.discovery import discover
    from promptlint.workspace.related import RelatedSearch

    config = Config({"as-scan": True, "hook": is_hook})
    return not discover(paths, config) and not RelatedSearch(paths, config).files(besides=())
