"""The readers: which files each one takes, and the bytes that it looks for before parsing."""

import codecs
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from promptlint.catalog.vendors import signs
from promptlint.formats.base import DATA_SUFFIXES, MARKDOWN_SUFFIXES, Hints, Reading
from promptlint.formats.names import suffix_of
from promptlint.source.file import Source
from promptlint.syntax import TYPESCRIPT_SUFFIXES

PROMPTS = "prompts"
SETTINGS = "settings"
AGENTS = "agents"
TEXTS = "texts"
NO_READER = "its suffix is not that of a prompt file, and `include` does not match it"
NO_LOADER = "no coding agent loads it, and `include` does not match it"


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
    without_signs: str = "it does not mention Claude"
    """Why such a file is skipped."""
    may_hold_texts: Callable[[str, bytes], bool] | None = None
    """A further sign, which gets the path and the bytes in lower case; see `formats.sniff`."""

    def takes(self, path: str) -> bool:
        return path.lower().endswith(self.suffixes) and (self.place is None or self.place(path))

    def may_hold_prompts(self, content: str | bytes, path: str) -> bool:
        """Whether a file holds one of the signs, or may do so once it is decoded."""
        if not self.signs:
            return True
        data = (content.encode(errors="ignore") if isinstance(content, str) else content).lower()
        if data.startswith(_WIDE_ENCODINGS) or any(map(data.__contains__, self.signs)):
            return True
        return self.may_hold_texts is not None and self.may_hold_texts(path, data)

    def load(self) -> ReaderModule:
        return _import(self.module)


def _is_env_file(path: str) -> bool:
    """`.env`, `.env.example`, `prod.env`, `env.sample` and the like, but not `env.py`."""
    *stems, last = path.rpartition("/")[2].lower().replace("-", ".").replace("_", ".").split(".")
    if last in ("env", "envrc"):
        return bool(stems)
    is_sample = last in ("example", "sample", "template", "dist", "default", "defaults")
    return "env" in stems and (is_sample or (stems[:2] == ["", "env"] and last != "md"))


def is_dockerfile(path: str) -> bool:
    """`Dockerfile`, `Dockerfile.dev`, `api.dockerfile` and the like, but not `dockerfile.go`."""
    name = path.rpartition("/")[2]
    is_variant = name.startswith(("Dockerfile.", "Containerfile.")) and not name.endswith(".md")
    return is_variant or name.lower().endswith(("dockerfile", "containerfile"))


def _is_agent_place(path: str) -> bool:
    path = "/" + path.lower()
    names = ("/skill.md", ".mdc", ".agent.md", ".chatmode.md", ".prompt.md", "instructions.md")
    folders = ("/agents/", "/commands/", "/skills/")
    return path.endswith(names) or any(folder in path for folder in folders)


_WIDE_ENCODINGS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CODE_SIGNS = (*signs(libraries=True), b"promptlint")
_YAML = Reader("yaml_files", PROMPTS, (".yaml", ".yml"))
_PROMPTY = Reader("prompty", PROMPTS, (".prompty",))
_DOTPROMPT = Reader("dotprompt", PROMPTS, (".prompt",))
TEXT_FORMATS = {"prompty": _PROMPTY, "dotprompt": _DOTPROMPT}
_PLAIN = Reader("plain", PROMPTS, ())
_MARKDOWN = Reader("markdown", PROMPTS, MARKDOWN_SUFFIXES)
_AGENT_FILES = Reader("agents.reader", AGENTS, (".md", ".mdc"), _is_agent_place)

READERS = (
    _YAML,
    _PROMPTY,
    _DOTPROMPT,
    _AGENT_FILES,
    # A plugin's manifest can list an agent or a command in any folder.
    Reader("agents.reader", AGENTS, (".md",), signs=(b"\ndescription:",), without_signs=NO_LOADER),
    Reader("code", "python", (".py",), signs=_CODE_SIGNS),
    Reader("code", "notebooks", (".ipynb",), signs=_CODE_SIGNS),
    Reader("code", "typescript", TYPESCRIPT_SUFFIXES, signs=_CODE_SIGNS),
    Reader("settings", SETTINGS, (".toml", ".json", ".jsonc", ".json5"), signs=signs()),
    Reader("settings", SETTINGS, ("",), _is_env_file, signs()),
    Reader("settings", SETTINGS, ("",), is_dockerfile, signs()),
)
"""The first that takes a path has it."""


def reader_for(hints: Hints) -> Reader | None:
    """The reader of a file, going by its path and by what the config says of it."""
    if hints.format is None and _YAML.takes(hints.path):  # Nothing below would choose another.
        return _YAML
    usual = next((reader for reader in READERS if reader.takes(hints.path)), None)
    kind, is_json = usual and usual.kind, suffix_of(hints.path) == ".json"
    if hints.included and kind in (None, PROMPTS, AGENTS, SETTINGS):  # A program stays a program.
        return _prompt_reader(hints, usual)
    if kind != PROMPTS and not is_json:
        return usual
    if hints.claim:
        return _prompt_reader(hints, usual)
    # JSON is YAML too, but far too common to search for prompts unless it is named.
    return usual if is_json and hints.scanned else _YAML


def _prompt_reader(hints: Hints, usual: Reader | None) -> Reader:
    """For a file that its name or `include` marks as a prompt. A stated `format` comes first."""
    suffix, stated = suffix_of(hints.path), hints.format
    if stated in TEXT_FORMATS:
        return TEXT_FORMATS[stated]
    if suffix in DATA_SUFFIXES or stated not in (None, "generic"):
        return _YAML
    if suffix in MARKDOWN_SUFFIXES:
        may_be_agent = usual and not stated and AGENTS not in hints.excluded_kinds
        return _AGENT_FILES if may_be_agent else _MARKDOWN  # The first falls back on the second.
    return usual if usual and usual.kind == PROMPTS and not stated else _PLAIN


@cache
def _import(name: str) -> ReaderModule:
    return cast(ReaderModule, import_module(f"{__package__}.{name}"))
