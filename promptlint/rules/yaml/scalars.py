"""The yaml family: scalars that parse, but not to the text that was written."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from promptlint.formats.base import INCLUDE_TAG
from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import (
    QUOTE_WITH_COMMENT,
    is_commented_out,
    may_go_on_in_comment,
    sent_texts,
    subschemas,
    text_slots,
)
from promptlint.source.edits import AbsorbComment, Edit, Fix, RemoveKey, SetValue
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, Scalar, items_of
from promptlint.spelling import near_miss, quote
from promptlint.syntax.yaml.quoting import end_before_comment

# Languages that only paste a value in, so that `no` or `0.50` can only have been meant as text.
_PASTING_LANGUAGES = ("simple", "dollar", "none")


_DIRECTIVE = r"(?i)#+\s*(?:promptlint|yamllint|noqa|todo|fixme|xxx|note|pragma|nosec|cspell)\b"
_ABBREVIATION = r"(?i)\b(?:no|nr|ref|cf|e\.g|i\.e|vs|inv|fig)\.$"
_DANGLING = r"(?i)(?:\b(?:the|an?|with|of|by|to|in|on|as|and|or|uses?|using|your|their|its)|,)$"
_TAG = r"!(?<![^\s\[{,]!)\w"
_SENTENCE = r"(?s)!(?!Sub\b|Env\b|ENV\b)[A-Z][A-Za-z]++[!:,]?(?: ++[^\W\d][^\s{}$]*+){3}.*"


@rule("yaml/coerced-scalar", "error", Prompt, fix="safe or unsafe", language="yaml")
def coerced_scalar(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """Unquoted text or a version is read as a boolean, a number or a date.

    To YAML, `No` is false, `1.10` is 1.1 and `012` is 10. The API refuses content that is not a
    string, and a loader that converts it back does not get what was written. The fix is unsafe
    for a member of an `enum`, which can be sent as it is, and for a value that an alias repeats.

    Bad:
        version: 2.10
        messages:
          - role: user
            content: Name three rivers.

    Good:
        version: "2.10"
        messages:
          - role: user
            content: Name three rivers.
    """
    for node in text_slots(prompt):
        if isinstance(node, Scalar) and node.kind not in ("str", "null") and _loads(node):
            yield _coerced(node)
    version = prompt.version
    is_number = version is not None and version.kind in ("int", "float")
    if version and is_number and _loses_digits(version) and not _repeats_version(prompt):
        yield _coerced(version)
    for choice in _coerced_choices(prompt):
        yield _coerced(choice, safe=False)
    if prompt.runtime.own_format and prompt.variables:
        for variable in prompt.variables.values():
            if isinstance(variable.default, Scalar) and _reads_differently(
                variable.default, prompt
            ):
                yield _coerced(variable.default)


def _coerced_choices(prompt: Prompt) -> Iterator[Scalar]:
    """The members of a schema's `enum` of strings that are not strings, as in `[yes, no]`."""
    root = prompt.node
    if not prompt.runtime.verbatim or not (root.get("tools") or root.get("output_config")):
        return
    tools = (tool.get("input_schema") for tool in items_of(root.get("tools")))
    for top in (root.at(("output_config", "format", "schema")), *tools):
        for schema in subschemas(top):
            for node in items_of(schema.get("enum")) if schema.string("type") == "string" else ():
                if isinstance(node, Scalar) and node.kind in ("bool", "int", "float"):
                    yield node


def _loads(node: Scalar) -> bool:
    """Whether a loader can build the value. yaml-syntax reports one that it cannot."""
    from promptlint.syntax.yaml.scalars import construct  # PyYAML is slow to import.

    try:
        construct(node.value, node.kind)
    except ValueError:
        return False
    return True


def _loses_digits(version: Scalar) -> bool:
    written, read = (text.split(".") for text in (version.value, str(version.typed)))
    return [part.lstrip("0") for part in written] != [part.lstrip("0") for part in read]


def _repeats_version(prompt: Prompt) -> bool:
    """Then it is not known which one was meant, and duplicate-key reports that."""
    pairs = prompt.node.pairs if isinstance(prompt.node, Mapping) else ()
    return sum(key.span.text == "version" for key, _ in pairs) > 1


def _reads_differently(default: Scalar, prompt: Prompt) -> bool:
    return (
        default.kind in ("bool", "int", "float")
        and default.value.lower() != str(default.typed).lower()
        and all(text.language in _PASTING_LANGUAGES for text in prompt.texts)
    )


def _coerced(node: Scalar, safe: bool = True) -> Problem:
    read = {"bool": f"the boolean {node.typed}".lower(), "timestamp": "a date"}.get(node.kind)
    message = f"YAML reads {quote(node.value)} as {read or f'the number {node.typed}'}, not as text"
    if node.lead < node.start and "!" in node.source.text[node.lead : node.start]:
        return Problem(node.span, message, "Remove the tag, and put the value in quotes.")
    if may_go_on_in_comment(node):
        return Problem(node.span, message, QUOTE_WITH_COMMENT)
    fix = Fix((SetValue(node, node.value),), safe and not node.shared)
    return Problem(node.span, message, "Put it in quotes.", fix)


