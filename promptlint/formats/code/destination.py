"""Works out where a call goes: the host and the headers that its client's arguments show."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from promptlint.catalog.hosts import GATEWAY, host_of_provider, host_of_url
from promptlint.formats.code.arguments import Link, fields_of
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.names import words
from promptlint.source.files import Files
from promptlint.source.tree import Entry, Mapping, Node, Scalar, entries_of, is_null
from promptlint.syntax.code.expressions import Expr, Module, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator

COMPUTED = "computed"
"""Stands for the host of a base URL that is known only at run time."""

_HOST_NAME = r"(?i)azure|foundry|bedrock|vertex|groq|ollama|open_?router|mistral|(?:\b|chat)xai\b"
# These match the words of an argument's name.
_URL = r".*\b(?:base (?:url|path)|api (?:base|url|endpoint))|baseurl"
_AZURE = r"azure .*|deployment(?: .*)?|engine"
_VERTEX = r"vertexai|enterprise|vertex (?:project|location)"
_PROVIDER = r"(?:model |custom llm )provider|api type"
_HOLDS_A_CLIENT = r"(?:.* )?(?:client|provider|configuration|(?:client|http) options)"
_HEADERS = r"(?:default |extra )?headers"
_MAX_CLIENTS = 20


def host_in_name(path: str) -> str:
    """The host that a client's class or package is named for, as `AnthropicVertex` is."""
    match = re.search(_HOST_NAME, path)
    return host_of_provider(match[0].lower().removeprefix("chat")) if match else ""


def host_of_address(url: str | None) -> str:
    """The host of a URL in which each computed part reads `{name}`."""
    scheme, _, rest = (url or "").partition("://")
    if not rest:
        return COMPUTED
    host = host_of_url(f"{scheme}://{rest}")
    return COMPUTED if host == GATEWAY and re.match(r"\$?\{", rest) else host


class Destination:
    """The settings of the calls that make a request, and of every client that they are given."""

    def __init__(self, values: Evaluator, links: list[Link], options: Iterable[Node]) -> None:
        """`options` are the other arguments of a post, beside its body."""
        self._values = values
        self.paths = [link.origin.path for link in links]
        """The callees, which may be named for a host."""
        self._settings: list[tuple[str, Entry]] = []
        self.is_whole = True
        """Whether every argument of the clients is seen."""
        self._seen = {link.call for link in links}
        for node in options:
            self._read(node)
        for link in reversed(links):
            self._read(link.fields)
            for extra in _request_options(link):
                self._read(values.node(extra))
        for link in links:
            self.is_whole &= link.origin.path.count("()") == len(link.origin.calls)
            for client in reversed(link.origin.calls):
                self._read_client(client)

    def _read(self, node: Node) -> None:
        for key, entry in entries_of(node).items():
            name = " ".join(words(key))
            if is_null(entry.value):
                continue
            self._settings.append((name, entry))
            if re.fullmatch(_HOLDS_A_CLIENT, name) and name != "http client":
                self._read_given(entry.value)

    def _read_given(self, node: Node) -> None:
        """Read what is given as a client: a mapping of options, or an instance."""
        if isinstance(node, Mapping):
            self._read(node)
        elif isinstance(node, Computed):
            origin = self._values.origin(node.expr)
            self.paths.append(origin.path)
            self.is_whole &= bool(origin.calls)
            for client in reversed(origin.calls):
                self._read_client(client)

    def _read_client(self, call: Expr) -> None:
        if call in self._seen or len(self._seen) > _MAX_CLIENTS:
            return
        self._seen.add(call)
        if call.parts[1].kind != "arguments":
            return
        fields = fields_of(self._values, call)
        self.is_whole &= not fields.open
        self._read(fields)
        # A wrapper takes the client as its first argument.
        for first in positional(call.parts[1])[:1]:
            if self._values.origin(first).calls:
                self._read_given(self._values.node(first))

    def _named(self, pattern: str) -> Iterator[Entry]:
        return (entry for name, entry in self._settings if re.fullmatch(pattern, name))

    @cached_property
    def host(self) -> str:
        """Empty if nothing shows one, and `COMPUTED` if a base URL is known only at run time."""
        urls = (host_of_address(text_of(self._values, e.value)) for e in self._named(_URL))
        url = next(urls, "")
        named = next(filter(None, map(host_in_name, self.paths)), "")
        if url not in ("", COMPUTED) and named not in ("azure", "bedrock", "vertex"):
            return url
        if named or any(self._named(_AZURE)):
            return named or "azure"
        if any(entry.value.data() is not False for entry in self._named(_VERTEX)):
            is_sure = not any(entry.value.dynamic for entry in self._named(_VERTEX))
            return "vertex" if is_sure else url
        for entry in (*self._named(_PROVIDER), *self._named("provider")):
            if isinstance(entry.value, CodeString):
                return host_of_provider(entry.value.value) or GATEWAY
        return COMPUTED if any(self._named(_PROVIDER)) else url

    def header(self, name: str) -> Entry | None:
        """A header of the request or its client. Headers that are computed stand for any."""
        for entry in self._named(_HEADERS):
            for key, header in entries_of(entry.value).items():
                if key.lower() == name:
                    return header
            if entry.value.dynamic or (isinstance(entry.value, Mapping) and entry.value.open):
                return entry
        return None


def _request_options(link: Link) -> list[Expr]:
    """The arguments after a request's body, which hold its headers in TypeScript."""
    is_script = not link.call.module.dialect.is_python
    return positional(link.call.parts[1])[1:3] if is_script and link.library.as_written else []


def text_of(values: Evaluator, node: Node | None) -> str | None:
    """A string's text, in which each computed part reads `{name}`."""
    if isinstance(node, Computed):
        return values.text(node.expr)
    return node.value if isinstance(node, Scalar) and node.is_text else None


def module_settings(files: Files, program: Module, module: str) -> dict[str, str]:
    """What the repository assigns to a library's module, as in `litellm.api_base = ...`.

    Each name comes with the code of its value. The program's own assignments come last, and win.
    """

    def in_other_files() -> dict[str, str]:
        paths = (p for p in files.mentioning(module, (".py",)) if not is_test_or_record(p))
        sources = filter(None, map(files.read, paths))
        return {k: v for source in sources for k, v in _assigned(source.text, module).items()}

    others = files.remember((module_settings, module), in_other_files)
    return others | _assigned(program.code.text, module)


def _assigned(code: str, module: str) -> dict[str, str]:
    found = re.findall(rf"(?m)^[ \t]*+{module}\.(\w++)[ \t]*+=[ \t]*+([^=\r\n][^\r\n]*+)", code)
    return {name: value for name, value in found if not value.startswith(("None", "False"))}


def host_of_settings(settings: dict[str, str]) -> str:
    """The host that a module's settings send its calls to, if they show one."""
    if settings.keys() & {"use_litellm_proxy", "model_alias_map"}:
        return GATEWAY
    if "azure" in settings.get("api_type", "") or "azure_endpoint" in settings:
        return "azure"
    url = settings.get("api_base") or settings.get("base_url")
    # LiteLLM sends every vendor's calls there, so even a computed address is a gateway's.
    return host_of_url(url.strip("f\"'")) if url else ""
