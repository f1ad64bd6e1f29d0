"""The shape family's `invalid-field`: the JSON Schema, and the few checks that it cannot state."""

import re
from collections.abc import Iterator
from itertools import pairwise

from promptlint import validation
from promptlint.catalog.hosts import MESSAGES
from promptlint.formats.messages import OWN_KEYS
from promptlint.prompt import Block, Call, Prompt
from promptlint.prompt.text import is_bare_placeholder
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import (
    COMMENT_HELP,
    forces_a_tool,
    has_block_lists,
    head,
    is_commented_out,
    is_true,
    lacks,
    newer_api_version,
    number,
    output_format,
    repair,
    text_slots,
    type_of,
    value_of,
)
from promptlint.source.edits import Fix, SetValue
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, is_null, items_of
from promptlint.validation import Violation

# What means the same to every vendor. Tools, thinking and content blocks do not.
_UNIVERSAL_KEYS = frozenset(
    {"model", "max_tokens", "temperature", "top_p", "system", "messages", "stop_sequences"}
)
# How each format's magic number begins once it is in base64.
_IMAGE_STARTS = {"/9j/": "jpeg", "iVBORw0K": "png", "R0lGOD": "gif", "UklGR": "webp"}


@rule("shape/invalid-field", "error", Prompt, Request, fix="safe or unsafe")
def invalid_field(subject: Prompt | Request, context: Context) -> Iterator[Problem]:
    """A value has the wrong type, range or choice, or a required field is missing.

    For promptlint's own format the rules are those of `schemas/prompt.schema.json`. Beside
    another vendor's model, only the fields that all vendors share are checked.

    Bad:
        max_tokens: plenty
        messages:
          - role: user
            content: Name three rivers.

    Good:
        max_tokens: 4096
        messages:
          - role: user
            content: Name three rivers.
    """
    if isinstance(subject, Prompt):
        for span, message, help, severity in subject.faults:
            yield Problem(span, message, help, None, severity)
        if subject.runtime.one_text:
            yield from _text_file_problems(subject)
        return
    model = subject.call.model
    is_whole = model and model.node is subject.prompt.node.get("model") and not model.offset
    if model and subject.prompt.runtime.own_format and not is_whole:
        # The model is only a default. This rule stops `render`, whose caller may pass any other.
        subject = subject._replace(resolved=None, model=None, vendor="")
    if subject.prompt.runtime.verbatim:
        yield from _schema_problems(subject)
        if not subject.foreign and has_block_lists(subject.prompt):
            yield from _blocks(subject, context)
    if subject.model and MESSAGES in subject.apis:
        yield from _claude_ranges(subject, context)


def _text_file_problems(prompt: Prompt) -> Iterator[Problem]:
    """A `text:` file is no request, so only its text and the keys that describe it are judged."""
    own = {k: entry for k, entry in entries_of(prompt.node).items() if k in OWN_KEYS or k == "text"}
    if is_null(own["text"].value):
        help = COMMENT_HELP if is_commented_out(own["text"].value) else "Write the text."
        yield Problem(own["text"].key.site, "`text` is empty, so there is nothing to send", help)
    yield from _schema_problems(Request(prompt, Call(None, own), None, None, "", False))


def _schema_problems(request: Request) -> Iterator[Problem]:
    prompt = request.prompt
    if prompt.runtime.schema is None or is_null(prompt.node):
        return
    # Explaining is slow, and whatever it said of a value that is computed would be dropped.
    if prompt.runtime.program and _passes(prompt.runtime.schema, prompt.node):
        return
    data = prompt.node.data()
    if prompt.runtime.own_format and len(entries_of(prompt.node)) > len(request.call.parameters):
        data = {key: data[key] for key in request.call.parameters}
    violations = validation.explain(prompt.runtime.schema, data)
    if not violations:
        return
    texts = set(text_slots(prompt))
    halves = _split_messages(prompt)
    for second in halves.values():
        message = "The `- ` before this key starts a new message, so both are incomplete"
        yield Problem(head(second), message, "Put two spaces in place of the `- `.")
    split = {*halves, *halves.values()}
    for violation in violations:
        node = prompt.node.at(violation.route)
        if node in split and violation.keyword == "required":
            continue
        if node is None or _is_dynamic(prompt.node, violation) or _has_own_rule(node, violation):
            continue
        if node in texts and isinstance(node, Scalar) and not is_null(node):
            continue  # coerced-scalar reports this.
        if _schema_applies(request, node, violation):
            yield _problem(request, node, violation)


def _passes(schema: str, node: Node) -> bool:
    known = _known(node)
    if isinstance(known, dict):  # A lack of messages is another rule's finding.
        known.setdefault("messages", validation.UNKNOWN)
    return validation.accepts(schema, known)


def _known(node: Node) -> object:
    """A node's data, with `UNKNOWN` for each value that is known only at run time."""
    if node.dynamic:
        return validation.UNKNOWN
    if isinstance(node, Mapping):
        return {name: _known(entry.value) for name, entry in node.entries.items()}
    return node.data() if isinstance(node, Scalar) else list(map(_known, items_of(node)))


def _split_messages(prompt: Prompt) -> dict[Node, Node]:
    """Each list item that holds only a `role`, with the next if it holds only the `content`."""
    items = items_of(prompt.node.get("messages"))
    return {
        first: second
        for first, second in pairwise(items)
        if entries_of(first).keys() == {"role"} and entries_of(second).keys() == {"content"}
        if isinstance(second, Mapping) and not second.flow
    }


def _is_dynamic(root: Node, violation: Violation) -> bool:
    """Whether the value stands at or under one that is known only at run time."""
    route = violation.route
    return any((node := root.at(route[:depth])) and node.dynamic for depth in range(len(route) + 1))


