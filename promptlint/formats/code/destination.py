"""Works out where a call goes: the host and the headers that its client's arguments show."""

import re
from collections.abc import Iterator
from functools import cached_property

from promptlint.catalog.hosts import GATEWAY, host_of_provider, host_of_url
from promptlint.formats.code.http import Post
from promptlint.formats.code.links import Link, calls_behind, fields_of, function_run, text_of
from promptlint.formats.code.requirements import Installed
from promptlint.formats.names import words
from promptlint.source.tree import Entry, Mapping, Node, entries_of, is_null, is_open
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator, Frame, Value
from promptlint.values.following import returns

COMPUTED = "computed"
"""Stands for the host of a base URL that is known only at run time."""
_MANTLE = "bedrock-mantle"
"""Bedrock's newer endpoint, which has ids of its own and needs no inference profile."""
_CLOUDS = ("azure", "bedrock", _MANTLE, "vertex")

_HOST_NAME = r"(?i)azure|foundry|bedrock|vertex|groq|ollama|open_?router|mistral|(?:\b|chat)xai\b"
_SDK_CLIENT = r"(?:Anthropic(?:Bedrock\w*|Vertex|Foundry)?|OpenAI|[/-]sdk|^openai)$"
# These match the words of an argument's name.
_URL = r".*\b(?:base (?:url|path)|api (?:base|url|endpoint))|baseurl"
_AZURE = r"azure .*|deployment(?: .*)?|engine"
_VERTEX = r"vertexai|enterprise|vertex (?:project|location)|region"
_BEDROCK = r"aws .*"
_PROVIDER = r"(?:model |custom llm )provider|api type"
_HOLDS_A_CLIENT = (
    r"(?!http client)(?:.* )?(?:client|provider|configuration|(?:client|http) options)"
)
_HEADERS = r"(?:default |extra )?headers"
_URL_SET_LATER = r"\.base(?:_url|URL)(?<!self.base_url)(?<!this.baseURL)\s*+=(?!=)"
# A variable that the SDKs read in any case, in a spelling that allows it to be unset.
_OWN_VARIABLE = r"""^[\w.]*(?:env\.|get(?:env)?\(["'])OPENAI_(?:BASE_URL|API_BASE)(?:["']\))?$"""
_TAKES_A_KEY = r"(?i)key|^GoogleGenerativeAI "
_FLAGS = ("vertexai", "enterprise")
_MAX_CLIENTS = 20


