"""The fixes for headers that are not read as they were written."""

import re

from promptlint.rules.base import unsafe_fix
from promptlint.source.edits import Edit, Fix, ReplaceText, Splice
from promptlint.source.file import LINE_END, Source, SourceError, Span
from promptlint.syntax.markdown.document import MarkdownDocument
from promptlint.syntax.yaml import parse_yaml

# An unquoted description, down to the next field. The turns of an example are no fields.
_DESCRIPTION = (
    r"(?<=[\r\n])description:[ \t]*+(?![\"'])(?P<first>[^\r\n]*+)"
    r"(?P<rest>(?:[\r\n]++(?!(?!user|assistant|commentary)[a-z][\w-]*+:\s)[^\r\n]++)++)"
)


def header_to_top(document: MarkdownDocument, was_skipped: bool) -> Fix | None:
    """Remove the blank lines before the header, and move the comments there below it."""
    source = document.source
    before = Span(source, 0, source.text.rindex("---", 0, document.header_span.start))
    comments = re.sub(LINE_END, "\n", before.text.strip())
    edits: list[Edit] = [Splice(before, "")]
    if comments:
        if not comments.startswith("<!--") or not document.body.value:
            return None
        edits.append(ReplaceText(document.body, 0, 0, comments + "\n"))
    return Fix(tuple(edits), safe=was_skipped and not comments)


def description_key(document: MarkdownDocument) -> Span:
    """The key of the description that `block_description` repairs."""
    found = re.compile(_DESCRIPTION).search(document.source.text, *document.header_span[1:])
    assert found
    return Span(document.source, found.start(), found.start() + len("description"))


def block_description(document: MarkdownDocument) -> Fix | None:
    """Write a description of several lines as a block, if the header then parses."""
    source = document.source
    found = re.compile(_DESCRIPTION).search(source.text, *document.header_span[1:])
    if found is None:
        return None
    first, rest = found["first"].rstrip(), re.split(LINE_END, found["rest"])[1:]
    is_wrapped = all(line.startswith((" ", "\t")) for line in rest)
    if re.fullmatch(r"[|>][+-]?", first):
        lines = [
            first,
            *(line if line.startswith("  ") or not line else f"  {line}" for line in rest),
        ]
    else:
        texts = [first] * bool(first) + [line.strip() if is_wrapped else line for line in rest]
        lines = [">-" if is_wrapped else "|-", *(line and f"  {line}" for line in texts)]
    block = "description: " + source.newline.join(lines)
    return checked_repair(document, Splice(Span(source, *found.span()), block))


def checked_repair(document: MarkdownDocument, splice: Splice | None) -> Fix | None:
    """The splice as a fix, if the header parses after it. What was meant remains a guess."""
    if splice is None or splice.text == splice.span.text:
        return None
    source, start, end = splice.span
    text = source.text[:start] + splice.text + source.text[end:]
    try:
        result = document.syntax.parse(source.with_text(text))
    except SourceError:
        return None
    assert isinstance(result, MarkdownDocument)
    return None if result.header_fault or result.duplicates else unsafe_fix(splice)


def is_valid_yaml(line: str, expected: str | None = None) -> bool:
    """Whether one `key: value` line parses strictly, and to the expected value if one is given."""
    try:
        [root] = parse_yaml(Source("", line)).roots
    except (SourceError, ValueError):
        return False
    return expected is None or list(root.data().values()) == [expected]
