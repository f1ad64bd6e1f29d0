"""The readers: which files each one takes, and the bytes that it looks for before parsing."""

import codecs
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from promptlint.formats.base import Hints, Reading
from promptlint.formats.names import suffix_of
from promptlint.source.file import Source
from promptlint.syntax import TYPESCRIPT_SUFFIXES

PROMPTS = "prompts"
SETTINGS = "settings"
AGENTS = "agents"


class ReaderModule(Protocol):
    def read_file(self, source: Source, hints: Hints) -> Reading:
        """Parse a file and find its prompts. Raises `SourceError` if it does not parse."""


class Reader(NamedTuple):
    module: str
    """The `ReaderModule` in this package, which is imported when a file first needs it.

    It may also define `looks_like_prompt(text, hints)`, which says whether a file that cannot be
    read, and that nothing claims as a prompt file, deserves a finding.
    """
    kind: str
    """What the config calls these files, to turn them off."""
    suffixes: tuple[str, ...]
    """The endings of the paths that it takes, in lower case."""
    place: Callable[[str], bool] | None = None
    """A further test of the path, which is from the repository's root."""
    signs: tuple[bytes, ...] = ()
    """Words in lower case. A file that holds none of them is not decoded or parsed."""

    def takes(self, path: str) -> bool:
        return path.lower().endswith(self.suffixes) and (self.place is None or self.place(path))

    def may_hold_prompts(self, data: bytes) -> bool:
        """Whether a file's bytes hold one of the signs, or may do so once they are decoded."""
        if not self.signs or data.startswith(_WIDE_ENCODINGS):
            return True
        return any(map(data.lower().__contains__, self.signs))

    def load(self) -> ReaderModule:
        return _import(self.module)


def _is_env_file(path: str) -> bool:
    """`.env`, `.env.example`, `prod.env`, `env.sample` and the like, but not `env.py`."""
    *stems, last = path.rpartition("/")[2].lower().replace("-", ".").replace("_", ".").split(".")
    if last in ("env", "envrc"):
        return bool(stems)
    is_sample = last in ("example", "sample", "template", "dist", "default", "defaults")
    return "env" in stems and (is_sample or (stems[:2] == ["", "env"] and last != "md"))


def _is_agent_place(path: str) -> bool:
    path = "/" + path.lower()
    names = ("/skill.md", ".mdc", ".agent.md", ".chatmode.md", ".prompt.md", "instructions.md")
    folders = ("/agents/", "/commands/", "/skills/")
    return path.endswith(names) or any(folder in path for folder in folders)


_WIDE_ENCODINGS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CODE_SIGNS = (b"claude", b"anthropic", b".messages.create(", b"promptlint")
_YAML = Reader("yaml_files", PROMPTS, (".yaml", ".yml"))
_PROMPTY = Reader("prompty", PROMPTS, (".prompty",))
_DOTPROMPT = Reader("dotprompt", PROMPTS, (".prompt",))
_PLAIN = Reader("plain", PROMPTS, ())
_MARKDOWN = Reader("markdown", PROMPTS, (".md", ".mdc", ".mdx", ".markdown"))
_AGENT_FILES = Reader("agents.reader", AGENTS, (".md", ".mdc"), _is_agent_place)

READERS = (
    _YAML,
    _PROMPTY,
    _DOTPROMPT,
    _AGENT_FILES,
    # A plugin's manifest can list an agent or a command in any folder.
    Reader("agents.reader", AGENTS, (".md",), signs=(b"\ndescription:",)),
    Reader("code", "python", (".py",), signs=_CODE_SIGNS),
    Reader("code", "notebooks", (".ipynb",), signs=_CODE_SIGNS),
    Reader("code", "typescript", TYPESCRIPT_SUFFIXES, signs=_CODE_SIGNS),
    Reader("settings", SETTINGS, (".toml", ".json", ".jsonc", ".json5"), signs=(b"claude",)),
    Reader("settings", SETTINGS, ("",), _is_env_file, (b"claude",)),
)
"""The first that takes a path has it."""


def reader_for(hints: Hints) -> Reader | None:
    """The reader of a file, going by its path and by what the config says of it."""
    reader = next((reader for reader in READERS if reader.takes(hints.path)), None)
    suffix = suffix_of(hints.path)
    if hints.included and suffix in _MARKDOWN.suffixes:
        if hints.format in (None, "generic"):
            # The reader of agent files hands any other Markdown on.
            by_place = reader and not hints.format and AGENTS not in hints.excluded_kinds
            return _AGENT_FILES if by_place else _MARKDOWN
        reader = None
    is_prompt_file = hints.included or (reader and reader.kind == PROMPTS) or suffix == ".json"
    if is_prompt_file and hints.claim and (not reader or reader.kind in (PROMPTS, SETTINGS)):
        for text_format in (_PROMPTY, _DOTPROMPT):
            if hints.format == text_format.module or (not hints.format and reader is text_format):
                return text_format
        is_data = suffix in (*_YAML.suffixes, ".json")
        return _YAML if is_data or hints.format not in (None, "generic") else _PLAIN
    if reader in (_PROMPTY, _DOTPROMPT):  # Its name is only the suffix, as a shell's `.prompt`.
        return _YAML
    # JSON is YAML too, but far too common to search for prompts unless it is named.
    return _YAML if suffix == ".json" and not hints.scanned else reader


@cache
def _import(name: str) -> ReaderModule:
    return cast(ReaderModule, import_module(f"{__package__}.{name}"))
