"""Prompts, messages and variables, each tied to the nodes that it was read from."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, Literal, NamedTuple

from promptlint.prompt.text import Text
from promptlint.source.edits import AddKey, Edit, ReplaceText
from promptlint.source.file import Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar

_BRANCH = r"\{%|\{\{[#^]|\{\{[^{}]* if "


class NewVariable(NamedTuple):
    """A variable to declare, with the text that it replaces as its default."""

    name: str
    value: str
    description: str

    @property
    def details(self) -> dict[str, Any]:
        described = {"description": self.description} if self.description else {}
        return described | {"default": self.value}


class VariableWriter(NamedTuple):
    """How a format declares new variables with defaults."""

    declare: Callable[["Prompt", list[NewVariable]], list[Edit] | None]
    """Gives None if the declarations are in a place that cannot be edited."""
    why_no_defaults: Callable[["Prompt"], str | None] | None = None
    """Says why this prompt's runtime would not apply defaults, if it would not."""
    altered: str | None = None
    """A pattern for the defaults that the runtime resolves, or reads as markup."""
    prepare: Callable[["Prompt"], list[Edit]] | None = None
    """The edits to apply first, so that the declarations can hold defaults."""


class Runtime(NamedTuple):
    """What the program that loads a format does with it. Rules ask this, never a format's name."""

    name: str
    known: bool = True
    """False when nobody knows the loader, so that only what is wrong for any loader counts."""
    verbatim: bool = False
    """Whether the prompt's fields go to the Messages API as they are."""
    own_format: bool = False
    """Whether it is promptlint's own file format, with its `name`, `version` and `variables`."""
    schema: str | None = None
    """The JSON Schema, by name, that the prompt's mapping must meet."""
    roles: Collection[str] | None = None
    """The roles that the loader takes; None if it takes any or that is unknown."""
    undeclared: Literal["error", "warning"] = "error"
    """The severity of a placeholder that is missing from the declared variables."""
    unused: Literal["warning", "ignore"] = "warning"
    """The severity of a declared variable that no placeholder uses."""
    repairs: Collection[str] = ()
    """The parameters that the loader drops or changes when the model would refuse them."""
    sends_parameters: bool = True
    """False when some of the format's loaders send no parameters at all."""
    unique_keys: bool = False
    """Whether its loader refuses a repeated key, even one that has the same value."""
    variable_writer: VariableWriter | None = None
    """None if the format has no place for defaults."""
    program: bool = False
    """Whether the prompt is a call in a program's code, and not a file of data."""
    loose: bool = False
    """Whether it is a text that was found with no config and no call: in a program, a text file,
    TOML or JSON. No fix of it is safe, and proposals take it only if its file is named."""
    trims_prefill: bool = False
    """Whether it takes the whitespace off the end of a final assistant message."""
    by_name: bool = False
    """Whether it is only a model's id, under a name that says "model". Nothing shows that the id
    is ever sent, so a finding is at most a warning."""

    @property
    def one_text(self) -> bool:
        """Whether the prompt is a `text:` file of promptlint's own format, and not a request."""
        return self.own_format and not self.verbatim


class Block(NamedTuple):
    """A content block. A message that is one string has one `text` block."""

    type: str
    node: Node
    text: Text | None = None


class Message(NamedTuple):
    role: str
    """As the runtime reads it; empty when there is none or it is not known until run time."""
    node: Node
    blocks: list[Block]
    role_node: Scalar | None = None
    content: Node | None = None
    """The string or list that `blocks` came from."""

    @property
    def texts(self) -> list[Text]:
        return [block.text for block in self.blocks if block.text]


class Variable(NamedTuple):
    name: str
    node: Scalar
    """The declared name."""
    required: bool = True
    default: Node | None = None


class SdkVersion(NamedTuple):
    """A requirement that allows the Python SDK 1.0 or later, which has no sampling arguments."""

    file: str
    certain: bool
    """Whether it allows only such versions."""


