"""What the code around a value says of it: that it goes to a model, or to a person, or its name.

Applications wrap their libraries in functions of their own, so this goes by the words of a callee.
"""

import re
from typing import Literal, NamedTuple

from promptlint.catalog.vendors import families
from promptlint.formats.generic.candidates import SPEAKERS
from promptlint.formats.generic.keys import LIKELY, classify
from promptlint.formats.names import words
from promptlint.syntax.code.expressions import Expr, key_of, keyword, positional


class Destination(NamedTuple):
    kind: Literal["model", "template", "tool", "question", "output"]
    """A `template` goes to a model once a library has filled it, and `tool` is a description. A
    `question` is put to a person. `output` is any other use that is plainly not for a model."""
    role: str = ""

    @property
    def is_model(self) -> bool:
        return self.kind in ("model", "template", "tool")


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


CONTENT_KEYS = ("content", "text", "parts")
_INPUT_KEYS = _set(
    "content contents text template input message messages query question task system user"
)
_AGENT_KEYS = _set("role goal backstory description expected_output handoff_description task")
SCHEMA_KEYS = ("parameters", "input_schema", "inputSchema", "args_schema", "execute")
_MESSAGE_CLASS = r"(?i)(system|human|user|ai|assistant|developer|chat)_?(?:message|promptpart)"
_TEMPLATE_CLASS = r"PromptTemplate|\.from_?[tT]emplate$|\.from_?[mM]essages$"
_ALWAYS_MODELS = (
    r"(?:generate|stream)(?:Text|Object)|(?i:generate_?content(?:_?stream|_async)?|a?completion)"
    r"|from_text|run_sync"
)
_MODELS = _set(
    "llm vlm chatgpt openai anthropic ollama groq litellm ai "
    "chain agent model completion completions responses runner"
) | set(families()) - {"nova"}  # That one names much else.
REQUESTS = _set(
    "invoke ainvoke generate agenerate complete acomplete completion chat achat ask predict run "
    "arun call query stream astream request response create prompt"
)
_ASKING = (
    r"(?i)(?:^|\.)(?:input|raw_input|getpass|confirm|question|text_input|chat_input)$"
    r"|^(?:(?:click|typer|window)\.)?prompt$|(?:prompt|confirm)\.ask$"
    r"|^(?:questionary|inquirer|enquirer|clack|p)\.|^(?:prompts|select|multiselect|password)$"
)
_OUTPUT = (
    r"(?i:^(?:st|gr|console|logging|toast|click|typer|chalk|res|re)\.|logger\.|^(?:_|t|gettext)$)"
    r"|(?:Error|Exception|Response|Embed)$|(?:^|\.)(?:p?print|log|debug|info|warn|warning|error"
    r"|alert|echo|write|execute|executemany|add_argument|option|describe|jsonify|useState|set[A-Z]\w*+"
    r"|send_?[eE]?[mM]ail|reply|reply_text|answer|edit_text|includes|startswith|startsWith)$"
)


def callee_of(call: Expr) -> str:
    """The dotted name of what is called, without any arguments or indexes in it."""
    names, inner = [], call.parts[0].bare
    while inner.kind in ("member", "call"):
        names += [inner.name] if inner.kind == "member" else []
        inner = inner.parts[0].bare
    return ".".join(filter(None, [inner.name if inner.kind == "name" else "", *reversed(names)]))


def call_taking(value: Expr) -> Expr | None:
    """The call that has this value as an argument, or as an entry of its object of options."""
    holder = value.parent
    if holder and holder.kind == "pair":
        holder = holder.parent
        holder = holder.parent if holder and holder.kind == "mapping" else holder
    call = holder.parent if holder and holder.kind == "arguments" else None
    return call if call and call.kind == "call" else None


def key_for(value: Expr) -> str:
    pair = value.parent
    return key_of(pair) if pair and pair.kind == "pair" and pair.parts[1] is value else ""


