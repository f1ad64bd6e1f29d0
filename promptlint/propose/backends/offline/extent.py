"""Where a pasted document begins and ends, when no tag says so."""

import re

from promptlint.propose.draft import Range

_ENCLOSED = re.compile(
    r'```[\w+-]*\n(.*?)\n[ \t]*```|"""(.*?)"""|\'\'\'(.*?)\'\'\''
    r"|(?:---+|===+)\n(.*?)\n(?:---+|===+)$"
    r'|"([^"]*)"(?=\.?[ \t]*$)|“([^”]*)”(?=\.?[ \t]*$)',
    re.S | re.M,
)
_VERBS = (
    "act|add|analy[sz]e|answer|assess|avoid|base|be|categori[sz]e|check|choose|cite|classify|"
    "compare|convert|correct|create|debug|decide|describe|determine|do not|don't|draft|edit|"
    "ensure|evaluate|explain|extract|find|fix|focus|follow|format|generate|give|highlight|"
    "identify|ignore|include|keep|label|limit|list|make|mention|output|point out|produce|"
    "proofread|provide|rate|read|remember|reply|respond|return|review|rewrite|say|start|suggest|"
    "summari[sz]e|tell|think|translate|use|write"
)
_ADVERBS = "also|always|briefly|finally|first|just|never|next|now|only|then"
_POINTS_AT_IT = r"\b(?:it|this|above|answer|reply|response|summary)\b"
# A line that is the prompt's own, and so ends the document.
_INSTRUCTION = re.compile(
    rf"(?=[A-Z])(?i:(?:(?:{_ADVERBS}),? )*(?:{_VERBS})\s"
    rf"|(?:please|can you|could you) (?:{_VERBS})\b.*{_POINTS_AT_IT}"
    r"|(?:how|what) should I (?:answer|reply|respond|say)\b"
    r"|(?:answer|instructions?|output|question|rules|task):|.*\b(?:above|your (?:job|task))\b)"
)
# A line that may be the prompt's or the document's, so that the document's end is not known.
_DOUBTFUL = re.compile(
    rf"(?i:(?:please|can you|could you) )?(?i:(?:{_ADVERBS}),? )*(?i:{_VERBS})\s"
    r"|(?:Based on|If|Never|You|Your)\b|[-*•#<]|```|===|\d+[.)] |[A-Z].*[^)]:\s*$"
    r"|.*\b(?:must|should) (?:be|contain|have|include|not)\b"
)
_LABEL = re.compile(r"[A-Z][\w ]{0,24}:(?: |$)")
_LABEL_FOR_REPLY = re.compile(r"[A-Z]\w{0,20}(?: \w{1,20})?:\s*\Z")
_OPENS_LETTER = re.compile(r"(?:From|To|Subject|Date):|(?:Dear|Hello|Hey|Hi)\b")
_SIGN_OFF = re.compile(
    r"^(?:(?:best|kind|many|warm|yours) )?"
    r"(?:best|cheers|faithfully|regards|sincerely|thanks|thank you|wishes)"
    r"(?:,?(?:\n.{0,39}[^.!?\n]){1,4}|, [\w .]{1,40})$",
    re.I | re.M,
)
_QUESTION = re.compile(r".*\?$", re.M)
_LINE = re.compile(r"\S.*")
# A last paragraph shorter than this may be an instruction of any wording: `Three bullets, please.`
_SHORTEST_ENDING = 10
_SHORTEST_PROSE = 20
_CODE = re.compile(r"\ATraceback|\w\(.{0,200}\)|\w :?= \S|[{;]$", re.M)
_ABOUT_THE_REPLY = re.compile(
    r"\b(?:answer|audience|categor|format|label|must|output|reader|repl[iy]|respons|should|summar|"
    r"tone\b)",
    re.I,
)


def document_at(text: str, start: int, *, bare: bool) -> Range | None:
    """The document that begins at `start`. With `bare`, it needs no quotes, fence or rule."""
    if enclosed := _ENCLOSED.match(text, start):
        return enclosed.span(enclosed.lastindex or 0)
    if not bare:
        return None
    if text[:start].rstrip().lower().endswith("question:") and (
        line := _QUESTION.match(text, start)
    ):
        return line.span()
    if _OPENS_LETTER.match(text, start) and (closing := _SIGN_OFF.search(text, start)):
        return start, closing.end()
    end = _end_of_material(text, start)
    earlier, _, last = text[start:end].rpartition("\n\n")
    is_unclear = earlier and (len(last.split()) < _SHORTEST_ENDING or last.endswith("?"))
    return None if end == start or is_unclear else (start, end)


def is_instruction(line: str) -> bool:
    return _INSTRUCTION.match(line[:1].upper() + line[1:]) is not None


def is_clearly_a_document(text: str, start: int, end: int) -> bool:
    """Whether what follows `Classify this ticket.` is the ticket, and not more of the request."""
    body = text[start:end]
    if _ENCLOSED.match(text, start) or _OPENS_LETTER.match(body) or _CODE.search(body):
        return True
    return len(body.split()) >= _SHORTEST_PROSE and not _ABOUT_THE_REPLY.search(body[:300])


def document_before(text: str, position: int) -> Range | None:
    """The document that opens the text, if the paragraph at `position` comes right after it."""
    request = text.rfind("\n\n", 0, position)
    span = document_at(text[:request], 0, bare=True) if request > 0 else None
    return span if span and not text[span[1] : request].strip("\n `'\"”-=") else None


def _end_of_material(text: str, start: int) -> int:
    """Where the prompt's own words resume, or `start` if that is in doubt."""
    end = start
    # Labels are the speakers in a transcript. Elsewhere one may be the prompt's next field.
    has_labels = _LABEL.match(text, start) or text.startswith("Traceback", start)
    for line in _LINE.finditer(text, start):
        gap = text[end : line.start()]
        opens_paragraph = end == start or gap.count("\n") > 1
        if _LABEL_FOR_REPLY.match(text, line.start()):
            break
        if _INSTRUCTION.match(line[0]):
            return end if opens_paragraph or _LABEL.match(line[0]) else start
        opens_sentence = opens_paragraph or (gap == "\n" and text[end - 1] in ".!?:")
        is_field = _LABEL.match(line[0]) and not has_labels
        if is_field or (opens_sentence and _DOUBTFUL.match(line[0])):
            return start
        end = line.end()
    return end
