"""Rejects a rewrite that breaks with its file: its tools, its keys, or what its loader acts on."""

import re
from collections.abc import Iterable, Sequence

from promptlint.formats.agents.loaders import PLACEHOLDER
from promptlint.propose.errors import RejectedError, one_line
from promptlint.propose.facts import lists_keys, output_settings, tool_settings
from promptlint.propose.target import Target
from promptlint.source.tree import Node, Scalar
from promptlint.spelling import either
from promptlint.syntax.markdown.code import blank_fences, fenced_blocks

# A name is in quotes or has the form of an identifier. `the search tool` only describes one.
_NAME = (
    r"""(?:[`"'][A-Za-z_][\w.-]*(?:\(\))?[`"']|\b[A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)+\b"""
    r"""|\b[a-z]+[A-Z]\w*)"""
)
_NAMES = rf"{_NAME}(?:(?:, |,? and |,? or ){_NAME}){{0,30}}"
_TOOLS = re.compile(
    rf"({_NAMES}) (?:tool|function)s?\b|\b(?i:tools?|call(?:ing)?|invok(?:e|ing))"
    rf"(?: the| named| called|:)? ({_NAMES})"
)
_LIKELY_TOOLS = re.compile(
    r"\b(?i:use|using|with|via|run)(?: the)? `?([a-z]+(?:_[a-z\d]+)+)\b(?<!_case)"
    r"|\b((?:get|find|search|look|lookup|fetch|query|list|check|create|update|delete|send|cancel"
    r"|book|issue|refund|escalate|transfer)(?:_[a-z\d]+)+\b|[a-z]+(?:_[a-z\d]+)+(?=\(\)))"
)
_BARE_KEYS = re.compile(
    r"(?:\b(?:the (?:keys|fields)|JSON with|(?:keys|fields):) |\{ ?)"
    r"(\w+(?:(?:, |,? and )\w+){1,30})(?= ?[.;}]|$)|\bwith the key (\w+)(?=[.,;]|$)"
)
_KEYS = re.compile(
    rf"""("[A-Za-z_][\w-]*") ?:|({_NAMES}) (?:key|field|property|properties)s?\b"""
    rf"|\b(?i:keys?|fields?|propert(?:y|ies))(?: named| called|:)? ({_NAMES})"
)
_LIKELY_KEYS = re.compile(
    rf"\b(?i:set|fill in|in|under) ({_NAME})(?= to\b|[.,])|(?:^|[-*] )({_NAME})(?::| is\b)"
    r"|\b(?i:add|include|give|fill in|put) (?:an? |the )?(`\w+`|[a-z]+(?:_[a-z\d]+)+\b)",
    re.M,
)
# An agent file's loader fills these in, runs them or reads the file that they name.
_ACTIVE = (
    rf"{PLACEHOLDER}|(?s:```!\n.*?```)|(?<!\S)@[\w~.-]*[./][\w./-]*\w|#(?:file|tool):[\w./-]*\w"
)
_LINK = r"(?m)\]\(<?([^\s()<>]+)|^ *\[[^\]\n]+\]: *(\S+)|(https?://[^\s<>\"'()`]*[\w/])"
# Inline code that is a command or a path. A single word may be only emphasis.
_INLINE_COMMAND = r"(?<!`)`([^`\n]+)`"


