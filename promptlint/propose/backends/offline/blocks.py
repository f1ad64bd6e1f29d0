"""Pasted material that no known noun announces. Its layout shows what it is."""

import re
from collections.abc import Iterator
from itertools import chain

from promptlint.propose.backends.offline.documents import is_content
from promptlint.propose.backends.offline.extent import document_at, is_instruction
from promptlint.propose.draft import Range
from promptlint.source.offsets import trimmed

_FENCED = re.compile(r"(?ms)^```[\w+-]*\n(.*?)\n```$|^(?:---|\"\"\")\n(.*?)\n(?:---|\"\"\")$")
_TAGGED = re.compile(r"(?ms)^<([a-z][\w-]{1,30})>\s*(.+?)\s*</\1>$")
# What these announce is the prompt's own: how to answer, and not what to work on.
_OWN = re.compile(
    r"(?i)\b(?:constraints?|contain|cover|criteria|examples?|format|guidelines?|headings?"
    r"|includ\w+|"
    r"instructions?|like|options|output|persona|requirements?|role|rules?|sections?|should|steps|"
    r"structure|style|sure|task|template|thinking|want|warning|important|with|follows)\b\W*$"
)
_POINTS_ON = re.compile(r"(?i)\b(?:this|these|below|following|here)\b|\bmy \w+[.?]$")
_ASKS_FOR_FORM = re.compile(r"(?i)\b(?:form|format|structure|template|example)\b(?! this)")
_ITEM_OR_FIELD = re.compile(r"[-*•\d]|[\w /'-]{1,28}: ")
_PARAGRAPH = re.compile(r"\S.*(?:\n.*\S.*)*")
_LEAD_IN = re.compile(r"(?m)^(.*[:：]|.*[.?])[ \t]*\n\s*")
_SAME_LINE = re.compile(
    r"(?im)(?:^|(?<=[.?!] ))(?:[^\n:.\"]{0,80}\b(?:this|these|following)\b[^\n:.\"]{0,120}|"
    r"(?:translate|rewrite|summari[sz]e|proofread|solve|the (error|question) "
    r"(?:message )?is)[^\n:.\"]{0,60}): +"
    r"(?![\"“])(\S.{3,})$(?!\n\S)"
)
# Every line of a table, a log, a diff, a list or a dialogue has the same marks.
_DATA_LINES = {
    "DATA": r"\S*,\S.*|.*[|\t].*|\s*[{}\[\]\"].*|\w+\(.*\);?",
    "LOG": r"\[?\d{2,4}[-:/]\d\d.*",
    "DIFF": r"(?:[-+ @]|diff |index ).*",
    "NOTES": r"\s*(?:[-*•]|\d+[.)]) .*",
}
_NOUN = re.compile(
    r"(?i)(?:\b(?:this|these|my|our|the|following) (?!is\b|are\b|to\b|for\b|as\b|in\b|into\b)"
    r"|^|\. )((?:[a-z]+ )??[a-z]{3,})(?= below|:|$| for | into | in )"
)


def find_blocks(text: str) -> Iterator[tuple[str | None, Range]]:
    """Each block with a name for it, or with None if its end is unclear, so that it stays whole."""
    return chain(_enclosed(text), _after_a_colon(text), _paragraphs(text), _introduced(text))


def _enclosed(text: str) -> Iterator[tuple[str, Range]]:
    for match in _TAGGED.finditer(text):
        is_own = _OWN.search(match[1].replace("_", " ")) or _asks_for_form(text, match.start())
        if is_content(match[2]) and not is_own:
            yield match[1].upper(), match.span(2)
    for match in _FENCED.finditer(text):
        if not _asks_for_form(text, match.start()):
            yield "CODE" if match[1] else "TEXT", match.span(match.lastindex or 0)


def _after_a_colon(text: str) -> Iterator[tuple[str, Range]]:
    for match in _SAME_LINE.finditer(text):
        before = text[match.start() : match.start(2)].strip()
        if not _OWN.search(before) and not _ASKS_FOR_FORM.search(before):
            yield (match[1] or "text").upper(), trimmed(text, *match.span(2))