class Slot(NamedTuple):
    """Where a program would write a parameter, in its library's spelling."""

    holder: Mapping
    path: tuple[str, ...]
    """The keys that lead from `holder` to the value."""


class Misuse(NamedTuple):
    """An argument or a method that a library does not take."""

    kind: Literal["refused", "ignored", "removed", "schema"]
    span: Span
    message: str
    help: str
    certain: bool = True
    edit: ReplaceText | None = None


class Call(NamedTuple):
    """One model that a prompt runs on, with the parameters that reach it."""

    model: Text | None
    """The id as written, with any provider prefix; None when the file names no model."""
    parameters: dict[str, Entry]
    """By their names in `api`, or else in the Messages API, whatever the file calls them."""
    provider: str = ""
    """The host that a client, a base URL or a key shows apart from the id, such as `bedrock`."""
    has_turns: bool = True
    """Whether `Prompt.messages` is known to be the whole conversation that this model gets."""
    open: bool = False
    """Whether more parameters may come at run time, so that none is known to be absent."""
    sdk: SdkVersion | None = None
    nested: bool = False
    """Whether it is a fallback or an advisor, which another call names in its parameters."""
    api: str = ""
    """The API that it arrives at, from `catalog.hosts`; empty if the file does not show that."""
    doubt: str = ""
    """A clause that says why it may not go where it seems to, so that nothing is sure to fail."""
    api_version: str = ""
    """The version of Anthropic's API that it sends; empty if it does not show that."""
    as_written: bool = False
    """Whether an SDK or plain HTTP sends it, so its messages and tools have the API's shape."""
    default_model: str = ""
    """The id that its library sends, if it names no model."""
    spellings: dict[str, Slot] | None = None
    """By their names in Chat Completions, the parameters that a move may have to write."""
    with_model: "Callable[[str], Call] | None" = None
    """Set if what a library passes on depends on the model; see `on_model`."""
    repairs: Collection[str] = ()
    """The parameters that its library may drop or change when the model would refuse them."""
    options: tuple[Text, ...] = ()
    """Besides `model`: the ids that the program chooses among, or tests before it calls."""
    sends_any_option: bool = False
    """Whether it is known that no test of the model keeps one of `options` from the call."""
    maker: Node | None = None
    """The arguments of a function's call that makes its model, and may make it for others too."""
    is_option: bool = False
    """Whether `model` is one of another call's options, so that only its dates are judged."""

    conditional: tuple[Entry, ...] = ()
    """The arguments that the code adds only under a condition on its model or other values."""
    any_host: bool = False
    """Whether its address is chosen at run time, so that it may also be the vendor's own."""
    models_sent: Callable[[Span], list[str] | None] | None = None
    """Gives the ids that the value at a place is really sent with, if those may not be `model`."""

    def on_model(self, written: str) -> "Call":
        """The call as its library would send it to another model."""
        moved = self.with_model(written) if self.with_model else self
        return moved._replace(has_turns=self.has_turns)

    def adding(self, name: str, value: Any, is_absent: bool = False) -> Edit | None:
        """The edit that adds one of `spellings`, unless the code may already set it.

        `is_absent` says that the arguments which come at run time are known not to hold it.
        """
        if not self.spellings or name not in self.spellings:
            return None
        holder, (key, *inner) = self.spellings[name]
        while inner and isinstance(nested := holder.get(key), Mapping):
            holder, (key, *inner) = nested, inner
        if (holder.open and not is_absent) or key in holder.entries:
            return None
        for step in reversed(inner):
            value = {step: value}
        return AddKey(holder, key, value)


class KnownKeys(NamedTuple):
    """A mapping whose keys the runtime reads by name."""

    node: Mapping
    names: Collection[str]

    @classmethod
    def among(cls, candidates: Iterable[tuple[Node | None, Collection[str]]]) -> "list[KnownKeys]":
        """Keep the candidates whose node is a mapping."""
        return [cls(node, names) for node, names in candidates if isinstance(node, Mapping)]


class InvalidField(NamedTuple):
    """A value that the format's loader refuses, for a reason that no schema can state."""

    span: Span
    message: str
    help: str
    severity: Literal["warning"] | None = None
    """Set when only some of the format's loaders refuse it."""


