"""Finds the links from a skill to files that should be bundled with it, and are not there."""

import re
from collections.abc import Iterator
from itertools import islice
from urllib.parse import unquote

from promptlint.formats.base import Hints
from promptlint.prompt import MissingFile, Text
from promptlint.syntax.markdown.code import blank_code

_LINK = r"\]\((?P<path>(?:\$\{CLAUDE_SKILL_DIR\}/)?[\w./%-]++)(?:#[^\s()]*+)?(?: \"[^\"\n]*+\")?\)"
_BUNDLE_FOLDERS = ("assets", "examples", "reference", "references", "resources", "scripts")
_SAMPLE = (
    r"(?i)\.\.\.|xxx|\bpath/to\b|\b(?:foo|bar|your|my)\b"
    r"|(?<![^/])(?:file|filename|link|name|path|topic|x)\.\w+$"
)
_MAX_LINKS = 200
"""How many links are looked up. Each dead one costs a call of git."""


def dead_links(body: Text, hints: Hints) -> Iterator[MissingFile]:
    if "](" not in body.value or re.search(r"(?i)(?:^|[/_.-])templates?/", hints.path):
        return
    first_links: dict[str, re.Match[str]] = {}
    for link in re.finditer(_LINK, blank_code(body.value)):
        path = unquote(link["path"]).removeprefix("${CLAUDE_SKILL_DIR}/").removeprefix("./")
        first_links.setdefault(path, link)
    for path, link in islice(first_links.items(), _MAX_LINKS):
        if _is_dead(path, hints):
            yield MissingFile(body.span(*link.span("path")), link["path"], certain=False)


def _is_dead(path: str, hints: Hints) -> bool:
    """Links to other places are often samples, or name files that the skill will write."""
    folder, slash, _ = path.partition("/")
    if folder in ("", "..") or re.search(_SAMPLE, path):
        return False
    is_bundled = (
        folder in _BUNDLE_FOLDERS or hints.references.exists(folder)
        if slash
        else path.endswith(".md")
    )
    if not is_bundled or hints.references.exists(path) is not False:
        return False
    # The model works in the repository's root, and finds a path from there too.
    return not hints.references.exists("../" * hints.path.count("/") + path)
