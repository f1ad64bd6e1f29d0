"""Makes a `Prompt` of each call that a row of the table of libraries describes."""

import re
from copy import copy
from functools import cached_property

from promptlint.catalog.hosts import MESSAGES, OTHER
from promptlint.formats.base import Hints
from promptlint.formats.calls import nested_calls
from promptlint.formats.code import libraries
from promptlint.formats.code.conversation import read_system, read_turns
from promptlint.formats.code.destination import sdk_imports
from promptlint.formats.code.http import SENDER, posted_request, unserialized
from promptlint.formats.code.libraries.rows import Removal
from promptlint.formats.code.links import Link, calls_behind, fields_of, first_given, function_run
from promptlint.formats.code.misuse import misuses_of, removal_of
from promptlint.formats.code.requirements import Installed
from promptlint.formats.code.schemas import schema_faults
from promptlint.formats.code.sending import Sending
from promptlint.formats.code.texts import collect_texts
from promptlint.formats.messages import OWN_KEYS, mappings_with_known_keys
from promptlint.prompt import Call, Misuse, Prompt, Text
from promptlint.source.tree import is_null
from promptlint.syntax.code.expressions import Expr
from promptlint.syntax.code.program import Program
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Computed, Evaluator, Value

_MAX_LINKS = 8


class CallReader:
    def __init__(self, program: Program, hints: Hints) -> None:
        self.program = program
        self.values = Evaluator(program, hints.files, libraries.RECORDS, libraries.PACKAGES)
        self.model_ids: set[Expr] = set()
        """The strings that were found to be the model of a call."""
        self._installed = Installed(hints.files, program)
        self._follows_callers = hints.follows_callers
        self._earlier: set[Expr] = set()
        """The calls that make a model for another call, whose prompt stands for both."""
        self._removals: set[Removal] = set()
        """The ended APIs that were reported. One finding stands for all of a file's calls."""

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
        links = self._links(Value(call), _MAX_LINKS)
        post = posted_request(self.values, call) if not links and self._may_post else None
        links = [post.link] if post else links
        if not (links and links[0].library.routes):
            return None
        sending = Sending(self.values, self._installed, links, post, self._follows_callers)
        sent = sending.call(sending.model)
        if post and sent.api == MESSAGES and sent.provider not in ("anthropic", "foundry"):
            return None  # Many other services have a `/v1/messages`.
        self._earlier.update(link.call for link in links[:-1])
        for text in (sending.text, *sent.options):
            self._note_model_id(text)
        misuses = self._misuses(links, sending, sent)
        prompt = self._prompt(links, sent)
        prompt.misuses = misuses
        # A call with no known API, model, text or fault has nothing to check.
        says_nothing = sent.api == OTHER and not (sending.model or sent.options)
        return None if says_nothing and not (prompt.texts or misuses) else prompt

    def _links(self, call: Value, depth: int) -> list[Link]:
        """The calls that make a request, from the one that makes its model to this one."""
        link = self._link(call) if depth and call.expr.kind == "call" else None
        if link is None:
            return []
        model = first_given([link.fields], link.library.model)
        maker = model.value if model and isinstance(model.value, Computed) else None
        if maker and (made := self._links(Value(maker.expr, maker.frame), depth - 1)):
            return [*made, link]
        behind = calls_behind(self.values, function_run(link.call), link.frame)
        chains = (self._links(each, depth - 1) for each in behind if each.expr in link.origin.calls)
        return [*next(filter(None, chains), []), link]

    def _link(self, call: Value) -> Link | None:
        expr, callee = call.expr, function_run(call.expr)
        if expr.parts[1].kind != "arguments":
            return None
        origin = self.values.origin(callee, call.frame)
        library = libraries.library_at(origin.path, expr.module.dialect.is_python)
        if library is None:
            return None
        fields = fields_of(self.values, call, library.positional if callee is expr.parts[0] else ())
        fields.open |= callee is not expr.parts[0] and expr.parts[0].name == "partial"
        if text := fields.entry(library.serialized):
            body = unserialized(self.values, text.value)
            fields.entries[library.serialized] = text._replace(value=body or text.value)
        link = Link(expr, library, origin, fields, call.frame)
        return link if not library.is_lookalike or _is_request(link) else None

    def _misuses(self, links: list[Link], sending: Sending, sent: Call) -> list[Misuse]:
        installed, given, model = self._installed, sending.arguments, sending.model
        to_openai = sent.provider == "openai" and not sent.doubt
        found = [m for link in links for m in misuses_of(link, installed, given, model, to_openai)]
        for schema in given.strict_schemas(model):
            found += schema_faults(self.values, installed, schema, sent)
        removed = links[-1].library.removed
        is_met = removed and (not removed.argument or given.given(removed.argument))
        if removed and is_met and removed not in self._removals:
            self._removals.add(removed)
            found += removal_of(links[-1], installed, to_openai)
        return found

    def _prompt(self, links: list[Link], sent: Call) -> Prompt:
        call, library, _, fields, _ = links[-1]
        runtime = links[0].library.runtime
        if sent.model and re.fullmatch(library.replaced_models or "(?!)", sent.model.value):
            runtime = runtime._replace(repairs=("model",))
        names = (outer.name for outer in call.ancestors() if outer.kind in ("function", "class"))
        given = copy(fields)
        given.entries = {
            key: each for key, each in fields.entries.items() if not is_null(each.value)
        }
        prompt = Prompt(runtime, given, ".".join(filter(None, reversed(list(names)))))
        systems = (first_given([link.fields], link.library.system) for link in reversed(links))
        if system := next(filter(None, systems), None):
            prompt.system = read_system(self.values, system.value, runtime.verbatim)
        for link in links:  # A chat's history comes before the message that is sent to it.
            prompt.turns = first_given([link.fields], link.library.messages)
            if prompt.turns:
                prompt.messages += read_turns(self.values, prompt.turns.value, runtime.verbatim)
        if runtime.verbatim:
            prompt.known_keys = mappings_with_known_keys(prompt, set(OWN_KEYS))
            for nested in nested_calls(sent):
                self._note_model_id(nested.model)
        collect_texts(self.values, prompt, call)
        has_turns = prompt.turns is not None and not prompt.turns.value.dynamic
        # Programs post a request with no messages to see whether a key is valid.
        is_probe = library in libraries.ENDPOINTS and not prompt.messages
        prompt.calls = [sent._replace(has_turns=has_turns and not (is_probe or library.adds_turns))]
        return prompt

    def _note_model_id(self, text: Text | None) -> None:
        if text and isinstance(text.node, CodeString):
            if text.node.certainty != "one-of":
                self.model_ids.add(text.node.expr)
            # Every use of an id, as in a log, should follow it when it changes.
            text.node.shared = False


def _is_request(link: Link) -> bool:
    """Twilio's and others' clients have a `messages.create` too, but theirs takes no model."""
    if "response_model" in link.fields.entries:  # instructor, which rewrites the request.
        return False
    has_model = first_given([link.fields], link.library.model) is not None
    return has_model or (link.fields.open and bool(sdk_imports(link)))
