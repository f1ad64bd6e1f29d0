"""What a row of the table of libraries can say."""

import re
from typing import NamedTuple

from promptlint.catalog.hosts import OTHER
from promptlint.prompt import Runtime

OLD_API_VERSION = "2023-06-01"
NEW_API_VERSION = "2026-10-21"
RAW = r"(?:\.with_\w+_response)?"
"""Matches what may stand before a method's name in the SDKs of Anthropic and OpenAI."""
REASONS = r"gpt-[56](?!-chat)|\bo\d"
"""Matches the ids that libraries take for OpenAI's reasoning models."""


class When(NamedTuple):
    """A condition on a call. Each field that is set must hold."""

    vendor: str = ""
    model: str = ""
    """A pattern that is searched for in the model's id."""
    not_model: str = ""
    given: str = ""
    """The arguments that are given. `name=value` also asks for the value."""
    not_given: str = ""
    not_set: str = ""
    """A setting of the call or of `Library.settings_module` that is off."""
    since: str = ""
    """A release of `Library.package` that the repository may have reached."""
    before: str = ""
    """A release of `Library.package` that the repository may not have reached."""


ALWAYS = When()


class Pass(NamedTuple):
    """An argument that reaches the API. In both of its names, `a.b` is nested."""

    argument: str
    name: str
    when: When = ALWAYS
    unless_set: str = ""
    """A setting under which the library drops or lowers a value that the model would refuse."""
    reshaped: bool = False
    """Whether the library rewrites the value, so that only its presence is known."""
    becomes: str = ""
    """The API's word for the value, if the library translates it."""


class Route(NamedTuple):
    """The API that a library sends a call to, and the arguments that arrive there."""

    api: str = OTHER
    passes: tuple[Pass, ...] = ()
    when: When = ALWAYS
    host: str = ""
    """The host that the call goes to, if no client or base URL shows another."""
    version: str = ""
    """The version of Anthropic's API that it sends, where that depends on no release."""
    new_version_from: tuple[str, str] | None = None
    """The package that decides that version, and its first release to send the new one."""
    strict: tuple[str, ...] = ()
    """The arguments from whose Zod or Pydantic model it makes a schema with fixed keys."""
    strict_when: When = ALWAYS


class Keys(NamedTuple):
    """The keys of one of a call's mappings that the library does not take."""

    lacks: dict[str, str]
    """Each key, with the one to write instead. That is empty if there is none. `key[]` is a key
    whose value is a list, and `key=word` one with that value, for which another is written."""
    raises: bool
    """Whether the library raises for them. If not, they have no effect."""
    inside: str = ""
    """The argument that holds the mapping; empty for the call's own arguments."""
    takes: tuple[str, ...] = ()
    """All the keys that it takes, if the list is closed."""
    since: str = ""
    """The first release of `Library.package` of which this is true."""
    help: str = ""
    """What to do about a key that no other replaces."""
    when: When = ALWAYS
    """Where this is set, a setting that is not seen may turn the error off."""
    callee: str = ""
    """A pattern for the end of the callee's path, if this is true of only some methods."""
    by_openai: bool = False
    """Whether the library passes them on, and it is OpenAI's own server that refuses them."""


class Removal(NamedTuple):
    """Why every call of a method fails."""

    message: str
    help: str
    since: str = ""
    """The first release of `Library.package` to lack it. Empty if the API itself has ended."""
    argument: str = ""
    """If this is set, only the calls that give it are affected, and only a warning is due."""


class Library(NamedTuple):
    """One way to call a library.

    A request may take several calls: one makes a model, others bind options to it, and the last
    sends messages. Their arguments are read together, and go by the routes of the first.
    """

    runtime: Runtime
    callee: str
    """A pattern for all of `Origin.path`."""
    routes: tuple[Route, ...] = ()
    """The first whose condition holds is taken. A method of a model has none of its own."""
    package: str = ""
    """Its name in the requirements."""
    language: str = ""
    """`python` or `typescript`, where the other has a library with the same names."""
    positional: tuple[str, ...] = ()
    """The names of its first arguments. In TypeScript, the next one holds all the others."""
    model: tuple[str, ...] = ("model",)
    """The arguments that may hold the id, or a model that another row makes."""
    default_model: str = ""
    replaced_models: str = ""
    """A pattern for the retired ids that the library replaces with a current one."""
    options: tuple[str, ...] = ("",)
    """The arguments that hold what `Route.passes` names. The empty name is the call itself."""
    serialized: str = ""
    """An argument that is given as JSON text."""
    system: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    """The arguments that may hold a list of messages, or the text of one from the user."""
    adds_turns: bool = False
    """Whether the library sends more messages than the call shows."""
    as_written: bool = False
    """Whether the call's arguments are the body of the request."""
    is_lookalike: bool = False
    """Whether the client comes from elsewhere, so that only the method's name shows the library."""
    keys: tuple[Keys, ...] = ()
    removed: Removal | None = None
    settings_module: str = ""
    """A module whose attributes are settings of every call, as in `litellm.api_base = ...`."""


def runtime(name: str, verbatim: bool = False) -> Runtime:
    schema, roles = ("prompt", ("user", "assistant", "system")) if verbatim else (None, None)
    return Runtime(name, verbatim=verbatim, schema=schema, roles=roles, program=True)


def lookalike(row: Library, method: str) -> Library:
    """The row for the same method on a client from elsewhere."""
    return row._replace(callee=f".*{method}", is_lookalike=True, keys=(), settings_module="")


def passes(
    names: str, when: When = ALWAYS, unless_set: str = "", reshaped: bool = False
) -> tuple[Pass, ...]:
    """Rows from a list of names, in which `stop>stop_sequences` is renamed on its way."""
    pairs = (name.split(">") for name in names.split())
    return tuple(Pass(pair[0], pair[-1], when, unless_set, reshaped) for pair in pairs)


def camel(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


def in_camel_case(rows: tuple[Pass, ...]) -> tuple[Pass, ...]:
    return tuple(row._replace(argument=camel(row.argument)) for row in rows)


def lacking(names: str) -> dict[str, str]:
    """`Keys.lacks` from a list of names, in which `stop>stop_sequences` has a replacement."""
    return {old: new for old, _, new in (name.partition(">") for name in names.split())}
