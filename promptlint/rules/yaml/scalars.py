"""The yaml family: scalars that parse, but not to the text that was written."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from promptlint.prompt import Prompt, Text
from promptlint.rules.base import Context, Problem, rule, safe_fix, unsafe_fix
from promptlint.rules.fields import first_matches, is_commented_out, sent_texts, text_slots
from promptlint.rules.markup import without_code
from promptlint.rules.request.schemas import subschemas
from promptlint.source.edits import AbsorbComment, Edit, Fix, RemoveKey, SetValue
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, Scalar, items_of
from promptlint.spelling import quote
from promptlint.syntax.yaml.quoting import end_before_comment
from promptlint.syntax.yaml.scalars import construct

# Languages that only paste a value in, so that `no` or `0.50` can only have been meant as text.
_PASTING_LANGUAGES = ("simple", "dollar", "none")


_DIRECTIVE = r"(?i)#+\s*(?:promptlint|yamllint|noqa|todo|fixme|xxx|note|pragma|nosec|cspell)\b"
_ABBREVIATION = r"(?i)\b(?:no|nr|ref|cf|e\.g|i\.e|vs|inv|fig)\.$"
_DANGLING = r"(?i)(?:\b(?:the|an?|with|of|by|to|in|on|as|and|or|uses?|using|your|their|its)|,)$"

_QUOTED_OR_BREAKS = (
    r""""[^"\n]*+"|(?<!\w)'[^'\n]*+'|\{\{[^{}]*+\}\}|\{%[^{}]*+\}"""
    r"|(?:\b[A-Za-z]:|\\)\\\S*+|(?P<breaks>(?:\\n)++)"
)


