"""Makes a `Prompt` of each call that a row of the table of libraries describes."""

import re
from collections.abc import Iterator
from functools import cached_property, partial

from promptlint.catalog.hosts import GATEWAY, MESSAGES, OTHER, host_of_provider
from promptlint.formats.agents.loaders import REPLACED_MODELS
from promptlint.formats.base import Hints
from promptlint.formats.calls import SAMPLING, nested_calls
from promptlint.formats.code import libraries
from promptlint.formats.code.arguments import Arguments, Link, fields_of, first_given
from promptlint.formats.code.conversation import read_system, read_turns
from promptlint.formats.code.destination import (
    COMPUTED,
    Destination,
    host_in_name,
    host_of_address,
    host_of_settings,
    module_settings,
)
from promptlint.formats.code.http import SENDER, Post, posted_request
from promptlint.formats.code.libraries.rows import (
    NEW_API_VERSION,
    OLD_API_VERSION,
    Library,
    Removal,
    Route,
)
from promptlint.formats.code.misuse import misuses_of, removal_of
from promptlint.formats.code.requirements import Requirement, requirement
from promptlint.formats.code.texts import collect_texts
from promptlint.formats.messages import OWN_KEYS, mappings_with_known_keys
from promptlint.prompt import Call, Prompt, SdkVersion, Text
from promptlint.source.tree import Entry, entries_of, is_null
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator

_FIRST_WITHOUT_SAMPLING = "1.0"
"""The release of Anthropic's Python SDK from which it raises `TypeError` for sampling."""
_MAX_LINKS = 8


