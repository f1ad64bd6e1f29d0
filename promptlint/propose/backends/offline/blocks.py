"""Pasted material that no known noun announces. Its layout shows what it is."""

import re
from collections.abc import Iterator

from promptlint.propose.backends.offline.documents import is_content
from promptlint.propose.backends.offline.extent import document_at, is_instruction
from promptlint.propose.draft import Range
from promptlint.source.ranges import trimmed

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
_LEAD_IN = re.compile(r"(?m)^(.*[:：]|.*[.?])[ \t]*\n\s*")
_SAME_LINE = re.compile(
    r"(?im)(?:^|(?<=[.?!] ))(?:[^\n:.\"]{0,80}\b(?:this|these|following)\b[^\n:.\"]{0,80}|"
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
    for match in _TAGGED.finditer(text):
        is_own = _OWN.search(match[1].replace("_", " ")) or _asks_for_form(text, match.start())
        if is_content(match[2]) and not is_own:
            yield match[1].upper(), match.span(2)
    for match in _FENCED.finditer(text):
        if not _asks_for_form(text, match.start()):
            yield "CODE" if match[1] else "TEXT", match.span(match.lastindex or 0)
    for match in _SAME_LINE.finditer(text):
        before = text[match.start() : match.start(2)].strip()
        if not _OWN.search(before) and not _ASKS_FOR_FORM.search(before):
            yield (match[1] or "text").upper(), trimmed(text, *match.span(2))
    for lead in _LEAD_IN.finditer(text):
        line = lead[1]
        if (line.endswith((":", "：")) or _POINTS_ON.search(line)) and not _OWN.search(line):
            found = _block_at(text, lead.end(), line)
            if found or line.endswith(":"):
                paragraph = text[lead.end() :].partition("\n\n")[0]
                is_prose = not re.match(r"[-*•\d]|[\w /'-]{1,28}: ", paragraph)
                yield found or (None, (lead.end(), lead.end() + len(paragraph) * is_prose))
                return  # A later colon may be part of the material.


def _asks_for_form(text: str, position: int) -> bool:
    """Whether the line before says that what follows is the form of the reply."""
    return bool(_ASKS_FOR_FORM.search(text[:position][-300:].strip().rpartition("\n")[2]))


def _block_at(text: str, start: int, lead: str) -> tuple[str, Range] | None:
    paragraph, _, rest = text[start:].partition("\n\n")
    lines = paragraph.rstrip().splitlines()
    if not lines or lines[0].startswith(("<", "```", "---\n")) or _ASKS_FOR_FORM.search(lead):
        return None
    noun = _NOUN.findall(lead.rstrip(" :.?"))
    name = noun[-1].upper().replace(" ", "_") if noun else None
    kinds = (k for k, form in _DATA_LINES.items() if all(re.fullmatch(form, x) for x in lines))
    kind = "DIFF" if "\n@@" in paragraph else next((k for k in kinds if k != "DIFF"), None)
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
    found = (
        document_at(text, start, bare=True) if lead.endswith((":", "：")) and not is_form else None
    )
    return found and (name or "TEXT", found)
