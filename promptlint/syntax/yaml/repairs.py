"""Finds the repairs of a whole file in one pass.

The parser stops at the first error, so repairing one error at a time would parse the file once for
each. Here every later entry is parsed by itself instead.
"""

import re
from typing import Any

import yaml

from promptlint.source.file import Repair, SourceError, Span
from promptlint.syntax.yaml.diagnose import diagnose
from promptlint.syntax.yaml.lines import KEY, Line

_NEXT_LINE = re.compile(r"(?:[ \t]*+[\r\n])++( *+)(?=[^\r\n])")
_ANY_KEY = rf"(?P<dashes> *+(?:-(?: ++|$))*+)(?P<key>(?:{KEY}|<<|\w[^:#]*+) *+:(?:[ \t]|$))?"
# No value, though there may be an anchor, a tag or a comment.
_NO_VALUE = r"\s*+(?:---\s*+)?(?:[&!]\S++\s*+)*+(?:#.*+)?"


def explain(error: Exception, region: Span, loader: Any) -> SourceError:
    """Why the YAML does not parse. If that can be repaired, the later repairs are added."""
    found = diagnose(error, region)
    if found.repairs:
        found.repairs += _later_repairs(region, _past(found.repairs[0], region), loader)
    return found


def _later_repairs(region: Span, offset: int, loader: Any) -> list[Repair]:
    """Up to the first entry that neither parses by itself nor can be repaired."""
    repairs: list[Repair] = []
    while entry := _next_entry(region, offset):
        try:
            for _ in iter(loader(entry.text).get_event, None):
                pass
        except (yaml.YAMLError, ValueError, OverflowError) as error:
            found = diagnose(error, entry).repairs
            if not found or found[0].span.start < offset:
                break
            repairs += found
            offset = _past(found[0], region)
        else:
            offset = entry.end
    return repairs


def _past(repair: Repair, region: Span) -> int:
    """The end of the entry that a repair is in."""
    if repair.text.strip():
        return repair.span.end
    # Only a space is repaired, and the lines below it may be the text of a block.
    line = Line(region, repair.span.start)
    return _end_of_entry(region, line.end, line.indent)


def _next_entry(region: Span, offset: int) -> Span | None:
    """The lines of the next key or list item that holds no further keys, below `offset`."""
    source, parent = region.source, None
    end = source.line_bounds(offset)[1]
    while below := _NEXT_LINE.match(source.text, end, region.end):
        line = Line(region, below.end())
        lead = re.match(_ANY_KEY, line.text)
        assert lead
        end, dash = line.end, lead["dashes"].rfind("-")
        place = line.start, lead.end("dashes") if lead["key"] else dash
        is_entry = lead["key"] or dash >= 0
        if re.compile(_NO_VALUE).fullmatch(line.text, lead.end()):
            parent = place if is_entry else parent
            continue
        if not is_entry:  # The value of the key above, or the top of a document.
            place = parent or place
        return Span(source, place[0], _end_of_entry(region, end, place[1]))
    return None


def _end_of_entry(region: Span, end: int, depth: int) -> int:
    source = region.source
    while below := _NEXT_LINE.match(source.text, end, region.end):
        if len(below[1]) <= depth and source.text[below.end()] not in "]}":
            break
        end = source.line_bounds(below.end())[1]
    return end
