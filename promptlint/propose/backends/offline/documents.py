"""Documents pasted into a prompt: the text that the instructions are about."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from promptlint.propose.backends.offline.extent import (
    document_at,
    document_before,
    is_clearly_a_document,
)
from promptlint.propose.draft import DraftPart, Range

_NOUNS = (
    "abstract|article|code|complaint|contract|conversation|diff|document|draft|e-?mail|essay|"
    "excerpt|feedback|invoice|letter|log|memo|message|notes|paragraph|passage|post|query|question|"
    "report|resume|review|sentence|snippet|story|text|ticket|transcript|tweet"
)
_TAG = re.compile(
    rf"<(/?)((?:[a-z]{{1,20}}[_-])?(?:{_NOUNS})(?:[_-](?:body|contents?|text))?)"
    r"(?: [^<>\n]{0,200})?>",
    re.I,
)
_CODE_NOUNS = "class|function|method|program|script"
# These name a document only in a sentence: as a tag or label, each usually means something else.
_SPOKEN_NOUNS = rf"{_NOUNS}|{_CODE_NOUNS}|comment|error|poem|(?:stack )?trace(?:back)?"
_LEAD_IN = re.compile(
    rf"\b(?:(?:following|this|these|my|here(?: is|'s| are) (?:the|an?|some)) "
    rf"(?:[\w+#-]{{1,20}} ){{0,2}}?({_SPOKEN_NOUNS})|({_SPOKEN_NOUNS})(?= below))\b"
    r"(?:[^\n:]{0,80}:\s+|[^\n:]{0,120}[.?][ \t]{0,8}\n\s*)",
    re.I,
)
_LABEL = re.compile(rf"^(?:\w{{1,20}} )?({_NOUNS}):\s+", re.I | re.M)
_POINTS_BACK = re.compile(rf"\b(?:({_SPOKEN_NOUNS}) above|above ({_SPOKEN_NOUNS}))\b", re.I)
_TASK = re.compile(
    r"\b(?:analy[sz]e|answer|categori[sz]e|check|classify|convert|correct|debug|edit|explain|"
    r"extract|find|fix|got|here(?: is|'s| are)|improve|optimi[sz]e|proofread|read|received|"
    r"refactor|reply to|respon(?:d|se) to|review|rewrite|summari[sz]e|summary|translate|what|why|"
    r"write)\b",
    re.I,
)
# A tag that is followed by words like these shows the reply's form. It holds no document.
_DESCRIBES = re.compile(
    r"\A(?:[\[(<{.…]|(?:your|insert|put|write|the (?:\w+ ){1,3}(?:goes|that))\b|(?-i:the ))"
    r"|\bhere\W*\Z",
    re.I,
)
_BLANK_TO_FILL = re.compile(r"\[[A-Za-z]{1,30} [^\[\]\n]{1,200}\](?![(:])")
_ASKS_FOR_FORM = re.compile(
    r"\b(?:respon(?:d|se)|reply|answer|output|return|write)\b[^.\n]{0,80}"
    r"\b(?:tags?|form|follows|structure|with|"
    r"(?<!to the )(?<!of the )(?<!for the )(?<!answer the )following)\b",
    re.I,
)
_OPENS_PASTED_TEXT = re.compile(r"(?<=\n\n)[^<`]")
_FEWEST_WORDS = 4
_MOST_DOCUMENTS = 20


def find_documents(part: DraftPart) -> Iterator[tuple[str, Range]]:
    """Each document with a name for it. Of two that overlap, the first is the better."""
    for noun, (start, end) in chain(_tagged(part.text), _introduced(part)):
        body = part.text[start:end]
        start += len(body) - len(body.lstrip("\n") if "\n" in body.strip() else body.lstrip())
        end -= len(body) - len(body.rstrip())
        if is_content(body.strip()):
            yield _name(noun), (start, end)


def unclear_documents(part: DraftPart) -> Iterator[Range]:
    """The text after a lead-in whose document has no clear end. No piece of it is to be taken."""
    text = part.text
    for lead in islice(_requests(text), _MOST_DOCUMENTS) if part.role != "system" else ():
        follows_directly = ":" in lead[0] or _OPENS_PASTED_TEXT.match(text, lead.end())
        if follows_directly and not part.syntax and not document_at(text, lead.end(), bare=True):
            yield lead.end(), len(text)


def is_content(body: str) -> bool:
    long_enough = len(body.split()) >= _FEWEST_WORDS or (not body.isascii() and len(body) >= 20)
    return long_enough and not _DESCRIBES.search(body) and not _BLANK_TO_FILL.search(body)


def _tagged(text: str) -> Iterator[tuple[str, Range]]:
    opened: dict[str, re.Match[str]] = {}
    for tag in _TAG.finditer(text):
        if not tag[1]:
            opened[tag[2]] = tag
        elif opening := opened.pop(tag[2], None):
            before = text[max(0, opening.start() - 200) : opening.start()]
            stands_alone = re.search(r"(?:\A|[\n:.>])[ \t]*\Z", before)
            if stands_alone and not _ASKS_FOR_FORM.search(before):
                yield tag[2], (opening.end(), tag.start())


def _introduced(part: DraftPart) -> Iterator[tuple[str, Range]]:
    """Text that a label or a line such as `Summarize this email:` points to."""
    if part.role == "system":
        return
    # Beside a placeholder, text with nothing around it is more likely the template's own.
    text, bare = part.text, not part.syntax
    for lead in islice(chain(_LABEL.finditer(text), _requests(text)), _MOST_DOCUMENTS):
        span = document_at(text, lead.end(), bare=bare)
        if span and (":" in lead[0] or is_clearly_a_document(text, lead.end(), span[1])):
            yield lead[lead.lastindex or 0], span
    if bare and (back := _POINTS_BACK.search(text)) and (span := document_before(text, back.end())):
        yield back[back.lastindex or 0], span


def _requests(text: str) -> Iterator[re.Match[str]]:
    for lead in _LEAD_IN.finditer(text):
        line = text[max(0, lead.start() - 200) : lead.start()].rpartition("\n")[2] + lead[0]
        if _TASK.search(line) and not _ASKS_FOR_FORM.search(line):
            yield lead


def _name(noun: str) -> str:
    if re.fullmatch(_CODE_NOUNS, noun, re.I):
        return "CODE"
    return re.sub("[- ]", "_", noun.upper()).replace("E_MAIL", "EMAIL")
