"""Which characters of a text belong to its template language rather than to its prose."""

import re
from collections.abc import Iterator

from promptlint import templates
from promptlint.propose.draft import Range
from promptlint.source.offsets import merged
from promptlint.templates.braces import CLOSERS

_TAGS = {
    "jinja": CLOSERS,
    "nunjucks": CLOSERS,
    "liquid": CLOSERS,
    # Doubled braces are plain text in these.
    "format": {},
    "crewai": {},
    "none": {},
}
_ANY_PLACEHOLDER = r"\$?\{[A-Za-z_][\w.-]{0,60}\}|%\(\w{1,60}\)[sd]|%s\b|\$[A-Za-z_]\w{0,60}"
_LOOP_TAG = (
    r"(?:(?P<opens>\{%[-+]?\s*+for\b|\{\{~?#each\b)|(?P<closes>\{%[-+]?\s*+endfor|\{\{~?/each))"
    r"[^\n]{0,300}?[%}]\}"
)
_WRITES_TURNS = (
    r"(?im)^[ \t#]*+(?:user|assistant|system|\{\{[^{}]*role[^{}]*\}\})[ \t]*+:[ \t]*+$"
    r"|\{\{~?#?(?:role|message) |<message role="
)


def find_syntax(language: str, text: str, *, cautious: bool) -> list[Range]:
    """Placeholders and tags, in order and merged where they overlap.

    With `cautious`, for a loader that nobody knows, whatever looks like a placeholder counts.
    """
    spans = [(use.start, use.end) for use in templates.scan(language, text).placeholders]
    spans += _tags(text, _TAGS.get(language, {"{{": "}}"}))
    if cautious:
        spans += [match.span() for match in re.finditer(_ANY_PLACEHOLDER, text)]
    return merged(spans)


def nesting(language: str, text: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each placeholder and tag, without its spaces, after the tags of the blocks around it."""
    ended = set(re.findall(r"\{%[-+]?\s*+end(\w++)", text))
    blocks: list[str] = []
    for start, end in find_syntax(language, text, cautious=False):
        tag = "".join(text[start:end].split())
        statement = re.match(r"\{%[-+]?\s*+(\w++)", text[start:end])
        word = statement[1] if statement else ""
        if word.startswith("end") or re.match(r"\{\{~?/", tag):
            del blocks[-1:]
            continue
        yield tuple(blocks), tag
        if blocks and (word in ("else", "elif", "elsif") or re.match(r"\{\{~?else", tag)):
            blocks[-1] += tag
        elif word in ended or re.match(r"\{\{~?[#^]", tag):
            blocks.append(tag)


def loops_over_turns(text: str) -> Iterator[Range]:
    """The outermost loops that write role markers."""
    depth = start = 0
    for tag in re.finditer(_LOOP_TAG, text):
        start = start if depth else tag.start()
        depth = max(0, depth + bool(tag["opens"]) - bool(tag["closes"]))
        if not depth and re.search(_WRITES_TURNS, text[start : tag.end()]):
            yield start, tag.end()


def shows_whole_input(language: str, text: str) -> bool:
    """Whether a template prints all of its values, as `{{json this}}` does."""
    if language not in ("handlebars", "handlebars-net", "dotprompt"):
        return False
    # Under another name, the scan says whether `this` stands outside all blocks with a context.
    renamed = re.sub(r"(?<=[\s{])this(?=[\s}])", "whole_input", text)
    renamed = re.sub(r"@root(?![./])", "@root.whole_input", renamed)
    uses = templates.scan(language, renamed).placeholders
    return any(use.name == "whole_input" and (use.condition or not use.optional) for use in uses)


def _tags(text: str, closers: dict[str, str]) -> Iterator[Range]:
    for opener, closer in closers.items():
        end = 0
        while (start := text.find(opener, end)) >= 0:
            end = text.find(closer, start + len(opener)) + len(closer)
            if end < len(closer):
                break
            end += text.startswith("{{{", start) and text.startswith("}", end)
            yield start, end
