"""The text family: tags that are left open, or closed under another name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from promptlint.prompt import Prompt, Text
from promptlint.rules import markup
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import closed_texts, has_branches
from promptlint.rules.markup import XmlTag
from promptlint.rules.text.dynamic import DynamicText
from promptlint.source.file import Source, Span
from promptlint.spelling import near_miss, quote

# HTML that needs no end tag, and the special tokens of chat templates and vision models.
_NEVER_CLOSED = frozenset(
    {"area", "base", "br", "col", "embed", "hr", "img", "link", "meta", "track", "wbr"}
    | {"p", "li", "dd", "dt", "td", "th", "tr"}
    | {"s", "bos", "eos", "pad", "unk", "sep", "mask", "image", "video", "audio"}
    | {"start_of_turn", "end_of_turn", "start_of_image"}
)
_NEARBY = 200
_LEADS_TO_A_MENTION = r"\b(?:with|write|say|output|emit|print|the|an?|tag) *$"
_LABEL = r"(?:#+ .*|.*[:：]\**|[-=*_]{3,}|</?[^<>]*>)"


class _TagInText(NamedTuple):
    """A tag, with the text on either side of it."""

    text: Text
    tag: XmlTag
    before: list[str]
    """The nearby lines up to the tag; the last is the start of the tag's own line."""
    after: list[str]

    @property
    def begins_line(self) -> bool:
        """Whether the tag is first on its line, and does not continue the sentence above."""
        wrapped = len(self.before) > 1 and re.search(_LEADS_TO_A_MENTION, self.before[0])
        return not self.before[-1].strip() and not wrapped

    @property
    def wraps(self) -> bool:
        """Whether the tag sets off a section, and is not just mentioned in a sentence."""
        left, right = self.before[-1], self.after[0]
        if self.tag.closes:
            return not right.strip() and (self.begins_line or left.endswith("}"))
        return (self.begins_line and not right.strip()) or right.startswith(("{", "${"))