def require_no_contradiction(target: Target, new_texts: Sequence[str], feedback: str) -> None:
    """Reject a rewrite that contradicts the prompt's tools or output settings.

    Only a name that the rewrite brings in counts: the author's own text may know better.
    """
    prompt, draft = target.prompt, target.draft
    tools = tool_settings(prompt, target.file).values()
    outputs = output_settings(prompt, target.file).values()
    old = "\n".join(part.text for part in draft.parts)
    new = " ".join(text for index, text in enumerate(new_texts) if index != draft.prefill)
    new = re.sub(r"\{\{[^{}]*\}\}|(?<=\S)\n *(?=\w)", " ", new)
    known = _words([old, *draft.facts, *_scalars([*tools, *outputs])])
    known |= set(re.findall(r"<([\w-]+)>", new))
    if tools or prompt.runtime.own_format:
        # Where the file has no tools, the caller may pass some that the feedback names.
        named = _named([_TOOLS, _LIKELY_TOOLS] if tools else [_TOOLS], new)
        for name in sorted(named - known - _words([] if tools else [feedback])):
            raise RejectedError(f"it names the tool `{name}`, which the file does not declare.")
    if any(lists_keys(node) for node in outputs):
        for name in sorted((keys_in(new) | _named([_LIKELY_KEYS], new)) - known):
            raise RejectedError(f"it names the key `{name}`, which the output schema lacks.")
    if draft.prefill is not None:
        before = "\n".join(part.text for part in draft.parts[:-1])
        lacking = _unlike_prefill(new, new_texts[-1], old)
        if lacking and not _unlike_prefill(before, draft.parts[-1].text, ""):
            raise RejectedError(
                f"it names {either(lacking, 'and')}, but the prefill has another key."
            )


def _unlike_prefill(text: str, prefill: str, old: str) -> list[str]:
    """The keys that the text names in place of the prefill's. A prefill has only the first keys."""
    opening = set(re.findall(r'"([A-Za-z_][\w-]*)"', prefill)[:1]) if "{" in prefill else set()
    named = keys_in(text)
    if not opening or opening & (named if opening & keys_in(old) else _words([text])):
        return []
    return sorted(named - _words([old]) or (named if opening - _words([old]) else ()))


def keys_in(text: str) -> set[str]:
    """The words that a text calls keys or fields."""
    bare = (re.findall(r"\w+", listed or single) for listed, single in _BARE_KEYS.findall(text))
    return _named([_KEYS], text).union(*bare) - {"and"}


def _named(patterns: list[re.Pattern[str]], text: str) -> set[str]:
    matches = (match for pattern in patterns for match in pattern.finditer(text))
    lists = (match[match.lastindex or 0] for match in matches)
    return {name.strip("`\"'()") for found in lists for name in re.findall(_NAME, found)}


def _words(texts: Iterable[str]) -> set[str]:
    """Words with and without dots and hyphens, so `address.city` is known if its parts are."""
    return {
        word
        for text in texts
        for form in (r"\w+", r"\w[\w.-]*\w")
        for word in re.findall(form, text)
    }


def _scalars(nodes: Iterable[Node]) -> list[str]:
    return [child.value for node in nodes for child in node.walk() if isinstance(child, Scalar)]


def require_references_kept(old: str, new: str, feedback: str) -> None:
    """In a skill, a subagent or a command, a link or a shell command may go only on request."""
    before, after = (set(re.findall(_ACTIVE, text)) for text in (old, new))
    for lost in sorted(before - after):
        raise RejectedError(f"it drops {one_line(lost, 80)}, which must stay exactly as written.")
    for added in sorted(after - before):
        raise RejectedError(f"it adds {one_line(added, 80)}, which the loader would act on.")
    for link in sorted(_links(old) - _links(new)):
        if link not in feedback:
            raise RejectedError(f"it drops the link to `{one_line(link, 80)}`, which must stay.")
    flat = " ".join(new.split())
    for command in _commands(old):
        is_kept = re.search(rf"(?<![\w/-]){re.escape(command)}(?![\w/-])", flat)
        if not is_kept and command not in feedback:
            raise RejectedError(f"it drops or changes `{one_line(command, 80)}`, which must stay.")


def _links(text: str) -> set[str]:
    return {"".join(groups) for groups in re.findall(_LINK, text)}


def _commands(text: str) -> list[str]:
    """The lines of its code blocks, and its inline commands and paths."""
    blocks = (text[start:end].splitlines()[1:-1] for start, end in fenced_blocks(text))
    inline = re.findall(_INLINE_COMMAND, blank_fences(text))
    found = [
        *(line for block in blocks for line in block),
        *(c for c in inline if re.search("[ /]", c)),
    ]
    return [" ".join(command.split()) for command in found if command.strip()]