class MissingFile(NamedTuple):
    """A reference to a file that is not there."""

    span: Span
    name: str
    certain: bool
    """Whether the prompt is certain to fail without it."""
    reason: str = ""
    """Why it is never read, whether it is there or not."""


class Prompt:
    """One prompt. A reader fills in what its format has and leaves the rest empty."""

    __slots__ = (
        "calls",
        "descriptions",
        "faults",
        "guessed",
        "known_keys",
        "messages",
        "missing_files",
        "misuses",
        "name",
        "name_scope",
        "node",
        "route",
        "runtime",
        "system",
        "texts",
        "turns",
        "variables",
        "version",
    )

    def __init__(self, runtime: Runtime, node: Node, route: str = "") -> None:
        self.runtime = runtime
        self.node = node
        """The mapping, or the text, that is this prompt."""
        self.route = route
        """Tells a file's prompts apart across revisions, such as `agents.writer`."""
        self.guessed = False
        """Whether the format was inferred from content alone."""
        self.name: str | None = None
        """The name that the prompt gives itself."""
        self.name_scope = ""
        """The folder, if any, in which its loader takes only one prompt of a name."""
        self.version: Scalar | None = None
        self.system: Message | None = None
        """A system prompt that is kept apart from the messages."""
        self.messages: list[Message] = []
        self.turns: Entry | None = None
        """The key that holds the messages, in formats that have one."""
        self.texts: list[Text] = []
        """Every template that reaches the model, whole. Blocks hold these or slices of them."""
        self.descriptions: list[Text] = []
        """Text that the model reads about the prompt, to choose it. It is no template."""
        self.variables: dict[str, Variable] | None = None
        """None when the file declares none, or the set is not fully known."""
        self.calls: list[Call] = []
        """At least one for a prompt that is sent to a model, even if it names none."""
        self.known_keys: list[KnownKeys] = []
        self.faults: list[InvalidField] = []
        self.missing_files: list[MissingFile] = []
        self.misuses: list[Misuse] = []

    @property
    def format(self) -> str:
        return self.runtime.name

    @property
    def is_unseen(self) -> bool:
        """Whether the prompt is a call in a program, none of whose text could be followed."""
        return self.runtime.program and not self.runtime.by_name and not self.texts

    @property
    def conversation(self) -> list[Message]:
        """The system prompt, if any, then the messages."""
        return [self.system, *self.messages] if self.system else self.messages

    @property
    def prefill(self) -> Message | None:
        """A final assistant turn, which the model is to continue."""
        last = self.messages[-1] if self.messages else None
        return last if last and last.role == "assistant" else None

    def variable_names(self) -> list[str]:
        """The declared variables, then any others that the texts use."""
        names = dict.fromkeys(self.variables or ())
        for text in self.texts:
            names.update(dict.fromkeys(text.computed_names))
            names.update(dict.fromkeys(found.name for found in text.scan.placeholders))
        return list(names)

    def accepted_names(self) -> list[str] | None:
        """The variables that a caller may pass; None if a template may hide more."""
        is_whole = all(text.scan.complete for text in self.texts) and not self.missing_files
        return self.variable_names() if is_whole else None

    def required_names(self) -> list[str]:
        """The variables without which rendering is certain to fail."""
        if self.variables is not None:
            return [name for name, variable in self.variables.items() if variable.required]
        if any(re.search(_BRANCH, text.value) for text in self.texts):
            return []  # A branch may leave a placeholder out.
        uses = (use for text in self.texts for use in text.scan.placeholders)
        return list(dict.fromkeys(use.name for use in uses if not use.optional))


class ToolSchema(NamedTuple):
    """The schema of a tool's arguments, in a program that need not show which model gets it."""

    node: Node


class RenderCall(NamedTuple):
    """A program's call of `promptlint.load(path).render(...)`, with all of its keywords known."""

    span: Span
    keywords: dict[str, Span]
    prompt: Prompt