def _has_own_rule(node: Node, violation: Violation) -> bool:
    if isinstance(node, Mapping) and is_bare_placeholder(node):
        return (len(violation.route) == 1 and not node.entries) or _expects_text(violation)
    if violation.keyword == "required" and violation.key:
        return violation.key == "messages" or not lacks(node, violation.key)
    return is_null(node) and (violation.route == ("messages",) or _expects_text(violation))


def _expects_text(violation: Violation) -> bool:
    return violation.route[-1:] in (("content",), ("text",), ("system",))


def _schema_applies(request: Request, node: Node, violation: Violation) -> bool:
    """Whether a Messages request's schema holds here, given who the request is for."""
    route, guessed = violation.route, request.prompt.guessed
    if not route or request.prompt.runtime.one_text:
        return True
    if route[0] in OWN_KEYS:
        return not guessed
    # A team's loader may fill placeholders anywhere, and look tools up by name.
    filled = isinstance(node, Scalar) and re.search(r"[{$]", node.value)
    if guessed and (filled or route[:-1] == ("tools",)):
        return False
    if filled and violation.keyword == "enum" and request.prompt.variables and len(route) > 2:
        return False  # Such as an image's `media_type`, which rendering fills in.
    if request.direct or not (request.foreign or request.resolved or guessed):
        return True
    if violation.key == "content" and (node.get("tool_calls") or node.get("function_call")):
        return False
    return route[0] in _UNIVERSAL_KEYS and len(route) <= 3


def _problem(request: Request, node: Node, violation: Violation) -> Problem:
    root, span, help = request.prompt.node, head(node), violation.help
    entry = None
    if violation.route and isinstance(violation.route[-1], str):
        parent = root.at(violation.route[:-1])
        entry = parent.entry(violation.route[-1]) if parent else None
    if entry and (is_null(node) or not (isinstance(node, Scalar) or getattr(node, "flow", True))):
        span = entry.key.site
    if (
        isinstance(node, Mapping)
        and violation.keyword == "type"
        and _expects_text(violation)
        and not request.prompt.runtime.program
    ):
        help = "If this is text, write it as a `|` block: YAML reads `word: more` as a mapping."
    if is_commented_out(node):
        help = COMMENT_HELP
    fix = _fix(request, node, violation)
    if fix and not violation.guess:
        help = "Remove the quotes."
    return Problem(span, violation.message, help, fix)


def _fix(request: Request, node: Node, violation: Violation) -> Fix | None:
    if not isinstance(node, Scalar):
        return None
    if violation.guess:
        edit = SetValue(node, violation.guess)
        return repair(request, edit) if violation.guess == node.value.lower() else unsafe_fix(edit)
    if "number" in violation.expected or "integer" in violation.expected:
        if node.style and re.fullmatch(r"0|[1-9][0-9]{0,9}", node.value):
            return repair(request, SetValue(node, int(node.value)))
        if "number" in violation.expected and re.fullmatch(r"[0-9]\.[0-9]{1,4}", node.value):
            return repair(request, SetValue(node, float(node.value)))
    return None


def _claude_ranges(request: Request, context: Context) -> Iterator[Problem]:
    model, verbatim = request.model, request.prompt.runtime.verbatim
    temperature = value_of(request, "temperature")
    value = number(request, temperature)
    takes_it = model and model.sampling != "none" and not newer_api_version(request, context)
    if temperature and value and takes_it and value > 1 and (value <= 2 or not verbatim):
        message = f"Claude takes a `temperature` from 0 to 1, not {value:g}"
        severity: Severity | None = None if request.prompt.runtime.sends_parameters else "warning"
        yield Problem(temperature.site, message, "Lower it to 1 or less.", None, severity)
    max_tokens = value_of(request, "max_tokens")
    warms_cache = verbatim and number(request, max_tokens) == 0
    if max_tokens and warms_cache and (clash := _needs_output(request)):
        message = f"`max_tokens: 0` only warms the cache, and is refused with {clash}"
        yield Problem(max_tokens.site, message, f"Raise `max_tokens`, or drop {clash}.")


def _needs_output(request: Request) -> str | None:
    needs = {
        "streaming": is_true(value_of(request, "stream")),
        "thinking": type_of(request, "thinking") == "enabled",
        "an output format": output_format(request) is not None,
        "a forced tool": forces_a_tool(request),
    }
    return next((what for what, needed in needs.items() if needed), None)


def _blocks(request: Request, context: Context) -> Iterator[Problem]:
    newer = newer_api_version(request, context) if request.model else None
    version = f"API version {newer}"
    for message in request.prompt.messages:
        for block in message.blocks:
            if block.type == "image":
                yield from _image(request, block)
            elif newer and block.type == "document" and message.role == "assistant":
                text = f"{version} refuses a document in an assistant message"
                yield Problem(head(block.node), text, "Move it to a user message.")
            elif newer and block.type == "text" and message.role == "user":
                citations = block.node.entry("citations")
                if citations and items_of(citations.value):
                    text = f"{version} refuses citations on a user's text"
                    yield Problem(citations.key.site, text, "Remove `citations`.")


def _image(request: Request, block: Block) -> Iterator[Problem]:
    source = block.node.get("source")
    stated = source.get("media_type") if source else None
    data = (source.string("data") if source else None) or ""
    real = next((f"image/{n}" for start, n in _IMAGE_STARTS.items() if data.startswith(start)), "")
    known = [f"image/{name}" for name in _IMAGE_STARTS.values()]
    if isinstance(stated, Scalar) and real and stated.value in known and stated.value != real:
        message = f"The data is `{real}`, not `{stated.value}`, and the API refuses the mismatch"
        fix = repair(request, SetValue(stated, real))
        yield Problem(stated.site, message, f"Write `{real}`.", fix)
