"""Finds the links from a skill to files that should be bundled with it, and are not there."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from promptlint.formats.base import Hints
from promptlint.prompt import MissingFile, Text
from promptlint.syntax.markdown.code import blank_code

_LINK = r"\]\((?P<path>(?:\$\{CLAUDE_SKILL_DIR\}/)?[\w./%-]++)(?:#[^\s()]*+)?(?: \"[^\"\n]*+\")?\)"
_BUNDLE_FOLDERS = ("assets", "examples", "reference", "references", "resources", "scripts")
_SAMPLE = (
    r"(?i)\.\.\.|xxx|\bpath/to\b|\b(?:foo|bar|your|my)\b|/(?:file|filename|name|topic|x)\.\w+$"
)


def dead_links(body: Text, hints: Hints) -> Iterator[MissingFile]:
    if "](" not in body.value or re.search(r"(?i)(?:^|[/_.-])templates?/", hints.path):
        return
    root = "../" * hints.path.count("/")
    for link in re.finditer(_LINK, blank_code(body.value)):
        path = unquote(link["path"]).removeprefix("${CLAUDE_SKILL_DIR}/").removeprefix("./")
        if (
            hints.exists(path) is False
            and _is_bundled(path, hints)
            and not hints.exists(root + path)
        ):
            yield MissingFile(body.span(*link.span("path")), link["path"], certain=False)


def _is_bundled(path: str, hints: Hints) -> bool:
    """Links to other places are often samples, or name files that the skill will write."""
    folder, slash, _ = path.partition("/")
    if not slash or folder in ("", "..") or re.search(_SAMPLE, path):
        return False
    return folder in _BUNDLE_FOLDERS or bool(hints.exists(folder))