@rule("yaml/comment-cuts-text", "warning", Prompt, fix="unsafe", language="yaml")
def comment_cuts_text(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A ` #` in unquoted text starts a comment, and the model never sees the rest.

    A real comment is left alone: one with two spaces before it, one after a finished sentence,
    and `# ` after words that read as complete.

    Bad:
        messages:
          - role: user
            content: Review pull request #310 for security faults.

    Good:
        messages:
          - role: user
            content: "Review pull request #310 for security faults."
    """
    system = prompt.node.get("system")
    if system and is_commented_out(system):
        mark = system.end + 1
        if system.source.text[mark + 1 : mark + 2].strip():
            message = "YAML takes all of this for a comment, so there is no system prompt"
            yield Problem(Span(system.source, mark, mark + 1), message, "Put it in quotes.")
    for text in sent_texts(prompt):
        node = text.node
        source = node.source
        if node.style or not source.text.startswith(" #", node.end):
            continue
        rest = source.text[node.end + 1 : end_before_comment(source, node.end + 1)]
        finished = node.value.endswith((".", "!", "?")) and not re.search(
            _ABBREVIATION, node.value[-9:]
        )
        if finished and re.fullmatch(r"#\d++", rest):  # A ticket's number.
            continue
        if re.match(r"#[\d{$]", rest) or _continues(node.value[-40:], rest):
            yield Problem(
                Span(source, node.end + 1, node.end + 1 + len(rest)),
                f"YAML takes {quote(rest)} for a comment, so the model never sees it",
                "Put the whole text in quotes. If it is a comment, put two spaces before the `#`.",
                unsafe_fix(AbsorbComment(node)),
            )


def _continues(text: str, comment: str) -> bool:
    if re.match(_DIRECTIVE, comment):
        return False
    if re.search(_DANGLING, text):
        return True
    unfinished = " " in text and text[-1].isalnum()
    return unfinished and re.match(r"#[^\s#]|##++ [A-Z\[]", comment) is not None


@rule("yaml/anchor-cuts-text", "warning", Prompt, language="yaml")
def anchor_cuts_text(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """Unquoted text starts with `&`, so its first word is an anchor that the model never sees.

    An anchor that an alias uses, or that stands before a sentence of its own, is left alone.

    Bad:
        system: &Co is the name of our shop.
        messages: [{role: user, content: Name three rivers.}]

    Good:
        system: "&Co is the name of our shop."
        messages: [{role: user, content: Name three rivers.}]
    """
    for text in sent_texts(prompt):
        node = text.node
        if node.lead == node.start or node.style or node.shared or not node.value[:1].islower():
            continue
        if word := re.fullmatch(r"(&[^\W_]++) ++", node.source.text[node.lead : node.start]):
            yield Problem(
                Span(node.source, node.lead, node.lead + len(word[1])),
                f"YAML takes {quote(word[1])} for an anchor, so the model never sees it",
                "Put the whole text in quotes.",
            )


@rule("yaml/mistaken-tag", "warning", Prompt, language="yaml")
def mistaken_tag(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A tag is a misspelt `!include`, or the first word of a sentence that starts with `!`.

    A value with any other tag is left to the program that loads the file, and no rule judges it.

    Bad:
        system: !inlcude voice.md
        messages: [{role: user, content: Name three rivers.}]

    Good:
        system: !env VOICE
        messages: [{role: user, content: Name three rivers.}]
    """
    written = prompt.node.span.text
    for node in prompt.node.walk() if "!" in written and re.search(_TAG, written) else ():
        if not node.tag or not isinstance(node, Scalar) or node.tag == INCLUDE_TAG:
            continue
        if re.fullmatch(r"\S+\.\w+", node.value) and near_miss(node.tag, [INCLUDE_TAG]):
            # Another loader may well know `!Include` or `!includes`.
            if prompt.runtime.own_format or not node.tag.lower().startswith(INCLUDE_TAG):
                message = f"{quote(node.tag)} is no include, so the model never gets this file"
                yield Problem(node.span, message, f"Write `{INCLUDE_TAG}`.")
        elif re.fullmatch(_SENTENCE, f"{node.tag} {node.value}"):
            message = f"YAML takes {quote(node.tag)} for a tag, so this is no text for the model"
            yield Problem(node.span, message, "Put the whole text in quotes.")


@rule("yaml/comma-cuts-text", "warning", Prompt, fix="unsafe", language="yaml")
def comma_cuts_text(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A comma ends unquoted text inside `{ }`, and the rest becomes a key with no value.

    Bad:
        messages:
          - {role: user, content: Name three rivers, longest first}

    Good:
        messages:
          - {role: user, content: "Name three rivers, longest first"}
    """
    cut = {
        text.node
        for text in sent_texts(prompt)
        if not text.node.style and text.node.source.text.startswith(",", text.node.end)
    }
    for node in prompt.node.walk() if cut else ():
        pairs = node.pairs if isinstance(node, Mapping) else []
        for index, (_, value) in enumerate(pairs):
            if value in cut and (rest := list(_bare_keys(islice(pairs, index + 1, None)))):
                whole = Span(node.source, value.start, rest[-1].end)
                edits: list[Edit] = [SetValue(value, " ".join(whole.text.split()))]
                edits += map(RemoveKey, rest)
                yield Problem(
                    Span(node.source, value.end, whole.end),
                    f"This comma ends the text, so the model never sees {quote(rest[0].value)}",
                    "Put the whole text in quotes.",
                    None if "#" in whole.text else unsafe_fix(*edits),
                )


def _bare_keys(pairs: Iterable[tuple[Node, Node]]) -> Iterator[Scalar]:
    """The leading keys that have no `:` after them."""
    for key, value in pairs:
        if not isinstance(key, Scalar) or ":" in key.source.text[key.end : value.site.start]:
            return
        yield key
