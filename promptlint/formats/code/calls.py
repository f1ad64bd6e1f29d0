"""Makes a `Prompt` of each call that a row of `LIBRARIES` describes."""

import re
from functools import cached_property

from promptlint.catalog.spellings import split_id
from promptlint.formats.base import Hints
from promptlint.formats.calls import SAMPLING, nested_calls
from promptlint.formats.code import libraries
from promptlint.formats.code.conversation import read_system, read_turns
from promptlint.formats.code.http import posted_request
from promptlint.formats.code.libraries import HTTP, LIBRARIES, SDK, SDK_LOOKALIKE, Library
from promptlint.formats.code.texts import collect_texts
from promptlint.formats.messages import OWN_KEYS, mappings_with_known_keys
from promptlint.prompt import Call, Prompt, SdkVersion, Text
from promptlint.source.tree import Entry, Mapping, Node, Scalar, entries_of, is_null
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator, Origin

_CLOUD = r"(?i)Anthropic(Bedrock|Vertex)|/(bedrock|vertex)-sdk"
_ENDPOINT = r"/v1/messages|api\.anthropic\.com/v1"


class CallReader:
    def __init__(self, program: Program, hints: Hints) -> None:
        self.program = program
        self.hints = hints
        self.values = Evaluator(program)
        self.model_ids: set[Expr] = set()
        """The strings that were found to be the model of a call."""
        self._has_endpoint = re.search(_ENDPOINT, program.code.text) is not None
        self._models: set[Expr] = set()
        """The calls that make a model for another call, whose prompt stands for both."""

    def prompts(self) -> list[Prompt]:
        found = {call: self._read(call) for call in self.program.calls()}
        return [prompt for call, prompt in found.items() if prompt and call not in self._models]

    def _read(self, call: Expr) -> Prompt | None:
        library, origin = self._library(call)
        if library:
            fields = self._fields(call, library)
        elif self._has_endpoint and (body := posted_request(self.values, call)):
            library, fields = HTTP, body
        else:
            return None
        if library is SDK_LOOKALIKE and not self._is_sdk_request(fields):
            return None
        sent = self._call(library, origin, fields)
        if sent is None:
            return None
        names = (outer.name for outer in call.ancestors() if outer.kind in ("function", "class"))
        prompt = Prompt(library.runtime, fields, ".".join(filter(None, reversed(list(names)))))
        if system := _first(fields, library.system):
            prompt.system = read_system(system.value)
        prompt.turns = _first(fields, library.messages)
        if prompt.turns:
            prompt.messages = read_turns(self.values, prompt.turns.value, library.runtime.verbatim)
        if library.runtime.verbatim:
            prompt.known_keys = mappings_with_known_keys(prompt, set(OWN_KEYS))
            for nested in nested_calls(sent):
                if nested.model and isinstance(nested.model.node, CodeString):
                    self._note_model_id(nested.model.node)
        collect_texts(self.values, prompt, call)
        has_turns = prompt.turns is not None and not prompt.turns.value.dynamic
        # Programs post a request with no messages to see whether a key is valid.
        is_probe = library is HTTP and not prompt.messages
        prompt.calls = [sent._replace(has_turns=has_turns and not is_probe)]
        return prompt

    def _library(self, call: Expr) -> tuple[Library | None, Origin]:
        # `asyncio.to_thread(client.messages.create, ...)` passes its keywords on.
        passed = positional(call.parts[1]) if call.parts[0].name == "to_thread" else []
        origin = self.values.origin(passed[0] if passed else call.parts[0])
        rows = (
            row
            for row in LIBRARIES
            if re.fullmatch(row.callee, origin.path) and not (passed and row.positional)
        )
        return (next(rows, None) if call.parts[1].kind == "arguments" else None), origin

    def _fields(self, call: Expr, library: Library) -> Mapping:
        """The arguments by name, with no entry that is null."""
        arguments = call.parts[1]
        given = positional(arguments)
        options = given[len(library.positional) :]
        has_object = not self.program.dialect.is_python and options
        fields = self.values.node(options[0] if has_object else arguments)
        if not isinstance(fields, Mapping):
            source, start, end = self.program.span(arguments)
            fields = Mapping(source, start, True)
            fields.end, fields.open = end, True
        for name, value in zip(library.positional, given, strict=False):
            source, start, _ = self.program.span(value)
            key = Scalar(source, start, start, name, "code")
            fields.entries[name] = Entry(key, self.values.node(value))
        fields.entries = {
            k: entry for k, entry in fields.entries.items() if not is_null(entry.value)
        }
        fields.open = fields.open or "extra_body" in fields.entries
        return fields

    def _is_sdk_request(self, fields: Mapping) -> bool:
        """Twilio's and others' clients have a `messages.create` too, but theirs takes no model."""
        if "response_model" in fields.entries:  # instructor, which rewrites the request.
            return False
        return "model" in fields.entries or (fields.open and self._imports(r"(?i)anthropic"))

    def _call(self, library: Library, origin: Origin, fields: Mapping) -> Call | None:
        """The model and the parameters. None if nothing shows that the call goes to Claude."""
        model = _first(fields, library.model)
        maker = model.value.expr if model and isinstance(model.value, Computed) else None
        if library.is_method and origin.calls:
            maker = origin.calls[0]
        made = self._made_model(maker) if maker and maker.kind == "call" else None
        if made:
            return made._replace(parameters=made.parameters | self._parameters(library, fields))
        return None if library.is_method else self._own_call(library, origin, fields)

    def _made_model(self, maker: Expr) -> Call | None:
        """The model that a call such as `anthropic("...")` makes for another call to use."""
        library, origin = self._library(maker)
        if library is None or library.system or library.messages:
            return None
        made = self._own_call(library, origin, self._fields(maker, library))
        if made:
            self._models.add(maker)
        return made

    def _own_call(self, library: Library, origin: Origin, fields: Mapping) -> Call | None:
        model, text = _first(fields, library.model), None
        if model and isinstance(model.value, CodeString):
            text = Text(model.value)
            self._note_model_id(model.value)
        is_claude = text is not None and split_id(text.value.strip(), "") is not None
        if not is_claude and library.provider != "anthropic":
            return None
        parameters, provider = (
            self._parameters(library, fields),
            self._provider(library, origin, fields),
        )
        sdk = self._sdk_version(library, parameters)
        if library.runtime.verbatim and sdk is None:  # SDKs that lack them take them only here.
            extra = entries_of(fields.get("extra_body"))
            if sampling := {name: extra[name] for name in SAMPLING if name in extra}:
                parameters = parameters | sampling
        return Call(text, parameters, provider, open=fields.open, sdk=sdk)

    def _note_model_id(self, string: CodeString) -> None:
        self.model_ids.add(string.expr)
        # Every use of an id, as in a log, should follow it when it changes.
        string.shared = False

    def _parameters(self, library: Library, fields: Mapping) -> dict[str, Entry]:
        if library.runtime.verbatim:
            return fields.entries
        drops = library.drops_with and library.drops_with in self.program.code.text
        dropped = library.runtime.repairs if drops else ()
        passed = ((name, _first(fields, (path,))) for path, name in library.passes)
        return {name: entry for name, entry in passed if entry and name not in dropped}

    def _provider(self, library: Library, origin: Origin, fields: Mapping) -> str:
        """Where the call goes: a cloud's client and a gateway's address are not Anthropic."""
        if cloud := re.search(_CLOUD, origin.path) or self._only_cloud(library):
            return (cloud[1] or cloud[2]).lower()
        settings = [fields]
        if origin.calls and origin.calls[0].parts[1].kind == "arguments":
            settings.append(self._fields(origin.calls[0], SDK))
        for options in settings:
            for url in map(options.string, libraries.URL_ARGUMENTS):
                if url and "://" in url and not re.search(r"anthropic\.com|azure\.com|\{", url):
                    return "openrouter" if "openrouter" in url else "gateway"
        named = map(fields.string, libraries.PROVIDER_ARGUMENTS)
        return next(filter(None, named), library.provider)

    def _only_cloud(self, library: Library) -> re.Match[str] | None:
        """For a client that cannot be traced: the cloud whose client alone the file imports."""
        if library is not SDK_LOOKALIKE or self._imports(r"\.(?:Async)?Anthropic$|-ai/sdk$"):
            return None
        return re.search(_CLOUD, " ".join(self._imported))

    @cached_property
    def _imported(self) -> list[str]:
        return [expr.name for expr in self.program.imports]

    def _imports(self, pattern: str) -> bool:
        return any(re.search(pattern, path) for path in self._imported)

    def _sdk_version(self, library: Library, parameters: dict[str, Entry]) -> SdkVersion | None:
        is_python_sdk = library.runtime is SDK.runtime and self.program.dialect.is_python
        return self._requirement if is_python_sdk and parameters.keys() & SAMPLING else None

    @cached_property
    def _requirement(self) -> SdkVersion | None:
        from promptlint.formats.code.requirements import sdk_without_sampling

        return sdk_without_sampling(self.hints)


def _first(fields: Node, paths: tuple[str, ...]) -> Entry | None:
    """The first of these arguments that is given."""
    for path in paths:
        *route, key = path.split(".")
        holder = fields.at(route)
        entry = holder.entry(key) if holder else None
        if entry and not is_null(entry.value):
            return entry
    return None