def destination(value: Expr, near_models: bool) -> Destination | None:
    """What is done with a value just where it stands. `near_models` is said of its file."""
    holder, key = value.parent, key_for(value)
    if holder is None:
        return None
    entries = holder.parent if key else None
    if entries and entries.kind not in ("mapping", "arguments"):  # An attribute in JSX.
        return None if classify(key).weight >= LIKELY else Destination("output")
    if entries and key in CONTENT_KEYS and (role := _role(keyword(entries, "role"))):
        return Destination("output") if _is_shown(entries) else Destination("model", role)
    if holder.kind == "list" and len(holder.parts) == 2 and holder.parts[1] is value:
        role = _role(holder.parts[0])
        if role and near_models:
            return Destination("template", role)
    if near_models and _describes_a_tool(value, key):
        return Destination("tool")
    call = call_taking(value)
    return _taken_by(call, value, key, near_models) if call else None


def _role(speaker: Expr | None) -> str:
    name = speaker.bare.name.lower() if speaker and speaker.bare.kind != "name" else ""
    return SPEAKERS.get(name, "")


def _is_shown(message: Expr) -> bool:
    """Whether a message is one that an interface keeps for its own display."""
    return any(keyword(message, key) for key in ("timestamp", "id", "createdAt"))


def _describes_a_tool(value: Expr, key: str) -> bool:
    """The description of a tool, or of one of its parameters."""
    call = call_taking(value)
    callee = words(call.parts[0].name) if call else ()
    if value.parent and value.parent.kind == "assignment":  # An attribute of a tool's class.
        key = value.parent.parts[0].name
    if key != "description" and callee != ("describe",):
        is_later = call is not None and call.parts[1].parts[0] is not value
        return not key and callee[-1:] == ("tool",) and is_later  # As in `tool(name, description)`.
    for outer in value.ancestors():
        if outer.kind in ("function", "class"):
            break
        if outer.kind == "call" and {"tool", "declaration"} & set(words(callee_of(outer))[-3:]):
            return True
        is_entries = outer.kind in ("mapping", "arguments") and keyword(outer, "description")
        if is_entries and any(keyword(outer, name) for name in SCHEMA_KEYS):
            return True
    owner = value.scope.owner
    return bool(owner and owner.kind == "class" and words(owner.name)[-1:] == ("tool",))


def _taken_by(call: Expr, value: Expr, key: str, near_models: bool) -> Destination | None:
    callee = callee_of(call)
    last, meaning = callee.rpartition(".")[2], classify(key)
    is_input = meaning.weight >= LIKELY or key in _INPUT_KEYS
    is_input = is_input or value in positional(call.parts[1])[:2]
    if is_input and re.search(_TEMPLATE_CLASS, callee):
        speaker = re.search(_MESSAGE_CLASS, callee)
        return Destination("template", SPEAKERS.get(speaker[1].lower(), "") if speaker else "")
    if near_models and is_input and (speaker := re.fullmatch(_MESSAGE_CLASS, last)):
        return Destination("model", SPEAKERS.get(speaker[1].lower(), ""))
    if near_models and words(last)[-1:] in (("agent",), ("task",)) and last[0].isupper():
        if key in _AGENT_KEYS or meaning.weight >= LIKELY:
            is_plain = key in ("instructions", "system_prompt", "system_message")
            return Destination("model" if is_plain else "template", "system" * is_plain)
        return None
    if re.search(_ASKING, callee):
        return Destination("question")
    if near_models and is_input and _calls_a_model(callee, last):
        return Destination("model", meaning.role)
    return Destination("output") if re.search(_OUTPUT, callee) and not meaning.role else None


def _calls_a_model(callee: str, last: str) -> bool:
    if re.fullmatch(_ALWAYS_MODELS, last):
        return True
    said = words(".".join(callee.split(".")[-2:]))
    if words(last) == ("send", "message"):
        return said[:-2] in (("chat",), ("chat", "session"))
    is_request = not REQUESTS.isdisjoint(words(last)) or said[-1:] == ("llm",)
    return is_request and not _MODELS.isdisjoint(said)