class Destination:
    """The settings of the calls that make a request, and of every client that they are given."""

    def __init__(
        self, values: Evaluator, installed: Installed, links: list[Link], post: Post | None
    ) -> None:
        self._values, self._installed, self._post = values, installed, post
        self._first = links[0]
        self._paths = [] if post else [link.origin.path for link in links]
        """The callees, which may be named for a host."""
        self._settings: list[tuple[str, Entry]] = []
        """Each argument by the words of its name. The first of a name decides."""
        self.is_whole = True
        """Whether nothing that is not seen may send the request elsewhere."""
        self._seen = {link.call for link in links}
        for node in post.options if post else ():
            self._read(node)
        for link in reversed(links):
            self._read(link.fields)
            if not (post or link.call.module.dialect.is_python):
                for options in positional(link.call.parts[1])[1:2]:
                    self._read(values.node(options, frame=link.frame))
        for link in links:
            self._read_clients(function_run(link.call), link.frame)

    def _read(self, node: Node) -> None:
        for key, entry in entries_of(node).items():
            name, given = " ".join(words(key)), entry.value
            if re.fullmatch(_URL, name) and self._is_optional(given):
                self.is_whole = False
            elif not is_null(given):
                self._settings.append((name, entry))
            if isinstance(given, Mapping) and re.fullmatch(_HOLDS_A_CLIENT, name):
                self._read(given)
            elif isinstance(given, Computed) and re.fullmatch(_HOLDS_A_CLIENT, name):
                made = returns(given.expr) if given.expr.kind == "function" else [given.expr]
                for client in made:
                    self._paths.append(path := self._values.origin(client, given.frame).path)
                    self.is_whole &= not path.startswith("?")
                    self._read_clients(client, given.frame)

    def _is_optional(self, url: Node) -> bool:
        """Whether a computed base URL leaves the client its own address unless someone sets it."""
        if not isinstance(url, Computed):
            return False
        found = self._values.alternatives(url.expr, url.frame)
        if any(value.expr.kind == "string" and not value.is_empty for value in found):
            return False
        return any(value.is_empty or re.search(_OWN_VARIABLE, value.expr.text) for value in found)

    def _read_clients(self, expr: Expr, frame: Frame | None) -> None:
        """Read the arguments of the calls that an expression comes from."""
        origin, known = self._values.origin(expr, frame), len(self._settings)
        clients = calls_behind(self._values, expr, frame)
        for client in clients:
            if client.expr not in self._seen and len(self._seen) < _MAX_CLIENTS:
                self._seen.add(client.expr)
                self._read_client(client)
        if origin.path.count("()") != len(origin.calls):
            # The client is made in several ways, or only its type is known, so no setting is sure.
            shows_a_host = (re.fullmatch(f"{_URL}|{_VERTEX}", n) for n, _ in self._settings[known:])
            self.is_whole &= bool(clients) and not any(shows_a_host)
            del self._settings[known:]

    def _read_client(self, client: Value) -> None:
        arguments = client.expr.parts[1]
        if arguments.kind != "arguments":
            return
        fields = fields_of(self._values, client)
        self._read(fields)
        self.is_whole &= not re.search(_URL_SET_LATER, arguments.module.code.text)
        # Some clients take the key as their first argument, and a wrapper takes a client.
        first = next(iter(positional(arguments)), None)
        if first is None or not re.search(
            _TAKES_A_KEY, f"{client.expr.parts[0].name} {first.text}"
        ):
            self.is_whole &= not fields.open
        if first and (path := self._values.origin(first, client.frame).path).endswith("()"):
            self._paths.append(path)
            self._read_clients(first, client.frame)

    def _named(self, pattern: str) -> Iterator[Entry]:
        return (entry for name, entry in self._settings if re.fullmatch(pattern, name))

    @cached_property
    def host(self) -> str:
        """Empty if nothing shows one, and `COMPUTED` if a base URL is known only at run time."""
        if self._post and self._post.url.startswith("/"):  # It is the client's, or the page's.
            return self._host_of_arguments() or GATEWAY
        if self._post:
            return _host_of_address(self._post.url)
        return self._host_of_arguments() or self._host_of_module() or self._host_of_imports()

    def _host_of_arguments(self) -> str:
        urls = (_host_of_address(text_of(self._values, e.value)) for e in self._named(_URL))
        url = next(urls, "")
        named = next(filter(None, map(_host_in_name, self._paths)), "")
        if url not in ("", COMPUTED) and named not in _CLOUDS:
            return url
        if named or any(self._named(_AZURE)):
            return named or "azure"
        if any(self._named(_BEDROCK)):
            return "bedrock"
        switch = next(self._named(_VERTEX), None)
        # A flag that is computed leaves both of Google's hosts open.
        if switch and switch.value.data() is not False:
            return url if switch.value.dynamic and switch.key.value in _FLAGS else "vertex"
        for entry in (*self._named(_PROVIDER), *self._named("provider")):
            if isinstance(entry.value, CodeString):
                return host_of_provider(entry.value.value) or GATEWAY
        return COMPUTED if any(self._named(_PROVIDER)) else url

    def _host_of_module(self) -> str:
        """A module's settings, such as `litellm.api_base`, reach no client that a program makes."""
        if "()" in self._first.origin.path:
            return ""
        settings = self._installed.settings(self._first.library.settings_module)
        if settings.keys() & {"use_litellm_proxy", "model_alias_map"}:
            return GATEWAY
        if "azure" in settings.get("api_type", "") or "azure_endpoint" in settings:
            return "azure"
        url = settings.get("api_base") or settings.get("base_url")
        return host_of_url(url.strip("f\"'")) if url else ""

    def _host_of_imports(self) -> str:
        """The host of a client that cannot be traced, if the file imports only that host's."""
        paths = sdk_imports(self._first) if self._first.library.is_lookalike else ()
        hosts = {_host_in_name(path) for path in paths if re.search(_SDK_CLIENT, path)}
        return hosts.pop() if len(hosts) == 1 else ""

    def header(self, name: str) -> Entry | None:
        """A header of the request or its client. Headers that are computed stand for any."""
        for entry in self._named(_HEADERS):
            for key, header in entries_of(entry.value).items():
                if key.lower() == name:
                    return header
            if is_open(entry.value):
                return entry
        return None


def sdk_imports(link: Link) -> list[str]:
    """What the file of a call imports from the SDK that the call looks like."""
    word = re.search("anthropic|openai|genai", link.library.package)
    paths = (each.name for each in link.call.module.imports)
    return [path for path in paths if word and word[0] in path.lower()]


def _host_in_name(path: str) -> str:
    """The host that a client's class or package is named for, as `AnthropicVertex` is."""
    if "Mantle" in path:
        return _MANTLE
    match = re.search(_HOST_NAME, path)
    return host_of_provider(match[0].lower().removeprefix("chat")) if match else ""


def _host_of_address(url: str | None) -> str:
    """The host of a URL in which each computed part reads `{name}`."""
    scheme, _, rest = (url or "").partition("://")
    if not rest:
        return COMPUTED
    host = host_of_url(f"{scheme}://{rest}")
    return COMPUTED if host == GATEWAY and re.match(r"\$?\{", rest) else host
