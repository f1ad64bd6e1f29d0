"""Finds examples and quoted code in a prompt. Values in these are meant to stay as they are."""

import re

from promptlint.propose.draft import Draft, Range

_EXAMPLE_TAG = re.compile(
    r"<(/?)[\w-]{0,30}?(?:example|sample|shot|format|schema|template|output)[\w-]{0,30}[ >]", re.I
)
_EXAMPLE_HEADING = re.compile(
    r"^[ \t]*(?:(#{1,6}) [^\n]{0,60}?\b(?:examples?|samples?|format)\b"
    r"|[^\n]{0,200}?\b(?:examples?|samples?|format|like this|e\.g\.)\b[^\n.]{0,60}[:：][ *]*$"
    r"|[-* ]{0,6}(?:\w+ )?examples?\b[^\n:]{0,30}[:：]"
    r"|[^\n]{0,40}(?:示例|例如|例子|例:|例：|예시|Beispiel|[Ee]jemplo|[Ee]xempl[eo]|[Пп]ример))",
    re.I | re.M,
)
_ASIDE = re.compile(
    r"\b(?:e\.g\b|eg\b|i\.e\b|for (?:example|instance)"
    r"|(?<![.@/-])examples?\b(?![.-]\w)|such as|"
    r"(?<!\bI )(?<!we )(?<!they )(?<!d )(?<!looks )"
    r"(?<!smells )like\b"
    r"|format(?:ted)?\b)[^\n]*",
    re.I,
)
_LABEL = re.compile(r"^[ \t]{0,8}(\w{1,20}(?: \w{1,20})?): ", re.M)
_TRANSCRIPT = re.compile(
    r"<\w*(?:transcript|conversation|chat)>|\b(?:this|following) (?:\w+ )?"
    r"(?:conversation|transcript)"
)
_FENCE = re.compile(r"^[ \t]*(?:```|~~~)", re.M)
_INLINE_CODE = re.compile(r'''`[^`\n]{1,300}`|"\w{1,40}": ?"[^"\n]{1,300}"''')


def request_parts(draft: Draft) -> list[int]:
    """The parts that are not sample dialogue: the system text and the last run of user turns."""
    if "example" in draft.route.lower():
        return []
    spoken = [i for i, part in enumerate(draft.parts) if part.text]
    answers = [i for i in spoken[:-1] if draft.parts[i].role == "assistant"]
    return [
        i
        for i in spoken
        if draft.parts[i].role == "system"
        or (draft.parts[i].role != "assistant" and i > max(answers, default=-1))
    ]


def example_sections(text: str) -> list[Range]:
    """Whole sections of examples. One whose end is unclear runs to the end of the text."""
    return _tagged(text) + _headed(text) + _few_shot_rounds(text)


def asides_and_code(text: str) -> list[Range]:
    edges = [match.end() for match in _FENCE.finditer(text)] + [len(text)]
    spans = list(zip(edges[::2], edges[1::2], strict=False))
    return spans + [m.span() for pattern in (_ASIDE, _INLINE_CODE) for m in pattern.finditer(text)]


def _tagged(text: str) -> list[Range]:
    spans, opened = list[Range](), list[int]()
    for tag in _EXAMPLE_TAG.finditer(text):
        if not tag[1]:
            opened.append(tag.start())
        elif opened:
            start = opened.pop()
            while spans and spans[-1][0] > start:
                spans.pop()
            spans.append((start, tag.end()))
    return spans


def _few_shot_rounds(text: str) -> list[Range]:
    """Rounds of `Question:` and `Answer:` lines, up to the last round, which is the real one."""
    starts: dict[str, list[int]] = {}
    for label in _LABEL.finditer(text):
        starts.setdefault(label[1].lower(), []).append(label.start())
    rounds = [(found[0], found[-1]) for found in starts.values() if len(found) > 1][:1]
    return [span for span in rounds if not _TRANSCRIPT.search(text[: span[0]][-200:])]


def _headed(text: str) -> list[Range]:
    spans, position = [], 0
    while heading := _EXAMPLE_HEADING.search(text, position):
        depth = len(heading[1] or "######")
        following = re.compile(rf"\n[ \t]*#{{1,{depth}}} ").search(text, heading.end())
        position = following.start() + 1 if following else len(text)
        spans.append((heading.start(), position))
    return spans
