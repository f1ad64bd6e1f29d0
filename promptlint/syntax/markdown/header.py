"""Finds where the header of a Markdown file starts and ends, and reads it."""

import re

from promptlint.source.edits import Splice
from promptlint.source.file import SourceError, Span
from promptlint.source.tree import Mapping, is_null
from promptlint.syntax.markdown.document import HeaderFault, MarkdownDocument
from promptlint.syntax.markdown.repair import Quoting, parse_header

_OPENING = r"---[ \t]*+(?:\r\n?|\n)"
_CLOSING = r"(?<=[\r\n])---"
_AFTER_CLOSING = r"-++(?:[ \t]*+(?:\r\n?|\n))?"
_FIRST_KEY = r"(?:\s|#[^\r\n]*+)*+[a-z][\w-]*+:\s"
_BLANKS_AND_COMMENTS = r"(?:\s|<!--(?s:.*?)-->)*+"
# A fence around the whole file, a title, or a comment in the style of another language.
_STRAY_TEXT = rf"(?:`{{3,}}+\w*+)?(?:{_BLANKS_AND_COMMENTS}(?:#|//)[^\r\n]*+)*+"
# Further down, `---` is a horizontal rule unless these keys show that it opens a header.
_TYPICAL_KEY = r"(?<=[\r\n])(?:name|description|allowed-tools|argument-hint|applyTo|globs):\s"


def read_header(document: MarkdownDocument, quoting: Quoting) -> int:
    """Put the header into an empty document. Returns the offset at which the body starts."""
    source, text = document.source, document.source.text
    opening = re.match(rf"{_STRAY_TEXT}{_BLANKS_AND_COMMENTS}(?P<line>{_OPENING})", text)
    if opening is None:
        return 0
    dashes, start = Span(source, opening.start("line"), opening.start("line") + 3), opening.end()
    has_keys = re.compile(_FIRST_KEY).match(text, start) is not None
    end = text.find("---", start)
    if dashes.start and not (has_keys and re.compile(_TYPICAL_KEY).search(text, start, end)):
        return 0
    if end < 0:
        if has_keys and not dashes.start:
            message = "The header that opens here is never closed"
            help = "Put a line of `---` between the header and the text."
            document.header_fault = HeaderFault("unclosed", dashes, message, help)
        return 0
    end = _read_fields(document, quoting, start, end)
    if dashes.start:
        document.header_fault = _displaced(dashes)
    closing = re.compile(_AFTER_CLOSING).match(text, end)
    assert closing
    return closing.end()


def _read_fields(
    document: MarkdownDocument, quoting: Quoting, start: int, first_dashes: int
) -> int:
    """Claude Code ends a header at the first `---`, even inside a line. Returns the end meant."""
    source = document.source
    closing = re.compile(_CLOSING).search(source.text, first_dashes)
    if closing and source.text[first_dashes : closing.start()].strip("- \t\r\n"):
        _parse(document, quoting, Span(source, start, closing.start()))
        if document.roots:
            span = Span(source, first_dashes, first_dashes + 3)
            message = "This `---` ends the header, although it stands inside it"
            document.header_fault = HeaderFault("cut", span, message, "Write `--` or `—`.")
            return closing.start()
    _parse(document, quoting, Span(source, start, first_dashes))
    return first_dashes


def _parse(document: MarkdownDocument, quoting: Quoting, region: Span) -> None:
    document.header_span, document.header_fault = region, None
    try:
        parsed, repaired = parse_header(region, quoting)
    except SourceError as error:
        error.span = error.span._replace(source=region.source)  # It was in a masked copy.
        if error.kind == "limit":
            raise
        document.header_fault = _invalid(error)
        return
    root = parsed.roots[0] if parsed.roots else None
    if isinstance(root, Mapping):
        document.roots, document.duplicates = [root], parsed.duplicates
        document.repaired = repaired
    elif root and not is_null(root):
        span = Span(region.source, root.start, region.source.line_bounds(root.start)[1])
        message = "This stands in the header, and is not `key: value`"
        help = "Move it below the header, or remove the `---` on the first line."
        document.header_fault = HeaderFault("invalid", span, message, help)


def _invalid(error: SourceError) -> HeaderFault:
    message = error.message.replace("The file is", "The header is")
    repair = None
    for masked, text, _ in error.repairs[:1]:
        span = masked._replace(source=error.span.source)
        repair = Splice(span, text) if span.text == masked.text else None
    return HeaderFault("invalid", error.span, message, error.help, repair)


def _displaced(dashes: Span) -> HeaderFault:
    source = dashes.source
    help = "Make the `---` the first line of the file."
    blanks = re.match(_BLANKS_AND_COMMENTS, source.text)
    assert blanks
    if blanks.end() < dashes.start:
        span = Span(source, blanks.end(), source.line_bounds(blanks.end())[1])
        return HeaderFault("displaced", span, "This line stands before the header", help)
    what = "A comment" if source.text[: dashes.start].strip() else "Blank space"
    return HeaderFault("displaced", dashes, f"{what} stands before the header", help)