class CallReader:
    def __init__(self, program: Program, hints: Hints) -> None:
        self.program = program
        self.files = hints.files
        self.values = Evaluator(program, hints.files, libraries.RECORDS)
        self.model_ids: set[Expr] = set()
        """The strings that were found to be the model of a call."""
        self._is_python = program.dialect.is_python
        self._earlier: set[Expr] = set()
        """The calls that make a model for another call, whose prompt stands for both."""
        self._removals: set[Removal] = set()
        """Those that a call has met. One finding stands for all of a file's calls."""

    def prompts(self) -> list[Prompt]:
        found = {call: self._read(call) for call in self._candidates()}
        return [prompt for call, prompt in found.items() if prompt and call not in self._earlier]

    def _candidates(self) -> list[Expr]:
        """The calls that a row may match. Finding all calls would translate every function."""
        if "@ai-sdk/" in self.program.code.text:  # Its providers are functions under any name.
            return self.program.calls()
        imports = (each for each in self.program.imports if re.match(libraries.PACKAGES, each.name))
        names = {each.parent.parts[0].name for each in imports if each.parent}
        patterns = [libraries.METHODS, *(rf"\b{re.escape(name)}\b" for name in names if name)]
        return self.program.calls("|".join([*patterns, SENDER] if self._may_post else patterns))

    @cached_property
    def _may_post(self) -> bool:
        return re.search(libraries.ADDRESSES, self.program.code.text) is not None

    def _read(self, call: Expr) -> Prompt | None:
        links = self._links(call, _MAX_LINKS)
        post = posted_request(self.values, call) if not links and self._may_post else None
        links = [post.link] if post else links
        sent = self._call(links, post) if links and links[0].library.routes else None
        if sent is None:
            return None
        prompt = self._prompt(links, sent)
        # A library that serves many vendors shows nothing by itself.
        if sent.api == OTHER and not (sent.model or sent.default_model or sent.options):
            return prompt if prompt.texts or prompt.misuses else None
        return prompt

    def _links(self, call: Expr, depth: int) -> list[Link]:
        """The calls that make a request, from the one that makes its model to this one."""
        link = self._link(call) if depth else None
        if link is None:
            return []
        model = first_given([link.fields], link.library.model)
        makers = link.origin.calls
        if model and isinstance(model.value, Computed) and model.value.expr.kind == "call":
            makers = (model.value.expr,)
        chains = (self._links(maker, depth - 1) for maker in reversed(makers))
        earlier = next(filter(None, chains), [])
        return [*earlier, link]

    def _link(self, call: Expr) -> Link | None:
        if call.parts[1].kind != "arguments":
            return None
        # `asyncio.to_thread(client.messages.create, ...)` passes its keywords on.
        passed = positional(call.parts[1]) if call.parts[0].name == "to_thread" else []
        origin = self.values.origin(passed[0] if passed else call.parts[0])
        library = libraries.library_at(origin.path, "python" if self._is_python else "typescript")
        if library is None:
            return None
        fields = fields_of(self.values, call, () if passed else library.positional)
        link = Link(call, library, origin, fields)
        return link if not library.is_lookalike or self._is_request(link) else None

    def _is_request(self, link: Link) -> bool:
        """Twilio's and others' clients have a `messages.create` too, but theirs takes no model."""
        if "response_model" in link.fields.entries:  # instructor, which rewrites the request.
            return False
        if first_given([link.fields], link.library.model):
            return True
        return link.fields.open and any(self._imports(link.library))

    def _imports(self, library: Library) -> Iterator[str]:
        """The program's imports from the SDK that a call looks like."""
        sign = re.search(r"anthropic|openai|genai|$", library.package)
        word = sign[0] if sign else ""
        return (each.name for each in self.program.imports if word and word in each.name.lower())

    def _call(self, links: list[Link], post: Post | None) -> Call | None:
        """The model, the parameters and the host. None for a post to a server of another kind."""
        library, fields = links[0].library, links[0].fields
        entry = first_given([link.fields for link in links], library.model)
        text = Text(entry.value) if entry and isinstance(entry.value, CodeString) else None
        text = post.model if post and post.model else text
        arguments = Arguments(
            links,
            lambda name: name in self._settings(library),
            lambda release: self._reaches(library.package, release),
        )
        destination = Destination(self.values, links, post.options if post else ())
        default = "" if entry or fields.open else library.default_model
        written = text.value.strip() if text else default
        route = arguments.passed(written).route
        host, doubt = self._host(library, route, destination, post)
        if post and route.api == MESSAGES and host not in ("anthropic", "azure"):
            return None
        if text:
            self._note_model_id(text)
        if route.api == MESSAGES and "azure" in (host, host_of_provider(written.split("/")[0])):
            text, host = None, "foundry"  # What it calls the model is the name of a deployment.
        call = Call(text, {}, host, open=arguments.open, doubt=doubt)
        call = call._replace(as_written=library.as_written, default_model=default)
        if entry and isinstance(entry.value, Computed) and host != "foundry":
            call = call._replace(options=tuple(map(Text, entry.value.options)))
            for option in entry.value.options:
                option.shared = False
        return self._on_model(call, links, arguments, destination, written)

    def _on_model(
        self, call: Call, links: list[Link], given: Arguments, to: Destination, model: str
    ) -> Call:
        """Fill in what depends on the model."""
        route, parameters, repairs = given.passed(model)
        call = call._replace(
            parameters=parameters,
            api=route.api,
            repairs=repairs,
            spellings=given.spellings(route, model),
            with_model=partial(self._on_model, call, links, given, to),
        )
        return self._with_anthropic_sdk(call, links, route, to) if route.api == MESSAGES else call

    def _with_anthropic_sdk(
        self, call: Call, links: list[Link], route: Route, to: Destination
    ) -> Call:
        """Add the headers, and what depends on the release of Anthropic's SDK."""
        parameters, sdk = dict(call.parameters), None
        if beta := to.header("anthropic-beta"):
            parameters.setdefault("extra_headers", beta)
        direct = {k: e for link in links for k, e in link.fields.entries.items() if k in SAMPLING}
        if direct and links[0].library.package == "anthropic":
            needed = self._requirement("anthropic")
            raises = needed.reaches(_FIRST_WITHOUT_SAMPLING) if needed else False
            if needed and raises is not False:
                sdk = SdkVersion(needed.file, bool(raises))
                parameters = {k: e for k, e in parameters.items() if k not in SAMPLING} | direct
        version = self._api_version(route, to.header("anthropic-version"))
        return call._replace(parameters=parameters, sdk=sdk, api_version=version)

    def _api_version(self, route: Route, header: Entry | None) -> str:
        if header:
            return header.value.value if isinstance(header.value, CodeString) else ""
        if route.new_version_from is None:
            return route.version
        is_new = self._reaches(*route.new_version_from)
        return "" if is_new is None else NEW_API_VERSION if is_new else OLD_API_VERSION

    def _host(
        self, library: Library, route: Route, destination: Destination, post: Post | None
    ) -> tuple[str, str]:
        """Where a call goes, and a clause that says why that is in doubt, if it is."""
        host = host_of_address(post.url) if post else destination.host
        # The settings of OpenAI's module do not reach a client that the program makes.
        if not host and "()" not in destination.paths[0]:
            host = host_of_settings(self._settings(library))
        if not host and library.is_lookalike:
            host = self._only_client(library)
        if route.api == MESSAGES:  # Whatever an address that varies leads to has to reach Claude.
            is_home = host in ("", COMPUTED, "anthropic")
            return (route.host or host.replace(COMPUTED, "") if is_home else host), ""
        if host:
            return GATEWAY if host == COMPUTED else host, ""
        if library.is_lookalike and route.host != "bedrock":
            return route.host, "its client is made elsewhere"
        return route.host, "" if destination.is_whole else "its client may be given another address"

    def _only_client(self, library: Library) -> str:
        """For a client that cannot be traced: the host whose client alone the file imports."""
        clients = (path for path in self._imports(library) if re.search(libraries.CLIENTS, path))
        hosts = set(map(host_in_name, clients))
        return hosts.pop() if len(hosts) == 1 else ""

    def _prompt(self, links: list[Link], sent: Call) -> Prompt:
        call, library, _, fields = links[-1]
        runtime = links[0].library.runtime
        if runtime.name == "agent-sdk" and sent.model:
            is_replaced = re.fullmatch(REPLACED_MODELS, sent.model.value)
            runtime = runtime._replace(repairs=("model",) if is_replaced else ())
        names = (outer.name for outer in call.ancestors() if outer.kind in ("function", "class"))
        prompt = Prompt(runtime, fields, ".".join(filter(None, reversed(list(names)))))
        prompt.misuses = [each for link in links for each in misuses_of(link, self._requirement)]
        if library.removed and library.removed not in self._removals:
            is_at_home = sent.provider == "openai" and not sent.doubt
            prompt.misuses += removal_of(links[-1], self._requirement, is_at_home)
            self._removals.add(library.removed)
        self._earlier.update(link.call for link in links[:-1])
        fields.entries = {k: e for k, e in entries_of(fields).items() if not is_null(e.value)}
        systems = (first_given([link.fields], link.library.system) for link in reversed(links))
        if system := next(filter(None, systems), None):
            prompt.system = read_system(system.value, runtime.verbatim)
        prompt.turns = first_given([fields], library.messages)
        if prompt.turns:
            prompt.messages = read_turns(self.values, prompt.turns.value, runtime.verbatim)
        if runtime.verbatim:
            prompt.known_keys = mappings_with_known_keys(prompt, set(OWN_KEYS))
            for nested in nested_calls(sent):
                if nested.model:
                    self._note_model_id(nested.model)
        collect_texts(self.values, prompt, call)
        has_turns = prompt.turns is not None and not prompt.turns.value.dynamic
        # Programs post a request with no messages to see whether a key is valid.
        is_probe = runtime.name == "http" and not prompt.messages
        prompt.calls = [sent._replace(has_turns=has_turns and not (is_probe or library.adds_turns))]
        return prompt

    def _note_model_id(self, text: Text) -> None:
        if isinstance(text.node, CodeString):
            self.model_ids.add(text.node.expr)
            # Every use of an id, as in a log, should follow it when it changes.
            text.node.shared = False

    def _settings(self, library: Library) -> dict[str, str]:
        module = library.settings_module if self._is_python else ""
        return module_settings(self.files, self.program, module) if module else {}

    def _requirement(self, package: str) -> Requirement | None:
        return requirement(self.files, self.program.source.path, package, self._is_python)

    def _reaches(self, package: str, release: str) -> bool | None:
        needed = self._requirement(package)
        return needed.reaches(release) if needed else None