@rule("yaml/coerced-scalar", "error", Prompt, fix="safe", language="yaml")
def coerced_scalar(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """Unquoted text or a version is read as a boolean, a number or a date.

    To YAML, `No` is false, `1.10` is 1.1 and `012` is 10. The API refuses content that is not a
    string, and a loader that converts it back does not get what was written.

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
    if version and version.kind in ("int", "float") and _loses_digits(version):
        yield _coerced(version)
    yield from map(_coerced, _coerced_choices(prompt))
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
    try:
        construct(node.value, node.kind)
    except ValueError:
        return False
    return True


def _loses_digits(version: Scalar) -> bool:
    written, read = (text.split(".") for text in (version.value, str(version.typed)))
    return [part.lstrip("0") for part in written] != [part.lstrip("0") for part in read]


def _reads_differently(default: Scalar, prompt: Prompt) -> bool:
    return (
        default.kind in ("bool", "int", "float")
        and default.value.lower() != str(default.typed).lower()
        and all(text.language in _PASTING_LANGUAGES for text in prompt.texts)
    )


def _coerced(node: Scalar) -> Problem:
    read = {"bool": f"the boolean {node.typed}".lower(), "timestamp": "a date"}.get(node.kind)
    message = f"YAML reads {quote(node.value)} as {read or f'the number {node.typed}'}, not as text"
    if node.lead < node.start and "!" in node.source.text[node.lead : node.start]:
        return Problem(node.span, message, "Remove the tag, and put the value in quotes.")
    return Problem(node.span, message, "Put it in quotes.", safe_fix(SetValue(node, node.value)))


@rule("yaml/comment-cuts-text", "warning", Prompt, fix="safe or unsafe", language="yaml")
def comment_cuts_text(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A ` #` in unquoted text starts a comment, and the model never sees the rest.

    A real comment is left alone: one with two spaces before it, one after a finished sentence,
    and `# ` after words that read as complete. The fix is safe when a number or a placeholder
    follows the `#` in the middle of a sentence.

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
        certain = re.match(r"#(?:\d|\{|\$)", rest) is not None
        if certain or _continues(node.value[-40:], rest):
            yield Problem(
                Span(source, node.end + 1, node.end + 1 + len(rest)),
                f"YAML takes {quote(rest)} for a comment, so the model never sees it",
                "Put the whole text in quotes. If it is a comment, put two spaces before the `#`.",
                Fix((AbsorbComment(node),), safe=certain and not finished),
            )


def _continues(text: str, comment: str) -> bool:
    if re.match(_DIRECTIVE, comment):
        return False
    if re.search(_DANGLING, text):
        return True
    unfinished = " " in text and text[-1].isalnum()
    return unfinished and re.match(r"#[^\s#]|##++ [A-Z]", comment) is not None


@rule("yaml/comma-cuts-text", "warning", Prompt, fix="safe", language="yaml")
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
                    None if "#" in whole.text else safe_fix(*edits),
                )


def _bare_keys(pairs: Iterable[tuple[Node, Node]]) -> Iterator[Scalar]:
    """The leading keys that have no `:` after them."""
    for key, value in pairs:
        if not isinstance(key, Scalar) or ":" in key.source.text[key.end : value.site.start]:
            return
        yield key


@rule("yaml/literal-escape", "warning", Prompt, fix="unsafe", language="yaml")
def literal_escape(prompt: Prompt, context: Context) -> Iterator[Problem]:
    r"""`\n` is meant as a line break, but YAML keeps it as a backslash and a letter.

    Only double quotes turn `\n` into a line break. Paths, regular expressions, LaTeX, quoted
    strings, code, and sentences about `\n` itself are left alone.

    Bad:
        messages:
          - role: user
            content: 'Name three rivers.\nGive their lengths.'

    Good:
        messages:
          - role: user
            content: "Name three rivers.\nGive their lengths."
    """
    for stop in items_of(prompt.node.get("stop_sequences")):
        if isinstance(stop, Scalar) and stop.style != '"' and stop.value.startswith("\\n"):
            message = "Outside double quotes, `\\n` is two characters, so this stops nothing"
            fix = unsafe_fix(SetValue(stop, stop.value.replace("\\n", "\n")))
            yield Problem(stop.locate(0, 2), message, "Use double quotes.", fix)
    for text in sent_texts(prompt):
        if "\\n" not in text.value or text.node.style in ('"', "raw"):
            continue
        found = [
            match
            for match in first_matches(_QUOTED_OR_BREAKS, without_code(text.value))
            if match["breaks"] and _is_line_break(text, *match.span())
        ]
        if found:
            more = f" ({len(found)} times in this text)" if len(found) > 1 else ""
            yield Problem(
                text.span(*found[0].span()),
                f"Outside double quotes, `\\n` reaches the model as two characters{more}",
                "Write a real line break in a `|` block, or use double quotes.",
                unsafe_fix(*(_real_breaks(text, *match.span()) for match in found)),
            )


def _real_breaks(text: Text, start: int, end: int) -> Edit:
    """In a `>` block, a space left at the start of the new line would change how it folds."""
    breaks = "\n" * ((end - start) // 2)
    while text.node.style == ">" and text.value.startswith(" ", end):
        end += 1
    return text.replace(start, end, breaks)


def _is_line_break(text: Text, start: int, end: int) -> bool:
    before, after = text.value[max(0, start - 20) : start], text.value[end : end + 20]
    if re.match(r"\s*(?:[,.;)\]|+?]|\*(?![ *])|(?:and|or|to|for|is|as|chara\w+|between)\b)", after):
        return False
    if re.match(r"[a-z]", after):  # Far more often `\neq` or `\notes` than a new line.
        return end - start > 2 or re.search(r"\w\w[.!?]$", before) is not None
    if re.search(r"(?:[\w\"`)][.!?]|[。！？]) ?$|(?:\w:|[}>：])$", before):
        return True
    # A `|` block can hold real line breaks, so only the strong signs above count there.
    if text.node.style == "|":
        return False
    if re.search(r"[\w,]$", before):
        return re.match(r"[\w{<#$*-]", after) is not None or end - start > 2
    return end - start > 2 and re.match(r" ?[A-Z{<#]", after) is not None
