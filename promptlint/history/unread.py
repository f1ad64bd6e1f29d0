"""Finds the changed files that look as if they hold a prompt, and that no reader could read."""

import os
import re
from collections.abc import Iterator

from promptlint.catalog.vendors import mentions_id
from promptlint.formats.base import Hints
from promptlint.formats.generic.wording import asks_a_person, wording_score
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.names import is_documentation, path_weight
from promptlint.formats.registry import reader_for
from promptlint.history.revision import Commit
from promptlint.source.read import peek
from promptlint.workspace import git
from promptlint.workspace.listing import is_vendored

_LEFTOVERS = (".patch", ".diff", ".bak", ".orig", ".rej", ".lock", ".log", ".map", ".snap")
_NOT_TEXT = (*_LEFTOVERS, ".svg", ".css")
# These hold in any language: a prompt's name before a sentence, a system turn, a model's
# setting, and a persona.
_NAMED = (
    r"(?i)(?:(?<![a-z])(?:system|user|llm)_?(?:chat)?message|prompt|instruction|preamble)"
    r"""\w{0,30}+[^\n"'`<]{0,30}[=:(]\s*+[@$\w#]{0,3}(?:["'`]++|<<\S++)\s*+"""
    r"""((?:[^\s"`]++\s++){3}[^"`]{0,300})"""
)
_SYSTEM_TURN = r"""(?i)role["']?\s*+(?:=>|[:=])\s*+["']system["']"""
_MODEL_SETTING = r"""(?i)model\w{0,20}+[^\n=:(]{0,12}[=:(].{0,80}"""
_PERSONA = r"You are |You're |你是|あなたは|당신은 |Ты |Du bist |Tu es |Eres |Você é "
_SURE_WORDING = 2


def unread_changes(commit: Commit, folders: tuple[str, ...]) -> Iterator[str]:
    """The paths, as they are shown, of such files under some folders of the repository."""
    # Git goes by times and sizes here, so some of these files are in fact the same.
    for path in sorted(set(git.changed(commit.root, commit.base.commit))):
        shown = commit.shown(path)
        is_wanted = f"{path}/".startswith(folders) and not commit.config.excludes(shown)
        if not is_wanted or is_vendored(path) or is_test_or_record(path) or is_documentation(path):
            continue
        if path.lower().endswith(_NOT_TEXT) or os.path.islink(shown):
            continue
        reader = reader_for(Hints(path, commit.config.includes(shown), scanned=True))
        if reader and reader.module != "settings":  # That one reads only the model ids.
            continue
        texts = {_text(data) for data in (commit.content(path), peek(shown))}
        signs = (re.search(_NAMED, t) if reader else _looks_like_prompt(path, t) for t in texts)
        if len(texts) > 1 and any(signs):
            yield shown


def _text(data: bytes | None) -> str:
    if not data or b"\0" in data[:8000]:
        return ""
    return data.decode("utf-8", "replace").replace("\r\n", "\n")


def _looks_like_prompt(path: str, text: str) -> bool:
    if text and (path_weight(path) or re.search(_SYSTEM_TURN, text)):
        return True
    if any(map(mentions_id, re.findall(_MODEL_SETTING, text))):
        return True
    if any(wording_score(words) or not asks_a_person(words) for words in re.findall(_NAMED, text)):
        return True
    openings = (match.start() for match in re.finditer(_PERSONA, text))
    return any(wording_score(text[start : start + 300]) >= _SURE_WORDING for start in openings)
