"""Finds what the rest of the repository shows of where a model's requests go.

A variable such as `OPENAI_BASE_URL` redirects a client that has no arguments, and an id in a file
of settings goes to whichever clients the programs make.
"""

import re
from collections.abc import Iterator
from functools import partial

from promptlint.catalog import builtin_catalog
from promptlint.catalog.hosts import GATEWAY, GOOGLE, host_of_url
from promptlint.formats.ids import is_test_or_record, live_sources
from promptlint.prompt import Call, Prompt
from promptlint.source.files import Files
from promptlint.syntax import PROGRAM_SUFFIXES

SETTING_SUFFIXES = (
    *PROGRAM_SUFFIXES,
    *("env", ".envrc", ".vars", "example", "sample", "template", ".dist", ".defaults"),
    *(".local", ".dev", ".development", ".staging", ".prod", ".production", ".docker"),
    *("env.txt", "example.txt", "template.txt", "dockerfile", "makefile", "justfile"),
    *(".yml", ".yaml", ".toml", ".json", ".jsonc", ".ini", ".tf", ".tfvars", ".service"),
    *(".sh", ".ps1", ".bat"),
)
"""The ends of the names of files that may set a variable."""
_VERTEX_SWITCHES = ("GOOGLE_GENAI_USE_VERTEXAI", "GOOGLE_GENAI_USE_ENTERPRISE")
_AZURE_CLIENTS = ("AzureOpenAI", "AsyncAzureOpenAI", "AzureChatOpenAI", "createAzure")
_OPENAI_CLIENTS = ("OpenAI", "AsyncOpenAI", "ChatOpenAI", "createOpenAI", "openai")
# These take `openai/ID` to OpenAI. Anywhere else, that is how a gateway spells the id.
_ROUTERS = ("litellm", "litellm_params", "crewai", "dspy", "instructor", "mastra")

# How a program sets a variable, and how a file of settings does. `%s` is the variable.
_SET_IN_CODE = (
    r"""(?:environ\[["']%s["']\]|env\.%s|env\[["']%s["']\]) *+(?:\?\?|\|\|)?=(?!=)"""
    r"""|(?:environ\.setdefault|putenv)\(\s*+["']%s["'],"""
    r"""|\b%s["']?: *+(?=["']https?://)"""
)
_SET_IN_DATA = (
    r"""(?:name|key)"?: *+["']?%s["']?,?\s*+(?:"?value"?:|(?=valueFrom))"""
    r"""|(?<![\w{$])%s["']? *+(?:[:?]?=|:)|ENV %s """
)
_MAX_LEAD = 200
"""How far before the variable such a setting may start."""
# What stands before a variable in a comment, or in the middle of a stored text.
_NO_SETTING = r"(?<!\S)(?:#|//|\* )|\\n|.{100}"


def with_hosts(prompts: list[Prompt], files: Files) -> None:
    """Give each call whose own file leaves its host open what the repository shows of it."""
    for prompt in prompts:
        prompt.calls = [_with_host(prompt, call, files) for call in prompt.calls]


def _with_host(prompt: Prompt, call: Call, files: Files) -> Call:
    written = call.model.value.strip() if call.model else call.default_model
    found = builtin_catalog().resolve(written, call.provider)
    if found is None or not found.maker.redirects:
        return call
    if found.platform == GOOGLE and _uses_vertex(files):
        doubt = call.doubt or "only a variable in the repository shows that it goes to Vertex"
        return call._replace(provider="vertex", doubt=doubt)
    if found.platform not in (found.maker.home, GOOGLE):
        return call
    if (call.doubt or not prompt.runtime.known) and not call.provider and found.vendor == "openai":
        if found.prefix == "openai/" and not _has_router(files):
            return call._replace(provider=GATEWAY)
        if not found.prefix and _uses_only_azure(files):
            return call._replace(provider="azure")
    if call.doubt or prompt.runtime.by_name:
        return call
    for variable in found.maker.redirects:
        for path, value in _settings(files, variable):
            if host_of_url(value) != found.maker.home:
                return call._replace(doubt=f"{path} sets `{variable}`, which may redirect it")
    return call


def _uses_vertex(files: Files) -> bool:
    """Whether the repository turns a switch for Vertex on, and nowhere off."""
    values = [value for name in _VERTEX_SWITCHES for _, value in _settings(files, name)]
    return bool(values) and all(re.match(r"(?i)\W*+(?:true|1)\b", value) for value in values)


def _has_router(files: Files) -> bool:
    return any(any(live_sources(files, name, SETTING_SUFFIXES)) for name in _ROUTERS)


def _uses_only_azure(files: Files) -> bool:
    def makes(client: str) -> bool:
        sources = live_sources(files, client, PROGRAM_SUFFIXES)
        return any(re.search(rf"\b{client}\(", source.text) for source in sources)

    def answer() -> bool:
        return any(map(makes, _AZURE_CLIENTS)) and not any(map(makes, _OPENAI_CLIENTS))

    return files.remember(_uses_only_azure, answer)


def _settings(files: Files, variable: str) -> list[tuple[str, str]]:
    """The path and the value of each place that sets a variable, and not only passes it on."""

    def search() -> Iterator[tuple[str, str]]:
        # No list of suffixes covers names such as `.env.ollama`.
        at_root = (files.join(files.root, name) for name in files.glob(files.root, ".env*"))
        env_files = filter(None, (files.read(p) for p in at_root if not is_test_or_record(p)))
        for source in (*live_sources(files, variable, SETTING_SUFFIXES), *env_files):
            is_program = source.path.endswith(PROGRAM_SUFFIXES)
            start = (_SET_IN_CODE if is_program else _SET_IN_DATA).replace("%s", variable)
            for match in _near(variable, rf"(?:{start})[ \t]*+([^\r\n]*+)", source.text):
                before = source.text[max(match.start() - 200, 0) : match.start()].rpartition("\n")
                value = re.sub(r"(?<!\S)#.*", "", match[1])
                value = re.sub(rf"\$\{{?{variable}(?::?-)?", "", value).strip(" \t\"',;{}")
                if value and not re.search(_NO_SETTING, before[2]):
                    yield source.path, value

    return files.remember((_settings, variable), lambda: list(search()))


def _near(word: str, pattern: str, text: str) -> Iterator[re.Match[str]]:
    """The matches of a slow pattern, which is tried only just before each place of a word."""
    end = 0
    while (at := text.find(word, end)) >= 0:
        starts = range(max(at - _MAX_LEAD, end), at + 1)
        match = next(filter(None, map(partial(re.compile(pattern).match, text), starts)), None)
        end = match.end() if match else at + 1
        if match:
            yield match