def _paragraphs(text: str) -> Iterator[tuple[str, Range]]:
    """A long quotation, a table or a log needs no introduction."""
    for paragraph in _PARAGRAPH.finditer(text):
        start, end = paragraph.span()
        if _asks_for_form(text, start) or paragraph[0] == text.strip():
            continue
        lines, is_introduced = paragraph[0].splitlines(), text[:start].rstrip().endswith(":")
        if re.fullmatch(r'"[^"]{40,}"', paragraph[0]):
            yield "TEXT", (start + 1, end - 1)
        elif len(lines) > 2 and not is_introduced and (kind := _kind_of(lines)) and kind != "NOTES":
            yield kind, (start, end)
        elif not is_introduced and _is_material(lines):
            yield "TEXT", (start, end)


def _is_material(lines: list[str]) -> bool:
    """Lines that say nothing to the model and are not sentences: verse, codes or an error."""
    if any(
        is_instruction(line) or _ITEM_OR_FIELD.match(line) or line[0] in "<#`" for line in lines
    ):
        return False
    if len(lines) == 1:
        words = lines[0].split()
        return len(words) > 3 and 2 * sum(any(map(str.isdigit, w)) for w in words) > len(words)
    return (
        len(lines) > 2
        and not any(line.endswith(("?", ":")) for line in lines)
        and not all(line.endswith(".") for line in lines)
    )


def _introduced(text: str) -> Iterator[tuple[str | None, Range]]:
    for lead in _LEAD_IN.finditer(text):
        line, start = lead[1], lead.end()
        if (line.endswith((":", "：")) or _POINTS_ON.search(line)) and not _OWN.search(line):
            found = _block_at(text, start, line)
            if found:
                yield found
            elif line.endswith(":") and not _ITEM_OR_FIELD.match(text, start):
                yield None, (start, start + len(text[start:].partition("\n\n")[0]))
            if found or line.endswith(":"):
                return  # A later colon may be part of the material.


def _asks_for_form(text: str, position: int) -> bool:
    """Whether the line before says that what follows is the form of the reply."""
    return bool(
        _ASKS_FOR_FORM.search(text[max(0, position - 300) : position].strip().rpartition("\n")[2])
    )


def _kind_of(lines: list[str]) -> str | None:
    if any(line.startswith("@@") for line in lines):
        return "DIFF"
    forms = _DATA_LINES.items()
    return next(
        (k for k, form in forms if k != "DIFF" and all(re.fullmatch(form, x) for x in lines)), None
    )


def _block_at(text: str, start: int, lead: str) -> tuple[str, Range] | None:
    paragraph, _, rest = text[start:].partition("\n\n")
    lines = paragraph.rstrip().splitlines()
    if not lines or lines[0].startswith(("<", "```", "---\n")) or _ASKS_FOR_FORM.search(lead):
        return None
    noun = _NOUN.findall(lead.rstrip(" :.?"))
    name = noun[-1].upper().replace(" ", "_") if noun else None
    kind = _kind_of(lines)
    if kind and len(lines) > 1:
        is_own_list = kind == "NOTES" and (
            not re.search(r"(?i)\b(?:my|our|these|here|notes)\b", lead)
            or is_instruction(lines[0].lstrip("-*•1.) "))
        )
        is_ended = not rest.strip() or not re.fullmatch(_DATA_LINES[kind], rest.splitlines()[0])
        return (
            (name or kind, (start, start + len(paragraph.rstrip())))
            if is_ended and not is_own_list
            else None
        )
    is_form = all(re.match(r"[-* ]*[\w /'-]{1,28}: ", line) for line in lines)
    if is_form:
        return None
    found = document_at(text, start, bare=True) if lead.endswith((":", "：")) else None
    if found and len(lines) > 2 and not any(line.endswith((".", ",")) for line in lines):
        found = start, min(found[1], start + len(paragraph))  # A list ends with its paragraph.
    # A letter with no sign-off, or a last paragraph that does not speak to the model.
    ending = text[start:].strip()
    is_letter = re.fullmatch(r"(?s)(?:Dear|Hello|Hey|Hi)\b.*\n[A-Z]\w+(?: [A-Z]\w+)?", ending)
    is_last = len(lines) > 1 and not rest.strip() and text[:start].endswith("\n\n")
    if not found and (is_letter or (is_last and not any(map(is_instruction, lines)))):
        found = start, start + len(ending)
    return found and (name or "TEXT", found)
