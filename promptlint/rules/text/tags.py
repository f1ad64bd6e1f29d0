"""The text family: tags that are left open, or closed under another name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from promptlint.prompt import Prompt, Text
from promptlint.rules import markup
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import closed_texts, has_branches
from promptlint.rules.markup import Tag
from promptlint.source.file import Source, Span
from promptlint.spelling import quote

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


class _Placed(NamedTuple):
    """A tag, with the text on either side of it."""

    text: Text
    tag: Tag
    before: list[str]
    """The nearby lines up to the tag; the last is the start of the tag's own line."""
    after: list[str]

    @property
    def begins_line(self) -> bool:
        """But not where a sentence has only wrapped before it."""
        wrapped = len(self.before) > 1 and re.search(_LEADS_TO_A_MENTION, self.before[0])
        return not self.before[-1].strip() and not wrapped

    @property
    def wraps(self) -> bool:
        """Whether it sets off a section, as opposed to being mentioned in a sentence."""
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
    placed = [tag for text in closed_texts(prompt) for tag in _place(text)]
    strays = _unpaired(placed)
    if strays:
        excused = _excused_names(prompt, placed)
        strays = [stray for stray in strays if stray.tag.name not in excused]
        yield from _report(strays, any(found.tag.closes for found in placed))


def _place(text: Text) -> Iterator[_Placed]:
    value = markup.without_code(text.value)
    for tag in markup.tags(value):
        if tag.name.lower() not in _NEVER_CLOSED:
            before = value[max(0, tag.start - _NEARBY) : tag.start].rsplit("\n", 2)[-2:]
            yield _Placed(text, tag, before, value[tag.end : tag.end + _NEARBY].split("\n", 3))


def _unpaired(placed: list[_Placed]) -> list[_Placed]:
    """An end tag takes a start tag on its own line, else a section's, else a mention."""
    sections: defaultdict[str, list[int]] = defaultdict(list)
    mentions: defaultdict[str, list[int]] = defaultdict(list)
    strays, in_sentences = [], []
    for index, found in enumerate(placed):
        name = found.tag.name
        if not found.tag.closes:
            (sections if found.wraps else mentions)[name].append(index)
        elif mentions[name] and (
            not sections[name] or _one_line(placed[mentions[name][-1]], found)
        ):
            mentions[name].pop()
        elif sections[name] and found.before[-1].endswith(" ") and found.after[0].strip():
            in_sentences.append(name)  # It ends its section only if no other does.
        elif sections[name]:
            sections[name].pop()
        else:
            strays.append(index)
    for name in in_sentences:
        del sections[name][-1:]
    strays += [index for stack in (*sections.values(), *mentions.values()) for index in stack]
    return [placed[index] for index in sorted(strays)]


def _one_line(first: _Placed, second: _Placed) -> bool:
    near = first.text is second.text and second.tag.start - first.tag.end < 10 * _NEARBY
    return near and first.text.value.find("\n", first.tag.end, second.tag.start) < 0


def _excused_names(prompt: Prompt, placed: list[_Placed]) -> set[str]:
    """Names that are slots, or whose other half may be in another branch or fragment."""
    excused = set()
    if has_branches(prompt.texts):
        halves = {(found.tag.name, found.tag.closes) for found in placed}
        excused |= {name for name, closes in halves if (name, not closes) in halves}
    if not prompt.runtime.known:
        excused |= _balanced_names(prompt.node.source)
    # `<kind:detail>` may be closed as `</kind>`.
    excused |= {
        n for f in placed if ":" in f.tag.name for n in (f.tag.name, f.tag.name.partition(":")[0])
    }
    # Where no tag in capitals is ever closed, they are slots that the application replaces.
    capitals = [found for found in placed if found.tag.name.isupper()]
    if not any(found.tag.closes or _holds_placeholder(found) for found in capitals):
        excused |= {found.tag.name for found in capitals}
    return excused


@lru_cache(maxsize=1)
def _balanced_names(source: Source) -> frozenset[str]:
    counts = Counter((tag.name, tag.closes) for tag in markup.tags(source.text))
    return frozenset(name for name, _ in counts if counts[name, True] == counts[name, False])


def _report(strays: list[_Placed], has_sections: bool) -> Iterator[Problem]:
    opened: list[_Placed] = []
    previous = None
    for found in strays:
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
        if _holds_placeholder(found) or not (is_form or _is_slot(found)):
            name = found.tag.name
            help = f"Put `</{name}>` where the section ends."
            yield Problem(_span(found), f"`<{name}>` is never closed", help)


def _encloses(start: _Placed, end: _Placed) -> bool:
    """Whether two stray neighbours are meant as a pair."""
    if start.text is not end.text or (end.before[-1].endswith(" ") and end.before[-1].strip()):
        return False
    ends_line = not end.after[0].strip()
    return (start.wraps or start.begins_line) and (ends_line or _one_line(start, end))


def _lacks_slash(start: _Placed, end: _Placed) -> bool:
    if start.text is not end.text:
        return False
    return end.before[-1].endswith("}") or (end.wraps and not _is_slot(start) and not end.after[0])


def _holds_placeholder(found: _Placed) -> bool:
    following = found.after[0].strip() or "".join(found.after[1:2]).strip()
    return re.match(r"\$?\{\{? ?\$?\w", following) is not None


def _is_slot(found: _Placed) -> bool:
    """Whether a lone tag stands for something to be filled in, by the model or by the caller."""
    following = [line.strip() for line in found.after[1:]]
    if not any(following):
        return True
    above = found.before[0].strip() if len(found.before) > 1 else ""
    labelled = re.fullmatch(_LABEL, above) is not None
    another = re.fullmatch(rf"{_LABEL}|.*: <[^<>]*>", following[0])
    return labelled and (not following[0] or another is not None)


def _mismatch(start: _Placed, end: _Placed) -> Problem:
    name, written = start.tag.name, end.text.value[end.tag.start : end.tag.end]
    return Problem(
        _span(end),
        f"`<{name}>` on line {_span(start).line} is closed as {quote(written)}",
        f"Write `</{name}>`.",
        unsafe_fix(end.text.replace(end.tag.start, end.tag.end, f"</{name}>")),
    )


def _span(found: _Placed) -> Span:
    return found.text.span(found.tag.start, found.tag.end)
