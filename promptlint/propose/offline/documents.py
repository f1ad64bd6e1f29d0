"""Documents pasted into a prompt: the text that the instructions are about."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from promptlint.propose.draft import Part, Span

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
_LEAD_IN = re.compile(
    rf"(?:(?:\b(?:following|this|these|here is (?:the|an?|my))) (?:[\w-]{{1,20}} ){{0,2}}?"
    rf"|^(?=\w+:))({_NOUNS})\b[^\n:]{{0,80}}:\s+",
    re.I | re.M,
)
_TASK = re.compile(
    r"\b(?:analy[sz]e|answer|categori[sz]e|check|classify|correct|debug|edit|explain|extract|fix|"
    r"here is|proofread|read|reply to|respond to|review|rewrite|summari[sz]e|translate)\b",
    re.I,
)
_ENCLOSED = re.compile(
    r'```[\w+-]*\n(.*?)\n[ \t]*```|"""(.*?)"""|"([^"]*)"(?=\s*$|\n)|“([^”]*)”(?=\s*$|\n)', re.S
)
# A tag that is followed by words like these shows the reply's form. It holds no document.
_DESCRIBES = re.compile(
    r"\A(?:[\[(<{.…]|(?:your|insert|put|write|the (?:\w+ ){1,3}(?:goes|that))\b)|\bhere\W*\Z", re.I
)
_BLANK_TO_FILL = re.compile(r"\[[A-Za-z]{1,30} [^\[\]\n]{1,200}\](?![(:])")
_ASKS_FOR_FORM = re.compile(
    r"\b(?:respon(?:d|se)|reply|answer|output|return|write)\b[^.\n]{0,80}"
    r"\b(?:tags?|form|follows|following|structure|with)\b",
    re.I,
)
_FEWEST_WORDS = 4
_MOST_DOCUMENTS = 20


def find_documents(part: Part) -> Iterator[tuple[str, Span]]:
    """Each document with a name for it. Of two that overlap, the first is the better."""
    for noun, (start, end) in chain(_tagged(part.text), _introduced(part)):
        body = part.text[start:end]
        start += len(body) - len(body.lstrip("\n") if "\n" in body.strip() else body.lstrip())
        end -= len(body) - len(body.rstrip())
        if _is_content(body.strip()):
            yield noun.replace("-", "_").upper().replace("E_MAIL", "EMAIL"), (start, end)


def _is_content(body: str) -> bool:
    long_enough = len(body.split()) >= _FEWEST_WORDS or (not body.isascii() and len(body) >= 20)
    return long_enough and not _DESCRIBES.search(body) and not _BLANK_TO_FILL.search(body)


def _tagged(text: str) -> Iterator[tuple[str, Span]]:
    opened: dict[str, re.Match[str]] = {}
    for tag in _TAG.finditer(text):
        if not tag[1]:
            opened[tag[2]] = tag
        elif opening := opened.pop(tag[2], None):
            before = text[max(0, opening.start() - 200) : opening.start()]
            stands_alone = re.search(r"(?:\A|[\n:.>])[ \t]*\Z", before)
            if stands_alone and not _ASKS_FOR_FORM.search(before):
                yield tag[2], (opening.end(), tag.start())


def _introduced(part: Part) -> Iterator[tuple[str, Span]]:
    """Text after a line such as `Summarize this email:`, where its end is beyond doubt."""
    if part.role == "system":
        return
    text = part.text
    for lead in islice(_LEAD_IN.finditer(text), _MOST_DOCUMENTS):
        line = text[text.rfind("\n", 0, lead.start()) + 1 : lead.end()]
        is_label = line.strip().lower() == f"{lead[1].lower()}:"
        if not (is_label or _TASK.search(line)) or _ASKS_FOR_FORM.search(line):
            continue
        if enclosed := _ENCLOSED.match(text, lead.end()):
            yield lead[1], enclosed.span(enclosed.lastindex or 0)
        elif not part.syntax and _is_one_paragraph(text[lead.end() :]):
            yield lead[1], (lead.end(), len(text))


def _is_one_paragraph(rest: str) -> bool:
    """A list, a label or a blank line may be more instructions, so each of them rules it out."""
    return not re.search(r"\n[ \t]*\n|^[ \t]*(?:[-*•#<]|\d+[.)] )|:[ \t]*$", rest.strip(), re.M)
