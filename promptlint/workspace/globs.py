"""Globs as `.gitignore` reads them."""

import re
from collections.abc import Sequence

from promptlint.errors import PromptlintError

_TOKEN = r"(?<![^/])\*\*/|(?<![^/])\*\*$|\*+|\?|\[!?[^\]/]+\]|."


class Globs:
    """A glob without an inner `/` matches at any depth, one that names a folder matches all that
    is in it, and a leading `!` takes back an earlier match."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self._last_first = [
            (_compile(pattern.removeprefix("!")), not pattern.startswith("!"))
            for pattern in reversed(patterns)
        ]

    def match(self, path: str) -> bool:
        for pattern, matched in self._last_first:
            if pattern.match(path):
                return matched
        return False


def _compile(glob: str) -> re.Pattern[str]:
    glob = glob.replace("\\", "/")
    anchored = "/" in glob.rstrip("/")
    bare = glob.removeprefix("./").strip("/")
    if bare in ("", "."):
        return re.compile("" if glob else "(?!)")
    body = "".join(map(_translate, re.findall(_TOKEN, bare)))
    end = "/" if glob.endswith("/") else r"(?:/|\Z)"
    try:
        return re.compile(("" if anchored else "(?:.*/)?") + body + end, re.DOTALL)
    except re.error as error:
        raise PromptlintError(f"`{glob}` is not a valid glob: {error.msg}.") from None


def _translate(token: str) -> str:
    if token.startswith("*"):
        return {"**/": "(?:.*/)?", "**": ".*"}.get(token, "[^/]*")
    if token.startswith("[") and len(token) > 1:
        members = token[1:-1].removeprefix("!").replace("[", r"\[")
        return f"[^/{members}]" if token[1] == "!" else f"[{members}]"
    return "[^/]" if token == "?" else re.escape(token)