@rule("text/unbalanced-tag", "warning", Prompt, fix="unsafe")
def unbalanced_tag(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A tag that wraps a section is left open, or is closed under another name.

    The model then cannot tell where a document ends and the instructions resume. A tag counts
    when it stands on a line of its own or directly before a placeholder. Tags that prose
    mentions, `<slots>` to fill in, code, HTML void tags and whatever a prefill opens are fine.
    So is a tag whose partner may be in a part that a program fills at run time.

    Bad:
        messages:
          - role: user
            content: |
              <atlas>
              {{atlas}}
              </map>

    Good:
        messages:
          - role: user
            content: |
              <atlas>
              {{atlas}}
              </atlas>
    """
    if all("<" not in text.value or markup.tags_balance(text.value) for text in prompt.texts):
        return
    tags = [tag for text in closed_texts(prompt) for tag in _tags_in(text)]
    unpaired = _unpaired(tags)
    if unpaired:
        exempt = _exempt_names(prompt, tags)
        unpaired = [found for found in unpaired if found.tag.name not in exempt]
        unpaired = _without_dynamic_partners(unpaired, DynamicText(prompt))
        yield from _report(unpaired, any(found.tag.closes for found in tags))


def _tags_in(text: Text) -> Iterator[_TagInText]:
    value = markup.without_code(text.value)
    for tag in markup.tags(value):
        if tag.name.lower() not in _NEVER_CLOSED:
            before = value[max(0, tag.start - _NEARBY) : tag.start].rsplit("\n", 2)[-2:]
            yield _TagInText(text, tag, before, value[tag.end : tag.end + _NEARBY].split("\n", 3))


def _unpaired(tags: list[_TagInText]) -> list[_TagInText]:
    """The tags that have no partner.

    An end tag pairs with a start tag on the same line, or else with one that opens a section, or
    else with one that a sentence mentions.
    """
    sections: defaultdict[str, list[int]] = defaultdict(list)
    mentions: defaultdict[str, list[int]] = defaultdict(list)
    unpaired, in_sentences = [], []
    for index, found in enumerate(tags):
        name = found.tag.name
        if not found.tag.closes:
            (sections if found.wraps else mentions)[name].append(index)
        elif mentions[name] and (not sections[name] or _one_line(tags[mentions[name][-1]], found)):
            mentions[name].pop()
        elif sections[name] and found.before[-1].endswith(" ") and found.after[0].strip():
            in_sentences.append(name)  # It ends its section only if no other does.
        elif sections[name]:
            sections[name].pop()
        else:
            unpaired.append(index)
    for name in in_sentences:
        del sections[name][-1:]
    unpaired += [index for stack in (*sections.values(), *mentions.values()) for index in stack]
    return [tags[index] for index in sorted(unpaired)]


def _without_dynamic_partners(tags: list[_TagInText], dynamic: DynamicText) -> list[_TagInText]:
    """Leaves out the tags whose partner may come at run time, unless a misspelt one is there."""
    misspelt = {
        found.tag
        for start, end in pairwise(tags)
        if end.tag.closes and not start.tag.closes and near_miss(end.tag.name, [start.tag.name])
        for found in (start, end)
    }
    return [
        found
        for found in tags
        if found.tag in misspelt
        or not (dynamic.before if found.tag.closes else dynamic.after)(found.text, found.tag.start)
    ]


def _one_line(first: _TagInText, second: _TagInText) -> bool:
    near = first.text is second.text and second.tag.start - first.tag.end < 10 * _NEARBY
    return near and first.text.value.find("\n", first.tag.end, second.tag.start) < 0


def _exempt_names(prompt: Prompt, tags: list[_TagInText]) -> set[str]:
    """Names that are blanks to fill in, or whose partner may be in another branch or text."""
    exempt = set()
    if has_branches(prompt.texts):
        halves = {(found.tag.name, found.tag.closes) for found in tags}
        exempt |= {name for name, closes in halves if (name, not closes) in halves}
    if not prompt.runtime.known:
        exempt |= _balanced_names(prompt.node.source)
    # `<kind:detail>` may be closed as `</kind>`.
    exempt |= {
        n for f in tags if ":" in f.tag.name for n in (f.tag.name, f.tag.name.partition(":")[0])
    }
    # `<START_OF_CONTEXT>` is closed as `<END_OF_CONTEXT>`.
    exempt |= {f.tag.name for f in tags if re.match(r"(?i)(?:start|begin|end)[_-]", f.tag.name)}
    # Where no tag in capitals is ever closed, they are blanks that the application replaces.
    capitals = [found for found in tags if found.tag.name.isupper()]
    if not any(found.tag.closes or _holds_placeholder(found) for found in capitals):
        exempt |= {found.tag.name for found in capitals}
    return exempt


@lru_cache(maxsize=1)
def _balanced_names(source: Source) -> frozenset[str]:
    counts = Counter((tag.name, tag.closes) for tag in markup.tags(source.text))
    return frozenset(name for name, _ in counts if counts[name, True] == counts[name, False])


def _report(unpaired: list[_TagInText], has_sections: bool) -> Iterator[Problem]:
    opened: list[_TagInText] = []
    previous = None
    for found in unpaired:
        if found.tag.closes:
            if previous and not previous.tag.closes and _encloses(previous, found):
                opened = opened[:-1] if previous.wraps else opened
                yield _mismatch(previous, found)
            elif found.wraps and opened and opened[-1].text is found.text:
                yield _mismatch(opened.pop(), found)
            elif found.wraps:
                name = found.tag.name
                help = f"Put `<{name}>` where the section starts, or remove this."
                yield Problem(_span(found), f"`</{name}>` closes nothing", help)
        elif opened and opened[-1].tag.name == found.tag.name and _lacks_slash(opened[-1], found):
            yield _mismatch(opened.pop(), found)
        elif found.wraps:
            opened.append(found)
        previous = found
    # Several lone tags in a text that closes none are a form to fill in.
    with_prose = (found for found in opened if "".join(found.after[1:2]).endswith("."))
    is_form = len(opened) > 1 and not has_sections and not any(with_prose)
    for found in opened:
        if _holds_placeholder(found) or not (is_form or _is_blank_to_fill(found)):
            name = found.tag.name
            help = f"Put `</{name}>` where the section ends."
            yield Problem(_span(found), f"`<{name}>` is never closed", help)


def _encloses(start: _TagInText, end: _TagInText) -> bool:
    """Whether two neighbouring tags without partners are meant as a pair."""
    if start.text is not end.text or (end.before[-1].endswith(" ") and end.before[-1].strip()):
        return False
    ends_line = not end.after[0].strip()
    return (start.wraps or start.begins_line) and (ends_line or _one_line(start, end))


def _lacks_slash(start: _TagInText, end: _TagInText) -> bool:
    has_attributes = "=" in end.text.value[end.tag.start : end.tag.end]
    if start.text is not end.text or has_attributes:
        return False
    return end.before[-1].endswith("}") or (
        end.wraps and not _is_blank_to_fill(start) and not end.after[0]
    )


def _holds_placeholder(found: _TagInText) -> bool:
    following = found.after[0].strip() or "".join(found.after[1:2]).strip()
    return re.match(r"\$?\{\{? ?\$?\w", following) is not None


def _is_blank_to_fill(found: _TagInText) -> bool:
    """Whether a lone tag stands for something to be filled in, by the model or by the caller."""
    following = [re.sub(markup.ZERO_WIDTH, "", line).strip() for line in found.after[1:]]
    if not any(following):
        return True
    above = found.before[0].strip() if len(found.before) > 1 else ""
    labelled = re.fullmatch(_LABEL, above) is not None
    another = re.fullmatch(rf"{_LABEL}|.*: <[^<>]*>", following[0])
    return labelled and (not following[0] or another is not None)


def _mismatch(start: _TagInText, end: _TagInText) -> Problem:
    name, written = start.tag.name, end.text.value[end.tag.start : end.tag.end]
    return Problem(
        _span(end),
        f"`<{name}>` on line {_span(start).line} is closed as {quote(written)}",
        f"Write `</{name}>`.",
        unsafe_fix(end.text.replace(end.tag.start, end.tag.end, f"</{name}>")),
    )


def _span(found: _TagInText) -> Span:
    return found.text.span(found.tag.start, found.tag.end)
