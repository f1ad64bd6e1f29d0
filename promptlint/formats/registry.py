"""The readers: which files each one takes, and the bytes that it looks for before parsing."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from promptlint.catalog.vendors import signs
from promptlint.formats.base import DATA_SUFFIXES, MARKDOWN_SUFFIXES, Hints, Reading
from promptlint.formats.names import TEMPLATE_LANGUAGES, is_documentation, suffix_of
from promptlint.source.file import WIDE_MARKS, Source
from promptlint.syntax import TYPESCRIPT_SUFFIXES

PROMPTS = "prompts"
SETTINGS = "settings"
AGENTS = "agents"
TEXTS = "texts"
NO_READER = "its suffix is not that of a prompt file, and `include` does not match it"
NO_LOADER = "no coding agent loads it, and `include` does not match it"
_DOTS = str.maketrans("-_ ", "...")
_ENV_WORDS = frozenset({"env", "envrc", "dotenv", "flaskenv"})
_ENV_VARIANTS = frozenset(
    {"example", "examples", "sample", "template", "tpl", "tmpl", "dist", "default", "defaults"}
    | {"local", "dev", "development", "staging", "prod", "production", "docker", "copy", "vars"}
)
_NOT_ENV_SUFFIXES = (".py", ".json", ".toml", ".yaml", ".yml", *TYPESCRIPT_SUFFIXES)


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
    without_signs: str = "it has no sign of a prompt or a model"
    """Why such a file is skipped."""
    named_like: Callable[[str], bool] | None = None
    """Whether a path is sign enough, whatever the file holds."""
    consults: tuple[str, ...] = ()
    """Globs for the ends of the paths that it reads by convention, with no mention of them.

    A change to such a file may concern any of this reader's files.
    """

    def takes(self, path: str) -> bool:
        return path.lower().endswith(self.suffixes) and (self.place is None or self.place(path))

    def needs_signs(self, path: str) -> bool:
        return bool(self.signs) and not (self.named_like and self.named_like(path))

    def may_consult(self, path: str) -> bool:
        likely = (glob for glob in self.consults if all(part in path for part in glob.split("*")))
        return any(fnmatchcase(f"/{path}", f"*/{glob}") for glob in likely)

    def may_hold_prompts(self, content: str | bytes, path: str) -> bool:
        """Whether a file holds one of the signs, or may do so once it is decoded."""
        if not self.needs_signs(path):
            return True
        data = content.encode(errors="ignore") if isinstance(content, str) else content
        return data.startswith(WIDE_MARKS) or any(map(data.lower().__contains__, self.signs))

    def load(self) -> ReaderModule:
        return _import(self.module)


def _is_env_file(path: str) -> bool:
    """`.env`, `.env.local`, `prod.env`, `env-example.txt` and the like, but not `env.py`."""
    name = path.rpartition("/")[2].lower()
    if not ("env" in name or ".dev.vars" in name):
        return False
    *stems, last = parts = name.translate(_DOTS).removesuffix(".txt").split(".")
    if last in _ENV_WORDS or name.startswith(".dev.vars"):
        return True
    if name.endswith((".md", *_NOT_ENV_SUFFIXES)) or _ENV_WORDS.isdisjoint(stems):
        return False
    return last in _ENV_VARIANTS or parts[:2] == ["", "env"]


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


def _says_prompt(path: str) -> bool:
    return "prompt" in path.lower()


def _says_prompt_or_tool(path: str) -> bool:
    return _says_prompt(path) or "tool" in path.lower()


def _is_bare_prompt(path: str) -> bool:
    """Whether a file has no suffix, and is in a folder of prompts."""
    return "prompts/" in path and "." not in path.rpartition("/")[2]


def _may_name_a_text(path: str) -> bool:
    said = ("prompt", "templat", "persona", "instruct", "system", ".j2", ".jinja", ".hbs")
    return any(map(path.lower().__contains__, said))


def _is_text_file(path: str) -> bool:
    return not path.lower().endswith(".xml") or _says_prompt(path)


_PERSONA_SIGNS = (
    *(b"you are a", b"you are the ", b"du bist ", b"tu es un", b"eres un"),
    *(opening.encode() for opening in ("你是", "あなたは", "당신은", "Ты ", "você é ")),
)
_TEXT_SIGNS = (b"prompt", b"instruction", *_PERSONA_SIGNS)
_CODE_SIGNS = (  # The search ends at the first that is found, so the commonest come first.
    *(b"llm", *_TEXT_SIGNS),
    *signs(libraries=True),
    *(b'"role"', b"'role'", b"role:", b"langchain", b"crewai", b"agents", b"mcp"),
    *(b"modelcontextprotocol", b".kickoff", b".invoke(", b".ainvoke(", b"jinja"),
    *(b"input_schema", b"parameters: {", b"parameters = {", b"dspy"),
)
_DATA_SIGNS = (*signs(), *_TEXT_SIGNS, b'"system', b"\nsystem", b"backstory")
_PYTHON_PROJECT = ("*.lock", "requirements*.txt", "pyproject.toml", "Pipfile", ".env*")
_NODE_PROJECT = (
    "*.lock",
    "package*.json",
    "pnpm-lock.yaml",
    "tsconfig*.json",
    "jsconfig.json",
    ".env*",
)
_PLUGIN = (".claude-plugin/*.json",)
_YAML = Reader("yaml_files", PROMPTS, (".yaml", ".yml"))
_PROMPTY = Reader("prompty", PROMPTS, (".prompty",))
_DOTPROMPT = Reader("dotprompt", PROMPTS, (".prompt",))
TEXT_FORMATS = {"prompty": _PROMPTY, "dotprompt": _DOTPROMPT}
_PLAIN = Reader("plain", PROMPTS, ())
_MARKDOWN = Reader("markdown", PROMPTS, MARKDOWN_SUFFIXES)
_AGENT_FILES = Reader("agents.reader", AGENTS, (".md", ".mdc"), _is_agent_place, consults=_PLUGIN)
_TEXT_FILES = Reader("text_files", TEXTS, (".txt", ".xml", ".markdown", *TEMPLATE_LANGUAGES))
_DATA_FILES = Reader("data_files", SETTINGS, (".toml", ".json", ".jsonc", ".json5"))
_PYTHON = Reader(
    "code", "python", (".py",), signs=_CODE_SIGNS, named_like=_says_prompt, consults=_PYTHON_PROJECT
)

READERS = (
    _YAML,
    _PROMPTY,
    _DOTPROMPT,
    _AGENT_FILES,
    # A plugin's manifest can list an agent or a command in any folder. The reader of agents' files
    # hands any other Markdown to that of text files.
    _AGENT_FILES._replace(suffixes=(".md",), place=is_documentation, signs=(b"\ndescription:",)),
    _AGENT_FILES._replace(
        suffixes=(".md",),
        place=None,
        signs=(b"\ndescription:", *_PERSONA_SIGNS),
        named_like=_may_name_a_text,
    ),
    Reader("settings", SETTINGS, ("",), _is_env_file, signs()),
    _TEXT_FILES._replace(place=_is_text_file, signs=_PERSONA_SIGNS, named_like=_may_name_a_text),
    _PYTHON,
    _PYTHON._replace(kind="notebooks", suffixes=(".ipynb",)),
    _PYTHON._replace(kind="typescript", suffixes=TYPESCRIPT_SUFFIXES, consults=_NODE_PROJECT),
    _DATA_FILES._replace(signs=_DATA_SIGNS, named_like=_says_prompt_or_tool),
    Reader("settings", SETTINGS, ("",), is_dockerfile, signs()),
    _TEXT_FILES._replace(suffixes=("",), place=_is_bare_prompt),
)
"""The first that takes a path has it."""


def reader_for(hints: Hints) -> Reader | None:
    """The reader of a file, going by its path and by what the config says of it."""
    usual = usual_reader(hints.path)
    if hints.format is None and usual is _YAML:  # Nothing below would choose another.
        return _YAML
    kind, is_json = usual and usual.kind, hints.path[-5:].lower() == ".json"
    if hints.included and kind in (None, PROMPTS, AGENTS, SETTINGS):  # A program stays a program.
        return _prompt_reader(hints, usual)
    if kind == AGENTS and AGENTS in hints.excluded_kinds and not _is_agent_place(hints.path):
        return _TEXT_FILES
    if kind in (AGENTS, TEXTS) and not hints.scanned:  # To name a file is sign enough.
        return _AGENT_FILES if kind == AGENTS else _TEXT_FILES
    if kind != PROMPTS and not is_json:
        return usual
    if hints.claim:
        return _prompt_reader(hints, usual)
    # JSON is YAML too, but far too common to search for prompts unless it is named.
    return usual if is_json and hints.scanned else _YAML


def usual_reader(path: str) -> Reader | None:
    """The reader of a file of which the config says nothing."""
    for reader in _readers_of(path[path.rfind(".") :].lower()):
        if reader.takes(path):
            return reader
    return None


@lru_cache(maxsize=256)
def _readers_of(ending: str) -> list[Reader]:
    """The readers that may take a path with this ending, from its last dot on."""
    return [r for r in READERS if any(s.endswith(ending) or ending.endswith(s) for s in r.suffixes)]


def _prompt_reader(hints: Hints, usual: Reader | None) -> Reader:
    """For a file that its name or `include` marks as a prompt. A stated `format` comes first."""
    suffix, stated = suffix_of(hints.path), hints.format
    if stated in TEXT_FORMATS:
        return TEXT_FORMATS[stated]
    if suffix in DATA_SUFFIXES or stated not in (None, "generic"):
        return _YAML
    if suffix == ".toml":
        return _DATA_FILES._replace(kind=PROMPTS)
    if suffix in MARKDOWN_SUFFIXES:
        may_be_agent = (
            usual and usual.kind == AGENTS and not stated and AGENTS not in hints.excluded_kinds
        )
        return _AGENT_FILES if may_be_agent else _MARKDOWN  # The first falls back on the second.
    return usual if usual and usual.kind == PROMPTS and not stated else _PLAIN


@cache
def _import(name: str) -> ReaderModule:
    return cast(ReaderModule, import_module(f"{__package__}.{name}"))
